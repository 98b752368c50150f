"""AEPG-SPIDER: AEPG's kernel with a full gradient only every q steps."""

from collections.abc import Mapping
from typing import Any

from solvers.methods.base import Card
from solvers.methods.nonconvex.aepg import PAPER, STEPS, CompiledAepg
from solvers.methods.nonconvex.base import COST, PROBLEM, SPIDER, STATIONARY, SpiderMethod
from solvers.methods.registry import register


@register
class AepgSpider(CompiledAepg, SpiderMethod):
    name = "aepg-spider"
    label = "AEPG-SPIDER"
    purpose = "AEPG for many samples."
    aka = ("adaptive", "stochastic", "SARAH")
    card = Card(
        summary="AEPG on the SPIDER estimate of the gradient. With $q = 1$ it is AEPG.",
        problem=PROBLEM,
        update=(SPIDER, *STEPS),
        guarantee=STATIONARY,
        cost=COST,
        departures=r"The default $v_0$ is the paper's 0.05 for the logistic loss with $M \le 10$. Elsewhere the first "
        "noisy steps would throw the point far away and shrink the steps for good, so it is twice the samples' "
        "mean-square smoothness, and three times for phase retrieval.",
        reference=f"{PAPER}, Algorithm 1.",
    )

    @classmethod
    def is_random(cls, options: Mapping[str, Any]) -> bool:
        return options.get("q") != 1

    def setup(self) -> None:
        super().setup()
        self.begin()
