"""From the command to a page and to moving curves, with and without a compile cache, and from a signal to the end.

python -m benchmarks.start
"""

import signal
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from typing import Any

import psutil
from playwright.sync_api import sync_playwright

from benchmarks.classroom import WORST
from benchmarks.common import begin, table
from tests.support.browser import QUIET_FLAGS, Server, Tab, find_chromium

Rows = Iterator[list[object]]

COMMAND = ["-m", "explorer", "--no-browser", "--port={port}"]
SOLVE = "solve sonar --l2 1e-3"
MOVING = 3
"""A curve is moving once the browser holds this many of its points."""


def moving(tab: Any) -> int:
    """The number of racers whose curves are moving, in the first plot."""
    names = tab.page.locator(".results:visible td.method").all_inner_texts()
    plot = tab.points("Primal gap") or tab.points("Objective")
    return sum(plot.get(name.strip(), 0) >= MOVING for name in names)


def started(browser: Any, command: list[str] | None, **env: str) -> list[float]:
    """Seconds to the page, and from a Run pressed at once to the first moving curve, to F*, and to all the curves."""
    began = time.perf_counter()
    with Server(command, path="/" if command else "/app", env=env) as server:
        tab = Tab(browser, server.url)
        times, began = [time.perf_counter() - began], time.perf_counter()
        tab.press("Run")
        marks = (lambda: moving(tab), tab.page.get_by_text("F* = ").count, lambda: moving(tab) == 4)
        seen: dict[int, float] = {}
        while len(seen) < len(marks):
            seen |= {k: time.perf_counter() - began for k, mark in enumerate(marks) if k not in seen and mark()}
            tab.page.wait_for_timeout(100 if 0 not in seen else 250)
        tab.close()
    return [*times, *(seen[k] for k in sorted(seen))]


def starts(browser: Any) -> Rows:
    for name, command in (("`descent-explorer`", COMMAND), ("`panel serve`", None)):
        warm = [started(browser, command) for _ in range(3)]
        yield [name, "Warm, median of three", *map(statistics.median, zip(*warm, strict=True))]
        with tempfile.TemporaryDirectory() as cache:
            yield [name, "Empty", *started(browser, command, NUMBA_CACHE_DIR=cache)]


def solving() -> float:
    """The median wall time of a small solve from the command line."""
    times = []
    for _ in range(9):
        began = time.perf_counter()
        subprocess.run([sys.executable, "-m", "explorer", *SOLVE.split()], check=True, capture_output=True)
        times.append(time.perf_counter() - began)
    return statistics.median(times)


def ends(browser: Any) -> Rows:
    for number, processes in ((signal.SIGINT, 1), (signal.SIGTERM, 2)):
        with Server([*COMMAND, f"--num-procs={processes}"], path="/", env={"DESCENT_PRECOMPILE": "0"}) as server:
            tab = Tab(browser, server.url + WORST[0])
            tab.press("Run")
            tab.until(tab.statuses)
            tab.page.wait_for_timeout(5000)
            first = psutil.Process(server.process.pid)
            everyone, began = [first, *first.children(recursive=True)], time.perf_counter()
            first.send_signal(number)
            while any(map(_lives, everyone)):
                time.sleep(0.01)
            yield [f"{number.name}, --num-procs {processes}", len(everyone), time.perf_counter() - began]
            tab.close()


def _lives(process: psutil.Process) -> bool:
    try:
        return process.status() != psutil.STATUS_ZOMBIE
    except psutil.Error:
        return False


if __name__ == "__main__":
    begin()
    print(f"descent-explorer {SOLVE} takes {solving():.2f} s.\n")
    with sync_playwright() as playwright:
        chromium = playwright.chromium.launch(executable_path=find_chromium(), args=QUIET_FLAGS)
        headings = [
            "Command",
            "Compile cache",
            "Command to a page, s",
            "Run to a moving curve",
            "to F*",
            "to all four curves",
        ]
        table(headings, starts(chromium))
        table(["In the middle of a large race and its optimum", "Processes", "All ended, s"], ends(chromium))
