"""The papers' experiments, from the presets of the Lessons page: the tables of docs/papers.md.

python -m benchmarks.papers [--write] [--timed] [PAPER ...]

`--write` also stores the tuned steps for the presets. A column whose data cannot be had is left out. Runs are kept
in the user's cache folder, under descent-explorer/paper-runs, until their method's source changes.
"""

import argparse
import functools
import json
import math
import sys
from collections.abc import Callable
from typing import Any

from benchmarks.common import begin, table
from benchmarks.protocol import Bench, Racer, Score, Step, with_step
from explorer.setup.lineup import label
from explorer.setup.settings import defaults, racer
from explorer.teaching.papers import TUNED, TUNED_FILE, UNTUNED, Figure, Settings
from solvers.data.download import DOWNLOADS

Column = dict[str, str]
"""A cell for each racer's label."""

found: dict[str, list[Step]] = {}


def figure(paper: str, topic: str) -> Figure:
    (match,) = (each for each in UNTUNED if each.paper == paper and topic in each.title)
    return match


def settings(paper: str, topic: str, panel: str, **changes: Any) -> Settings:
    return {**defaults(), **figure(paper, topic).panels[panel], **changes}


def shown(score: Score) -> str:
    if score.passes < math.inf:
        return f"{score.passes:,.0f}" if score.passes >= 10 else f"{score.passes:.2g}"
    return "diverged" if score.gap == math.inf else f"[{score.gap:.0e}]".replace("e-0", "e-").replace("e+0", "e")


@functools.cache
def _left_out(reason: str) -> None:
    print(f"Some columns are left out. {reason}", file=sys.stderr)


def column(
    paper: str, topic: str, panel: str, cell: Callable[[Bench, Racer], str] | None = None, **changes: Any
) -> Column:
    """A panel's racers, each tuned if the figure says so. `changes` depart from the preset."""
    source, values = figure(paper, topic), settings(paper, topic, panel, **changes)
    try:
        bench = Bench(values)
    except ValueError as error:
        if values["dataset"] not in DOWNLOADS:
            raise
        _left_out(str(error))
        return {}
    steps = [bench.tune(entry, source.grid) if source.tunes(entry) else {} for entry in values["methods"]]
    if source.grid and not changes:
        found[source.key(panel)] = steps
    cell = cell or (lambda bench, entry: shown(bench.median(entry)))
    return {
        label(entry["method"], entry["options"]): cell(bench, with_step(entry, step))
        for entry, step in zip(values["methods"], steps, strict=True)
    }


def compare(title: str, columns: dict[str, Column]) -> None:
    columns = {name: cells for name, cells in columns.items() if cells}
    rows = dict.fromkeys(name for cells in columns.values() for name in cells)
    table([title, *columns], ([name, *(cells.get(name, "") for cells in columns.values())] for name in rows))


def milliseconds(bench: Bench, entry: Racer) -> str:
    """The time of the median run, measured afresh: the lesser of two."""
    score = bench.median(entry)
    if score.passes == math.inf:
        return ""
    return f"{1000 * min(bench.solve(entry, score.seed).time for _ in range(2)):,.0f}"


def a_coder(timed: bool) -> None:
    penalties, sets = {"ridge": "2: ridge", "net": "elastic net", "lasso": "lasso"}, ("sonar", "a1a", "a9a")
    compare("Passes", {f"{s}, {p}": column("A-CODER", penalties[p], s) for p in penalties for s in sets})
    if timed:
        compare("Milliseconds", {f"{s}, ridge": column("A-CODER", "2: ridge", s, milliseconds) for s in sets})
    compare("Own constants", {f"{data}, ridge": column("A-CODER", "own constants", data) for data in sets})


def a_bcpg(timed: bool) -> None:
    def cell(bench: Bench, entry: Racer) -> str:
        return shown(bench.best_of(entry, 10) if entry["method"] == "bcpg" else bench.median(entry))

    sets, columns = ("ijcnn1", "a9a", "mushrooms"), {}
    for penalty in ("no penalty", "lasso"):
        for data in sets:
            parts = [
                column("A-BCPG", f"{topic}, {penalty}", data, cell) for topic in ("visit", "fixed steps", "search")
            ]
            parts.append(column("A-BCPG", f"search, {penalty}", data, methods=[racer("bcpg-nesterov")]))
            columns[data + ", lasso" * (penalty == "lasso")] = {k: v for part in parts for k, v in part.items()}
    compare("Passes", columns)

    def starts(bench: Bench, entry: Racer) -> str:
        scores = [Bench({**bench.values, "seed": seed}).run(entry, seed) for seed in range(7)]
        return f"{shown(min(scores))} to {shown(max(scores))}"

    methods = [racer("a-bcpg", order="random"), racer("a-bcpg"), racer("bcpg-armijo")]
    panels = {
        "ijcnn1": ("Figure 5", "ijcnn1"),
        "mushrooms": ("Figure 5", "mushrooms"),
        "mushrooms, lasso": ("Figure 6", "mushrooms"),
    }
    for title, measure in (("Seven starts", starts), ("Milliseconds", milliseconds))[: 1 + timed]:
        compare(title, {name: column("A-BCPG", *panel, measure, methods=methods) for name, panel in panels.items()})


def vrada(timed: bool) -> None:
    columns = {}
    for data in ("a9a", "covtype"):
        for weight, tolerances in (("0.0001", (1e-6, 1e-8, 1e-12)), ("1e-8", (1e-6, 1e-8)), ("0", (1e-3, 1e-6))):
            panel = f"{data}, λ = {weight}"
            for tol in tolerances:
                cells = column("VRADA", "", panel, None, **({} if tol == tolerances[-1] else {"tol": tol}))
                heading = f"{panel}, to {tol:.0e}".replace("e-0", "e-").removeprefix("a9a, ")
                columns[heading] = {name.removesuffix(" (ns)"): cell for name, cell in cells.items()}
    compare("Passes", columns)


def davis(timed: bool) -> None:
    for title, topic in (("Lasso", "1: lasso"), ("Fused lasso", "2: fused lasso")):
        columns = {f"{panel}, tuned": column("DAVIS", topic, panel) for panel in figure("DAVIS", topic).panels}
        bench = Bench(values := settings("DAVIS", topic, "a9a", scaling="rows"))
        ours = {label(entry["method"], entry["options"]): shown(bench.median(entry)) for entry in values["methods"]}
        compare(title, {**columns, "a9a with unit rows, default steps": ours})


def aepg(timed: bool) -> None:
    sets = figure("AEPG", "equal steps").panels
    columns = {}
    for weight, topic in (("0.01", "λ = 0.01"), ("0.001", "λ = 0.001")):
        for data in sets:
            columns[f"{data}, {weight}"] = column("AEPG", topic, data, tol=1e-6)
            equal = column("AEPG", "equal steps", data, tol=1e-6, l1=float(weight))
            columns[f"{data}, {weight}"] |= equal
    compare("Phase retrieval", columns)

    def error(bench: Bench, entry: Racer) -> str:
        return f"{bench.solve(entry, 0).trace['error'].iloc[-1]:.2f}"

    own = [racer("aepg-spider", v0=0.05)]
    compare("Error", {data: column("AEPG", "λ = 0.01", data, error, methods=own, tol=1e-6) for data in sets})
    cases = [(data, rank) for rank in (20, 50) for data in figure("AEPG", f"rank {rank}").panels]
    compare("Products", {f"{data}, {rank}": column("AEPG", f"rank {rank}", data) for data, rank in cases})
    if timed:
        compare("Milliseconds", {f"{s}, 20": column("AEPG", "rank 20", s, milliseconds) for s in sets})


def store(papers: list[str]) -> None:
    """Tune the panels that no table shows, and write every panel's steps."""
    steps = {}
    for each in UNTUNED:
        for panel in each.panels if each.grid else ():
            key = each.key(panel)
            if key not in found and each.paper.lower() in papers:
                column(each.paper, each.title, panel)
            steps[key] = found.get(key, TUNED.get(key))
    lines = (f"  {json.dumps(key, ensure_ascii=False)}: {json.dumps(each)}" for key, each in steps.items() if each)
    TUNED_FILE.write_text("{\n" + ",\n".join(lines) + "\n}\n", encoding="utf-8")


PAPERS = {"a-coder": a_coder, "a-bcpg": a_bcpg, "vrada": vrada, "davis": davis, "aepg": aepg}

if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("papers", nargs="*", metavar="PAPER", help=f"Any of {', '.join(PAPERS)}. By default, all.")
    parser.add_argument("--write", action="store_true", help="Store the tuned steps for the presets.")
    parser.add_argument("--timed", action="store_true", help="Add the tables of times, which are never kept.")
    arguments = parser.parse_args()
    asked = arguments.papers or list(PAPERS)
    if unknown := set(asked) - PAPERS.keys():
        parser.error(f"There is no paper called {unknown.pop()}. Choose from {', '.join(PAPERS)}.")
    begin()
    for paper in asked:
        print(f"## {paper}\n")
        PAPERS[paper](arguments.timed)
    if arguments.write:
        store(asked)
