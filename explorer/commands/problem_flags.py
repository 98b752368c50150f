"""The flags that describe a problem: one for each setting that a loss, a penalty or a kind of problem declares."""

from argparse import ArgumentParser, Namespace
from typing import Any

from solvers import checks
from solvers.problems import catalogue
from solvers.problems.base import KINDS
from solvers.problems.penalties import PENALTIES

UNPENALISED = {"penalty": "elastic-net", "l1": 0.0, "l2": 0.0}
"""Without --penalty, --l1 and --l2 add their terms to nothing."""


def _flag(name: str) -> str:
    return "--" + name.replace("_", "-")


def add_to(parser: ArgumentParser) -> None:
    group = parser.add_argument_group("the problem")
    group.add_argument("--loss", help=f"{', '.join(catalogue.objectives())} (default: logistic)")
    group.add_argument("--penalty", help=f"{', '.join(PENALTIES)} (default: whatever --l1 and --l2 give)")
    for setting in catalogue.settings().values():
        how: dict[str, Any] = {"type": type(setting.default), "choices": list(setting.choices.values()) or None}
        how = {"action": "store_true"} if isinstance(setting.default, bool) else how
        group.add_argument(_flag(setting.name), default=None, help=setting.help.replace("%", "%%"), **how)


def values(arguments: Namespace) -> dict[str, Any]:
    """A flag that the problem would ignore is refused."""
    names = ("loss", "penalty", *catalogue.settings())
    given = {name: value for name in names if (value := getattr(arguments, name)) is not None}
    implied = next((name for name in KINDS if name in given), "logistic")
    chosen = {"loss": implied, **({} if "penalty" in given else UNPENALISED), **given}
    checks.one_of("loss", chosen["loss"], catalogue.objectives())
    checks.one_of("penalty", chosen["penalty"], PENALTIES)
    if unused := [name for name in given if name not in catalogue.relevant(chosen)]:
        parts = " and ".join(f"{_flag(name)} {chosen[name]}" for name in ("loss", "penalty"))
        raise ValueError(f"{_flag(unused[0])} means nothing with {parts}.")
    if catalogue.kind(chosen).uses_data == (arguments.data is None):
        raise ValueError("Give DATA, a data set's name or a file, or else --formula, but not both.")
    return chosen
