"""The built-in lessons make a course, and what they say is true: on their own races, and in general."""

import json
import re
from pathlib import Path

import numpy as np
import pytest
from support.lessons import FAULTS, LESSONS, PLACES, raced, sentences, slider_settings, texts
from support.other_races import ELSEWHERE

from explorer.pictures import frames
from explorer.setup import recipe
from explorer.setup.lineup import entrants
from explorer.setup.scene import PICTURES
from explorer.teaching import lesson, prose
from explorer.teaching.claims import Claim

OTHER_SEEDS = (20, 40)
YES_OR_NO = re.compile(r"(Is|Are|Does|Do|Will|Can) (?!.* or )")
TEXTBOOK = ("First steps", "Faster methods", "Kinks and constraints", "Many samples")
RELEASE = Path(__file__).parents[1] / "release" / "4ea7f1f"

each_lesson, each_step = pytest.mark.parametrize("name", LESSONS), pytest.mark.parametrize("key", PLACES)


def opens(sentence, opening):
    """Whether it begins with these whole words, so that "No" does not back "None of them"."""
    return bool(opening and re.match(rf"{re.escape(opening)}(?!\w)", sentence))


def unbacked(said, openings):
    return [each for each in said if not each.endswith("?") and not any(opens(each, o) for o in (*openings, "Try"))]


def keys_of(name):
    return [key for key, place in PLACES.items() if place.lesson.name == name]


def said_in(key):
    step = PLACES[key].step
    return sentences(step.predict, *step.question.why.values(), step.explain)


def openings(key):
    examples = (Claim(text) for _, text in ELSEWHERE[key].examples)
    return {claim.backs for claim in (*PLACES[key].step.claims, *examples)} | set(ELSEWHERE[key].not_facts)


def general_openings(key):
    return openings(key) - set(ELSEWHERE[key].this_race)


def failures(key, changes, claims):
    outcome = raced(PLACES[key], changes)
    return [(changes, claim.text) for claim in claims if not claim.holds(outcome)]


def test_the_built_in_lessons_all_load_and_every_step_says_which_of_its_claims_are_general():
    assert len(LESSONS) >= 20 and not FAULTS and list(ELSEWHERE) == list(PLACES)
    assert [each.title for each in LESSONS.values()][1] == "Gradient descent"


@each_lesson
def test_every_factual_sentence_has_a_claim_of_its_own(name):
    around = sentences(LESSONS[name].summary, LESSONS[name].recap)
    for key in keys_of(name):
        assert unbacked(said_in(key), openings(key)) == [], key
        facts = [each for each in (*dict.fromkeys(said_in(key)), *around) if not each.endswith("?")]
        for opening in openings(key):
            assert sum(opens(each, opening) for each in facts) == 1, (key, opening)


@each_lesson
def test_a_summary_a_recap_or_a_moral_never_rests_on_the_lessons_own_race_alone(name):
    general = set().union(*map(general_openings, keys_of(name)))
    assert LESSONS[name].recap and unbacked(sentences(LESSONS[name].summary, LESSONS[name].recap), general) == []
    for key in keys_of(name):
        morals = [s for s in sentences(PLACES[key].step.explain) if re.search(r"^So |\b(always|any data)\b", s, re.I)]
        assert unbacked(morals, general_openings(key)) == [], key


@each_step
def test_a_step_takes_an_answer_its_race_decides_it_and_a_wrong_one_is_told_why(key):
    place, step, question = PLACES[key], PLACES[key].step, PLACES[key].step.question
    outcome, last = raced(place), sentences(step.predict)[-1]
    assert len(outcome.curves) == len(place.settings["methods"]) and failures(key, {}, step.claims) == []
    assert step.claims or ELSEWHERE[key].examples
    if question.task:
        assert question.why[""] and not question.task.holds(outcome)
        assert any(question.task.holds(raced(place, changes)) for changes in slider_settings(place))
    elif question.number:
        truth = question.truth(outcome)
        assert last.endswith("?") and np.isfinite(truth) and question.unit
        assert all(question.why_not(str(truth + miss), outcome) for miss in (-abs(truth), abs(truth)))
    else:
        (right,) = question.truth(outcome)
        assert last.endswith("?") and set(question.why) == set(question.choices) - {right}
        assert "Yes" not in question.choices or opens(step.explain, right)
        assert not YES_OR_NO.match(last) or re.match(r"(Yes|No|In part)\b", step.explain)


@each_step
def test_a_general_claim_holds_on_other_problems_and_what_is_said_of_another_race_holds_there(key):
    place, elsewhere = PLACES[key], ELSEWHERE[key]
    general = [claim for claim in place.step.claims if claim.backs not in elsewhere.this_race]
    assert set(elsewhere.this_race) <= {claim.backs for claim in place.step.claims}

    def problem(changes):
        return recipe.key(values := {**place.settings, **changes}), values["x0"]

    assert len({*map(problem, elsewhere.others)} - {problem({})}) >= 2 or not general
    races = [({"seed": seed, **changes}, general) for seed, changes in enumerate(elsewhere.others, 1)]
    races += [(changes, [Claim(text)]) for changes, text in elsewhere.examples]
    assert [failure for changes, claims in races for failure in failures(key, changes, claims)] == []


def depends_on_the_seed(place):
    values = place.settings
    starts_at_random = values["loss"] == "phase-retrieval"
    return starts_at_random or any(racer.kind.is_random(racer.options) for racer in entrants(values["methods"]))


@pytest.mark.parametrize("key", [key for key, place in PLACES.items() if depends_on_the_seed(place)])
def test_no_claim_or_answer_rests_on_a_lucky_seed(key):
    place, question = PLACES[key], PLACES[key].step.question
    truth = question.truth(raced(place))
    for seed in OTHER_SEEDS:
        assert failures(key, {"seed": seed}, place.step.claims) == []
        other = raced(place, {"seed": seed})
        assert question.is_right(str(truth), other) if question.number else question.truth(other) == truth


def test_a_claim_that_holds_only_on_the_lessons_own_problem_is_caught():
    claims = [Claim("It is quick: iteration[1] < 50")]
    assert not failures("gradient-descent/1", {}, claims) and failures("gradient-descent/1", {"x0": "-40, 2"}, claims)


@each_lesson
def test_no_term_is_used_before_it_is_explained(name):
    """A lesson explains a term where it first uses it, in bold. Its title and summary may announce one."""
    names, own = list(LESSONS), LESSONS[name]
    text = "\n".join([*(each for step in own.steps for each in texts(step)), own.recap])
    known = [form for each in LESSONS.values() for term in each.terms for form in prose.forms_of(term)]
    assert len(known) == len(set(known)), "two lessons explain one term"
    anything, plain = prose.pattern_of(known), text.replace("**", "")
    for later in names[names.index(name) + 1 :]:
        unexplained = prose.pattern_of(form for term in LESSONS[later].terms for form in prose.forms_of(term))
        used = anything.findall("\n".join([plain, own.title, own.summary, *own.terms.values()]))
        assert [word for word in used if unexplained.fullmatch(word)] == [], f"explained only in {later}"
    bold = [
        range(len(text[: m.start()].replace("**", "")), len(text[: m.end()].replace("**", "")))
        for m in re.finditer(r"\*\*.+?\*\*(?!\*)", text, re.S)
    ]
    for term in own.terms:
        forms = prose.pattern_of(prose.forms_of(term))
        first = next((found for found in anything.finditer(plain) if forms.fullmatch(found[0])), None)
        assert first and any(first.start() in span for span in bold), term


@each_lesson
def test_a_textbook_lesson_shows_the_thing_itself_and_spares_a_newcomer_the_notices(name):
    own, pictured = LESSONS[name], 0
    for key in keys_of(name):
        for view in set(PLACES[key].step.scene.views) & set(PICTURES):
            pictured += bool(frames.chart_of(view, raced(PLACES[key]), PLACES[key].settings)["marks"])
    assert own.emphasis and own.track != lesson.OWN_TRACK
    assert own.track not in TEXTBOOK or (pictured and not own.notices)


def asks(step, settings):
    question = step.question
    marked_by = {text: claim.text for text, claim in question.choices.items()}, question.number and question.number.text
    shown = ("pace", "axis", "log_axis", "bounds", "step_view", "measure")
    return marked_by, json.dumps({name: value for name, value in settings.items() if name not in shown})


@pytest.mark.parametrize("path", sorted(RELEASE.glob("lessons/[0-9]*.toml")), ids=lambda path: path.stem)
def test_a_released_step_is_still_there_and_keeps_its_key_only_if_it_asks_the_same(path):
    released = lesson.read(path)
    for index, step in enumerate(released.steps):
        then, now = lesson.Place(released, index), lesson.find(released.name, index + 1)
        if step.question and now.key == then.key:
            assert asks(now.step, now.settings) == asks(step, then.settings), then.key
