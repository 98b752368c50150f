"""What AdaGrad, RMSProp and Adam share: each coordinate's step is divided by the size of its past gradients."""

import math
from collections.abc import Mapping
from typing import Any, ClassVar, NamedTuple

import numpy as np

from solvers.arrays import Floats
from solvers.kernels.batches import batch_gradient
from solvers.kernels.finite_sum import Snapshot, snapshot
from solvers.kernels.jit import kernel
from solvers.kernels.model import Model
from solvers.kernels.sampling import Stream
from solvers.kernels.weighted_prox import weighted_prox
from solvers.methods.base import CompiledMethod
from solvers.methods.options import AutoNumber, Integer, Multiplier, Number
from solvers.problems import offers

PROBLEM = "$f + g$ with $f$ a mean over samples or any function, and $g$ with a prox. $G$ is a mini-batch's gradient."
PROX = (
    r"x \leftarrow \text{the prox of } g \text{ at } x - \frac{\eta\, %s}{\sqrt{%s} + \epsilon}, \text{ with these "
    r"steps}"
)
COST = "An iteration is an epoch of mini-batches: 1 pass. Every batch updates all $d$ coordinates."
DEFAULT_STEP = (
    r"$\eta$ is a distance in $x$, so no one number suits all data. The default is %g of the targets' size, over the "
    r"largest $\ell_1$ norm of a row."
)


class Rule(NamedTuple):
    eta: float
    epsilon: float
    beta1: float = 0.0
    beta2: float = 1.0
    """At 1, the squares are added up, not averaged."""
    unbiased: bool = False
    monotone: bool = False


class State(NamedTuple):
    x: Floats
    mean: Floats
    squares: Floats
    used: Floats
    v: Floats
    """One over each coordinate's step."""


@kernel
def adaptive(P: Model, S: Snapshot, R: Stream, V: State, rule: Rule, b: int, done: int, count: int) -> None:
    for k in range(done + 1, done + count + 1):
        batch_gradient(P, S, R, b, V.x)
        first, second = (1.0 - rule.beta1 ** float(k), 1.0 - rule.beta2 ** float(k)) if rule.unbiased else (1.0, 1.0)
        for i in range(P.d):
            V.mean[i] = rule.beta1 * V.mean[i] + (1.0 - rule.beta1) * S.mu[i]
            V.squares[i] = rule.beta2 * V.squares[i] + ((1.0 - rule.beta2) or 1.0) * S.mu[i] ** 2
            V.used[i] = max(V.used[i], V.squares[i]) if rule.monotone else V.squares[i]
            V.v[i] = (math.sqrt(V.used[i] / second) + rule.epsilon) / rule.eta
            V.x[i] -= V.mean[i] / first / V.v[i]
        weighted_prox(P, V.v, V.x)


class AdaptiveMethod(CompiledMethod):
    family = "Stochastic"
    needs = (offers.VECTOR, offers.WEIGHTED_PROX)
    randomised, reads_columns, converges = True, False, False
    reach: ClassVar[float]
    """How far one step may move a margin by default, as a fraction of the targets' size."""

    multiplier = Multiplier()
    eta = AutoNumber("The learning rate. By default it is set from the size of the data.")
    b = Integer(32, "Samples in a batch. With n or more, or on a function, it is the full gradient.")
    epsilon = Number(1e-8, "Added to the root before dividing by it.", at_least=1e-150)

    @classmethod
    def effort(cls, problem: Any, options: Mapping[str, Any]) -> float:
        return problem.data.nnz + 20 * problem.d * math.ceil(problem.n / options.get("b", 32))

    def rule(self, eta: float) -> Rule:
        raise NotImplementedError

    def setup(self) -> None:
        P, problem = self.P, self.problem
        self.batch = min(self.b, P.n) if offers.SAMPLES in problem.offers else P.n
        size = float(np.sqrt(np.mean(problem.y**2))) or max(1.0, float(np.abs(problem.A @ self.solution()).max()))
        self.steps_by = self.rule(self.multiplier * (self.eta or self.reach * size / abs(problem.A).sum(axis=1).max()))
        self.S, self.V = snapshot(P), State._make([self.x, *np.zeros((4, P.d))])

    def advance(self, count: int) -> None:
        each = math.ceil(self.P.n / self.batch)
        adaptive(self.P, self.S, self.R, self.V, self.steps_by, self.batch, self.iteration * each, count * each)
        self.passes += count * each * self.batch / self.P.n
        self.steps = 1 / np.where(self.V.used > 0, self.V.v, np.nan)
