"""From plain values to a problem, by way of the declarations. The page and the command line both come here."""

from typing import Any

from solvers.data.dataset import Dataset
from solvers.problems import declared
from solvers.problems.base import KINDS, BaseProblem
from solvers.problems.blocks import Blocks
from solvers.problems.declared import Declared, Lineup, Setting, Values
from solvers.problems.losses import LOSSES
from solvers.problems.penalties import PENALTIES, Penalty
from solvers.problems.problem import Problem

declared.discover("solvers.problems")


def objectives() -> dict[str, type[Declared]]:
    """What the setting "loss" may name: a loss on a linear model, or another kind of problem."""
    return {**LOSSES, **KINDS}


def settings() -> dict[str, Setting]:
    """Every setting that anything declares."""
    owners: tuple[type[Declared], ...] = (Problem, *objectives().values(), *PENALTIES.values())
    return {setting.name: setting for owner in owners for setting in owner.settings}


def kind(values: Values) -> type[BaseProblem]:
    return KINDS.get(values["loss"], Problem)


def parts(values: Values) -> list[type[Declared]]:
    """The declarations that make up the problem, the most particular first."""
    loss: list[type[Declared]] = [LOSSES[values["loss"]]] if values["loss"] in LOSSES else []
    return [*loss, *([PENALTIES[values["penalty"]]] if kind(values).composite else []), kind(values)]


def relevant(values: Values) -> list[str]:
    """The settings that it depends on, apart from its data and its blocks."""
    return [
        "loss",
        *["penalty"] * kind(values).composite,
        *(name for part in parts(values) for name in part.chosen(values)),
    ]


def lineup(values: Values) -> Lineup | None:
    return next((part.lineup for part in parts(values) if part.lineup), None)


def penalty(values: Values) -> Penalty | None:
    return PENALTIES[values["penalty"]].from_settings(values) if kind(values).composite else None


def build(values: Values, data: Dataset | None, blocks: Blocks | None) -> BaseProblem:
    make: Any = kind(values)
    given, keywords = make.arguments(values, data, penalty(values), blocks)
    return make(*given, **keywords)
