from support.other_races.common import (
    CLASSIFICATION,
    VALLEYS,
    Elsewhere,
    data,
    multiplied,
    standardised,
    synthetic,
    with_best_step,
)


def rate(eta, *methods, **settings):
    return {"methods": [[method, {"eta": eta}] for method in methods or ["gd"]], **settings}


def ball(momentum):
    return {"methods": [["heavy-ball", {"eta": 0.4, "momentum": momentum}]]}


def starts(*points):
    return [{"x0": point} for point in points]


LINES = [{"data_seed": 3}, {"data_seed": 2, "n": 50}]
VALLEY_STARTS = starts("-3, 1.5", "-5, -1")
BOWL_STARTS = starts("3, 1.5", "5, -2")
VALLEY = {"formula": "x^2/20 + 2*y^2", "x0": "-4, 1", "tol": 1e-4}
ROSENBROCK_STARTS = starts("-1, 2", "-1.5, 1")
WORST_SIZES = [{"d": 40}, {"d": 130}]
SIXTY_FEATURES = data("sonar")
NEWER_RIVALS = ["l-bfgs", *multiplied("a-coder", 1, 4, 8, 16), ["fista", {"restart": True}], "ada-a-coder"]

ELSEWHERE = {
    "step-size/1": Elsewhere(LINES, ["A learning rate of"], not_facts=["Each dot is"]),
    "step-size/2": Elsewhere(
        [
            with_best_step(standardised("german"), 1.881),
            with_best_step(synthetic(1, correlation=0.3), 1.709),
            with_best_step(synthetic(2), 1.817),
        ],
        ["Now real data", "The loss is a bowl", "1.85/M wins"],
        [
            ({}, "Just where depends: 1.84 < 2 * M / (M + curvature[1]) < 1.86"),
            (synthetic(1, correlation=0.3), "Just where depends: 2 * M / (M + curvature[1]) < 1.75"),
        ],
        ["Its largest curvature"],
    ),
    "step-size/3": Elsewhere(
        [data("sonar"), standardised("breast-cancer"), synthetic(1, correlation=0.0)],
        ["No"],
        [({"loss": "squared"}, "So a learning rate: status[2] = diverged")],
        ["Now the line", "The logistic loss"],
    ),
    "step-size/4": Elsewhere(
        this_race=["Drawn against"],
        examples=[
            ({"methods": ["gd"]}, "At 1/M: 1.25 < step[1] < 1.35 and passes[1] = 1 and gap[1] < 1e-12"),
            (rate(2.7), "At 1/M: 2.55 < 2 / M < 2.65 and falls(gap[1]) = 0"),
        ],
        not_facts=["Back to", "Its loss averages", "Use the slider", "Work out", "Another name"],
    ),
    "step-size/5": Elsewhere(LINES, ["This run starts", "Going from", "It needs 57"], not_facts=["Such a straight"]),
    "line-search/1": Elsewhere(starts("-3, 0.9", "5, 0.1"), not_facts=["That ratio"]),
    "line-search/2": Elsewhere(
        [{"conditioning": 100.0}, {"conditioning": 1e4, "x0": "3, -2"}],
        ["It needs just"],
        [
            ({"scaling": "none"}, "The step size 1/M: passes[1] = 45"),
            ({"scaling": "none"}, "The valley was: M = 10 * least(curvature[1])"),
            ({"scaling": "none", "conditioning": 1.0}, "The valley was: passes[1] = 1"),
            ({"correlation": 0.9}, "Standardising cures: passes[1] > 45"),
        ],
        ["So we standardise", "The picture shows"],
    ),
    "line-search/3": Elsewhere([{"data_seed": 0}, {"data_seed": 2}], ["Yes"], not_facts=["Backtracking tries"]),
    "line-search/4": Elsewhere(
        [{"conditioning": 1.0}, {"conditioning": 100.0}],
        examples=[
            ({"correlation": correlation}, claim)
            for correlation in (0.8, 0.9)
            for claim in (
                "Correlation makes: M > 8 * curvature[1] and 0.9 < (at(y[1], 5) - y[1]) / (x[1] - at(x[1], 5)) < 1.1",
                "One coefficient: x[1] - at(x[1], 10) > 0.1 and at(y[1], 10) - y[1] > 0.1 and at(gap[1], 10) < 0.25",
                "Rescaling each: passes[1] > 30",
            )
        ],
        not_facts=["But features can", "Move the slider", "Make gradient", "Raise the"],
    ),
    "line-search/5": Elsewhere(VALLEYS, ["This valley has"], not_facts=["The Barzilai-Borwein rule"]),
    "momentum/1": Elsewhere(VALLEY_STARTS, ["It swings from"], not_facts=["That share"]),
    "momentum/2": Elsewhere(
        starts("3.1", "3.2", "3.4"),
        ["This curve of"],
        [
            (rate(0.04), "Plain gradient descent: status[1] = converged"),
            ({"formula": "12.5*x^2"}, "A tuning that: status[1] = converged"),
        ],
    ),
    "momentum/3": Elsewhere(
        starts("0.3", "-0.4"), ["Now the same"], [({"x0": "3.3"}, "So one good run: status[1] = budget")]
    ),
    "momentum/4": Elsewhere(
        VALLEY_STARTS,
        examples=[
            *((ball(momentum), "A momentum near: iteration[1] < 40") for momentum in (0.6, 0.65, 0.7, 0.75)),
            (ball(0.3), "With much less: most(x[1]) < 0 and iteration[1] > 60"),
            (ball(0.9), "With much more: most(x[1]) > 1 and at(x[1], 32) < 0 < at(x[1], 48)"),
            (ball(0.9), "If it shoots: most(x[1]) > 1 and iteration[1] > 40"),
            *(({**ball(0.9), **start}, "Too much of it: most(x[1]) > 1") for start in VALLEY_STARTS),
        ],
        not_facts=["Back in", "Make it"],
    ),
    "momentum/5": Elsewhere(
        VALLEYS,
        ["These real data", "Here Polyak's", "A step beyond", "It rises to"],
        [
            (data("german"), "How far the gap: most(gap[2]) > 10 * first(gap[2])"),
            (data("airfoil"), "How far the gap: most(gap[2]) = first(gap[2])"),
        ],
        ["The steps are on", "Think of"],
    ),
    "acceleration/1": Elsewhere(
        BOWL_STARTS,
        examples=[
            (
                {**VALLEY, "methods": [*ball(0.7)["methods"], *ball(0.3)["methods"], *ball(0.9)["methods"]]},
                "Heavy ball's momentum: 2 * passes[1] < passes[2] and 2 * passes[1] < passes[3]",
            )
        ],
        not_facts=["This way of"],
    ),
    "acceleration/2": Elsewhere(BOWL_STARTS, not_facts=["This is a restart"]),
    "acceleration/3": Elsewhere(
        [data("german"), synthetic(1, correlation=0.9)], ["More than"], not_facts=["A bound is", "Here they race"]
    ),
    "acceleration/4": Elsewhere(
        starts("-3, 1.5", "4, -2.5"),
        examples=[
            (
                data("german", loss="logistic", methods=["fista"]),
                "FISTA's bound is: step[1] * M = 1 and most(gap[1] / bound[1]) < 1",
            ),
            (rate(0.49, "ista"), "In this bowl: rises(gap[1]) = 0"),
            (rate(0.33, "fista"), "FISTA diverges from: status[1] = converged"),
            (rate(0.35, "ista", "fista"), "FISTA diverges from: status[1] = converged and gap[2] > first(gap[2])"),
            (rate(0.4, "ista", "fista"), "Its momentum makes: abs(at(y[2], 6)) > abs(at(y[2], 5)) > abs(at(y[1], 5))"),
            *(
                (rate(eta, "ista", "fista", **problem), f"{opening}: status[1] = converged and {ending}")
                for problem, safe in (({}, 0.25), ({"formula": "x^2 + 5*y^2"}, 0.1))
                for opening, eta, ending in (
                    ("So keep", safe, "status[2] = converged"),
                    ("FISTA needs a more", 1.6 * safe, "status[2] = diverged"),
                )
            ),
        ],
        not_facts=["Find a", "Look between"],
    ),
    "lower-bounds/1": Elsewhere(
        this_race=["From zero", "No step along"],
        examples=[
            (rate(1.5), "The least possible: gap[1] = lower_bound[1] and 0.0275 < gap[1] < 0.0285"),
            (rate(1.5), "Stop where: gap[1] = lower_bound[1] and x[1] = 0.5"),
        ],
        not_facts=["This bowl is", "You have", "Get as low", "A limit like"],
    ),
    "lower-bounds/2": Elsewhere(
        [{"d": 3}, {"d": 5}],
        ["With two directions", "It needs 2", "The first lands", "Gradient descent needs"],
        not_facts=["Conjugate gradients works"],
    ),
    "lower-bounds/3": Elsewhere(
        [{"huber_delta": 1 / (2 * steps + 1)} for steps in (3, 5, 12)],
        ["Drori and Teboulle"],
        [
            (data(name, loss="logistic", penalty="ridge"), "A run often: bound[1] > 10 * gap[1]")
            for name in ("sonar", "adult-small")
        ],
    ),
    "lower-bounds/4": Elsewhere(WORST_SIZES, ["Now Nesterov's"]),
    "lower-bounds/5": Elsewhere(WORST_SIZES, ["Conjugate gradients now", "It needs 100"]),
    "newton/1": Elsewhere(
        ROSENBROCK_STARTS,
        ["It needs about"],
        [
            ({"max_passes": 30_000}, "Rosenbrock's valley: status[1] = converged and iteration[1] > 2000"),
            ({"formula": "x^2/20 + 2*y^2"}, "One step would do: iteration[2] = 1"),
        ],
        ["Newton's method, Prox-Newton", "It fits"],
    ),
    "newton/2": Elsewhere(ROSENBROCK_STARTS, not_facts=["Newton's table"]),
    "newton/3": Elsewhere(
        CLASSIFICATION,
        ["This logistic loss"],
        [
            (
                {"methods": NEWER_RIVALS, "max_passes": 2000},
                "The newer accelerated: " + " and ".join(f"5 * passes[1] < passes[{rival}]" for rival in range(2, 8)),
            )
        ],
        ["L-BFGS is BFGS", "FISTA is a plain", "Remember that"],
    ),
    "newton/4": Elsewhere(
        [{"conditioning": 10.0}, {"conditioning": 30.0}], ["This loss is"], not_facts=["Narrow the", "Raise the"]
    ),
    "newton/5": Elsewhere(
        [{"data_seed": 1}, {"data_seed": 2}],
        examples=[
            (SIXTY_FEATURES, "On the data with: d = 60 and 0.4 < passes[1] / passes[2] < 0.6"),
            (SIXTY_FEATURES, "Newton's steps grow: passes[1] < 20 * iteration[1]"),
            (SIXTY_FEATURES, "Its steps cost: passes[2] < 1.3 * iteration[2]"),
        ],
        not_facts=["But the Hessian"],
    ),
}
