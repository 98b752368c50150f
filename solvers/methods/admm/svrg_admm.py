"""SVRG-ADMM, which is the accelerated method's kernel with theta held at 1."""

import dataclasses
from typing import ClassVar

from solvers.methods.admm.asvrg_admm import AsvrgAdmm
from solvers.methods.admm.base import INNER
from solvers.methods.registry import register


@register
class SvrgAdmm(AsvrgAdmm):
    name = "svrg-admm"
    label = "SVRG-ADMM"
    purpose = "Stochastic ADMM for the fused lasso."
    aka = ("splitting", "fused lasso")
    accelerate = False
    published = False  # type: ignore[assignment]
    printed: ClassVar = {}
    card = dataclasses.replace(
        AsvrgAdmm.card,
        summary="ADMM whose $x$-step is one linearised step along a variance-reduced gradient. The split turns a "
        "penalty with no prox into soft thresholding.",
        update=(
            r"\tau = \eta / (1 + \eta \beta \|A\|^2), \quad \eta = 1 / (M + 2L/b), \quad y = z",
            *INNER,
            r"\tilde x \leftarrow \mathrm{mean}(z)",
        ),
        departures="",
        reference="Zheng and Kwok, Fast-and-Light Stochastic ADMM (2016).",
    )
