"""Adam, and AMSGrad."""

from solvers.methods.base import Card
from solvers.methods.options import Flag, Number
from solvers.methods.registry import register
from solvers.methods.stochastic import adaptive


@register
class Adam(adaptive.AdaptiveMethod):
    name = "adam"
    label = "Adam"
    purpose = "RMSProp with momentum: deep learning's default, quick to a rough answer."
    aka = ("AMSGrad", "adaptive", "momentum", "learning rate", "deep learning", "stochastic gradient descent")
    reach = 0.1
    card = Card(
        summary="Running means of the gradient and of its square, each corrected for having started at zero.",
        problem=adaptive.PROBLEM,
        update=(
            r"m \leftarrow \beta_1 m + (1 - \beta_1) G, \quad s \leftarrow \beta_2 s + (1 - \beta_2) G^2",
            r"\hat m = m / (1 - \beta_1^k), \quad \hat s = s / (1 - \beta_2^k); \quad \text{AMSGrad uses the largest "
            r"} s \text{ so far}",
            adaptive.PROX % (r"\hat m", r"\hat s"),
        ),
        guarantee="None. The paper's proof is flawed, and Reddi, Kale and Kumar give a convex problem on which it "
        "fails. AMSGrad's bound needs a falling learning rate, and is not drawn.",
        cost=adaptive.COST,
        departures=adaptive.DEFAULT_STEP % reach,
        reference="Kingma and Ba, Adam: A Method for Stochastic Optimization (2015). Reddi, Kale and Kumar, On the "
        "Convergence of Adam and Beyond (2018).",
    )

    beta1 = Number(0.9, "The momentum.", at_least=0, below=1)
    beta2 = Number(0.999, "How much of the mean square is kept at each step.", at_least=0, below=1)
    amsgrad = Flag(False, "Divide by the largest mean square so far.")

    def rule(self, eta: float) -> adaptive.Rule:
        return adaptive.Rule(eta, self.epsilon, self.beta1, self.beta2, True, self.amsgrad)
