"""From settings to a problem."""

import re
from collections.abc import Callable, Mapping
from typing import Any

import numpy as np

import solvers
from explorer.model.settings import OWN_DATA
from solvers import checks
from solvers.arrays import Floats
from solvers.data.download import SAMPLED, sample_dataset
from solvers.data.named import load_named
from solvers.data.synthetic import WORDS_A_DOCUMENT, phase_retrieval, sparse_text, synthetic
from solvers.memo import Memo
from solvers.problems.base import BaseProblem
from solvers.problems.losses import LOSSES
from solvers.problems.penalties import Penalty

Values = Mapping[str, Any]

MAX_GENERATED = 10_000_000
"""The most nonzeros, rows or columns that a visitor may have generated."""

SIZED = ("sparse-text", *SAMPLED)
"""Text and image sets whose n, d and seed are chosen."""

MATRICES = ("digits", *SIZED)
"""The sets that phase retrieval takes as its measurement matrix, in the AEPG paper's way."""

_MAKERS: dict[str, Callable[..., solvers.Dataset]] = {
    maker.__name__: maker for maker in (phase_retrieval, sample_dataset, sparse_text, synthetic)
}
_NONCONVEX = ("l1", "cap", "radius")
_PENALTY_SETTINGS = {
    "ridge": ("l2", "relative"),
    "lasso": ("l1", "relative"),
    "elastic-net": ("l1", "l2", "relative"),
    "group-lasso": ("l1", "relative"),
    "box": ("lower", "upper"),
    "fused-lasso": ("l1", "relative", "graph"),
    "capped-l1": _NONCONVEX,
    "capped-l1-max": _NONCONVEX,
    "mcp": _NONCONVEX,
    "log-sum": _NONCONVEX,
    "l0": ("l1", "radius"),
}
_PARTITION_SETTINGS = {
    "single": ("order",),
    "size": ("block_size", "grouping", "order"),
    "count": ("block_count", "grouping", "order"),
    "groups": ("groups", "order"),
}
_generated = Memo(4)
_problems = Memo(8)


def relevant(values: Values) -> list[str]:
    """The settings that the problem depends on, given the others. Only these are shown."""
    names = ["dataset", "scaling", "loss"]
    if values["dataset"] == "synthetic":
        names += ["n", "d", "correlation", "conditioning", "density", "data_seed"]
    elif values["dataset"].startswith("phase-retrieval") or values["dataset"] in SIZED:
        names += ["n", "d", "data_seed"]
    elif measurement(values):
        names += ["data_seed"]
    if values["loss"] == "eigenvalue":
        return [*names, "rank"]
    names += ["intercept", "penalty", "partition"] + ["huber_delta"] * (values["loss"] == "huber")
    names += [*_PENALTY_SETTINGS.get(values["penalty"], ()), *_PARTITION_SETTINGS.get(values["partition"], ())]
    names += ["edges"] * ("graph" in names and values["graph"] == "own")
    return names + ["seed"] * any(name in names and values[name] == "random" for name in ("grouping", "order"))


def key(values: Values) -> tuple[tuple[str, Any], ...]:
    """Equal for settings that give the same problem."""
    return tuple((name, values[name]) for name in relevant(values))


def build(values: Values, own_data: solvers.Dataset | None = None) -> BaseProblem:
    """The problem. Those on bundled data are shared by all visitors; a visitor's own data never are."""
    if values["dataset"] in (OWN_DATA, "synthetic", *SIZED):
        return _build(values, own_data)
    return _problems.get(key(values), lambda: _build(values, None))


def _build(values: Values, own_data: solvers.Dataset | None) -> BaseProblem:
    data = dataset(values, own_data)
    if values["loss"] == "eigenvalue":
        return solvers.EigenProblem(data, rank=values["rank"])
    delta = values["huber_delta"] if values["loss"] == "huber" else 1.0
    return solvers.Problem(
        data, values["loss"], penalty(values), blocks(values), intercept=values["intercept"], huber_delta=delta
    )


def generator(values: Values) -> tuple[str, dict[str, Any]] | None:
    """The function of `solvers` that generates or samples the data, and its arguments. None for stored data."""
    size = {"n": values["n"], "d": values["d"], "seed": values["data_seed"]}
    if values["dataset"].startswith("phase-retrieval"):
        return "phase_retrieval", {**size, "setting": "paper" if values["dataset"].endswith("paper") else "classroom"}
    if values["dataset"] in SAMPLED:
        return "sample_dataset", {"name": values["dataset"], **size}
    if values["dataset"] != "synthetic":
        return ("sparse_text", size) if values["dataset"] == "sparse-text" else None
    classifies = values["loss"] in LOSSES and LOSSES[values["loss"]].classifies
    shape = {name: values[name] for name in ("correlation", "conditioning", "density")}
    return "synthetic", {**size, **shape, "task": "classification" if classifies else "regression"}


def measurement(values: Values) -> dict[str, Any] | None:
    """The arguments with which `solvers.phase_retrieval(matrix=data)` follows the scaling. None if it does not."""
    measured = values["loss"] == "phase-retrieval" and values["dataset"] in MATRICES
    return {"setting": "paper", "seed": values["data_seed"]} if measured else None


def dataset(values: Values, own_data: solvers.Dataset | None = None) -> solvers.Dataset:
    if recipe := generator(values):
        function, arguments = recipe
        n, d = (checks.whole(name, arguments[name], at_least=1, at_most=MAX_GENERATED // 10) for name in "nd")
        text = values["dataset"] in ("sparse-text", "news20", "sector")
        if n * (WORDS_A_DOCUMENT if text else d * min(1.0, arguments.get("density", 1.0))) > MAX_GENERATED:
            remedy = "Lower n, d or the density." if function == "synthetic" else "Lower n" + " or d" * (not text) + "."
            raise ValueError(f"Generated data are limited to {MAX_GENERATED:,} nonzeros. {remedy}")
        data = _generated.get(repr(recipe), lambda: _MAKERS[function](**arguments))
    elif values["dataset"] != OWN_DATA:
        data = load_named(values["dataset"])
    elif own_data is None:
        raise ValueError("There are no data of your own yet. Upload a file on the Data page, or pick another set.")
    else:
        data = own_data
    if values["scaling"] != "none":
        data = data.normalize_rows() if values["scaling"] == "rows" else data.standardize()
    return phase_retrieval(matrix=data, **how) if (how := measurement(values)) else data


def penalty(values: Values) -> Penalty | None:
    name = values["penalty"]
    given = {setting: values[setting] for setting in _PENALTY_SETTINGS.get(name, ())}
    if name == "none":
        return None
    if name == "fused-lasso":
        graph = given.pop("graph")
        edges = _edges(values["edges"]) if graph == "own" else {"learned": None, "chain": "chain"}[graph]
        return solvers.GraphFusedLasso(edges=edges, **given)
    if name == "capped-l1-max":
        return solvers.CappedL1(form="max", **given)
    kinds = {
        "ridge": "Ridge",
        "lasso": "Lasso",
        "elastic-net": "ElasticNet",
        "group-lasso": "GroupLasso",
        "box": "Box",
        "non-negative": "NonNegative",
        "capped-l1": "CappedL1",
        "mcp": "MCP",
        "log-sum": "LogSum",
        "l0": "L0",
    }
    return getattr(solvers, kinds[name])(**given)


def blocks(values: Values) -> solvers.Blocks:
    used = relevant(values)
    arguments = {name: values[name] for name in ("grouping", "order", "seed") if name in used}
    if values["partition"] == "groups":
        return solvers.Blocks(groups=_groups(values["groups"]), **arguments)
    split = {"size": {"size": values["block_size"]}, "count": {"count": values["block_count"]}, "one": {"count": 1}}
    return solvers.Blocks(**split.get(values["partition"], {}), **arguments)


def start(values: Values, problem: BaseProblem) -> Floats | None:
    """The checked starting point, or None for each run's default."""
    if values["start"] == "zero":
        return problem.start(x0=np.zeros_like(problem.start()))
    gaussian = values["start"] == "gaussian" and isinstance(problem, solvers.Problem)
    return problem.random_start(values["seed"]) if gaussian else None  # type: ignore[attr-defined]


def _pairs(text: str, example: str) -> list[tuple[int, int | None]]:
    """Numbers, and pairs of numbers joined by a dash."""
    pairs = []
    for word in re.sub(r"\s*[-–]\s*", "-", text).replace(",", " ").split():
        if not (match := re.fullmatch(r"([0-9]{1,9})(?:-([0-9]{1,9}))?", word)):
            raise ValueError(f"Cannot read {word[:30]!r}. Write it like this: {example}")
        pairs.append((int(match[1]), None if match[2] is None else int(match[2])))
    return pairs


def _edges(text: str) -> list[tuple[int, int]]:
    pairs = _pairs(text.replace(";", ","), "0-1, 1-2, 4-7")
    if any(second is None for _, second in pairs):
        raise ValueError("An edge joins two columns. Write them like this: 0-1, 1-2, 4-7")
    return [(first, second or 0) for first, second in pairs]


def _groups(text: str) -> list[list[int]]:
    example = "0-9; 10, 12; 11"
    spans = [
        [range(first, (first if last is None else last) + 1) for first, last in _pairs(part, example)]
        for part in text.split(";")
        if part.strip()
    ]
    if not spans:
        raise ValueError(f"List the groups, with columns numbered from 0, like this: {example}")
    if sum(len(span) for group in spans for span in group) > MAX_GENERATED // 10:
        raise ValueError("The groups name far more columns than there are.")
    return [[column for span in group for column in span] for group in spans]


def caption(values: Values, problem: BaseProblem) -> str:
    """The problem in a line of plain text."""
    scaling = {"none": "", "rows": ", unit rows", "columns": ", standardised"}[values["scaling"]]
    parts = [f"{problem.data.name} ({problem.data.n_samples:,} × {problem.data.n_features:,}{scaling})"]
    if not isinstance(problem, solvers.Problem):
        return f"{parts[0]} · eigenvalue problem, rank {values['rank']}"
    parts.append(values["loss"].replace("-", " ") + " with intercept" * problem.intercept)
    if values["penalty"] != "none":
        symbols = {"l1": "λ₁ =", "l2": "λ₂ =", "lower": "from", "upper": "to"}
        used = [name for name in symbols if name in relevant(values)]
        numbers = "".join(f", {symbols[name]} {getattr(problem.penalty, name):.3g}" for name in used)
        parts.append(values["penalty"].replace("-", " ") + numbers)
    return " · ".join([*parts, f"{problem.m:,} block{'s' * (problem.m > 1)}"])
