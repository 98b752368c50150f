from support.other_races.common import (
    CLASSIFICATION,
    SONAR,
    VALLEYS,
    Elsewhere,
    data,
    each,
    multiplied,
    standardised,
    synthetic,
    with_best_step,
)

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
}
