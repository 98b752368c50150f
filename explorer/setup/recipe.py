"""From settings to a problem."""

from typing import Any

import numpy as np

import solvers
from explorer.setup.sources import OWN_DATA, SOURCES
from solvers import checks
from solvers.arrays import Floats
from solvers.data.dataset import with_rows_set_aside
from solvers.data.named import load_named
from solvers.memo import Memo
from solvers.problems import catalogue
from solvers.problems.base import BaseProblem
from solvers.problems.declared import Values
from solvers.problems.indices import read_groups
from solvers.problems.losses import LOSSES
from solvers.problems.penalties import PENALTIES

MAX_GENERATED = 10_000_000
"""The most nonzeros that a visitor may have generated."""

Call = tuple[str, dict[str, Any]]
"""A function of `solvers`, and its arguments."""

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
    kind, names = catalogue.kind(values), []
    if kind.uses_data:
        names += [
            "dataset",
            "scaling",
            *["held_out"] * (values["loss"] in LOSSES and LOSSES[values["loss"]].convex),
            *SOURCES[values["dataset"]].settings,
            *["data_seed"] * bool(measurement(values)),
        ]
    names += catalogue.relevant(values)
    if kind.composite:
        names += ["partition", *_PARTITION_SETTINGS.get(values["partition"], ())]
    names += ["seed"] * any(name in names and values[name] == "random" for name in ("grouping", "order"))
    return list(dict.fromkeys(names))


def key(values: Values) -> tuple[tuple[str, Any], ...]:
    """Equal for settings that give the same problem."""
    return tuple((name, values[name]) for name in relevant(values))


def build(values: Values, own_data: solvers.Dataset | None = None) -> BaseProblem:
    """The problem. Those on named data are shared by all visitors; a visitor's own data never are."""
    kind = catalogue.kind(values)

    def make() -> BaseProblem:
        data = dataset(values, own_data) if kind.uses_data else None
        return catalogue.build(values, data, blocks(values) if kind.composite else None)

    named = kind.uses_data and values["dataset"] != OWN_DATA and not generator(values)
    return _problems.get(key(values), make) if named else make()


def generator(values: Values) -> Call | None:
    """What generates or samples the data. None for stored data."""
    source = SOURCES[values["dataset"]]
    size = {name.removeprefix("data_"): values[name] for name in ("n", "d", "data_seed") if name in source.settings}
    return (source.maker, {**size, **source.arguments(values)}) if source.maker else None


def measurement(values: Values) -> Call | None:
    """What makes the targets from the scaled data, which it takes as `matrix`. None if the data bring their own."""
    maker = values["loss"] in LOSSES and SOURCES[values["dataset"]].matrix and LOSSES[values["loss"]].measured_by
    return (maker, {"setting": "paper", "seed": values["data_seed"]}) if maker else None


def held_out(values: Values) -> float:
    return values["held_out"] if "held_out" in relevant(values) else 0.0


def dataset(values: Values, own_data: solvers.Dataset | None = None) -> solvers.Dataset:
    if make := SOURCES[values["dataset"]].make:
        data = make(values)
    elif call := generator(values):
        _check_size(SOURCES[values["dataset"]].row_entries, call[1])
        data = _generated.get(repr(call), lambda: getattr(solvers, call[0])(**call[1]))
    elif values["dataset"] != OWN_DATA:
        data = load_named(values["dataset"])
    elif own_data is None:
        raise ValueError("There are no data of your own yet. Upload a file on the Data page, or pick another set.")
    else:
        data = own_data
    if amount := held_out(values):
        data = with_rows_set_aside(data, amount)
    if values["scaling"] != "none":
        data = data.normalize_rows() if values["scaling"] == "rows" else data.standardize()
    return getattr(solvers, how[0])(matrix=data, **how[1]) if (how := measurement(values)) else data


def _check_size(row_entries: int | None, arguments: dict[str, Any]) -> None:
    sizes = {
        name: checks.whole(name, arguments[name], at_least=1, at_most=MAX_GENERATED // 10)
        for name in "nd"
        if name in arguments
    }
    n, d = sizes.get("n", 1), sizes.get("d", 1)
    if n * (row_entries or d * min(1.0, arguments.get("density", 1.0))) > MAX_GENERATED:
        remedy = "n, d or the density" if "density" in arguments else "n" if row_entries else " or ".join(sizes)
        raise ValueError(f"Generated data are limited to {MAX_GENERATED:,} nonzeros. Lower {remedy}.")


def blocks(values: Values) -> solvers.Blocks:
    used = relevant(values)
    arguments = {name: values[name] for name in ("grouping", "order", "seed") if name in used}
    if values["partition"] == "groups":
        return solvers.Blocks(groups=read_groups(values["groups"]), **arguments)
    split = {"size": {"size": values["block_size"]}, "count": {"count": values["block_count"]}, "one": {"count": 1}}
    return solvers.Blocks(**split.get(values["partition"], {}), **arguments)


def point(text: str, size: int | None = None) -> Floats:
    """Return the point that a user has typed, which must have `size` numbers if that is given."""
    try:
        numbers = np.array([float(word) for word in text.replace("−", "-").strip(" ()[]").replace(",", " ").split()])
    except ValueError:
        raise ValueError(f"The starting point must be numbers, such as -1.2, 1, not {text[:40]!r}.") from None
    if size not in (None, len(numbers)):
        raise ValueError(f"The starting point needs {size} numbers here. Or set Start to Default.")
    return numbers


def start(values: Values, problem: BaseProblem) -> Floats | None:
    """The checked starting point, or None for each run's default."""
    if values["start"] == "point":
        return problem.start(x0=point(values["x0"], problem.start().size).reshape(problem.start().shape))
    if values["start"] == "zero":
        return problem.start(x0=np.zeros_like(problem.start()))
    return problem.random_start(values["seed"]) if values["start"] == "gaussian" and problem.composite else None


def caption(values: Values, problem: Any) -> str:
    """The problem in a line of plain text."""
    data, scaling = problem.data, {"none": "", "rows": ", unit rows", "columns": ", standardised"}[values["scaling"]]
    aside = f", {data._held_out.n_samples:,} more for testing" if data._held_out else ""
    parts = [
        *[f"{data.name} ({data.n_samples:,} × {data.n_features:,}{scaling}{aside})"] * problem.uses_data,
        problem.describe(),
    ]
    if problem.composite:
        shown = [each for each in PENALTIES[values["penalty"]].settings if each.symbol]
        numbers = "".join(f", {each.symbol} {getattr(problem.penalty, each.name):.3g}" for each in shown)
        parts += [values["penalty"].replace("-", " ") + numbers] * (values["penalty"] != "none")
        parts.append(f"{problem.m:,} block{'s' * (problem.m > 1)}")
    return " · ".join(parts)
