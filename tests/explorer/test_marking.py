"""An answer is marked only against the question that it answered, and only by a race that is whole."""

import json
import shutil
from pathlib import Path

from support.states import new, raced

from explorer.controls.guide import guide
from explorer.controls.question import CHANGED, asked
from explorer.teaching import export, lesson, questions

RELEASE = Path(__file__).parents[1] / "release" / "4ea7f1f"
KEPT = json.loads((RELEASE / "answers.json").read_text("utf-8"))


def test_a_changed_question_is_asked_afresh_and_the_old_answer_still_downloads():
    state, place = new(), lesson.find("step-size", 1)
    state.answers = questions.recalled(KEPT["localStorage"]["descent-explorer answers"])
    place.enter(state)
    state.settings.pace = "full"
    offered = str(asked(state, place, decided=False))
    assert CHANGED in offered and "Your number" in offered and "You said" not in offered

    state.answers = {**state.answers, place.key: questions.Answer("4")}
    assert "Right" in str(asked(raced(state), place, decided=True))
    rows = questions.as_csv(state.answers).decode("utf-8-sig").splitlines()
    assert rows == [*KEPT["download"], "step-size (version 2),1,4,right"]
    assert f'data-key="{place.key}"' in export.lesson_page(place.lesson, [state.outcome])


def test_an_answer_is_not_marked_before_the_gaps_have_arrived():
    state, place = new(), lesson.find("acceleration", 1)
    place.enter(state)
    state.settings.pace, state.answers = "full", {place.key: questions.Answer("A thousandfold or more")}
    gaps = [curve.columns.pop("gap") for curve in raced(state).outcome.curves]
    assert "did not bear" not in str(guide(state, place)) and state.answers[place.key].right is None
    for curve, gap in zip(state.outcome.curves, gaps, strict=True):
        curve.columns["gap"] = gap
    assert "More than a thousandfold" in str(guide(state, place)) and state.answers[place.key].right


def test_a_teachers_copy_of_a_released_lesson_keeps_its_answers(tmp_path, monkeypatch):
    shutil.copy(RELEASE / "lessons" / "01-step-size.toml", tmp_path)
    monkeypatch.setenv("DESCENT_LESSONS", str(tmp_path))
    assert lesson.find("step-size", 1).key == "step-size/1"
