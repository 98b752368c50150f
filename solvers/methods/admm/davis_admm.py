"""DAVIS-ADMM: Algorithm 2 of Liu, Shang, An, Liu and Lin, repaired and as printed."""

import math
from collections.abc import Mapping
from typing import Any, ClassVar, NamedTuple

import numpy as np

from solvers.arrays import Floats
from solvers.kernels.finite_sum import Snapshot, take
from solvers.kernels.jit import kernel, primitive
from solvers.kernels.linear import combine, copy, inner, lines
from solvers.kernels.model import Model
from solvers.kernels.sampling import Stream
from solvers.methods.admm.base import (
    DENSE_STEPS,
    INNER,
    PROBLEM,
    AdmmMethod,
    Split,
    State,
    apply,
    augmented_gradient,
    inner_steps,
    next_theta,
    soft,
)
from solvers.methods.base import Card, Guarantee, Start
from solvers.methods.options import Choice, Flag
from solvers.methods.registry import register
from solvers.methods.variance_reduced.davis import PAPER, RESTART_HELP, VARIANT_HELP

MAX_PRINTED = 2000
"""The printed inner step solves with a d x d matrix."""


class Second(NamedTuple):
    """The step from the first snapshot to the second."""

    z: Floats
    p: Floats
    u: Floats
    """Its own dual as printed, and the inner loop's as repaired."""
    margins: Floats
    eigenvalues: Floats


@primitive
def _direction(P: Model, S: Snapshot, K: Split, V: State, B: Second, anchor: Floats, rho: float) -> None:
    take(P, S, V.x)
    apply(K, anchor, B.p)
    for e in range(B.p.size):
        B.p[e] = soft(B.p[e] + B.u[e], K.l1 / rho)
    apply(K, V.x, V.Az)
    copy(S.mu, V.direction)
    augmented_gradient(K, V.Az, B.p, B.u, rho, V.direction)


@kernel
def davis_admm(
    P: Model, S: Snapshot, K: Split, V: State, B: Second, R: Stream, restart: bool, theta: float, r0: float, count: int
) -> tuple[float, float]:
    printed = B.eigenvalues.size > 0
    M = float(K.m) if printed else 1.0
    rho = K.beta / M
    for _ in range(count):
        _direction(P, S, K, V, B, B.z if printed else V.x, rho)
        residual = math.sqrt(inner(V.direction, V.direction))
        if restart and residual <= 0.2 * r0:
            theta, r0 = 1.0, residual
            copy(V.x, V.z)
        step = K.eta / (theta + K.eta * K.beta * K.N)
        combine(1.0, V.x, -M * step, V.direction, B.z)
        if printed:
            apply(K, B.z, V.Az)
            for e in range(B.u.size):
                B.u[e] += V.Az[e] - B.p[e]
            for i in range(P.d):
                K.damping[i] = 1.0 / (M / step + (rho - M * K.beta) * B.eigenvalues[i])
        combine(1.0 - theta, V.x, theta, B.z, V.x)  # the second snapshot
        combine(1.0 - theta, V.w_mean, theta, B.p, V.w_mean)
        copy(S.u, B.margins)
        take(P, S, V.x)
        combine(1.0 - (theta + 1.0) / M, S.u, 1.0 / M, B.margins, S.u)  # as in DAVIS
        inner_steps(P, S, K, V, R, rho, step, theta / M)
        theta = next_theta(theta)
    return theta, r0


@register
class DavisAdmm(AdmmMethod):
    name = "davis-admm"
    label = "DAVIS-ADMM"
    purpose = "DAVIS for the fused lasso."
    aka = ("splitting", "fused lasso")
    printed: ClassVar = {"variant": "printed"}
    card = Card(
        summary="DAVIS for a linear constraint. As printed it did not converge in our checks, so the default is a "
        "repair, for which the paper's rate is not claimed.",
        problem=PROBLEM,
        update=(
            r"\tau = \eta / (\theta + \eta \beta \|A\|^2), \quad p = \mathrm{soft}(A \tilde x + u, \lambda / \beta)",
            r"\Delta = -\tau \big(\nabla f(\tilde x) + \beta A^\top (A \tilde x - p + u)\big), \quad "
            r"\bar x = \tilde x + \theta \Delta, \quad y = \theta (z - \Delta) + (1 - \theta) \bar x",
            *INNER,
            r"\tilde x \leftarrow \theta\, \mathrm{mean}(z) + (1 - \theta) \bar x, \quad "
            r"\theta \leftarrow \tfrac12 \big(\sqrt{\theta^4 + 4 \theta^2} - \theta^2\big)",
        ),
        guarantee=r"None for the repaired form. For the printed one, Theorem 4.3 claims a rate of $1 / (m S)$ in a "
        r"criterion that bounds the gap once $\delta = 2 \lambda \sqrt p$, for the $p$ rows of $A$. It is drawn with "
        r"the constants of the proof's inequality (49), each rounded in the paper's favour: $\|\lambda^*\|$ by its "
        r"largest possible value, and $Q_1$ by $\gamma I$.",
        cost=f"An iteration is an epoch: two full gradients and about $2n$ samples, 4 passes. {DENSE_STEPS}",
        departures=r"As printed, the step $\Delta$ is $m$ times longer and the inner steps $m$ times shorter, so it "
        "fails as DAVIS does. The repair, shown above, drops $m$ from every scaling, lets both steps share one dual "
        r"variable, takes $\eta = 1 / (2 (M + (L - M)/b))$ and adds a restart. The result is ASVRG-ADMM with one more "
        r"step an epoch. The paper gives no $\beta$, and its $\gamma$ is divided by $\theta$ here to keep "
        r"$Q \succeq I$.",
        reference=f"{PAPER}, Algorithm 2.",
    )

    variant = Choice(("repaired", "printed"), VARIANT_HELP)
    restart = Flag(True, RESTART_HELP)

    @classmethod
    def refusal(cls, problem: Any, options: Mapping[str, Any] | None = None) -> str | None:
        large = (options or {}).get("variant") == "printed" and problem.d > MAX_PRINTED
        limit = f"{cls.label} as printed needs at most {MAX_PRINTED} features." if large else None
        return super().refusal(problem, options) or limit

    def default_step(self, M: float, L: float) -> float:
        return 1 / L if self.variant == "printed" else 0.5 / (M + (L - M) / self.b)

    def setup(self) -> None:
        super().setup()
        self.B = Second(self.x.copy(), np.zeros_like(self.V.u), self.V.u, np.zeros(self.P.n), np.empty(0))
        self.restarts, self.r0 = self.restart and self.variant == "repaired", math.inf
        if self.variant == "printed":
            eigenvalues, vectors = np.linalg.eigh((self.A.T @ self.A).toarray())
            self.B = self.B._replace(u=np.zeros_like(self.V.u), eigenvalues=eigenvalues)
            self.K = self.K._replace(basis=lines(vectors.T), damping=np.zeros(self.P.d))
            self.step *= self.K.m

    def advance(self, count: int) -> None:
        self.theta, self.r0 = davis_admm(
            self.P, self.S, self.K, self.V, self.B, self.R, self.restarts, self.theta, self.r0, count
        )
        self.charge(count, gradients=2)

    def guarantee(self) -> Guarantee | None:
        claim = Guarantee("Theorem 4.3", True, "it fails at the paper's own step")
        return claim if self.variant == "printed" else None

    def bound(self, trace: Mapping[str, Floats], start: Start) -> Floats:
        K, S = self.K, trace["iteration"]
        primal = (1 / K.eta + K.beta * K.N * (1 + 2 * K.N)) * start.distance2
        dual = 20 * K.l1**2 * self.A.shape[0] / K.beta
        return (2 * start.gap + primal + dual) / (K.m * (S + 1)) / (S > 0)
