"""The lessons by track, with a student's progress, and the papers' experiments."""

from functools import partial

from explorer.controls.guide import writer_for
from explorer.drawing import form
from explorer.drawing.formatting import escape
from explorer.race.state import State
from explorer.setup.scene import Scene
from explorer.teaching import lesson
from explorer.teaching.lesson import Lesson, Place
from explorer.teaching.papers import FIGURES
from explorer.teaching.questions import as_csv
from explorer.views.base import Page


def _verdicts(state: State, each: Lesson) -> dict[Place, bool | None]:
    """Return whether each step that asks something was answered rightly, or None if no race has decided that."""
    places, answers = (Place(each, index) for index in range(len(each.steps))), state.answers or {}
    return {p: answers[p.key].right if p.key in answers else None for p in places if p.step.question}


def _card(state: State, number: int, each: Lesson) -> form.Node:
    verdicts, first = _verdicts(state, each), Place(each)
    decided = [right for right in verdicts.values() if right is not None]
    done = bool(verdicts) and len(decided) == len(verdicts)
    place = next((place for place, right in verdicts.items() if right is None and decided), first)
    progress = f" · {decided.count(True)} right of {len(decided)} answered" if decided else ""
    tick = ' <span class="good" role="img" aria-label="Finished">✓</span>' if done else ""
    link = f'<a href="?{escape(first.query)}" aria-label="A link to {escape(each.title)}">link</a>'
    label = "Again" if done else "Continue" if decided else "Start"
    start = form.button(label, "", partial(place.enter, state), name=f"start {each.name}", primary=not done)
    return form.box(
        "card",
        form.text(f"<h3>{number}. {escape(each.title)}{tick}</h3><p>{escape(each.summary)}</p>", "about"),
        form.box("row", start, form.text(f"{len(each.steps)} steps{progress} · {link}", "muted")),
    )


class LessonsPage(Page):
    def __init__(self, state: State) -> None:
        lessons, faults = lesson.catalogue()
        self._faults = [form.text(f'<p class="error">{escape(fault)}</p>') for fault in faults]
        self._lessons = list(lessons.values())
        self._figures = {f"{figure.paper}, {figure.title}": figure for figure in FIGURES}
        self._choose(next(iter(self._figures)))
        super().__init__(state)

    def _choose(self, title: str) -> None:
        self._title, self._panel = title, next(iter(self._figures[title].panels))

    def _load(self) -> None:
        figure = self._figures[self._title]
        self.state.present(figure.panels[self._panel], Scene(), notice=f"{self._title}. {figure.remark}")

    def _experiments(self) -> form.Node:
        figure = self._figures[self._title]
        panels, choose_panel = {name: name for name in figure.panels}, partial(setattr, self, "_panel")
        controls = form.box(
            "row feet",
            form.choice("Figure", "An experiment.", self._title, {name: name for name in self._figures}, self._choose),
            form.choice("Panel", "One of the figure's data sets or cases.", self._panel, panels, choose_panel),
            form.button("Set up", "Put this experiment on the Race page", self._load, primary=True),
        )
        heading = form.text("<h2>The papers' experiments</h2>")
        return form.box("card", heading, controls, form.text(escape(figure.remark), "muted"))

    def _recap(self, finished: Lesson) -> form.Node:
        names = [each.name for each in self._lessons]
        after = self._lessons[names.index(finished.name) + 1 :] if finished.name in names else []
        markup = (
            f"<h2>{escape(finished.title)}: a recap</h2>{writer_for(finished).html(finished.recap or finished.summary)}"
        )
        verdicts = _verdicts(self.state, finished)
        skipped = ", ".join(f"step {place.index + 1}" for place, right in verdicts.items() if right is None)
        markup += f'<p class="muted">For its tick, you still have to answer {skipped}.</p>' if skipped else ""
        onward = bool(after) and form.button(
            f"Next lesson: {after[0].title}",
            "",
            partial(Place(after[0]).enter, self.state),
            name="onward",
            primary=True,
        )
        text = form.text(markup, "lesson", maths=finished.maths and "\\(" in markup)
        return form.box("card recap", text, onward, reveal=finished.name)

    def _tracks(self) -> list[form.Node]:
        tracks: dict[str, list[form.Node]] = {}
        for number, each in enumerate(self._lessons):
            tracks.setdefault(each.track, []).append(_card(self.state, number, each))
        return [
            form.box("track stack", form.text(f"<h2>{escape(name)}</h2>"), form.box("tiles", *cards), name=name)
            for name, cards in tracks.items()
        ]

    def content(self) -> form.Node:
        state = self.state
        answers = bool(state.answers) and form.box(
            "row",
            form.button(
                "Download my answers",
                "As a CSV file",
                lambda: self.screen.hand_over("answers.csv", as_csv(state.answers)),
            ),
            form.button(
                "Forget them",
                "Clear the answers that this browser keeps",
                partial(setattr, state, "answers", {}),
                look="quiet",
            ),
        )
        recap = state.finished_lesson and self._recap(state.finished_lesson)
        return form.box("page", *self._faults, recap, *self._tracks(), answers, self._experiments())


page = LessonsPage
