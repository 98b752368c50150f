"""AdaGrad."""

from solvers.methods.base import Card
from solvers.methods.registry import register
from solvers.methods.stochastic import adaptive


@register
class AdaGrad(adaptive.AdaptiveMethod):
    name = "adagrad"
    label = "AdaGrad"
    purpose = "SGD with a step for each coordinate that shrinks by itself. Rare features keep long steps."
    aka = ("adaptive", "learning rate", "stochastic gradient descent")
    reach = 3.0
    card = Card(
        summary="Each coordinate's step is divided by the root of the sum of its squared gradients, so the steps only "
        "shrink.",
        problem=adaptive.PROBLEM,
        update=(r"s \leftarrow s + G^2", adaptive.PROX % ("G", "s")),
        guarantee=r"A $1/\sqrt k$ rate for the average, in terms of the iterates' largest distance from $x^*$. No "
        r"bound is drawn.",
        cost=adaptive.COST,
        departures=adaptive.DEFAULT_STEP % reach,
        reference="Duchi, Hazan and Singer, Adaptive Subgradient Methods for Online Learning and Stochastic "
        "Optimization (2011).",
    )

    def rule(self, eta: float) -> adaptive.Rule:
        return adaptive.Rule(eta, self.epsilon)
