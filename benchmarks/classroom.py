"""A class arrives at once on two processes. Each visitor runs the opening race with a pause in it, round after round.

One of them is Chromium, and the others only send what it would. Meanwhile two more tabs do their worst.

python -m benchmarks.classroom [ROUNDS [VISITORS]]

A last class meets a new server with an empty compile cache.
"""

import asyncio
import contextlib
import random
import sys
import tempfile
import time
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from typing import Any

import numpy as np
import psutil
from playwright.sync_api import sync_playwright

import solvers
from benchmarks.common import begin, table
from benchmarks.visitor import Visitor
from explorer.setup import presets, recipe
from explorer.setup.settings import defaults
from tests.support.browser import QUIET_FLAGS, Server, Tab, find_chromium

COMMAND = ["-m", "explorer", "--no-browser", "--port={port}", "--num-procs=2"]
ENDLESS = "dataset=synthetic&tol=0&max_passes=10000000&pace=full&seeds=15"
WORST = (
    # The most generated data, an optimum that takes minutes, 120 runs, and Tune: all in workers.
    f"?{ENDLESS}&n=500&d=20000&penalty=fused-lasso&graph=chain&methods={','.join(['svrg-admm'] * 8)}",
    # The largest race that stays in the server's own process, with the method that holds the GIL longest.
    f"?{ENDLESS}&n=2200&d=500&methods={','.join(['prox-newton', 'svrg'] * 4)}",
)


def expected_rows() -> list[list[str]]:
    """Status, gap, passes and iterations of the opening race, from the library alone."""
    values = {**defaults(), **presets.OPENING}
    problem, limits = recipe.build(values), {name: values[name] for name in ("tol", "rtol", "max_passes", "seed")}
    results = [solvers.solve(problem, entry["method"], **limits, **entry["options"]) for entry in values["methods"]]
    return [[each.status, f"{each.gap:.2e}", f"{each.passes:,.0f}", f"{each.iterations:,}"] for each in results]


async def do_worst(url: str) -> Visitor:
    visitor = await Visitor().open(url)
    await visitor.seconds("run", lambda: visitor.rows)
    visitor.press("View", "Tune")
    await visitor.until(lambda: visitor.offers("tune"))
    visitor.press("tune")
    visitor.press("View", "Curves")
    return visitor


async def race(visitor: Visitor, delay: float) -> float | None:
    """How long Pause took, unless the race was over by then."""
    await visitor.seconds("run", lambda: visitor.statuses - {"waiting"})
    await asyncio.sleep(delay)
    waited = await visitor.pause() if "running" in visitor.statuses else None
    if "paused" in visitor.statuses:
        visitor.press("run")
    await visitor.until(lambda: visitor.finished)
    return waited


class Real:
    """The visitor with a browser. Playwright wants one thread for all its calls."""

    def __init__(self) -> None:
        self.thread = ThreadPoolExecutor(1)
        self._playwright = self.thread.submit(lambda: sync_playwright().start()).result()
        launch = self._playwright.chromium.launch
        self._browser = self.thread.submit(launch, executable_path=find_chromium(), args=QUIET_FLAGS).result()

    def open(self, url: str) -> None:
        self._tab = Tab(self._browser, url)

    def race(self) -> tuple[float, list[list[str]]]:
        tab = self._tab
        tab.press("Run")
        tab.until(lambda: "running" in tab.statuses())
        waited = tab.page.locator("[data-id=pause]").evaluate(PAUSE)
        if "paused" in tab.statuses():
            tab.press("Resume")
        tab.finish()
        rows = [row.locator("td").all_inner_texts() for row in tab.page.locator(".results:visible tr").all()[1:]]
        tab.page.goto("about:blank")
        tab.close()
        return waited, rows

    def close(self) -> None:
        self.thread.submit(self._playwright.stop).result()


PAUSE = """async (button) => {
  const began = performance.now()
  button.click()
  while (button.getRootNode().querySelector(".results").textContent.includes("running")) {
    await new Promise((wake) => setTimeout(wake, 10))
  }
  return (performance.now() - began) / 1000
}"""


def megabytes(server: Any) -> int:
    first, total = psutil.Process(server.process.pid), 0
    for process in (first, *first.children(recursive=True)):
        with contextlib.suppress(psutil.Error):
            total += process.memory_info().rss
    return total // 10**6


async def one_round(server: Any, real: Real, count: int, expected: list[list[str]]) -> list[object]:
    heavy, loop = await asyncio.gather(*(do_worst(server.url + query) for query in WORST)), asyncio.get_running_loop()
    began, rng = time.perf_counter(), random.Random(0)
    arriving = asyncio.gather(*(Visitor().open(server.url) for _ in range(count - 1)))
    visitors, _ = await asyncio.gather(arriving, loop.run_in_executor(real.thread, real.open, server.url))
    opened = time.perf_counter()
    racing = asyncio.gather(*(race(visitor, rng.uniform(0.2, 3)) for visitor in visitors))
    pauses, (own, rows) = await asyncio.gather(racing, loop.run_in_executor(real.thread, real.race))
    finished, memory = time.perf_counter(), megabytes(server)
    correct = sum([row[1:5] for row in each] == expected for each in (rows, *(visitor.rows for visitor in visitors)))
    assert not any(visitor.finished for visitor in heavy), [visitor.status for visitor in heavy]
    for visitor in (*visitors, *heavy):
        visitor.close()
    await asyncio.sleep(0.5)
    waits = [own, *filter(None, pauses)]
    return [opened - began, finished - opened, correct, len(waits), *np.percentile(waits, [50, 95]), own, memory]


def rounds(count: int, visitors: int, env: dict[str, str] | None = None) -> Iterator[list[object]]:
    expected, real = expected_rows(), Real()
    with Server(COMMAND, path="/", env=env) as server, contextlib.closing(real):
        for number in range(1, count + 1):
            yield [number, *asyncio.run(one_round(server, real, visitors, expected))]
            time.sleep(20 * (number < count))  # until Bokeh has cleared the closed tabs away
        print(server.log if "Traceback" in server.log else "", end="")


if __name__ == "__main__":
    begin()
    headings = ["Round", "All open, s", "All finish, s", "Correct", "Pauses", "Median, s", "95th percentile"]
    count, visitors = [*map(int, sys.argv[1:]), *(3, 100)[len(sys.argv) - 1 :]]
    headings += ["In Chromium", "Memory, MB"]
    table(headings, rounds(count, visitors))
    with tempfile.TemporaryDirectory() as empty:
        table(["Empty cache", *headings[1:]], rounds(1, visitors, {"NUMBA_CACHE_DIR": empty}))
