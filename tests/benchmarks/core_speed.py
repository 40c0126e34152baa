#!/usr/bin/env python3
"""Replay the same 800x600 traces on the software core, llvmpipe and softpipe, and compare time and memory.

Each scene is captured twice, with few frames and with many. The difference between the two replays gives the
time of a frame without start-up and shader compilation. softpipe replays only the short trace.
"""

import argparse
import statistics
import sys
import tempfile
from dataclasses import dataclass
from pathlib import Path

from measuring import ROOT, Cost, glmark2, run, screensaver, x_server

SHORT_FRAMES = 20
LONG_FRAMES = 220

SCENES = {
    "build": glmark2("build"),
    "texture": glmark2("texture:texture-filter=linear"),
    "shading": glmark2("shading:shading=phong"),
    "bump": glmark2("bump:bump-render=normals"),
    "effect2d": glmark2("effect2d:kernel=0,1,0;1,-4,1;0,1,0;"),
    "jellyfish": glmark2("jellyfish"),
    "desktop": glmark2("desktop:effect=blur:blur-radius=5:passes=1:separable=true:windows=4"),
    "glxgears": ["glxgears", "-geometry", "800x600"],
    "atunnel": screensaver("atunnel"),
    "morph3d": screensaver("morph3d"),
}


@dataclass(frozen=True)
class Result:
    short: Cost
    long: Cost

    def frame_ms(self) -> float:
        return (self.long.seconds - self.short.seconds) * 1000 / (LONG_FRAMES - SHORT_FRAMES)

    def frame_cpu_ms(self) -> float:
        return (self.long.cpu_seconds - self.short.cpu_seconds) * 1000 / (LONG_FRAMES - SHORT_FRAMES)


class Benchmark:
    def __init__(self, glwitness: Path, traces: Path, repeats: int) -> None:
        self.glwitness = str(glwitness)
        self.traces = traces
        self.repeats = repeats

    def trace(self, scene: str, frames: int) -> Path:
        return self.traces / f"{scene}-{frames}.glw"

    def capture(self, scene: str, display: str) -> None:
        for frames in (SHORT_FRAMES, LONG_FRAMES):
            trace = self.trace(scene, frames)
            if not trace.exists():
                options = ["-o", str(trace), "--frames", str(frames), "--quit", "--evidence", "off"]
                run([self.glwitness, "capture", *options, "--", *SCENES[scene]], {"DISPLAY": display})

    def replay(self, scene: str, frames: int, driver: str) -> Cost:
        trace = str(self.trace(scene, frames))
        return run([self.glwitness, "replay", trace, "--no-check", "--driver", driver], {})

    def measure(self, scene: str, driver: str) -> Result:
        def fastest(frames: int) -> Cost:
            costs = [self.replay(scene, frames, driver) for _ in range(self.repeats)]
            return Cost(min(cost.seconds for cost in costs), min(cost.cpu_seconds for cost in costs),
                        max(cost.megabytes for cost in costs))

        return Result(fastest(SHORT_FRAMES), fastest(LONG_FRAMES))


def report(benchmark: Benchmark, scenes: list[str], with_softpipe: bool) -> None:
    print(f"Each pair is the core / llvmpipe. The whole replay has {LONG_FRAMES} frames.\n")
    print("| Scene | Whole replay, s | Frame, ms | Frame, CPU ms | Peak, MB | Times as fast as softpipe |")
    print("| --- | --- | --- | --- | --- | --- |")
    ratios = []
    for scene in scenes:
        core, llvmpipe = benchmark.measure(scene, "soft"), benchmark.measure(scene, "llvmpipe")
        pairs = [(core.long.seconds, llvmpipe.long.seconds), (core.frame_ms(), llvmpipe.frame_ms()),
                 (core.frame_cpu_ms(), llvmpipe.frame_cpu_ms()),
                 (core.long.megabytes, llvmpipe.long.megabytes)]
        ratios.append([ours / theirs for ours, theirs in pairs])
        cells = [f"{ours:.3g} / {theirs:.3g}" for ours, theirs in pairs]
        if with_softpipe:
            softpipe = benchmark.replay(scene, SHORT_FRAMES, "softpipe")
            cells.append(f"{softpipe.seconds / core.short.seconds:.1f}")
        print(f"| {scene} | {' | '.join(cells)} |", flush=True)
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
    parser.add_argument("--no-softpipe", action="store_true", help="leave out softpipe, which is slow")
    args = parser.parse_args()
    if unknown := set(args.scenes) - set(SCENES):
        parser.error(f"no such scene: {', '.join(sorted(unknown))}")
    scenes = args.scenes or list(SCENES)
    with tempfile.TemporaryDirectory() as scratch:
        benchmark = Benchmark(args.build / "bin/glwitness", args.traces or Path(scratch), args.repeats)
        benchmark.traces.mkdir(parents=True, exist_ok=True)
        with x_server() as display:
            for scene in scenes:
                benchmark.capture(scene, display)
        report(benchmark, scenes, not args.no_softpipe)


if __name__ == "__main__":
    main()
