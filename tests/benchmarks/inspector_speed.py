"""Time the inspector's first screen, and jumps in its call list, on a trace of your choice.

Run it with the Python that has Debian's selenium: /usr/bin/python3 tests/benchmarks/inspector_speed.py TRACE
"""

import json
import random
import statistics
import sys
import time
from pathlib import Path

sys.path.append(str(Path(__file__).resolve().parents[1] / "inspector/web"))

from browser import chromium, glwitness, inspector  # noqa: E402

STARTS = 5
JUMPS = 100

# Calls `done` with the milliseconds from `start` to the end of the first frame that shows the row.
WAIT_FOR_ROW = """
const [call, done] = arguments;
const start = performance.now();
%s
const look = () => document.querySelector(`.rows [data-call="${call}"]`)
    ? setTimeout(() => done(performance.now() - start)) : requestAnimationFrame(look);
requestAnimationFrame(look);
"""
JUMP = """
const input = document.querySelector('[aria-label="Go to call"]');
input.value = call;
input.dispatchEvent(new KeyboardEvent("keydown", { key: "Enter" }));
"""


def summary(name, milliseconds):
    print(f"{name}: median {statistics.median(milliseconds):.0f} ms, worst {max(milliseconds):.0f} ms")


def main(trace):
    calls = json.loads(glwitness("info", trace, "--json").stdout)["calls"]
    print(f"{calls:,} calls")
    chooser = random.Random(1)
    starts, jumps = [], []
    with chromium() as browser:
        for _ in range(STARTS):
            browser.get("about:blank")
            start = time.monotonic()
            with inspector(trace) as address:
                browser.get(address)
                browser.execute_async_script(WAIT_FOR_ROW % "", 0)
                starts.append(1000 * (time.monotonic() - start))
                for _ in range(JUMPS // STARTS):
                    jumps.append(browser.execute_async_script(WAIT_FOR_ROW % JUMP, chooser.randrange(calls)))
    summary("From the command to the first screen", starts)
    summary("A jump to a random call", jumps)


if __name__ == "__main__":
    main(sys.argv[1])
