"""The races, beyond its own, on which each step of a built-in lesson is tested.

A claim is taken to be general, and must hold on all of its step's `others`, unless its sentence is in `this_race`.
A sentence belongs there only if a student would read it as a report of the race on screen.
"""

from typing import NamedTuple


class Elsewhere(NamedTuple):
    others: list = []  # noqa: RUF012
    """Settings, laid over the step's own, that give other problems of the kind that its sentences speak of."""
    this_race: list = []  # noqa: RUF012
    """The openings, as the claims quote them, of the sentences that speak only of the step's own race."""
    examples: list = []  # noqa: RUF012
    """Pairs of settings and a claim, for the sentences that speak of some other race in particular."""


def data(name, **settings):
    return {"dataset": name, **settings}


def standardised(name, **settings):
    return data(name, scaling="columns", **settings)


def synthetic(data_seed, **settings):
    return data("synthetic", **{"n": 200, "d": 20, "data_seed": data_seed, **settings})


def each(settings, **shared):
    return [{**shared, **own} for own in settings]


def multiplied(method, *multipliers, **options):
    return [[method, {"multiplier": multiplier, **options}] for multiplier in multipliers]


def with_best_step(settings, best):
    """`best` is 2M/(M + μ), from the eigenvalues of these data."""
    return {**settings, "tol": 1e-13, "methods": multiplied("ista", 1, best, 1.99, 2.1)}


CLASSIFICATION = [data("german"), data("adult-small"), standardised("breast-cancer"), synthetic(1, correlation=0.9)]
SMALL = [data("german"), synthetic(1), synthetic(2, correlation=0.0)]
VALLEYS = each(
    [
        data("german"),
        synthetic(1, correlation=0.9, conditioning=1.0),
        synthetic(2, correlation=0.0, conditioning=300.0),
    ],
    max_passes=20_000,
)
BLOCKS_OF_TEN = [standardised("breast-cancer"), synthetic(1, d=60), synthetic(2, d=60, correlation=0.0)]
MANY_ROWS = [data("adult-small"), data("german", l2=1e-3), synthetic(1, n=2000, l2=1e-3)]
MANY_BLOCKS = [data("german"), data("adult-small"), standardised("breast-cancer"), synthetic(2, d=60, correlation=0.0)]
REDRAWN = [{"data_seed": 1}, {"data_seed": 2}, {"data_seed": 3}]
EQUALLY_CORRELATED = [{"d": 60, "correlation": 0.8}, {"d": 150, "correlation": 0.6}]
SONAR = data("sonar", loss="logistic", penalty="ridge", l2=1e-3, max_passes=30_000)

ELSEWHERE = {
    "step-size/1": Elsewhere([*VALLEYS, data("diabetes", max_passes=25_000)]),
    "step-size/2": Elsewhere(
        [
            with_best_step(standardised("german"), 1.881),
            with_best_step(synthetic(1, correlation=0.3), 1.709),
            with_best_step(synthetic(2), 1.817),
        ],
        ["1.85/M wins", "Here that is"],
    ),
    "step-size/3": Elsewhere(
        [data("sonar"), data("adult-small"), standardised("breast-cancer"), synthetic(1, correlation=0.0)],
        ["No"],
        [({"loss": "squared"}, "So expect: status[2] = diverged")],
    ),
    "line-search/1": Elsewhere([*VALLEYS, data("diabetes", tol=1e-5)], ["Only about twice"]),
    "line-search/2": Elsewhere(
        [{"data_seed": 1}, {"data_seed": 2, "conditioning": 1e4}, {"data_seed": 3, "d": 10}],
        examples=[
            ({"correlation": 0.95}, "Scaling cures: passes[1] > 3000"),
            (SONAR, "On the next step's: 0.88 < passes[1] / 17192 < 0.92"),
            (
                {**SONAR, "scaling": "none", "methods": ["gd", ["gd", {"search": "bb"}]]},
                "On the next step's: 0.99 < passes[1] / 17192 < 1.01 and passes[2] < 0.1 * passes[1]",
            ),
        ],
    ),
    "line-search/3": Elsewhere(CLASSIFICATION, ["The Wolfe search"]),
    "momentum/1": Elsewhere(
        VALLEYS,
        ["Over twenty times"],
        [
            (data("german"), "How far the gap: most(gap[2]) > 10 * first(gap[2])"),
            (data("airfoil"), "How far the gap: most(gap[2]) = first(gap[2])"),
        ],
    ),
    "momentum/2": Elsewhere([{"x0": "3.1"}, {"x0": "3.2"}, {"x0": "3.4"}], ["This function of"]),
    "momentum/3": Elsewhere([], ["Then it converges"], [({"x0": "3.3"}, "So do not read: status[1] = budget")]),
    "acceleration/1": Elsewhere(CLASSIFICATION, ["More than"]),
    "acceleration/2": Elsewhere(CLASSIFICATION),
    "lower-bounds/1": Elsewhere([{"d": 40}, {"d": 130}], ["Here each gradient"]),
    "lower-bounds/2": Elsewhere([{"d": 40}, {"d": 130}]),
    "lower-bounds/3": Elsewhere(
        [{"huber_delta": 1 / (2 * steps + 1)} for steps in (3, 5, 20)],
        ["No"],
        [
            (data(name, loss="logistic", penalty="ridge"), "Upper bounds often: bound[1] > 10 * gap[1]")
            for name in ("sonar", "adult-small")
        ],
    ),
    "newton/1": Elsewhere(
        [{"x0": "-1, 2"}, {"x0": "2, -1"}, *each(CLASSIFICATION[:3], loss="logistic", penalty="ridge")],
        ["Over a thousand"],
    ),
    "newton/2": Elsewhere(
        CLASSIFICATION,
        ["Yes", "Each of its steps"],
        [
            (synthetic(seed, n=400, d=200), "That cost grows: passes[1] > 30 * iteration[1] and passes[3] < passes[1]")
            for seed in (0, 1)
        ],
    ),
    "newton/3": Elsewhere(
        CLASSIFICATION,
        examples=[
            (
                {"methods": ["l-bfgs", *multiplied("a-coder", 8, 16), ["fista", {"restart": True}], "ada-a-coder"]},
                "No: " + " and ".join(f"5 * passes[1] < passes[{tuned}]" for tuned in (2, 3, 4, 5)),
            )
        ],
    ),
    "nonsmooth/1": Elsewhere(SMALL, ["Here the third"]),
    "nonsmooth/2": Elsewhere([*SMALL, data("breast-cancer")], ["SDCA and ADMM"]),
    "nonsmooth/3": Elsewhere(SMALL),
    "sparsity/1": Elsewhere(BLOCKS_OF_TEN, ["λ₁ is a fifth", "FISTA's last act"]),
    "sparsity/2": Elsewhere(BLOCKS_OF_TEN, ["Here four"]),
    "sparsity/3": Elsewhere(BLOCKS_OF_TEN, ["A staircase"]),
    "constraints/1": Elsewhere(
        [*SMALL, data("breast-cancer")],
        ["No"],
        [(data("breast-cancer"), "On the breast-cancer: status[1] = converged and status[2] = budget")],
    ),
    "constraints/2": Elsewhere([*SMALL, data("breast-cancer")]),
    "constraints/3": Elsewhere(
        [{"data_seed": 1}, {"data_seed": 2}, {"data_seed": 3, "loss": "squared"}],
        examples=[
            *(({"correlation": 0.0, **own}, "With independent: gap[1] < 0.1 * gap[2]") for own in [{}, *REDRAWN[:2]]),
            ({"methods": ["fista", "mirror-descent"]}, "Momentum can also: gap[1] < 0.1 * gap[2]"),
        ],
    ),
    "mini-batches/1": Elsewhere([*REDRAWN, standardised("german"), data("adult-small")]),
    "mini-batches/2": Elsewhere(
        [{"data_seed": 1}, {"data_seed": 2, "correlation": 0.5}, data("breast-cancer")],
        ["The adaptive methods"],
        [
            (data("german"), "Their lead varies: gap[1] < gap[3] and gap[1] < gap[4]"),
            (
                {"methods": ["rmsprop", *multiplied("sgd", 0.25, 2, 4, 8, 16, b=32, schedule="constant")]},
                "The adaptive methods: " + " and ".join(f"gap[1] < gap[{tuned}]" for tuned in range(2, 7)),
            ),
        ],
    ),
    "variance-reduction/1": Elsewhere(
        MANY_ROWS,
        ["In one pass", "Here every SGD", "Just the SGD"],
        [(data("adult-small"), "A shorter step: gap[4] > gap[1] and gap[4] > gap[2] and gap[4] > gap[3]")],
    ),
    "variance-reduction/2": Elsewhere(each(MANY_ROWS, max_passes=400)),
    "variance-reduction/3": Elsewhere(
        [data("sonar"), data("digits"), data("breast-cancer")],
        ["With a twentieth"],
        [(data("german"), "A weak ridge: passes[2] < passes[1] and passes[2] < passes[3] and passes[2] < passes[4]")],
    ),
    "cyclic-or-random/1": Elsewhere(
        [{"data_seed": 1}, {"data_seed": 2, "n": 300, "d": 30}, {"data_seed": 3, "loss": "logistic"}],
        ["The columns", "The cyclic one"],
    ),
    "cyclic-or-random/2": Elsewhere([data("adult-small"), data("digits")], ["These one-hot", "No"]),
    "worst-order/1": Elsewhere(EQUALLY_CORRELATED, ["In the end"]),
    "worst-order/2": Elsewhere(EQUALLY_CORRELATED),
    "adaptive-steps/1": Elsewhere(
        [{"data_seed": 1}, {"data_seed": 2, "correlation": 0.0}, data("german")],
        ["The columns' variances", "A-BCPG starts", "The two that", "A-BCPG comes next"],
    ),
    "adaptive-steps/2": Elsewhere(
        each(REDRAWN, correlation=0.0),
        ["No"],
        [
            (
                data("sonar", penalty="ridge", l2=0.01, max_passes=5000),
                "Scaling leaves: status[3] = converged and passes[3] < 0.5 * passes[1]",
            ),
            (
                {"methods": ["bcpg", *(["a-bcpg", {"alpha_0": first}] for first in (1e-3, 0.1, 1))]},
                "No: passes[1] < passes[2] and passes[1] < passes[3] and passes[1] < passes[4]",
            ),
        ],
    ),
    "l-versus-m/1": Elsewhere(MANY_BLOCKS, ["With 60 blocks", "Here L is only"]),
    "l-versus-m/2": Elsewhere(each(MANY_BLOCKS, max_passes=4000), ["At 64 times"]),
    "l-versus-m/3": Elsewhere([*MANY_BLOCKS, synthetic(1)], ["Yes", "The paper's cannot"]),
    "l-versus-m/4": Elsewhere(
        MANY_BLOCKS, ["That is above"], [({"partition": "single"}, "That is above: L < 1.27 * M and passes[1] < 3900")]
    ),
    "four-over-pi/1": Elsewhere([{"d": 200}, {"d": 150, "correlation": 0.9999}], ["With a hundred"]),
    "four-over-pi/2": Elsewhere(
        [data("german"), data("adult-small"), data("mushrooms"), data("digits")],
        ["Sonar's columns"],
        [
            (data("breast-cancer"), "The direction must: L / M > 1.05 * 1.2732"),
            (data("breast-cancer"), "In the breast-cancer: 1.345 < L / M < 1.355"),
        ],
    ),
    "four-over-pi/3": Elsewhere([{"d": 7}, {"d": 200}]),
    "four-over-pi/4": Elsewhere([{"d": 100}, {"d": 200}], ["With 400 blocks", "It reaches"]),
    "nonconvex-recovery/1": Elsewhere(REDRAWN, examples=[({"seed": 40}, "An unlucky start: at(error[1], 300) > 1")]),
    "nonconvex-recovery/2": Elsewhere(REDRAWN),
    "nonconvex-recovery/3": Elsewhere(
        REDRAWN,
        examples=[
            ({"tol": 0.0, "methods": ["aepg", "aepg-spider"]}, "To a point: error[1] > 0.99 and error[2] > 0.99")
        ],
    ),
    "checking-a-paper/1": Elsewhere([data("german"), data("sonar"), synthetic(1, n=1000)]),
    "checking-a-paper/2": Elsewhere(
        [],
        ["Here it is", "No", "An epoch"],
        [
            (
                {"methods": ["ista", *multiplied("davis", 0.0005, 0.001, 0.002, 0.004, 0.008, variant="printed")]},
                "No: " + " and ".join(f"gap[1] < gap[{tuned}]" for tuned in range(2, 7)),
            )
        ],
    ),
    "checking-a-paper/3": Elsewhere(
        [data("german"), synthetic(1, n=1000)],
        ["In part"],
        [
            (
                data("german"),
                "The order varies: status[1] = converged and passes[1] < passes[3] and passes[1] < passes[4]",
            )
        ],
    ),
    "checking-a-paper/4": Elsewhere(
        [], ["Here the loss", "From x = 0", "It is 154", "The first epoch", "DAVIS as printed"]
    ),
}
