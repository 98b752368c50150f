from support.other_races.common import (
    BLOCKS_OF_TEN,
    MANY_ROWS,
    REDRAWN,
    SMALL,
    Elsewhere,
    data,
    each,
    multiplied,
    standardised,
)

ELSEWHERE = {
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
}
