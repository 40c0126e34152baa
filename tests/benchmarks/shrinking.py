#!/usr/bin/python3
"""Measures trim and bisect on traces of real programs.

  shrinking.py trim TRACE...      trims each to its last frame, and compares that frame's pixels
  shrinking.py bisect TRACE FAULT:FUNCTION...
                                  plants each fault of tests/faulty_driver in a call of FUNCTION near the end
"""

import argparse
import json
import os
import statistics
import subprocess
import tempfile
import time
from pathlib import Path

BUILD = Path(os.environ.get("GLWITNESS_BUILD", Path(__file__).resolve().parents[2] / "build"))


def glwitness(*arguments: object, strike: int = 0) -> tuple[str, float]:
    """Its output, and the seconds that it took."""
    start = time.monotonic()
    done = subprocess.run([str(BUILD / "bin/glwitness"), *map(str, arguments)], capture_output=True,
                          text=True, env=os.environ | {"FAULTY_AT": str(strike)}, check=False)
    return done.stdout, time.monotonic() - start


def last_frame(trace: Path, folder: Path) -> list[bytes]:
    glwitness("replay", trace, "--no-check", "--save-frames", folder, "--last", 1)
    return [picture.read_bytes() for picture in folder.glob("*.png")]


def measure_trim(traces: list[Path]) -> None:
    ratios = []
    for trace in traces:
        with tempfile.TemporaryDirectory() as name:
            short = Path(name) / "short.glw"
            frames = json.loads(glwitness("info", trace, "--json")[0])["frames"]
            glwitness("trim", trace, "--frames", frames, "-o", short)
            expected = last_frame(trace, Path(name) / "whole")
            facts = json.loads(glwitness("info", short, "--json")[0] or "{}")
            obtained = last_frame(short, Path(name) / "short")
            if not expected or facts.get("frames") != 1 or obtained != expected:
                print(f"{trace}: FAILED", flush=True)
                continue
            ratios.append(short.stat().st_size / trace.stat().st_size)
            print(f"{trace}: {frames} frames, {ratios[-1]:.3f} of the size", flush=True)
    print(f"{len(ratios)} of {len(traces)} exact; median size ratio {statistics.median(ratios or [1]):.3f}")


def measure_bisect(trace: Path, faults: list[str]) -> None:
    for fault, function in (text.split(":") for text in faults):
        lines = glwitness("dump", trace, "--grep", f"^{function}\\(")[0].splitlines()
        calls = [int(line.split()[0]) for line in lines]
        strike = len(calls) * 9 // 10
        replay = glwitness("replay", trace, "--driver", "llvmpipe")[1]
        output, seconds = glwitness("bisect", trace, "--driver", "llvmpipe", "--driver",
                                    BUILD / f"tests/faulty/{fault}.json", "--json", strike=strike)
        found = (json.loads(output)["first_difference"] or {}).get("call")
        print(f"{fault}: planted at {calls[strike - 1]}, found {found}, in {seconds:.1f} s, "
              f"or {seconds / replay:.1f} replays", flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__,
                                     formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("command", choices=["trim", "bisect"])
    parser.add_argument("words", nargs="+")
    args = parser.parse_args()
    if args.command == "trim":
        measure_trim([Path(word) for word in args.words])
    else:
        measure_bisect(Path(args.words[0]), args.words[1:])


if __name__ == "__main__":
    main()
