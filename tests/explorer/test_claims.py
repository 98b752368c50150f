"""What the lessons and the results table say is true."""

import re

import numpy as np
import pytest
from support.other_races import ELSEWHERE
from support.states import new, raced

from explorer.setup.presets import OPENING
from explorer.teaching import lesson
from explorer.teaching.claims import Claim

LESSONS, FAULTS = lesson.catalogue()
NOT_FACTS = (
    "That is called",
    "To see",
    "To search",
    "Remember that plain L-BFGS takes",
    "Remember that a failed check",
    "By Markov's inequality",
    "Try",
    "The paper's experiments tune the step, so suppose",
    "SVRG, SAGA and VRADA correct",
)
"""Openings of the sentences that give a name, a definition or something to try, which no race could bear out."""

YES_OR_NO = re.compile(r"(Is|Are|Does|Do|Will|Can) (?!.* or )")


def sentences(*texts):
    return [each for text in texts for each in re.split(r"(?<=[.?])\s+", text.strip())]


def opens(sentence, opening):
    """Whether it begins with these whole words, so that "No" does not back "None of them"."""
    return bool(opening and re.match(rf"{re.escape(opening)}(?!\w)", sentence))


def unbacked(said, openings):
    facts = [each for each in said if not each.endswith("?") and not each.startswith(NOT_FACTS)]
    return [fact for fact in facts if not any(opens(fact, opening) for opening in openings)]


def numbered(name):
    return [(step, ELSEWHERE[f"{name}/{number}"]) for number, step in enumerate(LESSONS[name].steps, 1)]


def openings(step, elsewhere):
    return {claim.backs for claim in (*step.claims, *(Claim(text) for _, text in elsewhere.examples))}


def openings_tested_elsewhere(step, elsewhere):
    return openings(step, elsewhere) - set(elsewhere.this_race)


def last_question(step):
    return [each for each in sentences(step.predict) if each.endswith("?")][-1]


@pytest.mark.parametrize("name", LESSONS)
def test_every_factual_sentence_has_a_claim_of_its_own(name):
    for step, elsewhere in numbered(name):
        said = sentences(step.predict, step.explain)
        assert unbacked(said, openings(step, elsewhere)) == []
        facts = [each for each in (*said, *sentences(LESSONS[name].summary)) if not each.endswith("?")]
        for opening in openings(step, elsewhere):
            assert sum(opens(each, opening) for each in facts) == 1, opening


@pytest.mark.parametrize("name", LESSONS)
def test_a_summary_or_a_moral_never_rests_on_the_lessons_own_race_alone(name):
    tested = [openings_tested_elsewhere(step, elsewhere) for step, elsewhere in numbered(name)]
    assert unbacked(sentences(LESSONS[name].summary), set().union(*tested)) == []
    for step, backed in zip(LESSONS[name].steps, tested, strict=True):
        morals = [each for each in sentences(step.explain) if re.search(r"^So |\b(always|any data)\b", each, re.I)]
        assert unbacked(morals, backed) == []


@pytest.mark.parametrize("name", LESSONS)
def test_a_question_asks_for_what_is_marked_and_is_answered(name):
    for step in LESSONS[name].steps:
        if step.question and step.question.number:
            wording = {"passes[1] / passes[2]": "many times as many passes", "L / M": "hat is L/M"}
            assert wording[step.question.number.text] in last_question(step)
        if YES_OR_NO.match(last_question(step)):
            assert re.match(r"(Yes|No|In part)\b", step.explain)


def test_the_built_in_lessons_all_load():
    assert len(LESSONS) >= 8 and not FAULTS


@pytest.mark.parametrize("name", LESSONS)
def test_what_a_lesson_claims_is_what_happens(name):
    state = new()
    for index, step in enumerate(LESSONS[name].steps):
        place = lesson.Place(LESSONS[name], index)
        place.enter(state)
        state.settings.pace = "full"
        outcome = raced(state).outcome
        assert step.claims and place.is_shown_by(outcome.settings)
        assert [claim.text for claim in step.claims if not claim.holds(outcome)] == []
        if step.question:
            truth = step.question.truth(outcome)
            assert len(truth) == 1 if step.question.choices else np.isfinite(truth)
            if "Yes" in step.question.choices:
                assert opens(step.explain, truth[0])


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
