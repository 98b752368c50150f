"""Tune: find each method's best step, as the papers do before they compare."""

from typing import Any

from bokeh.models import ColumnDataSource, FixedTicker, HoverTool, PrintfTickFormatter

from explorer.drawing import form
from explorer.drawing.formatting import escape, swatch
from explorer.drawing.theme import theme
from explorer.race.labels import AXIS_LABELS
from explorer.race.state import State
from explorer.race.tuning import EXPONENTS, SECONDS_A_RUN, Tuning
from explorer.setup.lineup import times
from explorer.setup.scene import Scene
from explorer.setup.settings import racer
from explorer.views.base import Entry, Plot, blank_figure
from explorer.views.fields import field
from explorer.views.live import span
from explorer.views.weight_study import WeightStudy

_JOB = "Tuning"
_MARKERS = {"converged": "circle", "budget": "triangle", "diverged": "x"}
_MEANINGS = {"circle": "converged", "triangle": "out of budget", "x": "diverged"}


class TunePlot(Plot):
    tuning: Tuning | None = None

    def key(self) -> Any:
        return self.tuning, self.state.settings.axis

    def hint(self) -> str:
        return "" if self.tuning else f"Press Tune to try each method at {len(EXPONENTS)} steps."

    def build(self) -> Any:
        label = f"{AXIS_LABELS[self.state.settings.axis]} to reach the tolerance"
        self.title, self.legend = "Work against step", []
        reach = (EXPONENTS[0] - 0.5, EXPONENTS[-1] + 0.5)
        figure = blank_figure(
            "multiplier on the default step",
            label,
            y_axis_type="log",
            x_range=reach,
            y_range=(1, 1e4),
        )
        figure.xaxis.ticker = FixedTicker(ticks=list(EXPONENTS))
        figure.xaxis.major_label_overrides = {e: times(2.0**e) for e in EXPONENTS}
        figure.yaxis[0].update(ticker=FixedTicker(ticks=[1, 10, 100, 1000]), formatter=PrintfTickFormatter(format="%g"))
        self._sources, self._drawn, dots = [], -1, []
        for entrant in self.tuning.entrants if self.tuning else ():
            source = ColumnDataSource({name: [] for name in ("x", "y", "line", "marker", "status")})
            figure.line("x", "line", source=source, color=entrant.colour, line_width=2.5)
            style = {"color": entrant.colour, "size": 10, "line_width": 2, "name": entrant.label}
            dots.append(figure.scatter("x", "y", marker="marker", source=source, **style))
            self.legend.append(Entry(entrant.label, entrant.colour))
            self._sources.append(source)
        muted = theme(self.state.dark).muted
        self.legend += [Entry(meaning, muted, marker, width=2) for marker, meaning in _MEANINGS.items()]
        figure.add_tools(HoverTool(renderers=dots, tooltips="$name: @status"))
        return figure

    def update(self) -> None:
        if not self.tuning or self._drawn == len(self.tuning.rows):
            return
        self._drawn, axis = len(self.tuning.rows), self.state.settings.axis
        trials = [self.tuning.trials(i, axis) for i in range(len(self._sources))]
        low, high = span(
            [[t.work for t in each if t.status in ("converged", "budget") and t.work > 0] for each in trials]
        )
        lane = (high / low) ** 0.045
        for i, (source, each) in enumerate(zip(self._sources, trials, strict=True)):
            # A diverged run has no work to show, so each method's crosses get a lane above the rest.
            source.data = {
                "x": [t.exponent + (t.status == "budget") * 0.12 * (i - (len(trials) - 1) / 2) for t in each],
                "y": [t.work if t.status in ("converged", "budget") else high * lane**i for t in each],
                "line": [t.work if t.status == "converged" else float("nan") for t in each],
                "marker": [_MARKERS.get(t.status, "x") for t in each],
                "status": [f"{t.status} after {t.work:.4g}" for t in each],
            }
        self.figure.y_range.update(start=low, end=high * lane ** len(trials))
        # Bokeh would label only the powers of ten, and a search often spans fewer than two.
        firsts = (1, 2, 5) if high < 1e4 * low else (1,)
        ticks = [first * 10.0**power for power in range(-7, 10) for first in firsts]
        self.figure.yaxis[0].ticker.ticks = [tick for tick in ticks if tick <= high]


class TuneView:
    def __init__(self, state: State) -> None:
        self._tuning: Tuning | None = None
        self._plot, self._weight, self._study = TunePlot(state), WeightStudy(state), "step"
        self.state = state

    def forget(self) -> None:
        self._plot.forget()
        self._weight.forget()

    def _switch(self, study: str) -> None:
        self.forget()
        self._study = study

    def _begin(self) -> None:
        state = self.state
        if state.building or (self._tuning and not self._tuning.finished) or not (able := state.ready()):
            return
        if not (able := [entrant for entrant in able if "multiplier" in entrant.kind.options]):
            state.fail("None of these methods has a step to tune.")
            return
        tuning = Tuning(state.preview.problem, state.preview.caption, state.settings.to_dict(), able)
        self._tuning = self._plot.tuning = tuning

        def finish(error: str | None) -> None:
            tuning.finished, state.error = True, error or ""

        seconds = tuning.total * SECONDS_A_RUN + 60
        state.jobs.start(
            _JOB, tuning.search, finish, finish, news=tuning.rows.append, seconds=seconds, follows_problem=True
        )

    def _stop(self) -> None:
        if self._tuning:
            self.state.jobs.cancel(_JOB)
            self._tuning.cancelled = self._tuning.finished = True

    def _use(self) -> None:
        tuning, settings = self._tuning, self.state.settings
        assert tuning is not None
        best = [(e, trial) for i, e in enumerate(tuning.entrants) if (trial := tuning.best(i, settings.axis))]

        def tuned(entry: dict[str, Any]) -> dict[str, Any]:
            same = (2.0**t.exponent for e, t in best if (e.method, e.options) == (entry["method"], entry["options"]))
            return next((racer(entry["method"], **{**entry["options"], "multiplier": m}) for m in same), entry)

        settings.assign({"methods": [tuned(entry) for entry in settings.methods]})
        self.state.scene = self.state.scene if self.state.lesson else Scene()

    def _message(self) -> str:
        tuning = self._tuning
        if self.state.error:
            return f'<span class="error">{escape(self.state.error)}</span>'
        if tuning is None:
            low, high = (times(2.0 ** EXPONENTS[end]) for end in (0, -1))
            return (
                "The papers show each method at its best step. Tune runs every method in the race at multipliers from "
                f"{low} to {high}, with the race's tolerance and budget, for at most {SECONDS_A_RUN:g} s each."
            )
        ending = "Cancelled" if tuning.cancelled else "Finished"
        bar = f'<progress aria-label="Runs done" value="{len(tuning.rows)}" max="{tuning.total}"></progress>'
        count = f"{ending if tuning.finished else 'Tuning'}: {len(tuning.rows)} of {tuning.total} runs."
        return f"<div><b>{escape(tuning.caption)}</b></div>{bar} {count} {escape(self.state.activity)}"

    def _rows(self, tuning: Tuning) -> str:
        axis, rows = self.state.settings.axis, []
        for i, entrant in enumerate(tuning.entrants):
            trials, best = tuning.trials(i, axis), tuning.best(i, axis)
            default, broke = (
                next((t for t in trials if test(t)), None)
                for test in (lambda t: t.exponent == 0, lambda t: t.status == "diverged")
            )
            works = [
                "–" if not t else f"{t.work:,.5g}" if t.status == "converged" else t.status for t in (default, best)
            ]
            steps = [times(2.0**t.exponent) if t else "–" for t in (best, broke)]
            cells = "".join(f"<td>{cell}</td>" for cell in (works[0], steps[0], works[1], steps[1]))
            rows.append(f"<tr><td>{swatch(entrant.colour)}{escape(entrant.label)}</td>{cells}</tr>")
        return "".join(rows)

    def nodes(self) -> list[form.Node]:
        state, tuning = self.state, self._tuning
        studies = {"The step": "step", "The weight": "weight"}
        switch = form.choice("What to tune", "", self._study, studies, self._switch, kind="segments")
        if self._study == "weight":
            return self._weight.nodes(switch)
        busy = bool(tuning and not tuning.finished)
        usable = not busy and bool(tuning and tuning.rows)
        controls = form.box(
            "row",
            switch,
            form.button(
                "Tune",
                "Run every method at each multiplier",
                self._begin,
                name="tune",
                primary=True,
                disabled=busy or state.building,
            ),
            form.button("Cancel", "Stop, and keep the runs so far", self._stop, disabled=not busy),
            form.button(
                "Use the best steps", "Set each method's multiplier, and go to the race", self._use, disabled=not usable
            ),
            field(state.settings, "axis", label="Work", look="inline"),
        )
        headings = ("Method", "Work at the default step", "Best multiplier", "Work there", "First diverges at")
        rows = self._rows(tuning) if tuning else '<tr><td colspan="5" class="muted">Results appear here.</td></tr>'
        table = f"<table><tr>{''.join(f'<th>{name}</th>' for name in headings)}</tr>{rows}</table>"
        return [
            controls,
            form.text(self._message(), "tune-status standing"),
            self._plot.node(),
            form.box("card", form.text(table, "tuned figures", scrolls="The best steps")),
        ]
