"""The papers' experiments on the bundled data, from the presets of the Lessons page.

python -m benchmarks.papers [PAPER ...]

A cell is the passes to the preset's tolerance, or the gap that is left, in brackets, when the budget runs out.
A randomised method shows its median run of three seeds.
"""

import math
import sys
from collections.abc import Callable, Iterator
from typing import Any

import numpy as np

import solvers
from benchmarks.common import begin, table
from explorer.model import recipe
from explorer.model.lineup import label, times
from explorer.model.settings import checked, defaults
from explorer.teaching.papers import FIGURES, Settings
from solvers.running.result import Result

MULTIPLIERS = [2.0**exponent for exponent in (1, 2, 3, 4, 5, 6, 7, 8, -1)]

Cell = Callable[[Settings, dict[str, Any]], str]


def preset(paper: str, topic: str, panel: str, **changes: Any) -> Settings:
    (figure,) = (figure for figure in FIGURES if figure.paper == paper and topic in figure.title)
    return {**defaults(), **checked({**figure.panels[panel], **changes})}


def cost(result: Result) -> tuple[float, float]:
    return (
        (result.passes, 0.0) if result.status == "converged" else (math.inf, np.nan_to_num(result.objective, nan=1e300))
    )


def run(values: Settings, entry: dict[str, Any], **changes: Any) -> Result:
    problem, method = recipe.build(values), entry["method"]
    keywords = {"tol": values["tol"], "max_passes": values["max_passes"], **entry["options"], **changes}
    seeds = range(3 if solvers.METHODS[method].is_random(entry["options"]) else 1)
    results = [
        solvers.solve(problem, method, seed=seed, x0=recipe.start(values, problem), **keywords) for seed in seeds
    ]
    return sorted(results, key=cost)[len(results) // 2]


def shown(result: Result) -> str:
    if result.status == "budget":
        return f"[{result.gap:.0e}]".replace("e-0", "e-").replace("e+0", "e")
    return f"{result.passes:,.0f}" if result.status == "converged" else result.status


def as_preset(values: Settings, entry: dict[str, Any]) -> str:
    return shown(run(values, entry))


def tuned(values: Settings, entry: dict[str, Any], timed: bool = False) -> str:
    """At the default step, then at the best power of two times it. No trial outlasts the best so far."""
    default = best = run(values, entry)
    for multiplier in MULTIPLIERS if entry["options"].get("variant") != "printed" else ():
        trial = run(values, entry, multiplier=multiplier, max_passes=min(values["max_passes"], cost(best)[0]))
        best = min(best, trial, key=cost)
    better = f" → {shown(best)} ({times(best.options['multiplier'])})" if best is not default else ""
    return shown(default) + better + f", {1000 * best.time:,.0f} ms" * (timed and best.status == "converged")


def recovery(values: Settings, entry: dict[str, Any]) -> str:
    result = run(values, entry)
    signal = result.problem.data.signal
    assert signal is not None
    error = min(np.linalg.norm(result.x - signal), np.linalg.norm(result.x + signal)) / np.linalg.norm(signal)
    return f"F = {result.objective:.3g}, error {error:.2f}"


def compare(columns: dict[str, Settings], cell: Cell) -> None:
    def rows() -> Iterator[list[str]]:
        entries = {label(e["method"], e["options"]): e for values in columns.values() for e in values["methods"]}
        for name, entry in entries.items():
            yield [name, *(cell(values, entry) if entry in values["methods"] else "" for values in columns.values())]

    table(["Method", *columns], rows())


def a_coder() -> None:
    panels = (("ridge", "sonar"), ("ridge", "a9a"), ("elastic net", "a9a"), ("lasso", "sonar"), ("lasso", "a9a"))
    columns = {f"{data}, {penalty}": preset("A-CODER", penalty, data) for penalty, data in panels}
    compare(columns, lambda values, entry: tuned(values, entry, timed=True))


def a_bcpg() -> None:
    topics, columns = ("steps per visit", "fixed steps", "line search"), {}
    for data in ("mushrooms", "a9a"):
        figures = [preset("A-BCPG", f"{topic}, lasso", data) for topic in topics]
        entries = [entry for values in figures for entry in values["methods"] if entry["options"].get("N") != 2]
        own = {"method": "a-bcpg", "options": {"order": "random"}}
        columns[data] = {**figures[0], "methods": [own, *entries]}
    compare(columns, as_preset)


def vrada() -> None:
    compare({panel: preset("VRADA", "", f"a9a, {panel}", tol=1e-6) for panel in ("λ = 0.0001", "λ = 1e-08")}, tuned)


def davis() -> None:
    for penalty in ("1: lasso", "2: fused lasso"):
        compare({"a9a": preset("DAVIS", penalty, "a9a", tol=1e-6)}, tuned)


def aepg() -> None:
    forms = ("max form, as printed", "capped ℓ1")
    compare({form: preset("AEPG", "λ = 0.01", form) for form in forms}, recovery)
    compare({data: preset("AEPG", "rank 20", data) for data in ("a9a", "mushrooms", "Gaussian 2000 × 500")}, as_preset)


PAPERS = {"a-coder": a_coder, "a-bcpg": a_bcpg, "vrada": vrada, "davis": davis, "aepg": aepg}

if __name__ == "__main__":
    begin()
    for paper in sys.argv[1:] or PAPERS:
        print(f"## {paper}\n")
        PAPERS[paper]()
