from support.other_races.common import (
    BLOCKS_OF_TEN,
    MANY_ROWS,
    REDRAWN,
    SMALL,
    Elsewhere,
    data,
    each,
    multiplied,
)


def starts(*points):
    return [{"x0": point} for point in points]


def bouncing(eta):
    return {"methods": [["subgradient", {"rule": "constant", "eta": eta, "output": "last"}]]}


def constant_sgd(*rates, **options):
    return [["sgd", {"eta": eta, "schedule": "constant", **options}] for eta in rates]


def late_gaps(racer, passes):
    """One noisy gap says little about the size of a cloud, so this adds up several."""
    return " + ".join(f"at(gap[{racer}], {passes - 20 * back})" for back in range(7))


BOWLS = [{"correlation": 0.0, "x0": "1.6, 1"}, {"correlation": 0.5, "x0": "0, 0"}]
SPARSE_SONAR = data("sonar", loss="logistic", l1=0.2, relative=True, start="default", partition="single", tol=1e-5)

ELSEWHERE = {
    "nonsmooth/1": Elsewhere(starts("3.3", "1.9")),
    "nonsmooth/2": Elsewhere(
        [{"data_seed": 0}, {"data_seed": 3}, {"data_seed": 4}], not_facts=["The hinge loss", "Two rivals"]
    ),
    "nonsmooth/3": Elsewhere(starts("3, 1.5", "-2, 1"), not_facts=["A penalty is"]),
    "nonsmooth/4": Elsewhere(
        starts("3.3", "-1.9"),
        examples=[
            (bouncing(0.15), "The bounce is: abs(x[1]) + abs(at(x[1], 29)) = 0.15"),
            (bouncing(0.05), "If it never: least(x[1]) > 0.2"),
            (bouncing(0.05), "But too small: rises(x[1]) = 0 and x[1] > 1"),
        ],
        not_facts=["Make its"],
    ),
    "nonsmooth/5": Elsewhere(SMALL, ["Nor need shrinking"], not_facts=["The fourth racer"]),
    "sparsity/1": Elsewhere(
        [{"x0": "2, 1"}, {"correlation": 0.5, "l1": 0.9}],
        examples=[
            (
                {**SPARSE_SONAR, "max_passes": 5000},
                "An average of points: status[2] = converged and nonzeros[2] > 1.5 * nonzeros[1]",
            )
        ],
        not_facts=["An answer with"],
    ),
    "sparsity/2": Elsewhere(BLOCKS_OF_TEN, ["The sonar data", "Here four"]),
    "sparsity/3": Elsewhere(BLOCKS_OF_TEN, ["Here the 60"], not_facts=["The racer is"]),
    "sparsity/4": Elsewhere(
        [{"correlation": 0.0}, {"correlation": 0.6}],
        examples=[
            ({"l1": 0.62}, "From about: nonzeros[1] = 2"),
            ({"l1": 0.68}, "From about: y[1] = 0 and x[1] > 0"),
            ({"l1": 1.14}, "From 1.15: nonzeros[1] = 1"),
            ({"l1": 1.16}, "From 1.15: nonzeros[1] = 0 and lambda_max = 1.15"),
            ({"l1": 1.3}, "If both coefficients: nonzeros[1] = 0"),
            *(
                ({"correlation": correlation, "l1": l1}, f"The lasso sets: nonzeros[1] = {count}")
                for correlation in (0.0, 0.6)
                for l1, count in ((0.9, 1), (1.5, 0))
            ),
        ],
        not_facts=["The lasso is multiplied", "Raise it", "Make the answer"],
    ),
    "constraints/1": Elsewhere(starts("-0.4, 0.1", "-0.7, -0.2"), ["Here ISTA arrives"]),
    "constraints/2": Elsewhere(starts("0.8, 0", "-0.7, -0.3"), not_facts=["The second may"]),
    "constraints/3": Elsewhere(
        [{"data_seed": 1}, {"data_seed": 2}, {"data_seed": 3, "loss": "squared"}],
        examples=[
            *(({"correlation": 0.0, **own}, "With uncorrelated: gap[1] < 0.1 * gap[2]") for own in [{}, *REDRAWN[:2]]),
            ({"methods": ["fista", "mirror-descent"]}, "Momentum can also: gap[1] < 0.1 * gap[2]"),
        ],
        not_facts=["On a simplex"],
    ),
    "constraints/4": Elsewhere(
        [{"correlation": 0.0}, {"correlation": 0.6}],
        examples=[
            ({"radius": 0.55}, "Below a size: nonzeros[1] = 2"),
            ({"radius": 0.45}, "Below a size: x[1] = 0.45 and y[1] = 0"),
            *(
                ({"radius": 0.3, "correlation": correlation}, "The vertices lie: x[1] = 0.3 and nonzeros[1] = 1")
                for correlation in (0.0, 0.3, 0.6)
            ),
        ],
        not_facts=["Make the answer", "Shrink the diamond"],
    ),
    "constraints/5": Elsewhere(
        [*SMALL, data("breast-cancer")],
        ["With the 60", "Every step can", "Here ISTA arrives"],
        [(data("breast-cancer"), "On the breast-cancer: status[1] = converged and status[2] = budget")],
    ),
    "mini-batches/1": Elsewhere(
        BOWLS,
        examples=[
            (
                {"methods": [*constant_sgd(1e-5), *constant_sgd(1e-5, b=10)], "max_passes": 200},
                "The price is work: 9 < (x[1] - first(x[1])) / (x[2] - first(x[2])) < 11",
            )
        ],
        not_facts=["SGD saves work", "See what"],
    ),
    "mini-batches/2": Elsewhere(
        [{"x0": "4, 1.5"}, {"conditioning": 900.0}],
        examples=[({"methods": constant_sgd(3, b=4)}, "Its one learning rate: gap[1] > 1000 * first(gap[1])")],
    ),
    "mini-batches/3": Elsewhere(BOWLS, not_facts=["The seed is"]),
    "mini-batches/4": Elsewhere(
        [{"data_seed": 1}, {"data_seed": 2, "correlation": 0.5}, data("breast-cancer")],
        ["Now there are", "Here all three"],
        [
            *(
                (
                    {"max_passes": 1500, **own},
                    "Rescaling a noisy: "
                    + " and ".join(f"rises(gap[{i}]) > 50 and gap[{i}] > 1e-6" for i in (2, 3, 4)),
                )
                for own in ({}, {"data_seed": 1})
            ),
            (data("german"), "Their lead varies: gap[1] < gap[3] and gap[1] < gap[4]"),
            (
                {"methods": ["rmsprop", *multiplied("sgd", 0.25, 2, 4, 8, 16, b=32, schedule="constant")]},
                "Here all three: " + " and ".join(f"gap[1] < gap[{tuned}]" for tuned in range(2, 7)),
            ),
        ],
        ["All the racers"],
    ),
    "variance-reduction/1": Elsewhere(
        BOWLS,
        examples=[
            (
                {"methods": constant_sgd(0.02, 0.002), "max_passes": 400},
                f"A still smaller: at(gap[2], 10) > 10 * at(gap[1], 10) and {late_gaps(2, 400)} < {late_gaps(1, 400)}",
            )
        ],
    ),
    "variance-reduction/2": Elsewhere(BOWLS, not_facts=["Now and then"]),
    "variance-reduction/3": Elsewhere(
        [data("sonar"), data("digits"), data("breast-cancer")],
        examples=[
            ({"l2": 1e-3, "methods": ["saga"]}, "The valley here: status[1] = converged and passes[1] < 30"),
            (
                data("german"),
                "The german data: passes[2] < passes[1] and passes[2] < passes[3] and passes[2] < passes[4]",
            ),
        ],
        not_facts=["VRADA and Katyusha add"],
    ),
    "variance-reduction/4": Elsewhere(
        MANY_ROWS,
        ["On these data", "Two exact steps", "Here every SGD", "Then the noise", "The smallest rate"],
        [
            (
                data("adult-small"),
                "On a twentieth: 20 < 32561 / n < 21 and gap[4] > gap[1] and gap[4] > gap[2] and gap[4] > gap[3]",
            )
        ],
    ),
    "variance-reduction/5": Elsewhere(
        each(MANY_ROWS, max_passes=400),
        ["On the same", "One pass already", "Acceleration cures", "All three reach", "Here it is variance"],
    ),
}
