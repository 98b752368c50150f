"""A method's options: declared once on its class, checked on the way in, and shown by the dashboard."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any, Generic, Self, TypeVar, overload

from solvers import checks

T = TypeVar("T")


class Option(Generic[T]):
    """On the class, the declaration. On a running method, the value."""

    name: str

    def __init__(self, default: T, help: str) -> None:
        self.default, self.help = default, help

    def check(self, value: object) -> T:
        raise NotImplementedError

    def __set_name__(self, owner: type, name: str) -> None:
        self.name = name

    @overload
    def __get__(self, method: None, owner: type) -> Self: ...
    @overload
    def __get__(self, method: object, owner: type) -> T: ...
    def __get__(self, method: object, owner: type) -> Any:
        return self if method is None else self.default

    def __repr__(self) -> str:
        return f"{type(self).__name__}({self.default!r}, {self.help!r})"


class Number(Option[float]):
    """A real number. `limits` are any of at_least, above, at_most and below."""

    def __init__(self, default: float, help: str = "", **limits: Any) -> None:
        super().__init__(default, help)
        self.limits = limits

    def check(self, value: object) -> float:
        return checks.number(self.name, value, **self.limits)


class Integer(Option[int]):
    def __init__(self, default: int, help: str = "", *, at_least: int = 1, at_most: int = 10**9) -> None:
        super().__init__(default, help)
        self.limits = {"at_least": at_least, "at_most": at_most}

    def check(self, value: object) -> int:
        return checks.whole(self.name, value, **self.limits)


class AutoNumber(Option[float | None]):
    """A positive number, or None to work it out from the problem."""

    def __init__(self, help: str) -> None:
        super().__init__(None, help)

    def check(self, value: object) -> float | None:
        if value is None:
            return None
        return checks.number(self.name, checks.number(self.name, value, above=0), at_least=1e-150, at_most=1e150)


class AutoInteger(Option[int | None]):
    """A positive whole number, or None to work it out from the problem."""

    def __init__(self, help: str) -> None:
        super().__init__(None, help)

    def check(self, value: object) -> int | None:
        return None if value is None else checks.whole(self.name, value, at_least=1, at_most=10**9)


class Choice(Option[str]):
    """One of several names. The first is the default."""

    def __init__(self, choices: Sequence[str], help: str = "") -> None:
        super().__init__(choices[0], help)
        self.choices = tuple(choices)

    def check(self, value: object) -> str:
        return checks.one_of(self.name, value, self.choices)


class Flag(Option[bool]):
    def check(self, value: object) -> bool:
        return checks.flag(self.name, value)


class Schedule(float):
    """A multiplier that changes during the run. As a number, it is the first."""

    changes: dict[int, float]
    """By the iteration after which each takes over."""


def changes_of(multiplier: object) -> dict[int, float]:
    return getattr(multiplier, "changes", {})


class Multiplier(Number):
    """The factor on a method's default step. The dashboard offers it as 2^i, and Tune searches it.

    The text "1;4@120" starts at 1, and goes on with 4 after iteration 120.
    """

    def __init__(self, help: str = "Multiplies the default step.") -> None:
        super().__init__(1.0, help, above=0, at_least=2.0**-60, at_most=2.0**60)

    def check(self, value: object) -> float:
        if not (isinstance(value, str) and "@" in value):
            number = super().check(value)
            return value if isinstance(value, Schedule) else number
        try:
            first, *rest = value.split(";")
            schedule, pairs = (
                Schedule(first),
                [(int(k), float(factor)) for factor, k in (each.split("@") for each in rest)],
            )
        except ValueError:
            raise ValueError(
                f'{self.name} must be a number, or changes such as "1;4@120", not {value[:40]!r}.'
            ) from None
        super().check(float(schedule))
        check = super().check
        schedule.changes = {checks.whole("An iteration", k, at_least=0): check(factor) for k, factor in sorted(pairs)}
        return schedule


def strong_option() -> Flag:
    return Flag(False, "Set the momentum from the strong convexity of a ridge term. Without one, it changes nothing.")


def variants(options: Mapping[str, Option[Any]]) -> Iterator[dict[str, Any]]:
    """The defaults, and then each choice or flag changed alone."""
    yield {}
    for name, option in options.items():
        if isinstance(option, Choice):
            yield from ({name: choice} for choice in option.choices[1:])
        elif isinstance(option, Flag):
            yield {name: not option.default}
