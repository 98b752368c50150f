"""How soon the path follows the learning rate's slider, alone and while a hundred others drag theirs.

python -m benchmarks.sliders [OTHERS]

The others have no browser. Each sends the server a new value five times a second if it has answered the last one,
which is more than a browser sends: that waits until the slider rests.
"""

import asyncio
import random
import sys
import threading
import time
from collections.abc import Iterator
from functools import partial
from typing import Any

import numpy as np
from playwright.sync_api import sync_playwright

from benchmarks.common import begin, table
from benchmarks.visitor import Visitor
from explorer.setup.playground import EXAMPLES
from explorer.setup.settings import defaults
from explorer.sharing import link
from tests.support.browser import QUIET_FLAGS, Server, Tab, find_chromium

COMMAND = ["-m", "explorer", "--no-browser", "--port={port}", "--num-procs=2"]
BOWL = f"/?{link.query({**defaults(), **EXAMPLES['A bowl']})}&views=landscape,gap"
DRAG = """async (slider) => {
  const drawn = slider.getRootNode().querySelector(".drawn"), seconds = []
  const painted = () => new Promise((wake) => requestAnimationFrame(() => setTimeout(wake)))
  const follows = () => Math.abs(drawn.view.parts.racers[0].marks[0].x[1] + 4 * (1 - slider.ariaValueText)) < 2e-3
  for (let move = 0; move < 100; move++) {
    const began = performance.now()
    slider.value = 5 + move
    slider.dispatchEvent(new Event("input"))
    do await painted(); while (!follows())
    seconds.push((performance.now() - began) / 1000)
    await new Promise((wake) => setTimeout(wake, move % 10 ? 30 : 400))
  }
  return seconds
}"""
"""A hundred moves, with a rest after every tenth. Each is timed until the path of that learning rate is painted."""


async def drag(url: str, count: int, began: threading.Event, done: threading.Event) -> None:
    async def one(visitor: Visitor, stops: random.Random) -> None:
        while not done.is_set():
            visitor.press("eta[1]", stops.randrange(1, 100))
            await asyncio.sleep(0.2)
            await visitor.until(lambda: visitor.answered and not visitor.has('"busy":true'))
        visitor.close()

    visitors = await asyncio.gather(*(Visitor().open(url) for _ in range(count)))
    for visitor in visitors:
        await visitor.until(partial(visitor.offers, "eta[1]"))
    began.set()
    await asyncio.gather(*(one(visitor, random.Random(seed)) for seed, visitor in enumerate(visitors)))


def measured(browser: Any, url: str, others: int) -> list[object]:
    began, done = threading.Event(), threading.Event()
    crowd = threading.Thread(target=lambda: asyncio.run(drag(url, others, began, done)), daemon=True)
    crowd.start()
    began.wait()
    tab = Tab(browser, url)
    shown = time.perf_counter()
    tab.page.locator(".canvas[data-ahead*=eta]").wait_for()
    tab.answered()
    ready = time.perf_counter() - shown
    seconds = tab.field("Learning rate").evaluate(DRAG)
    done.set()
    crowd.join()
    tab.close()
    return [others, ready, *(1000 * np.percentile(seconds, [50, 95, 100]))]


def rows(others: int) -> Iterator[list[object]]:
    with sync_playwright() as playwright, Server(COMMAND, BOWL, env={"DESCENT_PRECOMPILE": "0"}) as server:
        browser = playwright.chromium.launch(executable_path=find_chromium(), args=QUIET_FLAGS)
        yield from (measured(browser, server.url, count) for count in (0, others))


if __name__ == "__main__":
    begin()
    headings = ["Others dragging", "From the page to all stops, s", "A move: median, ms", "95th percentile", "Slowest"]
    table(headings, rows(int(sys.argv[1]) if sys.argv[1:] else 100))
