#!/usr/bin/env python3
"""Measure glwitness and Debian's apitrace side by side: speed, size and memory."""

import argparse
import re
import statistics
import subprocess
import tempfile
from collections.abc import Callable
from pathlib import Path

from games import GAMES
from measuring import ROOT, Cost, glmark2, run, screensaver, x_server

APITRACE = next(Path("/usr/lib").glob("*/apitrace/wrappers"), Path("apitrace-tracers-is-not-installed"))
SMALL_CALLS = 10_000_000
SIZE_FRAMES = 300
RATE_SECONDS = 2
EVIDENCE_FRAMES = 60

Environment = dict[str, str]


def rss_glx(name: str) -> list[str]:
    return [f"/usr/libexec/xscreensaver/{name}", "--vsync", "0", "--maxfps", "0"]


# Immediate mode, display lists, client arrays, buffers that change, large models and textures.
SIZE_PROGRAMS = {
    "glxgears": ["glxgears"], "atunnel": screensaver("atunnel"), "morph3d": screensaver("morph3d"),
    "bouncingcow": screensaver("bouncingcow"), "flurry": screensaver("flurry"), "flux": rss_glx("flux"),
    "buffer": glmark2("buffer"), "jellyfish": glmark2("jellyfish"), "neverball": ["/usr/games/neverball"],
    "etr": ["/usr/games/etr"],
}
# These link GL, so that the probe sees their swaps. Those that would pick a model at random are given one.
PROBED_PROGRAMS = {
    "glxgears": ["glxgears", "-geometry", "800x600"], "morph3d": screensaver("morph3d", "--count", "3"),
    "engine": screensaver("engine", "--engine", "Jaguar XKE"),
    **{name: screensaver(name) for name in ("atunnel", "bouncingcow", "lockward")},
}
SELF_TIMED_PROGRAMS = {scene: glmark2(scene, RATE_SECONDS) for scene in ("jellyfish", "buffer")}
# The arguments of workloads.cpp, and whether the driver is to do nothing, which leaves only the tracer.
WORKLOADS = {
    "One object, no driver": ("object", 400, 1, True),
    "The same on two threads": ("object", 400, 2, True),
    "With a small upload and a map, no driver": ("dynamic", 300, 1, True),
    "One object, llvmpipe": ("object", 60, 1, False),
    "A draw from a 64 MB coherent mapping, llvmpipe": ("stream", 60, 1, False),
    "The same, bound whole as a storage buffer": ("storage", 60, 1, False),
}


def row(*cells: object) -> None:
    print("| " + " | ".join(f"{cell:.3g}" if isinstance(cell, float) else str(cell) for cell in cells) + " |",
          flush=True)


def table(*titles: str) -> None:
    print()
    row(*titles)
    row(*["---"] * len(titles))


def megabytes(path: Path) -> float:
    return path.stat().st_size / 1e6


def frame_rate(cost: Cost) -> float:
    return float(re.findall(r"FPS: (\S+)", cost.output)[0])


class Benchmark:
    def __init__(self, build: Path, folder: Path, display: str, repeats: int, only: str) -> None:
        self.build, self.folder, self.repeats, self.only = build, folder, repeats, only
        self.glwitness = str(build / "bin/glwitness")
        self.ours, self.theirs = folder / "ours.glw", folder / "theirs.trace"
        self.plain = {"DISPLAY": display, "HOME": str(folder), "SDL_AUDIODRIVER": "dummy",
                      "ALSOFT_DRIVERS": "null", "LD_PRELOAD": str(build / "tests/libprobe.so")}

    def traced(self, **more: str) -> Environment:
        preload = f"{self.plain['LD_PRELOAD']}:{self.build / 'lib/libglwitness.so'}"
        return self.plain | {"LD_PRELOAD": preload, "GLWITNESS_OUTPUT": str(self.ours)} | more

    def apitraced(self, egl: bool = False) -> Environment:
        preload = f"{self.plain['LD_PRELOAD']}:{APITRACE / ('egltrace.so' if egl else 'glxtrace.so')}"
        return self.plain | {"LD_PRELOAD": preload, "TRACE_FILE": str(self.theirs)}

    def apitraced_for(self, command: list[str]) -> Environment:
        return self.apitraced("libEGL" in run(["ldd", command[0]], {}).output if "/" in command[0] else False)

    def fastest(self, command: list[str], environment: Environment) -> Cost:
        costs = [run(command, environment, keep_output=False) for _ in range(self.repeats)]
        return min(costs, key=lambda cost: cost.seconds)

    def calls(self) -> None:
        table("Ten million small calls", "glwitness", "apitrace", "Ratio")
        program = str(self.build / "tests/small-calls")
        for threads in (2, 1):
            plain, ours, theirs = (self.fastest([program, str(threads)], environment)
                                   for environment in (self.plain, self.traced(), self.apitraced()))
            added = [(cost.seconds - plain.seconds) * 1e9 / SMALL_CALLS / threads for cost in (ours, theirs)]
            row(f"Added cost of a call, ns, threads: {threads}", *added, added[0] / added[1])
        row("Added memory, MB", ours.megabytes - plain.megabytes, theirs.megabytes - plain.megabytes, "")
        late = str(SMALL_CALLS - 1000)
        for label, our_command, their_command in (
                ("Replay", ["replay"], ["glretrace", "--benchmark"]),
                ("`info`", ["info"], ["apitrace", "info"]),
                ("`dump` of a late call", ["dump", "--calls", late], ["apitrace", "dump", f"--calls={late}"]),
                ("`dump` of everything", ["dump"], ["apitrace", "dump"])):
            ours = self.fastest([self.glwitness, *our_command, str(self.ours)], self.plain)
            theirs = run([*their_command, str(self.theirs)], self.plain, keep_output=False)
            row(f"{label}, s", ours.seconds, theirs.seconds, ours.seconds / theirs.seconds)

    def workloads(self) -> None:
        table("One turn, ns", "untraced", "glwitness", "apitrace", "Added by glwitness / by apitrace")
        for label, (name, frames, threads, is_noop) in WORKLOADS.items():
            command = [str(self.build / "tests/workloads"), name, str(frames), str(threads)]
            # Otherwise a tracer's large blocks make malloc keep more memory, which speeds llvmpipe up.
            driver = {"MALLOC_TRIM_THRESHOLD_": "1000000000", "MALLOC_MMAP_THRESHOLD_": "33554432"}
            driver |= {"GALLIUM_NOOP": "1"} if is_noop else {}
            rounds = [[float(re.findall(r"median: (\S+)", run(command, environment | driver).output)[0])
                       for environment in (self.plain, self.traced(), self.apitraced())]
                      for _ in range(self.repeats)]
            plain, ours, theirs = map(min, zip(*rounds))
            row(label, round(plain), round(ours), round(theirs), (ours - plain) / (theirs - plain))

    def games(self) -> None:
        table("Game", "Frames a second, untraced", "glwitness / untraced", "apitrace / untraced",
              "MB, glwitness", "MB, without evidence", "MB, apitrace",
              "Replay, s, glwitness", "Replay, s, apitrace")
        for name, prepare in GAMES.items():
            if self.only not in name:
                continue
            game = prepare(self.folder)

            def play(environment: Environment) -> float:
                # The probe ends a game under the feet of its other threads.
                return frame_rate(run(game.command, environment | game.environment, may_crash_after="FPS: "))

            play(self.traced(GLWITNESS_EVIDENCE="off"))
            run([self.glwitness, "info", str(self.ours)], {})
            bare = megabytes(self.ours)
            rounds = [list(map(play, (self.plain, self.traced(), self.apitraced())))
                      for _ in range(self.repeats)]
            plain, ours, theirs = map(statistics.median, zip(*rounds))
            replays = [run(command, self.plain).seconds for command in (
                [self.glwitness, "replay", str(self.ours), "--no-check"],
                ["glretrace", "--benchmark", str(self.theirs)])]
            row(name, plain, ours / plain, theirs / plain,
                megabytes(self.ours), bare, megabytes(self.theirs), *replays)

    def player_of(self, command: list[str], frames: int, more: Environment) -> list[str]:
        """A command that makes the same calls each time: glretrace, on the program's first frames."""
        environment = self.apitraced_for(command) | more
        subprocess.run(["timeout", "-k", "5", "6", *command], env=environment, capture_output=True)
        trimmed = str(self.folder / "trimmed.trace")
        run(["apitrace", "trim", f"--frames=0-{frames - 1}", "-o", trimmed, str(self.theirs)], {})
        player = "eglretrace" if "egltrace" in environment["LD_PRELOAD"] else "glretrace"
        return [player, "--benchmark", trimmed]

    def sizes(self) -> None:
        table(f"{SIZE_FRAMES} frames, MB", "glwitness", "repacked", "apitrace", "Ratio", "Repacked ratio")
        ratios = []
        for name, command in SIZE_PROGRAMS.items():
            player = self.player_of(command, SIZE_FRAMES, {})
            run(player, self.traced(GLWITNESS_EVIDENCE="off"))
            repacked = self.folder / "repacked.glw"
            run([self.glwitness, "repack", str(self.ours), "-o", str(repacked)], {})
            sizes = [megabytes(path) for path in (self.ours, repacked, Path(player[-1]))]
            ratios.append([size / sizes[2] for size in sizes[:2]])
            row(name, *sizes, *ratios[-1])
        row("Geometric mean", "", "", "", *map(statistics.geometric_mean, zip(*ratios)))

    def frame_rates(self, copy: bool) -> None:
        table("Frames a second" + ", with a copy of the window" * copy, "untraced", "glwitness", "apitrace",
              "glwitness / untraced", "apitrace / untraced", "Added memory, MB")
        probe = {"PROBE_SECONDS": str(RATE_SECONDS)} | ({"PROBE_COPY": "1"} if copy else {})
        ratios = []
        for name, command in (PROBED_PROGRAMS | ({} if copy else SELF_TIMED_PROGRAMS)).items():
            environments = (self.plain, self.traced(), self.apitraced_for(command))
            rounds = [[run(command, environment | probe) for environment in environments]
                      for _ in range(self.repeats)]
            rates = [statistics.median(map(frame_rate, costs)) for costs in zip(*rounds)]
            ratios.append([rate / rates[0] for rate in rates[1:]])
            row(name, *map(round, rates), *ratios[-1], rounds[0][1].megabytes - rounds[0][0].megabytes)
        row("Geometric mean", "", "", "", *map(statistics.geometric_mean, zip(*ratios)), "")

    def evidence(self) -> None:
        """The probe copies the whole window just before each swap, so the frames are the copies' sources."""
        table(f"{EVIDENCE_FRAMES} copies, MB", "what evidence adds", "PNG of the sources", "Ratio")
        for name, command in PROBED_PROGRAMS.items():
            player = self.player_of(command, EVIDENCE_FRAMES, {"PROBE_SECONDS": "1.5", "PROBE_COPY": "1"})
            run(player, self.traced(GLWITNESS_EVIDENCE="off"))
            calls = megabytes(self.ours)
            run(player, self.traced(GLWITNESS_CHECKPOINT="0"))
            frames = self.folder / f"frames-{name}"
            run([self.glwitness, "replay", str(self.ours), "--no-check", "--save-frames", str(frames)], {})
            added, pictures = megabytes(self.ours) - calls, sum(map(megabytes, frames.iterdir()))
            row(name, added, pictures, added / pictures)

    def growth(self) -> None:
        table("Peak memory, MB", "1,000 frames", "10,000 frames", "Ratio")
        long_run = [str(self.build / "tests/gl-programs"), "long_run", "20000"]
        for name, command in (("glxgears", ["glxgears"]), ("uploads and copies", long_run)):
            peaks = []
            for frames in ("1000", "10000"):
                capture = run(command, self.traced(GLWITNESS_FRAMES=frames, GLWITNESS_QUIT="1"))
                replay = run([self.glwitness, "replay", str(self.ours)], {})
                peaks.append((capture.megabytes, replay.megabytes))
            for label, (short, long) in zip(("Capture", "Replay"), zip(*peaks)):
                row(f"{label}: {name}", short, long, long / short)


PARTS: dict[str, Callable[[Benchmark], None]] = {
    "games": Benchmark.games, "workloads": Benchmark.workloads,
    "calls": Benchmark.calls, "sizes": Benchmark.sizes, "rates": lambda own: own.frame_rates(False),
    "copies": lambda own: own.frame_rates(True), "evidence": Benchmark.evidence, "growth": Benchmark.growth,
}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", help=f"some of {', '.join(PARTS)}; all by default")
    parser.add_argument("--build", type=Path, default=ROOT / "build", help="the build folder")
    parser.add_argument("--repeats", type=int, default=3)
    parser.add_argument("--game", default="", help="only the games whose name has this")
    args = parser.parse_args()
    if unknown := set(args.parts) - set(PARTS):
        parser.error(f"no such part: {', '.join(sorted(unknown))}")
    with tempfile.TemporaryDirectory() as folder, x_server() as display:
        benchmark = Benchmark(args.build.resolve(), Path(folder), display, args.repeats, args.game)
        for part in args.parts or PARTS:
            PARTS[part](benchmark)


if __name__ == "__main__":
    main()
