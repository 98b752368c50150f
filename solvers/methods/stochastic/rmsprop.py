"""RMSProp."""

from solvers.methods.base import Card
from solvers.methods.options import Number
from solvers.methods.registry import register
from solvers.methods.stochastic import adaptive


@register
class RmsProp(adaptive.AdaptiveMethod):
    name = "rmsprop"
    label = "RMSProp"
    purpose = "AdaGrad that forgets, so that its steps do not die away."
    aka = ("adaptive", "learning rate", "deep learning", "stochastic gradient descent")
    reach = 0.02
    card = Card(
        summary="AdaGrad with a running mean in place of the sum. Its moves stay about $\\eta$ long, so it hovers "
        "near the optimum.",
        problem=adaptive.PROBLEM,
        update=(r"s \leftarrow \beta_2 s + (1 - \beta_2) G^2", adaptive.PROX % ("G", "s")),
        guarantee="None: with a constant learning rate it does not converge.",
        cost=adaptive.COST,
        departures=adaptive.DEFAULT_STEP % reach,
        reference="Tieleman and Hinton, Neural Networks for Machine Learning, lecture 6.5 (2012).",
    )

    beta2 = Number(0.9, "How much of the mean square is kept at each step.", at_least=0, below=1)

    def rule(self, eta: float) -> adaptive.Rule:
        return adaptive.Rule(eta, self.epsilon, beta2=self.beta2)
