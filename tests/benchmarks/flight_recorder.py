#!/usr/bin/python3
"""Measures the flight recorder and seeking on OpenArena.

  flight_recorder.py record SECONDS...   runs it for each time with --last 5, between runs without capture
  flight_recorder.py seek SECONDS        captures that long, replays once, and then seeks and trims
"""

import argparse
import json
import os
import random
import re
import tempfile
import threading
from pathlib import Path

from games import openarena
from measuring import ROOT, Cost, run, x_server

BUILD = Path(os.environ.get("GLWITNESS_BUILD", ROOT / "build"))
TOOL = str(BUILD / "bin/glwitness")
UNTRACED_SECONDS = 20


def play(home: Path, display: str, seconds: float, capture: dict[str, str] | None) -> Cost:
    game = openarena(home)
    libraries = [BUILD / "tests/libprobe.so", *([BUILD / "lib/libglwitness.so"] if capture else [])]
    return run(game.command, {"DISPLAY": display, "HOME": str(home), "PROBE_SKIP": "100",
                              "PROBE_SECONDS": str(seconds), "LD_PRELOAD": ":".join(map(str, libraries)),
                              **(capture or {})})


def figure(cost: Cost, name: str) -> float:
    return float(re.findall(rf"{name}: ([\d.]+)", cost.output)[-1])


def disk_megabytes(folder: Path) -> float:
    total = 0
    for file in folder.iterdir():
        try:
            total += file.stat().st_blocks * 512
        except FileNotFoundError:
            pass
    return total / 1e6


def measure_recording(home: Path, display: str, times: list[float]) -> None:
    folder = home / "traces"
    folder.mkdir()

    def report(name: str, cost: Cost, more: str = "") -> None:
        print(f"{name}: {figure(cost, 'FPS'):.1f} frames a second, longest frame "
              f"{1000 * figure(cost, 'LONGEST'):.0f} ms, {cost.megabytes:.0f} MB of memory{more}", flush=True)

    report("untraced", play(home, display, UNTRACED_SECONDS, None))
    for seconds in times:
        disk: list[float] = []
        done = threading.Event()

        def watch(disk: list[float] = disk, done: threading.Event = done) -> None:
            while not done.wait(0.25):
                disk.append(disk_megabytes(folder))

        watcher = threading.Thread(target=watch)
        watcher.start()
        trace = folder / "t.glw"
        cost = play(home, display, seconds, {"GLWITNESS_OUTPUT": str(trace), "GLWITNESS_LAST": "5"})
        done.set()
        watcher.join()
        replayed = run([TOOL, "replay", str(trace), "--json"], {"GLWITNESS_CACHE_SIZE": "0"})
        verdict = json.loads(replayed.output)
        report(f"{seconds:.0f} s", cost, f", {max(disk):.0f} MB of disk; the trace has "
               f"{trace.stat().st_size / 1e6:.1f} MB and {verdict['frames']} frames: {verdict['result']}")
        trace.unlink()
        report("untraced", play(home, display, UNTRACED_SECONDS, None))


def measure_seeking(home: Path, display: str, seconds: float) -> None:
    trace = str(home / "t.glw")
    play(home, display, seconds, {"GLWITNESS_OUTPUT": trace})
    cache = {"XDG_CACHE_HOME": str(home / "cache")}
    facts = json.loads(run([TOOL, "info", trace, "--json"], {}).output)
    first = run([TOOL, "replay", trace], cache)
    print(f"{facts['frames']} frames, {facts['bytes'] / 1e6:.0f} MB; the first replay took "
          f"{first.seconds:.1f} s and cached {disk_megabytes(home / 'cache/glwitness'):.0f} MB", flush=True)
    chosen = random.Random(1)
    calls = [chosen.randrange(facts["calls"]) for _ in range(9)] + [facts["calls"] - 1]
    times = [run([TOOL, "textures", trace, "--at", str(call)], cache).seconds for call in calls]
    print("the state at a call:", ", ".join(f"{each:.1f}" for each in times), "s", flush=True)
    for frame in (60, chosen.randrange(65, facts["frames"]), facts["frames"]):
        short = home / "short.glw"
        cost = run([TOOL, "trim", trace, "--frames", str(frame), "-o", str(short)], cache)
        run([TOOL, "replay", str(short)], cache)
        print(f"trim to frame {frame}: {cost.seconds:.1f} s, {short.stat().st_size / 1e6:.1f} MB", flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("what", choices=["record", "seek"])
    parser.add_argument("seconds", type=float, nargs="+")
    args = parser.parse_args()
    with tempfile.TemporaryDirectory() as name, x_server() as display:
        if args.what == "record":
            measure_recording(Path(name), display, args.seconds)
        else:
            measure_seeking(Path(name), display, args.seconds[0])


if __name__ == "__main__":
    main()
