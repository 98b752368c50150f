"""Proximal stochastic gradient descent."""

import math
from collections.abc import Mapping
from typing import Any

import numpy as np

from solvers.arrays import Floats
from solvers.kernels.batches import batch_gradient
from solvers.kernels.drift import Drift, inner_steps, sweep
from solvers.kernels.finite_sum import Snapshot
from solvers.kernels.jit import kernel
from solvers.kernels.linear import combine
from solvers.kernels.model import Model
from solvers.kernels.sampling import Stream
from solvers.methods.base import Card
from solvers.methods.options import AutoNumber, Choice, Flag, Integer, Number
from solvers.methods.registry import register
from solvers.methods.variance_reduced import base
from solvers.problems import offers


@kernel
def sgd(
    P: Model,
    S: Snapshot,
    D: Drift,
    R: Stream,
    mean: Floats,
    rule: tuple[float, bool, int, float],
    done: int,
    count: int,
) -> float:
    first, falls, b, momentum = rule
    step = first
    for epoch in range(done, done + count):
        step = first / math.sqrt(1.0 + epoch) if falls else first
        if b == 1 and momentum == 0.0:  # the snapshot stays zero, which leaves the plain sample gradient
            inner_steps(P, S, D, R, P.n, step, 1.0, 1.0)
            continue
        for _ in range((P.n + b - 1) // b):
            batch_gradient(P, S, R, b, D.z)
            combine(momentum, mean, 1.0 - momentum, S.mu, mean)
            sweep(P, D.z, mean, step, 1.0, D.total)
    return step


@register
class Sgd(base.StochasticMethod):
    name = "sgd"
    label = "SGD"
    purpose = "Cheap noisy steps: quick to a rough answer, and then stuck."
    aka = ("stochastic gradient descent", "mini-batch", "momentum", "Polyak averaging")
    family = "Stochastic"
    needs = (offers.SAMPLES, offers.CONVEX, offers.PROX)
    converges = False
    card = Card(
        summary="A step along one sample's gradient. The noise never dies down, so the gap stalls at a level set "
        "by the step: this is what variance reduction removes.",
        problem=base.FINITE_SUM,
        update=(
            r"\text{draw } t, \quad x \leftarrow \mathrm{prox}_{\eta g}\big(x - \eta \nabla f_t(x)\big)",
            r"\eta = \frac{0.1}{L \sqrt{1 + \text{passes}}} \text{ or } \frac{0.1}{L}",
            r"\text{a batch of } b \text{ has } M + (L - M) / b \text{ for } L; \quad "
            r"\text{momentum steps along } m \leftarrow \beta m + (1 - \beta) G",
        ),
        guarantee="With a falling step the gap tends to zero, but too slowly to reach a small tolerance.",
        cost=f"An iteration is $n$ samples: 1 pass. {base.LAZY} So they are with batches or momentum.",
        reference="Robbins and Monro, A Stochastic Approximation Method (1951).",
    )

    schedule = Choice(("decreasing", "constant"), "Divide the step by the root of the passes so far, or keep it.")

    eta = AutoNumber("The first step, given outright.")
    b = Integer(1, "Samples in a batch. A larger one has less noise, and is given a longer step.")
    momentum = Number(0.0, "Step along a running mean of the gradients that keeps this share.", at_least=0, below=1)
    average = Flag(False, "Report the mean of all the iterates, as Polyak and Ruppert do.")

    @classmethod
    def takes_lazy_steps(cls, problem: Any, options: Mapping[str, Any]) -> bool:
        return options.get("b", 1) == 1 and not options.get("momentum") and super().takes_lazy_steps(problem, options)

    def setup(self) -> None:
        super().setup()
        self.D, self.batch, self.mean = self.drift(self.P.n), min(self.b, self.P.n), np.zeros(self.P.d)
        # A batch's constant lies between the largest sample's and the whole gradient's.
        M = min(self.L_used, self.problem.scales.M / self.multiplier) if self.batch > 1 else 0.0
        self.first = self.multiplier * self.eta if self.eta else 0.1 / (M + (self.L_used - M) / self.batch)

    def advance(self, count: int) -> None:
        P, each, falls = self.P, math.ceil(self.P.n / self.batch), self.schedule == "decreasing"
        rule = (self.first, falls, self.batch, self.momentum)
        self.step = sgd(P, self.S, self.D, self.R, self.mean, rule, self.iteration, count)
        self.passes += count * each * self.batch / P.n
        taken = each * (self.iteration + count)
        self.x = self.D.total / taken if self.average and taken else self.D.z
