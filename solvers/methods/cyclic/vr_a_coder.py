"""VR-A-CODER: Algorithm 2 of Lin, Song and Diakonikolas. The numbers in the kernel are its lines."""

import math
from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np

from solvers.arrays import Floats
from solvers.kernels.averaging import rescaling, weights
from solvers.kernels.jit import inline, kernel
from solvers.kernels.linear import add_entries, combine, copy, scale, seek, three_dots
from solvers.kernels.losses import derivative
from solvers.kernels.model import Model, gradient_from, margins
from solvers.kernels.prox import prox, prox_block
from solvers.kernels.sampling import Stream
from solvers.kernels.visits import Visits, plan, visits
from solvers.methods.base import Card, CompiledMethod, Guarantee, Start, caveat_unless
from solvers.methods.cyclic.a_coder import PAPER
from solvers.methods.options import AutoInteger, AutoNumber, Choice, Multiplier
from solvers.methods.registry import register
from solvers.problems import offers


class State(NamedTuple):
    x0: Floats
    x: Floats
    v: Floats
    y: Floats
    snapshot: Floats
    """The paper's y with a tilde: the mean of the last epoch's y."""
    z: Floats
    """The paper's z, divided by K."""
    x_old: Floats
    y_old: Floats
    total: Floats
    mu: Floats
    u: Floats
    r: Floats
    """Each sample's margin and derivative at the snapshot."""
    visits: Visits


@kernel
def take_snapshot(P: Model, S: State) -> None:
    margins(P, S.snapshot, S.u)
    gradient_from(P, S.u, S.r, S.mu)  # 12


@kernel
def first_epoch(P: Model, S: State, a: float) -> None:
    """Lines 4 and 5, with z scaled as in Algorithm 4."""
    for i in range(P.d):
        S.z[i] = a * S.mu[i]
        S.v[i] = S.x0[i] - S.z[i]
    prox(P, a, S.v)
    copy(S.v, S.y)
    copy(S.v, S.snapshot)


@inline
def _add_sample(P: Model, S: State, j: int, t: int, extrapolation: float, weight: float) -> None:
    """Add to z what sample t contributes to lines 18 and 19, which is nothing if it is zero on block j."""
    X = P.rows
    first, last = seek(X, t, P.blocks[j]), seek(X, t, P.blocks[j + 1])
    if first == last:
        return
    start, end = np.int64(X.ptr[t]), np.int64(X.ptr[t + 1])
    # w takes the blocks up to j from x, and the later ones from y (line 16).
    head, head_old, _ = three_dots(X, t, start, last, S.x, S.x_old, S.x_old)
    tail, tail_x_old, tail_y_old = three_dots(X, t, last, end, S.y, S.x_old, S.y_old)
    y = P.y[t]
    q = derivative(P.loss, head + tail, y) - S.r[t]  # 18
    q += extrapolation * (derivative(P.loss, head_old + tail_x_old, y) - derivative(P.loss, head_old + tail_y_old, y))
    add_entries(X, t, first, last, weight * q, S.z)  # 19


@kernel
def epoch(P: Model, S: State, R: Stream, K: int, L: float, a: float, A: float) -> tuple[float, float]:
    """Lines 9 to 25, once the snapshot is taken."""
    a_previous, A_previous = a, A
    a = math.sqrt(K * A / (8.0 * L)) * math.sqrt(1.0 + P.gamma * A)  # 9
    A += a
    for k in range(1, K + 1):  # 13
        copy(S.x, S.x_old)
        copy(S.y, S.y_old)
        combine(A_previous / A, S.snapshot, a / A, S.v, S.x)  # 14
        extrapolation = a_previous / a if k == 1 else 1.0  # 10
        weight, count = A_previous + a * k / K, plan(P, S.visits, R)  # 17
        # Lines 20 to 22 for all the blocks at once, as if no sample added anything.
        for i in range(P.d):
            S.z[i] += a / K * S.mu[i]
            S.v[i] = S.x0[i] - S.z[i]
        prox(P, weight, S.v)
        combine(A_previous / A, S.snapshot, a / A, S.v, S.y)
        for s in range(count):  # 15, for the blocks where one may
            j = S.visits.blocks[s]
            block = range(np.uint64(P.blocks[j]), np.uint64(P.blocks[j + 1]))
            _add_sample(P, S, j, S.visits.samples[s], extrapolation, a / K)  # 18 to 20
            for i in block:
                S.v[i] = S.x0[i] - S.z[i]
            prox_block(P, j, weight, S.v)  # 21
            for i in block:
                S.y[i] = A_previous / A * S.snapshot[i] + a / A * S.v[i]  # 22
        for i in range(P.d):
            S.total[i] = S.y[i] / K + (S.total[i] if k > 1 else 0.0)
    copy(S.total, S.snapshot)  # 25
    shrink = rescaling(P.gamma, A)
    scale(shrink, S.z)
    return shrink * a, shrink * A


@kernel
def vr_a_coder(P: Model, S: State, R: Stream, K: int, L: float, a: float, A: float, count: int) -> tuple[float, float]:
    for _ in range(count):
        take_snapshot(P, S)
        if A == 0.0:
            a = A = 1.0 / (4.0 * L)  # 3
            first_epoch(P, S, a)
        else:
            a, A = epoch(P, S, R, K, L, a, A)
    return a, A


class VrACoderBase(CompiledMethod):
    """The state and the bound that the plain and adaptive forms share."""

    family = "Cyclic"
    knows_gamma = True
    misprinted = True
    needs = (offers.SAMPLES, offers.GRADIENT, offers.CONVEX, offers.BLOCK_PROX)
    randomised = True

    K = AutoInteger("Cycles in an epoch. By default a tenth of the samples, as in the paper's experiments.")

    @classmethod
    def effort(cls, problem: Any, options: Mapping[str, Any]) -> float:
        return (options.get("K") or problem.n / 10) * (20 * problem.d + problem.m * problem.data.nnz / problem.n / 4)

    def setup(self) -> None:
        P = self.P
        self.S = State._make([*self.vectors(4), self.x, *np.zeros((5, P.d)), *np.zeros((2, P.n)), visits(P)])
        self.cycles = self.K or math.ceil(P.n / 10)
        self.a = self.A = 0.0

    def effective_step(self, L: float) -> float:
        """a^2 / (K A), with the growth that the prox takes back removed."""
        return (1 - self.a / self.A if self.a < self.A else 2) / (8 * L)

    def readings(self) -> dict[str, float]:
        return {**weights(self.P.gamma, self.a, self.A), "sparse_nonzeros": float(np.count_nonzero(self.S.v))}

    def bound(self, trace: Mapping[str, Floats], start: Start) -> Floats:
        return np.where(trace["iteration"] >= 2, 5 * start.distance2 / (8 * trace["A"]), np.nan)


@register
class VrACoder(VrACoderBase):
    name = "vr-a-coder"
    label = "VR-A-CODER"
    purpose = "A-CODER for many samples, with variance reduction."
    aka = ("coordinate descent", "stochastic")
    card = Card(
        summary="A-CODER with variance reduction. Each block's gradient comes from one fresh sample, corrected "
        "by a full gradient that is taken once an epoch.",
        problem=r"$f + g$ with $f = \frac1n \sum_t f_t$, each $f_t$ smooth and convex, and $g$ block separable and "
        r"$\gamma$-strongly convex, $\gamma \ge 0$.",
        update=(
            r"a_s^2 = \frac{K A_{s-1} (1 + \gamma A_{s-1})}{8L}, \quad \mu_s = \nabla f(\tilde y_{s-1})",
            r"\text{for } k = 1, \dots, K: \quad x_k = \tfrac{A_{s-1}}{A_s} \tilde y_{s-1} + \tfrac{a_s}{A_s} v_{k-1}",
            r"\quad \text{for } j = m, \dots, 1: \text{ draw } t, \quad w_k = (x_k^{(\le j)}, y_k^{(> j)})",
            r"\qquad q^{(j)} = \nabla^{(j)} f_t(w_k) - \nabla^{(j)} f_t(\tilde y_{s-1}) + \mu_s^{(j)}"
            r" + \tfrac{a_{s,k-1}}{a_s} (\nabla^{(j)} f_t(x_{k-1}) - \nabla^{(j)} f_t(w_{k-1}))",
            r"\qquad z^{(j)} \mathrel{+}= a_s q^{(j)}, \quad "
            r"v_k^{(j)} = \mathrm{prox}_{(A_{s-1} + a_s k / K) g^j}(x_0^{(j)} - z^{(j)} / K)",
            r"\qquad y_k^{(j)} = \tfrac{A_{s-1}}{A_s} \tilde y_{s-1}^{(j)} + \tfrac{a_s}{A_s} v_k^{(j)}",
            r"\tilde y_s = \tfrac1K \textstyle\sum_k y_k",
        ),
        guarantee=r"Theorem 2: $\mathbb{E}\, F(\tilde y_s) - F^* \le 5 \|x_0 - x^*\|^2 / (8 A_s)$ for $s \ge 2$, if "
        "$L$ satisfies Assumption 3. The safe $L$ also covers the smoothness of every single sample, which the "
        "proof uses. One run may cross the bound.",
        cost="An iteration is an epoch: $1 + 3K/n$ passes (the authors count $4K/n$; the snapshot's derivatives "
        "are stored here). Passes flatter it: a partial derivative that is not zero reads a whole row, and each cycle "
        "visits all $d$ coordinates however sparse the data, so compare on the time axis too.",
        departures=r"Line 4 of Algorithm 2 disagrees with Algorithm 4, which the proof uses. This follows the "
        r"proof: $z = K a_1 \nabla f(x_0)$.",
        reference=f"{PAPER}, Algorithms 2 and 4.",
    )

    multiplier = Multiplier("Multiplies the step, by dividing L.")
    constant = Choice(("mean", "safe"), "Which L to use: that of the average sample, or one that covers them all.")
    L = AutoNumber("A Lipschitz constant to use in place of the computed one.")

    def setup(self) -> None:
        super().setup()
        default = self._safe_constant if self.constant == "safe" else lambda: self.problem.lipschitz.L_sample
        self.L_used = (self.L or default()) / self.multiplier

    def _safe_constant(self) -> float:
        return max(self.problem.lipschitz.L_sample, float(self.problem.lipschitz.samples.max()))

    def guarantee(self) -> Guarantee:
        valid = self.L_used * (1 + 1e-9) >= self._safe_constant()
        return Guarantee("Theorem 2", True, caveat_unless(valid, "this L is below the proved constant"))

    def advance(self, count: int) -> None:
        sampled = count - (count > 0 and self.A == 0)
        self.a, self.A = vr_a_coder(self.P, self.S, self.R, self.cycles, self.L_used, self.a, self.A, count)
        self.passes += count + sampled * 3 * self.cycles / self.P.n
        self.step = self.effective_step(self.L_used)
