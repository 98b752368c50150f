"""The language of claims, and what the results table says."""

import numpy as np
import pytest
from support.states import raced

from explorer.setup.presets import OPENING
from explorer.teaching.claims import Claim


def test_a_false_claim_is_caught():
    outcome = raced(methods=["fista", "ista"], max_passes=100).outcome
    assert Claim("gap[1] < gap[2]").holds(outcome)
    assert not any(
        Claim(text).holds(outcome) for text in ("gap[1] > gap[2]", "status[1] = converged", "gap[3] < 1", "L > 2 * M")
    )
    true = (
        "Ripples: least(gap[2]) = gap[2] and rises(gap[2]) = 0",
        "at(passes[1], 7.5) = 07 < n - d",
        "first(gap[1]) = most(gap[2])",
    )
    assert all(Claim(text).holds(outcome) for text in true)
    false = ("1 < 2 < 2", "1 < 2 and 2 < 1", "least(nothing[1]) < 1", "falls(gap[2]) = 99", "9 ** 9 ** 9 < 1")
    assert not any(Claim(text).holds(outcome) for text in false)


@pytest.mark.parametrize(
    "text", ["", "gap[1]", "gap[9] < 1", "exit() < 1", "gap[1].real < 1", "'a' < 1", "(" * 300, "1 < " + "9" * 390]
)
def test_what_is_no_claim_is_refused(text):
    with pytest.raises(ValueError, match="is not like"):
        Claim(text)


def test_the_opening_race_is_fair_and_every_bound_in_it_is_guaranteed():
    for curve in raced(**OPENING).outcome.curves:
        assert curve.status == "converged" and curve.guaranteed and "Ignores" not in curve.remark
        assert not np.any(curve.column("gap") > curve.column("bound"))
        assert np.sum(np.diff(curve.column("L_estimate")) > 0) < 12


def test_the_table_says_who_ignores_the_ridge_and_who_departs_from_print():
    def remarks(methods, **values):
        return [curve.remark for curve in raced(methods=methods, max_passes=4, **values).outcome.curves]

    lineup = ["a-coder", "fista", ("fista", {"strong": True}), ("fista", {"restart": True}), ("vrada", {"form": "ns"})]
    said = remarks(lineup)
    assert ["Ignores the strong convexity that A-CODER uses" in each for each in said] == [
        False,
        True,
        False,
        False,
        True,
    ]
    assert "option strong" in said[1] and "option strong" not in said[4]
    assert not any("Ignores" in each for each in [*remarks(lineup, penalty="lasso"), *remarks(["ista", "fista"])])
    ours, printed = remarks(["ada-a-coder", ("ada-a-coder", {"decay": 1})])
    assert "Departs from print, which has decay=1." in ours and "Departs" not in printed
