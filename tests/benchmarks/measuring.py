"""What the benchmarks share: an X server of their own, and the cost of running a command."""

import contextlib
import os
import subprocess
import sys
import tempfile
import threading
import time
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
LONGEST_SECONDS = 900


@dataclass(frozen=True)
class Cost:
    seconds: float
    cpu_seconds: float
    megabytes: float
    output: str = ""


def glmark2(scene: str, seconds: int = 600) -> list[str]:
    return ["glmark2", "--size", "800x600", "--benchmark", f"{scene}:duration={seconds}"]


def screensaver(name: str, *options: str) -> list[str]:
    window = ["--window", "--geometry", "800x600", "--delay", "0"]
    return [f"/usr/libexec/xscreensaver/{name}", *window, *options]


@contextlib.contextmanager
def x_server() -> Iterator[str]:
    command = ["Xvfb", "-displayfd", "1", "-screen", "0", "1024x768x24", "-nolisten", "tcp", "-noreset"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL, text=True) as server:
        try:
            assert server.stdout
            yield ":" + server.stdout.readline().strip()
        finally:
            server.terminate()


def run(command: list[str], environment: dict[str, str], keep_output: bool = True,
        may_crash_after: str | None = None) -> Cost:
    with tempfile.TemporaryFile("w+", errors="replace") as log:
        start = time.monotonic()
        process = subprocess.Popen(command, env=os.environ | environment, stderr=log,
                                   stdout=log if keep_output else subprocess.DEVNULL)
        watchdog = threading.Timer(LONGEST_SECONDS, process.kill)
        watchdog.start()
        _, status, usage = os.wait4(process.pid, 0)
        watchdog.cancel()
        seconds = time.monotonic() - start
        process.returncode = os.waitstatus_to_exitcode(status)
        log.seek(0)
        output = log.read()
        if process.returncode != 0 and not (may_crash_after and may_crash_after in output):
            sys.exit(f"{' '.join(command)} exited with {process.returncode}:\n{output}")
        return Cost(seconds, usage.ru_utime + usage.ru_stime, usage.ru_maxrss / 1024, output)
