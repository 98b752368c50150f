"""What a lesson says in general is true on other data, and nothing that it says rests on a lucky seed."""

import math

import pytest
from support.other_races import ELSEWHERE

import solvers
from explorer.race.collector import Collector
from explorer.race.local import blank_curves, seeds_of
from explorer.race.outcome import Outcome
from explorer.setup import recipe
from explorer.setup.lineup import entrants
from explorer.setup.preview import levels
from explorer.setup.settings import checked, stopping
from explorer.teaching import lesson
from explorer.teaching.claims import Claim
from solvers.running.run import Run

PLACES = {
    f"{name}/{index + 1}": lesson.Place(each, index)
    for name, each in lesson.catalogue()[0].items()
    for index in range(len(each.steps))
}
OTHER_SEEDS = (20, 40)


def raced(place, changes):
    """The step's race with these changes to its settings, without a page's timers and workers."""
    values = {**place.settings, **checked(changes)}
    problem, lineup = recipe.build(values), entrants(values["methods"])
    best, curves, x0 = solvers.optimum(problem), blank_curves(lineup, values), recipe.start(values, problem)
    levels(problem)
    for racer, curve in zip(lineup, curves, strict=True):
        seeds = seeds_of(racer, values)
        runs = [Run(problem, racer.method, racer.options, stopping(values), seed=seed, x0=x0) for seed in seeds]
        for run in runs:
            run.work(math.inf, "iteration", math.inf)
        Collector(curve, runs).collect(best, {})
    return Outcome(values, problem, "", curves, best)


def failures(place, changes, claims):
    outcome = raced(place, changes)
    return [(changes, claim.text) for claim in claims if not claim.holds(outcome)]


def general_claims(key):
    return [claim for claim in PLACES[key].step.claims if claim.backs not in ELSEWHERE[key].this_race]


def depends_on_the_seed(place):
    values = place.settings
    starts_at_random = values["loss"] == "phase-retrieval"
    return starts_at_random or any(racer.kind.is_random(racer.options) for racer in entrants(values["methods"]))


def test_every_step_says_which_of_its_claims_are_general():
    assert list(ELSEWHERE) == list(PLACES)


@pytest.mark.parametrize("key", PLACES)
def test_a_general_claim_holds_on_other_data(key):
    place, (others, this_race, _) = PLACES[key], ELSEWHERE[key]
    assert set(this_race) <= {claim.backs for claim in place.step.claims}
    problems = {recipe.key({**place.settings, **changes}) for changes in others} - {recipe.key(place.settings)}
    assert len(problems) >= 2 or not general_claims(key)
    races = [{"seed": seed, **changes} for seed, changes in enumerate(others, 1)]
    assert [failure for changes in races for failure in failures(place, changes, general_claims(key))] == []


@pytest.mark.parametrize("key", [key for key in PLACES if ELSEWHERE[key].examples])
def test_what_is_said_of_another_race_holds_there(key):
    examples = ELSEWHERE[key].examples
    assert [failure for changes, text in examples for failure in failures(PLACES[key], changes, [Claim(text)])] == []


@pytest.mark.parametrize("key", [key for key, place in PLACES.items() if depends_on_the_seed(place)])
def test_no_claim_or_answer_rests_on_a_lucky_seed(key):
    place, answers = PLACES[key], []
    for seed in OTHER_SEEDS:
        outcome = raced(place, {"seed": seed})
        assert [claim.text for claim in place.step.claims if not claim.holds(outcome)] == [], seed
        answers += [place.step.question.said(outcome)] if place.step.question else []
    assert len(set(answers)) <= 1 and "none of these" not in answers


def test_a_claim_that_holds_only_on_the_lessons_own_data_is_caught():
    place, claim = PLACES["line-search/2"], Claim("Scaling is enough: passes[1] < 50")
    assert not failures(place, {}, [claim]) and failures(place, {"correlation": 0.9}, [claim])
