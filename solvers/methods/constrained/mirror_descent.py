"""Mirror descent with the entropy: the exponentiated gradient method."""

import math
from collections.abc import Mapping

import numpy as np

from solvers.arrays import Floats
from solvers.kernels.jit import kernel
from solvers.kernels.linear import combine, fill
from solvers.kernels.model import Model, margins
from solvers.kernels.smooth import Walk, gradient, walk
from solvers.methods.base import Card, CompiledMethod, Guarantee, Start, caveat_unless
from solvers.methods.options import AutoNumber, Multiplier
from solvers.methods.registry import register
from solvers.problems import offers
from solvers.problems.codes import SIMPLEX


@kernel
def mirror_descent(
    P: Model, W: Walk, logs: Floats, average: Floats, sums: Floats, first: float, done: int, count: int
) -> float:
    """`logs` are those of the vertices' weights: r e_j, and then on a ball -r e_j. With a kink, `average` is kept."""
    eta, radius = first, P.g.cap
    for k in range(done, done + count):
        margins(P, W.x, W.u)
        gradient(P, W)
        eta, top, steepest, total = first / math.sqrt(k + 1.0) if average.size else first, -math.inf, 0.0, 0.0
        for j in range(logs.size):
            slope = radius * (W.g[j] if j < P.d else -W.g[j - P.d])
            logs[j] -= eta * slope
            top, steepest = max(top, logs[j]), max(steepest, abs(slope))
        sums[0], sums[1] = sums[0] + eta, sums[1] + (eta * steepest) ** 2
        combine(1.0 - eta / sums[0], average, eta / sums[0], W.x, average)
        fill(0.0, W.x)
        for j in range(logs.size):
            logs[j] -= top
            weight = math.exp(logs[j]) if logs[j] > -600.0 else 0.0
            W.x[j % P.d] += weight if j < P.d else -weight
            total += weight
        combine(radius / total, W.x, 0.0, W.x, W.x)
    return eta


@register
class MirrorDescent(CompiledMethod):
    name = "mirror-descent"
    label = "Mirror descent"
    family = "Kinks and constraints"
    purpose = "Multiplies weights instead of projecting them, so the dimension hardly matters."
    aka = ("exponentiated gradient", "multiplicative weights", "entropy", "Bregman")
    needs = (offers.VECTOR, offers.CONVEX, offers.ENTROPY)
    reads_columns = converges = False
    overshoots = True
    card = Card(
        summary="Gradient descent that measures a move by the entropy, not by its length. The point is a mixture of "
        "the vertices, and each step multiplies their weights.",
        problem=r"A convex $f$ over a simplex or an $\ell_1$ ball of radius $R$, with vertices $v_j$.",
        update=(
            r"x = \textstyle\sum_j p_j v_j, \quad p_j \leftarrow p_j \exp(-\eta \langle \nabla f(x), v_j \rangle) "
            r"\big/ \text{their sum}",
            r"\eta = 1 / (R^2 \max_j H_{jj}), \text{ or with a kink a step that falls as } 1 / \sqrt k",
        ),
        guarantee=r"With $K = \log(1 / \min_j p_j)$ at the start, the gap is at most $K / (\eta k)$ for a smooth loss. "
        r"With a kink, that of the average is at most $(K + \tfrac12 \sum \eta^2 R^2 \|\nabla f\|_\infty^2) / \sum "
        r"\eta$.",
        cost="An iteration is one gradient: 1 pass.",
        departures="A weight of zero would stay zero, so a start on the boundary is first moved a thousandth of the "
        "way to the centre.",
        reference="Beck and Teboulle, Mirror Descent and Nonlinear Projected Subgradient Methods for Convex "
        "Optimization (2003). Bauschke, Bolte and Teboulle, A Descent Lemma Beyond Lipschitz Gradient Continuity "
        "(2017).",
    )

    multiplier = Multiplier()
    eta = AutoNumber("The step on the logarithms of the weights.")

    def setup(self) -> None:
        P, problem = self.P, self.problem
        radius, self.smooth = P.g.cap, offers.GRADIENT in problem.offers
        if P.g.shape == SIMPLEX:
            p = self.x / radius
        else:
            p = np.append(self.x, -self.x).clip(0) / radius
            p += max(0.0, 1 - p.sum()) / len(p)
        p = p if p.min() > 1e-3 / len(p) else 0.999 * p.clip(0) + 1e-3 / len(p)
        self.logs, self.divergence, self.sums = np.log(p), -math.log(p.min()), np.zeros(2)
        self.W = walk(P, radius * (p[: P.d] - (0 if P.g.shape == SIMPLEX else p[P.d :])))
        self.average = self.x[: P.d * (not self.smooth)]
        curvature = radius**2 * float(problem.scales.coordinates.max())
        self.safe = 1 / curvature if self.smooth else math.sqrt(2 * self.divergence / curvature)
        self.first = self.multiplier * (self.eta or self.safe)

    def advance(self, count: int) -> None:
        eta = mirror_descent(self.P, self.W, self.logs, self.average, self.sums, self.first, self.iteration, count)
        self.x = self.W.x if self.smooth and count else self.x
        self.passes, self.steps = self.passes + count, eta * self.P.g.cap * np.abs(self.W.x)

    def readings(self) -> dict[str, float]:
        return {"step_sum": float(self.sums[0]), "square_sum": float(self.sums[1])}

    def guarantee(self) -> Guarantee:
        return Guarantee(
            "The entropy bound", caveat=caveat_unless(not self.smooth or self.first <= self.safe * (1 + 1e-9))
        )

    def bound(self, trace: Mapping[str, Floats], start: Start) -> Floats:
        return (self.divergence + (0 if self.smooth else trace["square_sum"] / 2)) / trace["step_sum"]
