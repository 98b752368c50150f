"""An answer is marked only against the question that it answered, and only by a race that is whole."""

import json
import shutil
from pathlib import Path

from support.states import Window, raced

from explorer.controls.question import CHANGED
from explorer.pages import exported
from explorer.teaching import lesson, prose, questions

RELEASE = Path(__file__).parents[1] / "release" / "4ea7f1f"
KEPT = json.loads((RELEASE / "answers.json").read_text("utf-8"))


def test_a_changed_question_is_asked_afresh_and_the_old_answer_still_downloads():
    window, place = Window("lesson=step-size"), lesson.find("step-size", 1)
    window.act("answers", KEPT["localStorage"]["descent-explorer answers"])
    assert CHANGED in window.text and "You said" not in window.text
    truth = place.step.question.truth(raced(window.state).outcome)
    window.act("Answer first")
    choices = list(place.step.question.choices)
    window.act(f"answer {choices.index(truth[0])}") if choices else window.act("number", str(truth))
    window.run()
    assert "Right" in window.text
    *old, new = questions.as_csv(window.state.answers).decode("utf-8-sig").splitlines()
    assert old == KEPT["download"] and new.startswith(f"step-size (version {place.step.version}),1,")


def test_an_answer_is_not_marked_before_the_gaps_have_arrived():
    window = Window("lesson=gradient-descent&step=3")
    window.act("answer 1")
    window.dashboard.screen._busy = True  # so that the page does not see the race end
    gaps = [curve.columns.pop("gap") for curve in window.run().outcome.curves]
    window.dashboard.screen._busy = False
    window.dashboard.screen.draw()
    assert "did not bear" not in window.text and window.state.answers["gradient-descent/3"].right is None
    for curve, gap in zip(window.state.outcome.curves, gaps, strict=True):
        curve.columns["gap"] = gap
    window.dashboard.screen.draw()
    assert "each jump now lands" in window.text and window.state.answers["gradient-descent/3"].right


def test_a_wrong_number_is_told_why_and_sliders_wait_for_the_race_and_then_change_no_verdict():
    window = Window("lesson=gradient-descent&step=5")
    window.act("number", "a lot")
    assert "must be a number" in window.text
    window.act("number", "0.4")
    assert not window.offers("eta") and "must be a number" not in window.text
    window.run()
    assert "Not so" in window.text and "0.2 as the learning rate" in window.text and "a narrower bowl" in window.text
    window.act("eta", 10)
    assert window.state.outcome.curves[0].options["eta"] < 0.1 and "Not so" in window.text
    assert "You changed the settings" not in window.text and window.address == "?lesson=gradient-descent&step=5"


def test_a_task_is_done_only_with_its_own_controls():
    window = Window("lesson=gradient-descent&step=4")
    assert window.state.outcome and "Not yet" not in window.text
    window.act("eta", 30)
    assert "Not yet" in window.text and not window.state.answers
    window.act("tol", "100")
    assert "does not count" in window.text and not window.state.answers
    window.act("tol", "0.001")
    window.act("eta", 79)
    assert "Done." in window.text
    assert window.state.answers == {"gradient-descent/4": ("Gradient descent (learning rate 0.4)", True)}


def test_a_teachers_copy_of_a_released_lesson_keeps_its_answers(tmp_path, monkeypatch):
    shutil.copy(RELEASE / "lessons" / "01-step-size.toml", tmp_path)
    monkeypatch.setenv("DESCENT_LESSONS", str(tmp_path))
    place = lesson.find("step-size", 1)
    assert place.key == "step-size/1" and place.step.scene.views == ("gap", "steps", "constants", "table")
    assert 'data-key="step-size/1"' in exported.lesson_page(place.lesson, [])


def test_a_term_can_be_tapped_only_once_it_has_been_explained_and_text_stays_text():
    course = list(lesson.catalogue()[0].values())
    first, second = (prose.Writer(each, prose.glossary(course, each), str) for each in course[:2])
    text = "The **gradient** has slopes, a slope and <i>steps</i>."
    assert [writer.html(text).count('class="term"') for writer in (first, second)] == [2, 3]
    assert "<i>" not in second.html(text) and "straight uphill" in second.html(text)


def test_the_step_after_a_task_does_not_give_its_answer_away():
    window = Window("lesson=step-size&step=4")
    window.act("eta", 30)
    assert window.state.outcome
    window.act("next")
    assert window.state.outcome is None and window.offers("number") and not window.nodes("report")
