"""What a method is: a declaration, a state, and a way to advance."""

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any, ClassVar

import numpy as np

from solvers import checks
from solvers.arrays import Floats
from solvers.kernels.model import model
from solvers.kernels.sampling import Stream, stream
from solvers.methods.options import Option
from solvers.problems import offers
from solvers.problems.problem import Problem


@dataclass(frozen=True, kw_only=True)
class Card:
    """What a student reads about a method. `update` is lines of LaTeX; the rest is text with $inline$ maths."""

    summary: str = ""
    problem: str = ""
    update: tuple[str, ...] = ()
    guarantee: str = "None is claimed."
    cost: str = ""
    """What one iteration is, and its price in data passes."""
    departures: str = ""
    """Where this differs from the printed algorithm, and why."""
    reference: str = ""


@dataclass(frozen=True)
class Guarantee:
    """The standing of the bound that a run can draw, with the options that it was given."""

    name: str
    in_expectation: bool = False
    caveat: str = ""
    """Why the theorem does not cover this run. Empty if it does."""

    @property
    def label(self) -> str:
        standing = f"not guaranteed: {self.caveat}" if self.caveat else "guaranteed"
        return f"{self.name}{', in expectation' if self.in_expectation else ''}, {standing}"


@dataclass(frozen=True, eq=False)
class Start:
    """How far a run started from the optimum, which is what bounds are stated in."""

    offset: Floats
    """x0 - x*, in block order."""
    gap: float
    """F(x0) - F*."""
    minimum: float = math.nan

    @property
    def distance2(self) -> float:
        return float(self.offset @ self.offset)


class Method:
    """A resumable stepper. The runner owns stopping, timing and recording.

    A subclass declares `name` and its options, prepares in `setup`, and implements `iterate`, which moves
    `self.x` by one iteration and adds what that cost to `self.passes`. It may set `self.step` for the
    step-size plot, and must draw its random numbers from `self.rng`.
    """

    name: ClassVar[str]
    label: ClassVar[str]
    purpose: ClassVar[str] = ""
    """What it is for, in a line."""
    aka: ClassVar[tuple[str, ...]] = ()
    """Other names by which a student may look for it."""
    family: ClassVar[str] = "Your own"
    card: ClassVar[Card] = Card()
    needs: ClassVar[tuple[offers.Offer, ...]] = offers.COMPOSITE
    options: ClassVar[dict[str, Option[Any]]] = {}
    randomised: ClassVar[bool] = False
    converges: ClassVar[bool] = True
    """Whether its defaults reach high accuracy on the convex problems that it accepts."""

    overshoots: ClassVar[bool] = False
    """Whether it provably cannot diverge, though it may stay above its start for long."""
    in_span: ClassVar[bool] = False
    """Whether it moves only within the span of its gradients, so that Nesterov's lower bound holds for it."""
    printed: ClassVar[Mapping[str, Any]] = {}
    """The options that give the method as its paper prints it, where the defaults do not."""
    misprinted: ClassVar[bool] = False
    """Whether the printed algorithm has a slip that is always corrected here."""

    step: float = math.nan
    """The effective step: how far the point moves per unit of gradient."""
    steps: Floats | None = None
    """The step of each block or coordinate, where they differ. NaN marks one that takes no step."""

    def __init_subclass__(cls) -> None:
        members = {name: value for base in reversed(cls.__mro__) for name, value in vars(base).items()}
        cls.options = {name: value for name, value in members.items() if isinstance(value, Option)}

    def __init__(self, problem: Any, x0: Floats, rng: np.random.Generator, options: Mapping[str, Any]) -> None:
        self.problem, self.rng = problem, rng
        self.x = x0.copy()
        self.passes = 0.0
        self.iteration = 0
        """Iterations finished before the current call of `advance`. The runner keeps it."""
        vars(self).update(options)

    @classmethod
    def checked(cls, options: Mapping[str, object]) -> dict[str, Any]:
        """The given options, validated."""
        for name in options:
            checks.one_of(f"{cls.label} option", name, cls.options)
        try:
            return {name: cls.options[name].check(value) for name, value in options.items()}
        except ValueError as error:
            raise ValueError(f"{cls.label}: {error}") from None

    @classmethod
    def refusal(cls, problem: Any, options: Mapping[str, Any] | None = None) -> str | None:
        """Why this method, with these options, does not apply to the problem. None if it does."""
        lacking = next(filter(None, (need(problem) for need in cls.needs)), None)
        return lacking and f"{cls.label} needs {lacking}."

    @classmethod
    def implementation(cls, problem: Any) -> type["Method"]:
        """The class that runs this method on the problem."""
        return cls

    @classmethod
    def effort(cls, problem: Any, options: Mapping[str, Any]) -> float:
        """Roughly the multiply-adds of one iteration, which nothing can interrupt."""
        return problem.data.nnz

    @classmethod
    def is_random(cls, options: Mapping[str, Any]) -> bool:
        """Whether the seed changes the iterates."""
        return cls.randomised

    @classmethod
    def departure(cls, problem: Any, options: Mapping[str, Any]) -> str:
        """Says so if a run with these options is not the printed method."""
        chosen = {name: options.get(name, cls.options[name].default) for name in cls.printed}
        if ours := [f"{name}={value}" for name, value in cls.printed.items() if chosen[name] != value]:
            return f"Departs from print, which has {' and '.join(ours)}."
        return "Corrects a misprint: see its card." * cls.misprinted

    @classmethod
    def uses_gamma(cls, options: Mapping[str, Any]) -> bool | None:
        """Whether its steps or momentum are set from the strong convexity. None if it finds that out, or is unknown."""
        return None

    @classmethod
    def wants_minimum(cls, options: Mapping[str, Any]) -> bool:
        """Whether the runner must set `minimum` to F* before `setup`."""
        return False

    def setup(self) -> None:
        """Allocate the state and look up constants. Off the clock, so it evaluates no gradient."""

    def iterate(self) -> None:
        raise NotImplementedError(f"{type(self).__name__} must define iterate().")

    def advance(self, count: int) -> None:
        """Do `count` iterations. A compiled method does them in one call, and a count of 0 only compiles it."""
        for _ in range(count):
            self.iterate()
            self.iteration += 1

    def solution(self) -> Floats:
        """A copy of the point that the method reports."""
        return np.array(self.x, dtype=np.float64)

    def route(self, before: Floats, rng: np.random.Generator) -> list[Floats]:
        """The corners of the last iteration's path, on a problem of two blocks in their natural order.

        `before` and `rng` are the point and the generator as they were before it.
        """
        return [self.solution()]

    def sequences(self) -> dict[str, Floats]:
        """Copies of the method's other iterates that are worth drawing, by the paper's names."""
        return {}

    def readings(self) -> dict[str, float]:
        """Further columns of the trace. The dashboard plots `a`, `A`, `momentum`, `L_estimate` and
        `sparse_nonzeros`, which counts those of the prox's own point where the reported one is an average."""
        return {}

    def _transient(self) -> float:
        """For how many iterations the objective may stay far above its start in a run that will converge."""
        return math.inf if self.overshoots else 0.0

    def guarantee(self) -> Guarantee | None:
        """The bound that this run can draw, if any."""
        return None

    def bound(self, trace: Mapping[str, Floats], start: Start) -> Floats:
        """The bound on the gap that `guarantee` names, at each row of the trace."""
        raise NotImplementedError


class CompiledMethod(Method):
    """A method whose kernels take the problem as `self.P` and draw from `self.R`. `self.x` is in block order."""

    problem: Problem
    reads_columns: ClassVar[bool] = True
    knows_gamma: ClassVar[bool] = False
    minimum = math.nan

    def __init__(self, problem: Any, x0: Floats, rng: np.random.Generator, options: Mapping[str, Any]) -> None:
        super().__init__(problem, x0[problem.partition.order], rng, options)
        self.P = model(problem, self.reads_columns)

    @cached_property
    def R(self) -> Stream:
        return stream(self.rng)

    @classmethod
    def uses_gamma(cls, options: Mapping[str, Any]) -> bool | None:
        restarts = "restart" in cls.options and options.get("restart", cls.options["restart"].default)
        return True if options.get("strong", cls.knows_gamma) else None if restarts else False

    def multipliers(self) -> Floats | None:
        """Its dual variables, if it has any: one for each sample or, under a fused lasso, for each edge."""
        return None

    def vectors(self, count: int) -> Floats:
        """`count` separate copies of the start."""
        return np.tile(self.x, (count, 1))

    def solution(self) -> Floats:
        x = np.empty_like(self.x)
        x[self.problem.partition.order] = self.x
        g = self.P.g  # an average of points in the box can round to just outside it
        if g.lower > -math.inf or g.upper < math.inf:
            x[: g.count] = np.where(np.isfinite(x), np.clip(x, g.lower, g.upper), x)[: g.count]
        return x

    def staircase(self, start: Floats, visited: Iterable[int]) -> list[Floats]:
        """From `start`, with one block after another taking its present value."""
        corners = [start]
        for j in visited:
            block = slice(self.P.blocks[j], self.P.blocks[j + 1])
            corners.append(corners[-1].copy())
            corners[-1][block] = self.x[block]
        return corners[1:]


def caveat_unless(covered: bool, caveat: str = "the step is larger than the theorem allows") -> str:
    return "" if covered else caveat
