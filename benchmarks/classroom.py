"""Thirty visitors at once, each running the default race with a pause in it, round after round.

python -m benchmarks.classroom [ROUNDS]
"""

import asyncio
import random
import sys
import time
from collections.abc import Iterator

import numpy as np
import psutil

import solvers
from benchmarks.common import begin, table
from benchmarks.visitor import Visitor
from explorer.model import recipe
from explorer.model.settings import defaults
from tests.support.browser import Server

VISITORS = 30
SECONDS_TO_FORGET = 35
"""Bokeh keeps a closed tab's session for up to this long."""


def expected_rows() -> list[list[str]]:
    """Status, gap, passes and iterations of the default race, from the library alone."""
    values = defaults()
    problem, limits = recipe.build(values), {name: values[name] for name in ("tol", "max_passes", "seed")}
    results = [solvers.solve(problem, entry["method"], **limits, **entry["options"]) for entry in values["methods"]]
    return [[each.status, f"{each.gap:.2e}", f"{each.passes:,.0f}", f"{each.iterations:,}"] for each in results]


async def race(visitor: Visitor, delay: float) -> float:
    await visitor.seconds("run", lambda: "running" in visitor.statuses)
    await asyncio.sleep(delay)
    waited = await visitor.pause()
    await visitor.seconds("run", lambda: visitor.finished)
    return waited


async def one_round(url: str, expected: list[list[str]]) -> list[object]:
    began, rng = time.perf_counter(), random.Random(0)
    visitors = await asyncio.gather(*(Visitor().open(url) for _ in range(VISITORS)))
    opened = time.perf_counter()
    pauses = await asyncio.gather(*(race(visitor, rng.uniform(0.2, 3)) for visitor in visitors))
    correct = sum([row[1:5] for row in visitor.rows] == expected for visitor in visitors)
    for visitor in visitors:
        visitor.close()
    return [opened - began, time.perf_counter() - opened, correct, *np.percentile(pauses, [50, 95])]


def rounds(count: int) -> Iterator[list[object]]:
    expected = expected_rows()
    with Server() as server:
        for number in range(1, count + 1):
            row = asyncio.run(one_round(server.url, expected))
            yield [number, *row, psutil.Process(server.process.pid).memory_info().rss // 2**20]
            time.sleep(SECONDS_TO_FORGET * (number < count))


if __name__ == "__main__":
    begin()
    headings = ["Round", "All open, s", "All finish, s", "Correct", "Pause, median, s", "95th percentile", "Memory, MB"]
    table(headings, rounds(int(sys.argv[1]) if sys.argv[1:] else 6))
