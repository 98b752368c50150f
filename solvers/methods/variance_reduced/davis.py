"""DAVIS: Algorithm 1 of Liu, Shang, An, Liu and Lin, repaired and as printed."""

import math
from collections.abc import Mapping
from typing import ClassVar, NamedTuple

import numpy as np

from solvers.arrays import Floats
from solvers.kernels.drift import Drift, absorb, inner_steps
from solvers.kernels.finite_sum import Snapshot, take
from solvers.kernels.jit import kernel, primitive
from solvers.kernels.linear import combine, copy, distance2
from solvers.kernels.model import Model
from solvers.kernels.prox import prox
from solvers.kernels.sampling import Stream
from solvers.methods.base import Card, Guarantee, Start
from solvers.methods.options import Choice, Flag
from solvers.methods.registry import register
from solvers.methods.variance_reduced import base

PAPER = (
    "Liu, Shang, An, Liu and Lin, Kill a Bird with Two Stones: Closing the Convergence Gaps in Non-Strongly Convex "
    "Optimization by Directly Accelerated SVRG with Double Compensation and Snapshots (2022)"
)
VARIANT_HELP = "The repaired method, or the one printed in the paper, which does not converge at its own step."
RESTART_HELP = "Start the momentum afresh each time the residual has fallen fivefold. The repaired form only."


class State(NamedTuple):
    x: Floats
    z_bar: Floats
    u_first: Floats
    """The margins of the first snapshot."""


class Rule(NamedTuple):
    m: int
    M: float
    """m as printed, and 1 as repaired: the only difference between the two."""
    eta: float
    restart: bool


@primitive
def _gradient_step(P: Model, S: Snapshot, V: State, step: float) -> None:
    combine(1.0, V.x, -step, S.mu, V.z_bar)
    prox(P, step, V.z_bar)


@kernel
def davis(
    P: Model, S: Snapshot, D: Drift, R: Stream, V: State, rule: Rule, s: int, r0: float, count: int
) -> tuple[int, float]:
    """s counts the epochs since the last restart, when the residual was r0."""
    m, M, eta, restart = rule
    for _ in range(count):
        take(P, S, V.x)
        if restart:
            _gradient_step(P, S, V, eta)
            residual = math.sqrt(distance2(V.z_bar, V.x))
            if s == 0 or residual <= 0.2 * r0:
                s, r0 = 0, residual
                copy(V.x, D.z)
        s += 1
        theta = 2.0 / (s + 1)
        _gradient_step(P, S, V, M * eta / theta)
        combine(1.0 - theta, V.x, theta, V.z_bar, V.x)  # the second snapshot
        copy(S.u, V.u_first)
        take(P, S, V.x)
        # y = (theta/M) (z - shift) + (1 - theta/M) x, and theta times the shift is the snapshots' difference.
        combine(1.0 - (theta + 1.0) / M, S.u, 1.0 / M, V.u_first, S.u)
        inner_steps(P, S, D, R, m, eta / (M * theta), theta / M, 1.0)
        absorb(D, theta / M, m, V.x)
    return s, r0


@register
class Davis(base.EpochMethod):
    name = "davis"
    label = "DAVIS"
    purpose = "A paper to check: as printed it fails, so a repair is the default."
    aka = ("double snapshot", "variance reduction")
    printed: ClassVar = {"variant": "printed"}
    card = Card(
        summary="Accelerated SVRG with two snapshots an epoch: a gradient step from the first gives the second. "
        "As printed it did not converge in our checks, so the default is a repair, for which the paper's rate is "
        "not claimed.",
        problem=base.FINITE_SUM,
        update=(
            r"\theta = \tfrac{2}{s + 1}, \quad \mathsf{M} = m \text{ as printed}, \ 1 \text{ as repaired}",
            r"\Delta = \mathrm{prox}_{T g}(\tilde x - T \nabla f(\tilde x)) - \tilde x, \quad "
            r"T = \mathsf{M} \eta / \theta, \quad \bar x = \tilde x + \theta \Delta",
            r"m \text{ times: } y = \tfrac{\theta}{\mathsf{M}} (z - \Delta) + (1 - \tfrac{\theta}{\mathsf{M}}) \bar x, "
            r"\quad G = \nabla f_t(y) - \nabla f_t(\bar x) + \nabla f(\bar x)",
            r"\quad z \leftarrow \mathrm{prox}_{\tau g}(z - \tau G), \quad \tau = \eta / (\mathsf{M} \theta)",
            r"\tilde x \leftarrow \tfrac{\theta}{\mathsf{M}} \mathrm{mean}(z) + "
            r"(1 - \tfrac{\theta}{\mathsf{M}}) \bar x",
        ),
        guarantee=r"None for the repaired form. For the printed one the paper claims a gap of at most "
        r"$\theta_s^2 \|x_0 - x^*\|^2 / (2 m \eta)$, which is drawn so that you can see it fail.",
        cost=f"An iteration is an epoch: two full gradients and $m = 2n$ samples, 4 passes. {base.LAZY}",
        departures=r"As printed, the compensation terms cancel exactly, the inner steps hardly move $\tilde x$, and "
        r"what is left is gradient descent with the step $m/L$, thousands of times too long. The repair drops $m$ "
        r"from every scaling, halves the step to $\eta = 1/(2L)$ and adds a restart. The result is MiG with one "
        "more gradient step an epoch. The rivals have no restart: switch it off to compare like with like.",
        reference=f"{PAPER}, Algorithm 1.",
    )

    variant = Choice(("repaired", "printed"), VARIANT_HELP)
    restart = Flag(True, RESTART_HELP)
    updates = base.updates_option()

    def setup(self) -> None:
        super().setup()
        printed, m = self.variant == "printed", self.length
        self.rule = (
            Rule(m, float(m), 1 / self.L_used, False) if printed else Rule(m, 1.0, 0.5 / self.L_used, self.restart)
        )
        self.V, self.D = State(self.x, np.zeros(self.P.d), np.zeros(self.P.n)), self.drift(m)
        self.step, self.s, self.r0 = self.rule.M * self.rule.eta, 0, 0.0

    def advance(self, count: int) -> None:
        self.s, self.r0 = davis(self.P, self.S, self.D, self.R, self.V, self.rule, self.s, self.r0, count)
        self.charge(count)
        self.passes += count

    def readings(self) -> dict[str, float]:
        return {"momentum": 1 - 2 / (max(self.s, 1) + 1)}

    def guarantee(self) -> Guarantee | None:
        claim = Guarantee("The paper's claim", True, "it fails at the paper's own step")
        return claim if self.variant == "printed" else None

    def bound(self, trace: Mapping[str, Floats], start: Start) -> Floats:
        s = trace["iteration"]
        return (2 / (s + 1)) ** 2 * start.distance2 / (2 * self.step) / (s > 0)
