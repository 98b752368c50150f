"""`descent-explorer solve`."""

import contextlib
import json
import math
import sys
import warnings
from argparse import Namespace
from collections.abc import Mapping
from typing import Any

from tqdm import tqdm

import solvers
from explorer.commands import problem_flags
from solvers.arrays import Floats
from solvers.data.files.reading import COLUMN_LISTS
from solvers.methods.registry import find
from solvers.problems import catalogue
from solvers.problems.losses import LOSSES
from solvers.running.optimum import brackets, known_optimum
from solvers.running.solve import DEFAULT_PASSES, PoorAnswerWarning
from solvers.running.stopping import DEFAULT_TOL


def _pairs(flag: str, given: list[str], lists: tuple[str, ...] = ()) -> dict[str, Any]:
    """A name among `lists` gathers the values of all its flags. Any other takes the last."""
    result: dict[str, Any] = {}
    for pair in given:
        name, equals, value = pair.partition("=")
        if not equals:
            raise ValueError(f"{flag} takes NAME=VALUE, not {pair!r}.")
        try:
            parsed = json.loads({"True": "true", "False": "false"}.get(value, value))
        except (ValueError, RecursionError):
            parsed = value
        if name == "na_values" and not isinstance(parsed, list | str):
            parsed = value  # a mark such as null or true is text
        result[name] = _listed(result[name]) + _listed(parsed) if name in lists and name in result else parsed
    return result


def _listed(value: Any) -> list[Any]:
    return value if isinstance(value, list) else [value]


def _data(arguments: Namespace, loss: str) -> solvers.Dataset:
    reading = _pairs("--read", arguments.read, (*COLUMN_LISTS, "positive", "na_values"))
    data = solvers.load_dataset(arguments.data, **reading)
    regresses = loss in LOSSES and not LOSSES[loss].classifies
    if regresses and data.read_options is not None and len(data.classes) == 2:
        with contextlib.suppress(ValueError):  # numbers are fitted as they stand; text stays mapped to -1 and +1
            data = solvers.load_dataset(arguments.data, **{"task": "regression", **reading})
    if arguments.scale:
        data = data.normalize_rows() if arguments.scale == "rows" else data.standardize()
    return data


def run(arguments: Namespace) -> None:
    options = find(arguments.method).checked(_pairs("--option", arguments.option))
    values = problem_flags.values(arguments)
    data = None if arguments.data is None else _data(arguments, values["loss"])
    problem: Any = catalogue.build(values, data, solvers.Blocks(size=arguments.block_size))
    data = problem.data
    tol, rtol = DEFAULT_TOL if arguments.tol is None else arguments.tol, arguments.rtol
    budget = DEFAULT_PASSES if arguments.max_passes is None else arguments.max_passes
    form = "{desc} {bar} {n:,.0f} of {total:,.0f} passes{postfix}" if 0 < budget < math.inf else None
    # disable=None shows the bar on a terminal only.
    with (
        tqdm(total=budget, desc="preparing", bar_format=form, disable=None, leave=False, file=sys.stderr) as bar,
        warnings.catch_warnings(),
    ):
        warnings.filterwarnings("ignore", category=PoorAnswerWarning)  # the report holds the same message

        def show(_: Floats, row: Mapping[str, float]) -> None:
            best = known_optimum(problem) or next(iter(brackets(problem)), None)
            state = f"gap {row['objective'] - best.value:.1e}" if best and best.kind != "none" else ""
            bar.set_description_str(arguments.method, refresh=False)
            bar.set_postfix_str(state, refresh=False)
            bar.update(min(row["passes"], budget) - bar.n)

        result = solvers.solve(
            problem,
            arguments.method,
            tol=tol,
            rtol=rtol,
            max_passes=budget,
            seed=arguments.seed,
            callback=show,
            **options,
        )
    report = {
        "n_samples": data.n_samples if problem.uses_data else None,
        "n_features": data.n_features,
        "method": arguments.method,
        "status": result.status,
        "message": result.message,
        "objective": result.objective if math.isfinite(result.objective) else None,
        "gap": result.gap if (tol or rtol) and math.isfinite(result.gap) else None,
        "passes": result.passes,
        "iterations": result.iterations,
        "time": result.time,
        "notes": [*data.notes, *problem.notes],
        "x": result.x.tolist(),
    }
    if arguments.json:
        print(json.dumps(report))
        return
    report["x"] = f"{(result.x != 0).sum()} of {result.x.size} entries are nonzero (--json prints them)"
    report["notes"] = " ".join([*data.notes, *problem.notes]) or None
    for name, value in report.items():
        if value is not None:
            print(f"{name:<11}", f"{value:.12g}" if isinstance(value, float) else value)
