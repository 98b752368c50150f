from support.other_races.common import Elsewhere


def rate(eta, **settings):
    return {"methods": [["gd", {"eta": eta}]], **settings}


CURVES = [{"x0": "5"}, {"x0": "1.5"}]
BOWLS = [{"x0": "-3, 1.5"}, {"x0": "4, -2.5"}]
FIRST_BOWL = {"formula": "x^2/2 + 2*y^2", "x0": "-4, 2"}

ELSEWHERE = {
    "first-steps/1": Elsewhere(CURVES, ["The slope at the ring"], not_facts=["Start here"]),
    "first-steps/2": Elsewhere(CURVES, ["Here x is 3", "That would be too far", "The step is 0.1", "It lands at"]),
    "first-steps/3": Elsewhere(
        CURVES,
        examples=[
            (rate(0.5), "With a learning rate: iteration[1] = 1 and abs(x[1]) < 1e-12"),
            (rate(0.7), "A larger one: at(x[1], 1) < 0"),
            (rate(0.7), "If it jumps: at(x[1], 1) < 0 and step[1] > 0.5"),
        ],
        not_facts=["Now the learning rate", "Move the slider", "Make it"],
    ),
    "first-steps/4": Elsewhere([{"x0": "-4, 1.5"}, {"x0": "-2, 1"}], not_facts=["Each oval"]),
    "first-steps/5": Elsewhere(
        CURVES,
        not_facts=["That plot has"],
        examples=[
            (rate(0.4), "A steeper line: at(gap[1], 2) < at(gap[1], 1) / 4 and iteration[1] < 12"),
        ],
    ),
    "gradient-descent/1": Elsewhere(BOWLS),
    "gradient-descent/2": Elsewhere(BOWLS, examples=[(rate(0.1), "That was slow: 35 < iteration[1] < 50")]),
    "gradient-descent/3": Elsewhere(BOWLS),
    "gradient-descent/4": Elsewhere(
        BOWLS,
        examples=[
            (rate(0.4), "The best learning rate: iteration[1] = 10"),
            *((rate(eta), "The best learning rate: iteration[1] > 10") for eta in (0.36, 0.42)),
            (rate(0.4), "It overshoots: at(y[1], 1) < 0 and at(x[1], 1) / first(x[1]) < 0.61"),
            (rate(0.48), "If it zigzags: iteration[1] > 13 and rises(y[1]) > 10"),
        ],
        not_facts=["Find a good", "Make it"],
    ),
    "gradient-descent/5": Elsewhere(
        BOWLS,
        examples=[
            (rate(0.5, **FIRST_BOWL), "In the last bowl: M = 4 and at(y[1], 20) = first(y[1])"),
            (rate(0.185), "That one is still: abs(y[1]) < 0.1 * abs(first(y[1]))"),
            (rate(0.215), "That one diverges: gap[1] > 10 * first(gap[1])"),
        ],
        not_facts=["The second derivative"],
    ),
}
