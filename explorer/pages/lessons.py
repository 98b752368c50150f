"""The lessons, and the papers' experiments."""

from functools import partial

from explorer.drawing import form
from explorer.drawing.formatting import escape
from explorer.race.state import State
from explorer.teaching import lesson
from explorer.teaching.papers import FIGURES
from explorer.teaching.questions import as_csv
from explorer.views.base import Page


def _lesson_card(state: State, number: int, each: lesson.Lesson) -> form.Node:
    place, steps = lesson.Place(each), len(each.steps)
    verdicts = [a.right for i in range(steps) if (a := (state.answers or {}).get(lesson.Place(each, i).key))]
    progress = f" · {verdicts.count(True)} right of {len(verdicts)} answered" * bool(verdicts)
    link = f'<a href="?{escape(place.query)}" aria-label="A link to {escape(each.title)}">link</a>'
    named = {"name": f"start {each.name}", "primary": True}
    start = form.button("Start", f"Set up step 1 of {steps}: {each.title}", partial(place.enter, state), **named)
    return form.box(
        "card",
        form.text(f"<h2>{number}. {escape(each.title)}</h2><p>{escape(each.summary)}</p>", "summary"),
        form.box("row", start, form.text(f"{steps} steps{progress} · {link}", "muted")),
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
        self.state.load(figure.panels[self._panel])
        self.state.param.update(lesson=None, page="Race", notice=f"{self._title}. {figure.remark}")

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

    def content(self) -> form.Node:
        state = self.state
        cards = [_lesson_card(state, number, each) for number, each in enumerate(self._lessons, 1)]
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
        return form.box("page", *self._faults, answers, form.box("tiles", *cards), self._experiments())


page = LessonsPage
