"""Running a method for a short while, and keeping every iterate."""

import math
import traceback
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np

from solvers.arrays import Floats
from solvers.methods.base import Method
from solvers.running.check.report import Mistake
from solvers.running.optimum import optimum

AGREEMENT = 1e-7
"""Points count as the same if they differ by no more than this share of their size."""


class History(NamedTuple):
    """A run. Each field has an entry for the start, and one for each iteration."""

    x: Floats
    passes: Floats
    generator_states: list[int]
    """Two runs from one seed have used equally many random numbers when these are equal."""

    @property
    def iterations(self) -> int:
        return len(self.x) - 1


class KernelDraws(np.random.Generator):
    """Draws whole numbers as the kernels do, so that most ways to write a method meet the same samples as ours.

    NumPy's `choice` draws through `integers`.
    """

    def integers(  # type: ignore[override]
        self, low: Any, high: Any = None, size: Any = None, dtype: Any = np.int64, endpoint: bool = False
    ) -> Any:
        first, last = (0, low) if high is None else (low, high)
        whole = isinstance(first, int | np.integer) and isinstance(last, int | np.integer)
        if not (whole and 0 < (count := int(last) - int(first) + endpoint) <= 2**31):
            return super().integers(low, high, size, dtype, endpoint)
        return np.dtype(dtype).type(first + np.int64(self.random(size) * count))


@dataclass(frozen=True)
class Runner:
    """A method with its options."""

    kind: type[Method]
    options: Mapping[str, Any] = field(default_factory=dict)

    @property
    def batch(self) -> int:
        """The number of samples that it draws for one step, where an option fixes that, and otherwise 1."""
        return self.options.get("b") or getattr(self.kind.options.get("b"), "default", None) or 1

    def run(
        self,
        problem: Any,
        x0: Floats,
        iterations: int,
        *,
        seed: int = 0,
        passes: float = math.inf,
        at_least: int = 2,
        until: Callable[[Floats], bool] | None = None,
    ) -> History:
        """Do `iterations`, or fewer once an iterate satisfies `until` or the `passes` are spent.

        The passes end no run before it has done `at_least` so many iterations.
        """
        generator = np.random.PCG64(seed)
        points, spent, states, where = [x0], [0.0], [0], "setup"
        try:
            method = self.kind.implementation(problem)(problem, x0.copy(), KernelDraws(generator), self.options)
            if self.kind.wants_minimum(self.options):
                vars(method)["minimum"] = optimum(problem).value
            method.setup()
            for k in range(iterations):
                where, method.iteration = f"iteration {k + 1}", k
                method.advance(1)
                points.append(x := method.solution())
                spent.append(float(method.passes))
                states.append(generator.state["state"]["state"])
                if x.shape != x0.shape:
                    raise Mistake(f"{where} changes the shape of x from {x0.shape} to {x.shape}.")
                if (k + 1 >= at_least and spent[-1] >= passes) or (until and until(x)):
                    break
        except Mistake:
            raise
        except Exception as error:
            own = [frame for frame in traceback.extract_tb(error.__traceback__) if frame.name in ("setup", "iterate")]
            line = f", at `{own[-1].line}`" if own and own[-1].line else ""
            raise Mistake(f"{where} raises {type(error).__name__}{line}: {error}") from None
        return History(np.array(points), np.array(spent), states)


def first_difference(one: History, other: History, tolerance: float = AGREEMENT) -> int | None:
    """Return the first iteration at which two runs are at different points, or None if there is none."""
    length = min(len(one.x), len(other.x))
    distances = np.abs(one.x[:length] - other.x[:length]).reshape(length, -1).max(axis=1)
    apart = ~(distances <= tolerance * np.abs(other.x[:length]).max())
    return int(apart.argmax()) if apart.any() else None
