"""How quickly the dashboard answers, and what watching costs. Needs Chromium, and a warm compile cache.

python -m benchmarks.dashboard
"""

import asyncio
import statistics
import tempfile
import threading
import time
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import psutil
from playwright.sync_api import sync_playwright

import solvers
from benchmarks.common import begin, table
from benchmarks.visitor import Visitor
from explorer.setup import recipe
from explorer.setup.settings import defaults
from tests.support.browser import FIGURES, QUIET_FLAGS, Server, Tab, find_chromium

Rows = Iterator[list[object]]

COMMAND = ["-m", "explorer", "--no-browser", "--port={port}"]
MOVING = f"{FIGURES}.some((f) => f.renderers.some((r) => r.name && r.data_source.get_length() >= 3))"
CLICK_AND_WAIT = """async (button) => {
  const began = performance.now()
  button.click()
  while (!(CONDITION)) await new Promise((wake) => setTimeout(wake, 5))
  await new Promise((wake) => requestAnimationFrame(() => setTimeout(wake)))
  return (performance.now() - began) / 1000
}"""
PAUSED = 'button.getRootNode().querySelector(".results").textContent.includes("paused")'
LARGE_APP = """
import explorer, solvers
data = solvers.synthetic(581_012, 54)
explorer.Explorer(data, ["a-coder", "ada-a-coder", "vrada", "fista"], pace="full", tol=0, max_passes=300).servable()
"""


def click(tab: Any, label: str, condition: str) -> float:
    """Seconds from the click until the condition holds and has been painted, both in the browser."""
    button = tab.page.get_by_role("button", name=label, exact=True)
    return button.evaluate(CLICK_AND_WAIT.replace("CONDITION", condition))


def in_a_browser() -> Rows:
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=find_chromium(), args=QUIET_FLAGS)
        firsts, pauses = [], []
        for _ in range(5):
            with Server(COMMAND, path="/?dataset=sonar") as server:
                tab = Tab(browser, server.url)
                time.sleep(1)
                firsts.append(click(tab, "Run", MOVING))
                time.sleep(1)
                pauses.append(click(tab, "Pause", PAUSED))
                tab.close()
        yield [
            "Run to a moving curve, a second after a new server's first page, s",
            "under 0.5",
            statistics.median(firsts),
        ]
        yield ["Pause, until the page shows it, s", "under 0.2", statistics.median(pauses)]


def wall_time(work: Callable[[], object]) -> float:
    began = time.perf_counter()
    work()
    return time.perf_counter() - began


async def raced(visitor: Visitor) -> float:
    seconds = await visitor.seconds("run", lambda: visitor.finished)
    await visitor.seconds("reset", lambda: not visitor.rows)
    return seconds


async def _in_turn(url: str, passes: int) -> list[list[float]]:
    """One and two solves, and one and two racers. They take turns, since the machine's speed drifts."""
    problem, rounds = recipe.build({**defaults(), "dataset": "a9a"}), []

    def solves(count: int) -> float:
        with ThreadPoolExecutor(count) as pool:
            solve = partial(solvers.solve, problem, tol=0, max_passes=passes)
            return wall_time(lambda: list(pool.map(solve, ["a-coder"] * count)))

    url += f"?dataset=a9a&tol=0&pace=full&max_passes={passes}&methods=a-coder"
    one, two = await Visitor().open(url), await Visitor().open(f"{url},a-coder")
    for _ in range(6):
        rounds.append([solves(1), await raced(one), await raced(two), solves(2)])
    one.close()
    two.close()
    return rounds[1:]


def watching() -> Rows:
    with Server() as server:
        alone, one, two, together = np.transpose(asyncio.run(_in_turn(server.url, 8000)))
    yield ["One racer in the page, over the solve alone", "at most 1.25", np.median(one / alone)]
    yield ["Two racers in the page, over the solves in two threads", "at most 1.25", np.median(two / together)]
    yield ["Two solves in turn, over two racers in the page", "at least 1.6", np.median(2 * alone / two)]


async def _pauses(url: str) -> list[float]:
    visitor, waits = await Visitor().open(url), []
    for _ in range(5):
        await visitor.seconds("run", lambda: "running" in visitor.statuses)
        await asyncio.sleep(0.5)
        waits.append(await visitor.pause())
    await visitor.seconds("run", lambda: visitor.finished)
    return waits


def large_data() -> Rows:
    with tempfile.TemporaryDirectory() as folder:
        (app := Path(folder, "app.py")).write_text(LARGE_APP)
        with Server(["-m", "panel", "serve", str(app), "--address=127.0.0.1", "--port={port}"]) as server:
            process, peak, done = psutil.Process(server.process.pid), [0], threading.Event()

            def sample() -> None:
                while not done.wait(0.01):
                    peak[0] = max(peak[0], process.memory_info().rss)

            threading.Thread(target=sample, daemon=True).start()
            waits = asyncio.run(_pauses(server.url))
            done.set()
    yield ["Four racers on dense 581,012 × 54: peak memory, GB", "under 2", peak[0] / 1e9]
    yield ["The same race: slowest Pause, s", "", max(waits)]


if __name__ == "__main__":
    begin()
    parts = (in_a_browser, watching, large_data)
    table(["", "Target", "Measured"], (row for part in parts for row in part()))
