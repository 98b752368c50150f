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

STARTS = [{"x0": "3, 2"}, {"x0": "-1, -1.5"}]
IN_TURN = [["bcpg", {"order": "cyclic", "constant": "block"}]]
SONAR_OF_THE_LAST_LESSON = data("sonar", loss="logistic", penalty="elastic-net", l1=1e-4, l2=1e-4)

ELSEWHERE = {
    "cyclic-or-random/1": Elsewhere(
        [{"data_seed": 1}, {"data_seed": 2, "n": 300, "d": 30}, {"data_seed": 3, "loss": "logistic"}],
        ["These features are", "The cyclic order wins"],
        not_facts=["Coordinate descent moves one", "BCPG takes", "RCDM draws"],
    ),
    "cyclic-or-random/2": Elsewhere(
        [data("adult-small"), data("digits")],
        ["In these data", "They overlap", "Visiting every", "No"],
        not_facts=["Go on"],
    ),
    "cyclic-or-random/3": Elsewhere(STARTS, ["Here that takes"]),
    "cyclic-or-random/4": Elsewhere(
        STARTS,
        examples=[
            *(({**start, "correlation": 0.0}, "With no correlation: iteration[1] = 1") for start in ({}, *STARTS)),
            ({"correlation": 0.95}, "At a correlation: status[1] = converged and iteration[1] = 38"),
        ],
        not_facts=["Move the slider", "Make it"],
    ),
    "worst-order/1": Elsewhere(
        EQUALLY_CORRELATED,
        ["Here are 100", "In the end"],
        [
            (
                data("mushrooms", penalty="ridge", l2=1e-2, max_passes=1),
                "That is far more: M * step_low[1] < 15",
            ),
            (synthetic(1, correlation=0.0), "That wins on: passes[1] < passes[2]"),
        ],
    ),
    "worst-order/2": Elsewhere(
        EQUALLY_CORRELATED, not_facts=["The first racer", "The second is", "The third", "Remember that"]
    ),
    "adaptive-steps/1": Elsewhere(
        [{"data_seed": 1}, {"data_seed": 2, "correlation": 0.0}, data("german")],
        ["Each block here", "Momentum helps", "A-BCPG starts", "The two that", "A-BCPG comes next"],
    ),
    "adaptive-steps/2": Elsewhere(
        each(REDRAWN, correlation=0.0),
        ["No"],
        [
            ({"methods": IN_TURN}, "Now we standardise: step_high[1] = step_low[1]"),
            ({"methods": IN_TURN}, "With equal curvatures: step_high[1] = step_low[1] and step[1] * M < 3"),
            (
                data("sonar", penalty="ridge", l2=0.01, max_passes=5000),
                "Their correlation remains: status[3] = converged and passes[3] < 0.5 * passes[1]",
            ),
            (
                {"methods": ["bcpg", *(["a-bcpg", {"alpha_0": first}] for first in (1e-3, 0.1, 1))]},
                "No: passes[1] < passes[2] and passes[1] < passes[3] and passes[1] < passes[4]",
            ),
        ],
    ),
    "adaptive-steps/3": Elsewhere(
        STARTS,
        examples=[
            ({}, "The second, marked: step_high[2] = 2 * step_low[2]"),
            *(
                (
                    {**start, "conditioning": 20.0},
                    f"{opening}: step[1] < step_low[2] and passes[1] > 10 * passes[2] and "
                    "abs(at(x[1], 3) - 1) > 0.5 * abs(first(x[1]) - 1)",
                )
                for start in ({}, *STARTS)
                for opening in ("The steep coordinate", "A shared step size")
            ),
            *(
                (
                    {"conditioning": ratio},
                    f"The second lengthens: step_high[2] = {ratio} * step_low[2] and iteration[2] = 3",
                )
                for ratio in (1.0, 5.0, 30.0)
            ),
        ],
        not_facts=["See the cause", "Use the slider", "Make the first"],
    ),
    "l-versus-m/1": Elsewhere(
        MANY_BLOCKS, ["For these 60", "What lies well", "Here L is only"], not_facts=["A-CODER, by", "The thin line"]
    ),
    "l-versus-m/2": Elsewhere(each(MANY_BLOCKS, max_passes=4000), ["There is a limit"]),
    "l-versus-m/3": Elsewhere([*MANY_BLOCKS, synthetic(1)], ["Here ours can", "The paper's cannot", "Repeated sweeps"]),
    "l-versus-m/4": Elsewhere(
        MANY_BLOCKS, ["That is above"], [({"partition": "single"}, "That is above: L < 1.27 * M and passes[1] < 3900")]
    ),
    "four-over-pi/1": Elsewhere(
        [{"d": 200}, {"d": 150, "correlation": 0.9999}],
        ["Here are a hundred", "The theory allows"],
        [
            (SONAR_OF_THE_LAST_LESSON, "On the sonar data: 1.255 < L / M < 1.265"),
            ({"correlation": 0.5}, "More overlap raises: M < 0.51 * d and 1.26 < L / M < 1.28"),
        ],
    ),
    "four-over-pi/2": Elsewhere(
        [data("german"), data("adult-small"), data("mushrooms"), data("digits")],
        ["Its features are all"],
        [
            (data("equal-correlations", loss="squared", correlation=0.999), "That was also true: M > 0.99 * d"),
            (data("breast-cancer"), "The direction must: L / M > 1.05 * 1.2732"),
            (data("breast-cancer"), "In the breast-cancer: 1.345 < L / M < 1.355"),
        ],
        ["Back to"],
    ),
    "four-over-pi/3": Elsewhere(
        [{"d": 7}, {"d": 200}], examples=[({"partition": "one"}, "Even a single block: m = 1 and L / M = 2 ** 0.5")]
    ),
    "four-over-pi/4": Elsewhere(
        [{"d": 100}, {"d": 200}],
        ["With 400 blocks", "It keeps growing", "It reaches"],
        [
            (size, f"{opening}: {ratio - 0.005} < L / M < {ratio + 0.005}")
            for size, ratio in (({"d": 10}, 1.26), ({"d": 100}, 1.79))
            for opening in ("It gives", "Ten times as many")
        ],
    ),
    "nonconvex-recovery/1": Elsewhere(
        REDRAWN,
        examples=[
            ({"seed": 40}, "An unlucky start: at(error[1], 300) > 1"),
            # The slope grows a hundredfold on the way down from near zero, which no convex loss allows.
            (
                {"start": "point", "x0": ", ".join(["1e-4"] * 100), "penalty": "none", "methods": ["aepg"]},
                "Squares lose: most(stationarity[1]) > 100 * first(stationarity[1]) and error[1] < 0.1",
            ),
        ],
        not_facts=["AEPG is a"],
    ),
    "nonconvex-recovery/2": Elsewhere(
        REDRAWN,
        examples=[({"penalty": "capped-l1"}, "Near zero, this: nonzeros[1] < 13")],
        not_facts=["That penalty charged", "Now we use", "Sketch"],
    ),
    "nonconvex-recovery/3": Elsewhere(
        REDRAWN,
        examples=[
            (
                {"tol": 0.0, "methods": ["aepg", "aepg-spider"]},
                "They stop no nearer: error[1] > 0.99 and error[2] > 0.99",
            )
        ],
        not_facts=["Check the point"],
    ),
    "checking-a-paper/1": Elsewhere(
        [data("german"), data("sonar"), synthetic(1, n=1000)],
        ["As printed"],
        not_facts=["DAVIS is an", "To check a paper", "Check your own"],
    ),
    "checking-a-paper/2": Elsewhere(
        [],
        ["Here it is", "An epoch of DAVIS", "To win", "No", "A whole epoch", "Its thousands"],
        [
            (
                {"methods": ["ista", *multiplied("davis", 0.0005, 0.001, 0.002, 0.004, 0.008, variant="printed")]},
                "No: " + " and ".join(f"gap[1] < gap[{tuned}]" for tuned in range(2, 7)),
            )
        ],
        ["The paper's experiments"],
    ),
    "checking-a-paper/3": Elsewhere(
        [data("german"), synthetic(1, n=1000)],
        ["Yes"],
        [
            (
                {"methods": [["davis", {"variant": "printed"}], "davis"], "max_passes": 8},
                "The printed method: step[1] = 2 * n * 2 * step[2] and step[1] * M > 1000",
            ),
            (
                data("german"),
                "The order varies: status[1] = converged and passes[1] < passes[3] and passes[1] < passes[4]",
            ),
        ],
        ["Remember that"],
    ),
    "checking-a-paper/4": Elsewhere(
        [],
        [
            *("The loss is ten", "From x = 0", "As printed", "The slope at 0", "The step lands", "It is 154"),
            *("The next two", "With a curvature", "DAVIS as printed"),
        ],
        [({"methods": [["gd", {"eta": eta}]]}, "With a curvature: gap[1] > first(gap[1])") for eta in (2.05, 20.0)],
        ["Now rule out"],
    ),
}
