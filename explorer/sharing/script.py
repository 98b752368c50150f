"""A Python script that repeats a race. Whatever a user wrote goes in through `repr`, so it stays a value."""

from collections.abc import Mapping
from typing import Any

import solvers
from explorer.race.outcome import Outcome
from explorer.setup import recipe
from explorer.setup.settings import OWN_DATA
from explorer.setup.sources import SOURCES
from solvers.problems import catalogue

DATA_FILE = "data.npz"


def _call(function: str, *given: str, **keywords: Any) -> str:
    return f"solvers.{function}({', '.join([*given, *(f'{name}={value!r}' for name, value in keywords.items())])})"


def _data(values: Mapping[str, Any], own: solvers.Dataset | None) -> list[str]:
    comment = []
    if make := SOURCES[values["dataset"]].make:
        source = _call("Dataset", repr((small := make(values)).X.tolist()), repr(small.y.tolist()))
    elif generator := recipe.generator(values):
        source = _call(generator[0], **generator[1])
    elif values["dataset"] != OWN_DATA or own is None:
        source = _call("load_dataset", repr(values["dataset"]))
    elif own.read_options is None:
        comment = [f'# Put {DATA_FILE}, from the "Data" button of the Share page, in the working folder.']
        source = _call("load_dataset", repr(DATA_FILE), task="regression")
    else:
        comment = ["# Put the file that you uploaded in the working folder."]
        source = _call("load_dataset", repr("./" + own.name.split("/")[-1]), **own.read_options)
    scaling = {"none": "", "rows": ".normalize_rows()", "columns": ".standardize()"}[values["scaling"]]
    lines = [*comment, f"data = {source}{scaling}"]
    if amount := recipe.held_out(values):
        last = f"(solvers.Dataset(data.X[i], data.y[i]) for i in (slice(-{amount:.0f}), slice(-{amount:.0f}, None)))"
        parts = f"data, held_out = {last if amount >= 1 else f'data.split({amount!r})'}"
        lines = [*comment, f"data = {source}", parts, *[f"data = data{scaling}"] * bool(scaling)]
    if measurement := recipe.measurement(values):
        lines.append(f"data = {_call(measurement[0], 'matrix=data', **measurement[1])}")
    return lines


class _Variable(str):
    def __repr__(self) -> str:
        return str(self)


def _problem(values: Mapping[str, Any], own: solvers.Dataset | None) -> list[str]:
    kind = catalogue.kind(values)
    lines = _data(values, own) if kind.uses_data else []
    if kind.composite:
        penalty = catalogue.penalty(values)
        lines += [
            f"penalty = {'solvers.' * (penalty is not None)}{penalty!r}",
            f"blocks = solvers.{recipe.blocks(values)!r}",
        ]
    given, keywords = kind.arguments(values, *map(_Variable, ("data", "penalty", "blocks")))
    return [*lines, f"problem = {_call(kind.__name__, *map(repr, given), **keywords)}"]


def script(outcome: Outcome) -> str:
    values, seed = outcome.settings, outcome.settings["seed"]
    gaussian = f"problem.random_start({seed})" if outcome.problem.composite else "None"
    starts = {"zero": "0 * problem.start()", "gaussian": gaussian}
    if values["start"] == "point":
        starts["point"] = repr(recipe.point(values["x0"]).tolist())
    racers = [
        f"    ({curve.label!r}, {curve.method!r}, {curve.options!r}, {list(range(seed, seed + curve.seeds))}),"
        for curve in outcome.curves
    ]
    stopping = {name: values[name] for name in ("tol", *["rtol"] * bool(values["rtol"]), "max_passes")}
    scored = ", held_out=held_out" * bool(recipe.held_out(values))
    lines = [
        '"""Repeats a race from Descent Explorer."""',
        "",
        "import solvers",
        "",
        *_problem(values, outcome.own_data),
        f"x0 = {starts.get(values['start'])}",
        f"stopping = {stopping!r}",
        "racers = [",
        *racers,
        "]",
        "",
        "results = {}",
        "for label, method, options, seeds in racers:",
        "    for seed in seeds:",
        f"        results[label, seed] = solvers.solve(problem, method, seed=seed, x0=x0{scored}, **stopping, "
        "**options)",
        '        print(f"seed {seed}:", results[label, seed])',
    ]
    return "\n".join(lines) + "\n"
