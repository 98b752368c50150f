"""A Python script that repeats a race. Whatever a user wrote goes in through `repr`, so it stays a value."""

from collections.abc import Mapping
from typing import Any

import solvers
from explorer.model import recipe
from explorer.model.outcome import Outcome
from explorer.model.settings import OWN_DATA

DATA_FILE = "data.npz"


def _call(function: str, *given: str, **keywords: Any) -> str:
    return f"solvers.{function}({', '.join([*given, *(f'{name}={value!r}' for name, value in keywords.items())])})"


def _data(values: Mapping[str, Any], own: solvers.Dataset | None) -> list[str]:
    comment = []
    if generator := recipe.generator(values):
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
    if measurement := recipe.measurement(values):
        lines.append(f"data = {_call('phase_retrieval', 'matrix=data', **measurement)}")
    return lines


def _problem(values: Mapping[str, Any]) -> list[str]:
    if values["loss"] == "eigenvalue":
        return [f"problem = {_call('EigenProblem', 'data', rank=values['rank'])}"]
    penalty = recipe.penalty(values)
    extras = {name: values[name] for name in ("intercept", "huber_delta") if name in recipe.relevant(values)}
    return [
        f"penalty = {'solvers.' * (penalty is not None)}{penalty!r}",
        f"blocks = solvers.{recipe.blocks(values)!r}",
        f"problem = {_call('Problem', 'data', repr(values['loss']), 'penalty', 'blocks', **extras)}",
    ]


def script(outcome: Outcome) -> str:
    values, seed = outcome.settings, outcome.settings["seed"]
    linear = isinstance(outcome.problem, solvers.Problem)
    starts = {"zero": "0 * problem.start()", "gaussian": f"problem.random_start({seed})" if linear else "None"}
    racers = [
        f"    ({curve.label!r}, {curve.method!r}, {curve.options!r}, {list(range(seed, seed + curve.seeds))}),"
        for curve in outcome.curves
    ]
    stopping = {name: values[name] for name in ("tol", *["rtol"] * bool(values["rtol"]), "max_passes")}
    lines = [
        '"""Repeats a race from Descent Explorer."""',
        "",
        "import solvers",
        "",
        *_data(values, outcome.own_data),
        *_problem(values),
        f"x0 = {starts.get(values['start'])}",
        f"stopping = {stopping!r}",
        "racers = [",
        *racers,
        "]",
        "",
        "results = {}",
        "for label, method, options, seeds in racers:",
        "    for seed in seeds:",
        "        results[label, seed] = solvers.solve(problem, method, seed=seed, x0=x0, **stopping, **options)",
        '        print(f"seed {seed}:", results[label, seed])',
    ]
    return "\n".join(lines) + "\n"
