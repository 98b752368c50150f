"""The splitting  f(x) + l1 |w|_1  with  A x = w,  and the inner loop that the ADMM methods share."""

import math
from collections.abc import Mapping
from typing import Any, NamedTuple, cast

import numpy as np

from solvers.arrays import Floats
from solvers.kernels.finite_sum import Snapshot, sample, snapshot
from solvers.kernels.jit import inline, primitive
from solvers.kernels.linear import Lines, add, combine, copy, dot, fill, lines
from solvers.kernels.losses import derivative
from solvers.kernels.model import Model
from solvers.kernels.sampling import Stream
from solvers.methods.base import CompiledMethod
from solvers.methods.options import AutoInteger, AutoNumber, Integer, Multiplier
from solvers.problems import offers
from solvers.problems.lipschitz import largest_eigenvalue
from solvers.problems.penalties.fused import GraphFusedLasso

PROBLEM = (
    r"$f(x) + \lambda \|w\|_1$ subject to $A x = w$, with $f$ a smooth convex mean over samples and $A = [G; I]$. "
    "The gap is that of $x$ alone, with $w = Ax$."
)
INNER = (
    r"m \text{ times: } w = \mathrm{soft}(A z + u, \lambda / \beta), \quad G = \text{the SVRG estimate at } y "
    r"\text{ from } b \text{ samples}",
    r"\quad z \leftarrow z - \tau \big(G + \beta A^\top (A z - w + u)\big), \quad u \leftarrow u + A z - w",
)
DENSE_STEPS = "Each inner step visits every coordinate and edge, however sparse the data."


class Split(NamedTuple):
    A: Lines
    l1: float
    m: int
    b: int
    eta: float
    beta: float
    N: float
    """The largest eigenvalue of A'A."""
    basis: Lines
    damping: Floats
    """If not empty, a step is scaled by these along the rows of `basis`, and not by one number."""


class State(NamedTuple):
    x: Floats
    z: Floats
    z_sum: Floats
    direction: Floats
    w_mean: Floats
    w: Floats
    w_sum: Floats
    u: Floats
    Az: Floats


@inline
def next_theta(theta: float) -> float:
    return (math.sqrt(theta**4 + 4.0 * theta**2) - theta**2) / 2.0


@inline
def soft(value: float, threshold: float) -> float:
    return value - min(max(value, -threshold), threshold)


@primitive
def augmented_gradient(K: Split, Ax: Floats, w: Floats, u: Floats, rho: float, out: Floats) -> None:
    """out += rho A'(A x - w + u)."""
    for e in range(w.size):
        add(K.A, e, rho * (Ax[e] - w[e] + u[e]), out)


@primitive
def apply(K: Split, x: Floats, out: Floats) -> None:
    for e in range(out.size):
        out[e] = dot(K.A, e, x)


@primitive
def inner_steps(P: Model, S: Snapshot, K: Split, V: State, R: Stream, rho: float, step: float, theta: float) -> None:
    """An epoch at the points with margins theta X z + S.u. Then x and w_mean go theta of the way to the means."""
    apply(K, V.z, V.Az)
    fill(0.0, V.z_sum)
    fill(0.0, V.w_sum)
    for k in range(K.m):
        for e in range(V.w.size):
            V.w[e] = soft(V.Az[e] + V.u[e], K.l1 / rho)
        copy(S.mu, V.direction)
        for drawn in range(k * K.b, (k + 1) * K.b):
            t = sample(P, S, R, drawn, K.m * K.b)
            correction = derivative(P.loss, theta * dot(P.rows, t, V.z) + S.u[t], P.y[t]) - S.r[t]
            add(P.rows, t, correction / K.b, V.direction)
        augmented_gradient(K, V.Az, V.w, V.u, rho, V.direction)
        for i in range(K.damping.size):
            add(K.basis, i, -K.damping[i] * dot(K.basis, i, V.direction), V.z)
        if not K.damping.size:
            combine(1.0, V.z, -step, V.direction, V.z)
        apply(K, V.z, V.Az)
        for e in range(V.w.size):
            V.u[e] += V.Az[e] - V.w[e]
            V.w_sum[e] += V.w[e]
        combine(1.0, V.z_sum, 1.0, V.z, V.z_sum)
    combine(1.0 - theta, V.x, theta / K.m, V.z_sum, V.x)
    combine(1.0 - theta, V.w_mean, theta / K.m, V.w_sum, V.w_mean)


class AdmmMethod(CompiledMethod):
    family = "ADMM"
    needs = (offers.SAMPLES, offers.GRADIENT, offers.CONVEX, offers.SPLITTING)
    randomised = True

    multiplier = Multiplier("Multiplies the step eta.")
    eta = AutoNumber("A step to use in place of the default.")
    beta = AutoNumber("The weight of the augmented term. By default, l1 times the largest row norm.")
    b = Integer(50, "Samples in a batch.", at_most=10**6)
    m = AutoInteger("Batches in an epoch. By default, enough for two passes.")

    @classmethod
    def effort(cls, problem: Any, options: Mapping[str, Any]) -> float:
        b, dense = options.get("b", 50), problem.d**2 * (options.get("variant") == "printed")
        per_step = b * problem.data.nnz / problem.n + 20 * (problem.d + len(problem.penalty.edges)) + dense
        return (options.get("m") or math.ceil(2 * problem.n / b)) * per_step

    def default_step(self, M: float, L: float) -> float:
        """From the constant of the whole gradient and the largest of the samples'."""
        return 1 / (M + 2 * L / self.b)

    def setup(self) -> None:
        problem, g = self.problem, cast(GraphFusedLasso, self.problem.penalty)
        self.A = A = g.matrix(problem.data.n_features, problem.d)[:, problem.partition.order].sorted_indices()
        L = float(problem.lipschitz.samples.max())
        self.step = self.multiplier * (self.eta or self.default_step(problem.lipschitz.M, L))
        beta = self.beta or g.l1 * math.sqrt(L / problem.loss.curvature)
        # A chain's top eigenvalues crowd together, which stalls Lanczos, and twice the top degree is a close bound.
        N = largest_eigenvalue(lambda v: A.T @ (A @ v), problem.d) if problem.d <= 2000 else 2 * abs(A).sum(0).max() - 1
        m = self.m or math.ceil(2 * problem.n / self.b)
        self.K = Split(lines(A), g.l1, m, self.b, self.step, beta, float(N), lines(np.empty((0, 0))), np.empty(0))
        duals = np.zeros((4, A.shape[0]))
        self.V = State._make([self.x, self.x.copy(), *np.zeros((2, problem.d)), A @ self.x, *duals])
        self.S, self.theta = snapshot(self.P), 1.0

    def charge(self, epochs: int, gradients: int = 1) -> None:
        self.passes += epochs * (gradients + self.K.m * self.K.b / self.P.n)

    def multipliers(self) -> Floats:
        return np.clip(self.K.beta * self.V.u[: -self.problem.data.n_features], -self.K.l1, self.K.l1)

    def readings(self) -> dict[str, float]:
        return {"residual": float(np.linalg.norm(self.A @ self.x - self.V.w_mean)), "momentum": 1 - self.theta}
