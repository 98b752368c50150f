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
from tests.support.browser import FIGURES, QUIET_FLAGS, Server, Tab, find_chromium

Rows = Iterator[list[object]]

COMMAND = ["-m", "explorer", "--no-browser", "--port={port}"]
SOLVE = "solve sonar --l2 1e-3"
WATCH = f"""async (run) => {{
  const page = run.getRootNode(), seen = [], began = performance.now()
  const plot = () => {FIGURES}.find((figure) => /^(Primal gap|Objective)/.test(figure.name))
  const moving = () => plot()?.renderers.filter((each) => each.name && each.data_source.get_length() >= 3).length
  const marks = [moving, () => page.querySelector(".status-line").textContent.includes("F* = "), () => moving() === 4]
  run.click()
  while (!marks.every((_, k) => seen[k])) {{
    if (performance.now() > began + 120_000) throw new Error("The race did not start.")
    await new Promise((wake) => setTimeout(() => requestAnimationFrame(() => setTimeout(wake)), 50))
    marks.forEach((mark, k) => mark() && (seen[k] ??= (performance.now() - began) / 1000))
  }}
  return seen
}}"""
"""A curve is moving once three of its points have been painted. Asking from outside would slow the compiler."""


def started(browser: Any, command: list[str] | None, **env: str) -> list[float]:
    """Seconds to the page, and from a Run pressed at once to the first moving curve, to F*, and to all the curves."""
    began = time.perf_counter()
    with Server(command, path="/" if command else "/app", env=env) as server:
        tab = Tab(browser, server.url)
        times = [time.perf_counter() - began, *tab.page.get_by_role("button", name="Run", exact=True).evaluate(WATCH)]
        tab.close()
    return times


def starts(browser: Any) -> Rows:
    for name, command in (("`descent-explorer`", COMMAND), ("`panel serve`", None)):
        for cache in ("Warm", "Empty"):
            times = []
            for _ in range(3):
                with tempfile.TemporaryDirectory() as empty:
                    times.append(started(browser, command, **({"NUMBA_CACHE_DIR": empty} if cache == "Empty" else {})))
            yield [name, cache, *map(statistics.median, zip(*times, strict=True)), max(each[1] for each in times)]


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
            "A moving curve, slowest",
        ]
        table(headings, starts(chromium))
        table(["In the middle of a large race and its optimum", "Processes", "All ended, s"], ends(chromium))
