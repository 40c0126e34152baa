#!/usr/bin/env python3
"""Replay the same traces on the software core and on llvmpipe, and compare time and memory.

Each trace is replayed up to an early frame, and whole. The difference between the two gives the time of a
frame without loading and shader compilation.
"""

import argparse
import statistics
import sys
import tempfile
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

import games
from measuring import ROOT, Cost, glmark2, run, screensaver, x_server


@dataclass(frozen=True)
class Scene:
    start: Callable[[Path], games.Game]  # takes a folder to work in
    loading_frames: int
    frames: int


def plain(command: list[str], frames: int = 220) -> Scene:
    return Scene(lambda _home: games.Game(command, {}), frames // 11, frames)


SCENES = {
    "build": plain(glmark2("build")),
    "texture": plain(glmark2("texture:texture-filter=linear")),
    "shading": plain(glmark2("shading:shading=phong")),
    "bump": plain(glmark2("bump:bump-render=normals")),
    "effect2d": plain(glmark2("effect2d:kernel=0,1,0;1,-4,1;0,1,0;")),
    "jellyfish": plain(glmark2("jellyfish")),
    "desktop": plain(glmark2("desktop:effect=blur:blur-radius=5:passes=1:separable=true:windows=4"), 110),
    "glxgears": plain(["glxgears", "-geometry", "800x600"]),
    "atunnel": plain(screensaver("atunnel")),
    "morph3d": plain(screensaver("morph3d")),
    "terrain": plain(glmark2("terrain"), 11),
    "n-body": plain([str(ROOT / "build/tests/n-body")], 44),
    "OpenArena": Scene(games.openarena, 100, 400),
    "SuperTuxKart": Scene(games.supertuxkart, 40, 160),
    "Godot": Scene(games.godot, 5, 35),
    "Blender": Scene(games.blender, 6, 66),
    "Wine": Scene(games.direct3d, 20, 490),
}


def least(costs: list[Cost]) -> Cost:
    return Cost(min(cost.seconds for cost in costs), min(cost.cpu_seconds for cost in costs),
                min(cost.megabytes for cost in costs))


class Benchmark:
    def __init__(self, glwitness: Path, traces: Path, repeats: int) -> None:
        self.glwitness = str(glwitness)
        self.traces = traces
        self.repeats = repeats

    def trace(self, name: str) -> Path:
        return self.traces / f"{name}.glw"

    def capture(self, name: str, display: str) -> None:
        if self.trace(name).exists():
            return
        with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as home:
            game = SCENES[name].start(Path(home))
            options = ["--frames", str(SCENES[name].frames), "--quit", "--evidence", "off"]
            run([self.glwitness, "capture", "-o", str(self.trace(name)), *options, "--", *game.command],
                {"DISPLAY": display, "HOME": home, **game.environment})

    def replay(self, name: str, frames: int, driver: str) -> Cost:
        command = [self.glwitness, "replay", str(self.trace(name)), "--no-check", "--frames", f"1-{frames}"]
        environment = {"GLWITNESS_CACHE_SIZE": "0", "GALLIUM_DRIVER": "llvmpipe"}
        return run([*command, "--driver", driver], environment)

    def measure(self, name: str, drivers: list[str]) -> list[list[float]]:
        """The table's columns, for each driver. The drivers take turns, as a machine's speed drifts."""
        scene = SCENES[name]
        costs: dict[tuple[str, int], list[Cost]] = {}
        for _ in range(self.repeats):
            for driver in drivers:
                for frames in (scene.loading_frames, scene.frames):
                    costs.setdefault((driver, frames), []).append(self.replay(name, frames, driver))
        milliseconds = 1000 / (scene.frames - scene.loading_frames)
        rows = []
        for driver in drivers:
            loading, whole = least(costs[driver, scene.loading_frames]), least(costs[driver, scene.frames])
            rows.append([whole.seconds, (whole.seconds - loading.seconds) * milliseconds,
                         (whole.cpu_seconds - loading.cpu_seconds) * milliseconds, whole.megabytes])
        return rows


def report(benchmark: Benchmark, names: list[str], peers: list[str]) -> None:
    print(f"Each cell is {' / '.join(['the core', *peers])}. Ratios are to the best of the others.\n")
    print("| Scene | Whole replay, s | Frame, ms | Frame, CPU ms | Peak, MB | Ratio for a frame |")
    print("| --- | --- | --- | --- | --- | --- |")
    ratios = []
    for name in names:
        columns = list(zip(*benchmark.measure(name, ["soft", *peers])))
        ratios.append([column[0] / min(column[1:]) for column in columns])
        cells = [" / ".join(f"{value:.3g}" for value in column) for column in columns]
        print(f"| {name} | {' | '.join(cells)} | {ratios[-1][1]:.2f} |", flush=True)
    if min(map(min, ratios)) <= 0:
        sys.exit("A long replay was faster than a short one: the machine is too busy.")
    means = [f"{statistics.geometric_mean(column):.2f}" for column in zip(*ratios)]
    print(f"| Geometric mean of the ratios | {' | '.join(means)} | |")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("scenes", nargs="*", help=f"some of {', '.join(SCENES)}; all by default")
    parser.add_argument("--build", type=Path, default=ROOT / "build", help="the build folder")
    parser.add_argument("--traces", type=Path, help="keep the traces in this folder, and reuse them")
    parser.add_argument("--repeats", type=int, default=3, help="take the fastest of so many replays")
    parser.add_argument("--mesa", action="append", default=[], help="also the llvmpipe under this prefix")
    args = parser.parse_args()
    if unknown := set(args.scenes) - set(SCENES):
        parser.error(f"no such scene: {', '.join(sorted(unknown))}")
    names = args.scenes or list(SCENES)
    with tempfile.TemporaryDirectory() as scratch:
        benchmark = Benchmark(args.build / "bin/glwitness", args.traces or Path(scratch), args.repeats)
        benchmark.traces.mkdir(parents=True, exist_ok=True)
        with x_server() as display:
            for name in names:
                benchmark.capture(name, display)
        report(benchmark, names, ["llvmpipe", *args.mesa])


if __name__ == "__main__":
    main()
