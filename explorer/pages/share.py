"""Links, downloads and saved experiments."""

from collections.abc import Callable
from functools import partial
from typing import Any

from explorer import navigation
from explorer.controls.files import Upload
from explorer.drawing import form
from explorer.drawing.chart import Chart
from explorer.drawing.event_loop import served_document
from explorer.drawing.formatting import escape
from explorer.pages.race import views_on_show
from explorer.pictures import frames
from explorer.race.state import State
from explorer.setup.scene import PICTURES, PLOTS
from explorer.sharing import experiment, figures, link, script, tables
from explorer.sharing.snapshot import capture, restore
from explorer.views import still
from explorer.views.base import Page
from solvers.data.limits import UPLOAD_LIMITS

_FIGURE = "The views on the Race page, with the settings"
_EXPORTS: dict[str, tuple[str, str, Callable[[Any, Any, Any], bytes]]] = {
    "Traces": ("traces.csv", "Every recorded point of every curve, as CSV", lambda o, c, _: tables.traces_csv(o, c)),
    "Solution": (
        "solution.csv",
        "Each method's last point and the optimum, as CSV",
        lambda o, *_: tables.solution_csv(o),
    ),
    **{kind.upper(): (f"race.{kind}", _FIGURE, partial(figures.picture, kind=kind)) for kind in ("pdf", "svg", "png")},
    "Report": ("report.html", "One HTML file with the plots, the table and the script", figures.report),
    "Script": ("race.py", "Python that repeats the race", lambda o, *_: script.script(o).encode()),
    "Data": (script.DATA_FILE, "Your data as they were understood", lambda o, *_: tables.data_npz(o.own_data)),
}
_DRAWN = ("PDF", "SVG", "PNG", "Report")


def _made(make: Callable[..., bytes], now: experiment.Experiment, plots: dict[str, Chart | None]) -> bytes:
    """In a worker, which draws the pictures among the views. The plots come ready."""
    assert now.outcome
    charts = [chart or frames.chart_of(name, now.outcome, now.settings) for name, chart in plots.items()]
    return make(now.outcome, [*now.outcome.curves, *now.pinned], charts)


class SharePage(Page):
    def __init__(self, state: State) -> None:
        self._message = ""
        self._served = served_document() is not None
        self._upload = Upload(self._open, self._fail, "Open a saved experiment: drop it here, or click to choose it")
        super().__init__(state)

    def _fail(self, message: str) -> None:
        self._message = f'<p class="error">{escape(message)}</p>'

    def _deliver(self, name: str, make: Callable[[], bytes]) -> None:
        def done(content: bytes) -> None:
            self._message = ""
            self.screen.hand_over(name, content)

        self._message = f'<p class="muted">Preparing {name}…</p>'
        self.state.jobs.start(f"Preparing {name}", make, done, self._fail)

    def _export(self, label: str) -> None:
        (name, _, make), now = _EXPORTS[label], capture(self.state)
        if not now.outcome:
            return
        views = [name for name in views_on_show(self.state, self.state.scene) if name in (*PLOTS, *PICTURES)]
        plots = {
            name: still.chart_of(name, now.outcome, now.settings, now.pinned) if name in PLOTS else None
            for name in ((views or PLOTS[:3]) if label in _DRAWN else ())
        }
        self._deliver(name, partial(_made, make, now, plots))

    def _save(self) -> None:
        now = capture(self.state)
        self._deliver(f"experiment{experiment.SUFFIX}", partial(experiment.dump, now))

    def _open(self, _: str, content: bytes) -> None:
        def done(opened: experiment.Experiment) -> None:
            restore(self.state, opened)
            self._message = ""

        self._message = '<p class="muted">Opening…</p>'
        self.state.jobs.start(
            "Opening the experiment", partial(experiment.parse, content, UPLOAD_LIMITS), done, self._fail
        )

    def content(self) -> form.Node:
        outcome, values = self.state.outcome, self.state.settings.to_dict()
        address = {"query": f"?{navigation.link_to_race(self.state)}", "served": self._served}
        linking = (
            form.text(
                "<h2>Share a link</h2><p>It carries the settings, the seed and the views, so it "
                "replays the race exactly.</p>"
            ),
            form.control("link", "Link", "It opens the page with these settings.", lambda _: None, **address),
            form.text(f'<p class="error">{shortfall}</p>') if (shortfall := link.shortfall(values)) else None,
        )
        about = f"Of the race on {escape(outcome.caption)}." if outcome else "Run a race first."
        exports = [
            form.button(
                label,
                help,
                partial(self._export, label),
                disabled=not outcome or (label == "Data" and outcome.own_data is None),
            )
            for label, (_, help, _) in _EXPORTS.items()
        ]
        saving = (
            form.text(
                "<h2>Save or open an experiment</h2><p>One file with the settings, your uploaded data, and the "
                "curves, pinned ones too.</p>"
            ),
            form.button("Save experiment", "Download it as one file", self._save, primary=True),
            self._upload.node(),
        )
        return form.box(
            "page",
            form.box("card", *linking),
            form.box("card", form.text(f"<h2>Download</h2><p>{about}</p>"), form.box("row", *exports)),
            form.box("card", *saving),
            form.text(self._message, "share-message", role="status"),
        )


page = SharePage
