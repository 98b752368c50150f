"""Links, downloads and saved experiments."""

from collections.abc import Callable
from typing import Any

import panel as pn

from explorer.controls.files import Saver, Upload
from explorer.model.state import State
from explorer.sharing import experiment, figures, link, script, tables
from explorer.sharing.snapshot import capture, restore
from explorer.widgets import button, card, escape, text, widget
from solvers.data.limits import UPLOAD_LIMITS

_EXPORTS: dict[str, tuple[str, str, Callable[[Any, Any, Any], bytes]]] = {
    "Traces": ("traces.csv", "Every recorded point of every curve, as CSV", lambda o, c, _: tables.traces_csv(o, c)),
    "Solution": (
        "solution.csv",
        "Each method's last point and the optimum, as CSV",
        lambda o, *_: tables.solution_csv(o),
    ),
    "SVG": ("race.svg", "The three plots with legend and settings", lambda *all: figures.picture(*all, "svg")),  # type: ignore[call-arg]
    "PNG": ("race.png", "The same picture as pixels", lambda *all: figures.picture(*all, "png")),  # type: ignore[call-arg]
    "Report": ("report.html", "One HTML file with the plots, the table and the script", figures.report),
    "Script": ("race.py", "Python that repeats the race", lambda o, *_: script.script(o).encode()),
    "Data": (script.DATA_FILE, "Your data as they were understood", lambda o, *_: tables.data_npz(o.own_data)),
}


class SharePage(pn.viewable.Viewer):
    def __init__(self, state: State) -> None:
        super().__init__()
        self._state, self._saver = state, Saver()
        self._link = widget(pn.widgets.TextInput, label="Link", description="It opens the page with these settings.")
        self._caveat, self._about, self._message = text(), text(), text(css_classes=["share-message"])
        self._buttons = {
            label: button(label, help, lambda label=label: self._export(label), width=96)  # type: ignore[misc]
            for label, (_, help, _) in _EXPORTS.items()
        }
        self._show()
        state.param.watch(self._show, ["page", "outcome", "phase"])
        state.settings.param.watch(self._show, list(state.settings.to_dict()))

    def _show(self, *_: Any) -> None:
        state, values = self._state, self._state.settings.to_dict()
        location = pn.state.location if pn.state.curdoc else None
        self._link.value = f"{location.href.partition('?')[0] if location else ''}?{link.query(values)}"
        self._caveat.object = f'<p class="error">{link.shortfall(values)}</p>' * bool(link.shortfall(values))
        about = f"Of the race on {escape(state.outcome.caption)}." if state.outcome else "Run a race first."
        self._about.object = f"<h2>Download</h2><p>{about}</p>"
        for label, control in self._buttons.items():
            control.disabled = not state.outcome or (label == "Data" and state.outcome.own_data is None)

    def _fail(self, message: str) -> None:
        self._message.object = f'<p class="error" role="alert">{escape(message)}</p>'

    def _deliver(self, name: str, make: Callable[[], bytes]) -> None:
        def done(content: bytes) -> None:
            self._message.object = ""
            self._saver.save(name, content)

        self._message.object = f'<p class="muted">Preparing {name}…</p>'
        self._state.frames.submit(make, done, self._fail)

    def _export(self, label: str) -> None:
        (name, _, make), now = _EXPORTS[label], capture(self._state)
        if outcome := now.outcome:
            self._deliver(name, lambda: make(outcome, [*outcome.curves, *now.pinned], now.settings))

    def _save(self) -> None:
        now = capture(self._state)
        self._deliver(f"experiment{experiment.SUFFIX}", lambda: experiment.dump(now))

    def _open(self, _: str, content: bytes) -> None:
        def done(opened: experiment.Experiment) -> None:
            restore(self._state, opened)
            self._message.object, self._state.page = "", "Race"

        self._message.object = '<p class="muted">Opening…</p>'
        self._state.frames.submit(lambda: experiment.parse(content, UPLOAD_LIMITS), done, self._fail)

    def __panel__(self) -> Any:
        def section(*objects: Any) -> Any:
            return card(*objects, sizing_mode="stretch_width", styles={"padding": "12px", "flex": "none"})

        copy = button("Copy", "Copy the link", lambda: None, align="end")
        copy.js_on_click(args={"link": self._link}, code="navigator.clipboard?.writeText(link.value)")
        return pn.Column(
            section(
                text(
                    "<h2>Share a link</h2><p>It carries the settings and the seed, as the address bar does, so it "
                    "replays the race exactly.</p>"
                ),
                pn.Row(self._link, copy, sizing_mode="stretch_width", margin=0),
                self._caveat,
            ),
            section(self._about, pn.FlexBox(*self._buttons.values(), sizing_mode="stretch_width", margin=0)),
            section(
                text(
                    "<h2>Save or open an experiment</h2><p>One file with the settings, your uploaded data, and the "
                    "curves, pinned ones too.</p>"
                ),
                button("Save experiment", "Download it as one file", self._save, color="primary", align="start"),
                Upload(self._open, self._fail, prompt="Open a saved experiment: drop it here, or click to choose it"),
            ),
            self._message,
            self._saver,
            sizing_mode="stretch_both",
            margin=0,
            styles={"overflow-y": "auto"},
        )


page = SharePage
