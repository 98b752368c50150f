from support.other_races.common import (
    EQUALLY_CORRELATED,
    MANY_BLOCKS,
    REDRAWN,
    Elsewhere,
    data,
    each,
    multiplied,
    synthetic,
)

ELSEWHERE = {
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
