"""The summary of a fit: how it was set up, how well it predicts, its coefficients, and the best weight."""

from functools import partial
from typing import Any

import numpy as np

import solvers
from explorer.drawing import form
from explorer.drawing.formatting import escape
from explorer.pictures.fit import class_names, predicts, target_name
from explorer.pictures.summary import Summary, Weight, best_weight, error_text, summarise, with_weight
from explorer.race.state import State
from explorer.setup import presets
from explorer.setup.preview import Preview
from explorer.setup.settings import OWN_DATA
from explorer.views.fields import field

_SUMMING, _SEARCHING = "Summing up the fit", "Looking for the best weight"
MOST_NAMED = 100
QUICK = {"features": 200, "nonzeros": 300_000}
"""Up to these sizes the best weight is looked for unasked."""


def _search(problem: Any) -> Weight:
    return best_weight(solvers.path(problem, held_out=problem.data._held_out), problem.loss.classifies)


def _errors(summary: Summary) -> str:
    parts = {"Training rows": summary.training, "Test rows": summary.test}
    known = {name: errors for name, errors in parts.items() if errors}
    headings = "".join(f'<th class="number">{name} ({errors.rows:,})</th>' for name, errors in known.items())
    rows = "".join(
        f"<tr><td>{escape(name)}</td>"
        + "".join(f'<td class="number">{error_text(errors[i], summary.classifies)}</td>' for errors in known.values())
        + "</tr>"
        for i, name in ((1, "The best fit"), (2, f"Always guessing {summary.guess}"))
    )
    what = "Error: wrong labels" if summary.classifies else "Mean squared error"
    about = "The test rows were kept out of the fit, so they show how it does on new data." if summary.test else ""
    return f'<table><tr><th>{what}</th>{headings}</tr>{rows}</table><p class="muted">{escape(about)}</p>'


def _coefficients(summary: Summary, problem: Any) -> str:
    data, d = problem.data, problem.data.n_features
    order, largest = np.argsort(-np.abs(summary.x[:d]), kind="stable"), np.abs(summary.x[:d]).max() or 1.0

    def row(name: str, value: float, share: float) -> str:
        bar = (
            f'<span class="bar" style="margin-left:{50 + 50 * min(share, 0):.0f}%;width:{50 * abs(share):.1f}%"></span>'
        )
        return (
            f'<tr><td>{escape(name[:60])}</td><td class="number">{value + 0.0:.3g}</td><td class="bars">{bar}</td></tr>'
        )

    rows = [row(data.feature_names[j], summary.x[j], summary.x[j] / largest) for j in order[:MOST_NAMED]]
    rows += [row("intercept", summary.x[d], 0)] if problem.intercept else []
    effect = f"makes “{class_names(data)[1]}” more likely" if summary.classifies else f"raises {target_name(data)}"
    about = f"A positive one means that a larger value of the feature {effect}."
    if any(each.factors is not None for each in data._scalings):
        about += " Each is for one standard deviation, so a longer bar matters more."
    about += f" These are the largest {MOST_NAMED} of {d:,}." if d > MOST_NAMED else ""
    return f'<h3>Coefficients</h3><p class="muted">{escape(about)}</p><table>{"".join(rows)}</table>'


class SummaryView:
    """It follows the settings and needs no race, since it sums up their optimum."""

    def __init__(self, state: State) -> None:
        self.state = state
        self._of: Preview | None = None
        self._found: list[str] = []
        self._weight: Weight | None = None
        self._why: list[presets.Choice] = []
        self._said = self._about_weight = ""

    def forget(self) -> None:
        pass

    def _follow(self, preview: Preview) -> None:
        jobs, problem, data = self.state.jobs, preview.problem, preview.problem.data
        self._of, self._found, self._weight, self._said, self._about_weight = preview, [], None, "Fitting…", ""
        own = self.state.own_data if preview.settings["dataset"] == OWN_DATA else None
        self._why = presets.suited_to(own) if own else []
        if not predicts(problem):
            self._said = "A fit needs a data set, with a loss for classes or for numbers."
            return

        def summed_up(summary: Summary) -> None:
            self._found, self._said = [_errors(summary), _coefficients(summary, problem)], summary.doubt

        def say(name: str) -> Any:
            return partial(setattr, self, name)

        how: Any = {"follows_problem": True, "seconds": 120}
        jobs.start(_SUMMING, partial(summarise, problem), summed_up, say("_said"), share=(_SUMMING, preview.key), **how)
        if not data._held_out:
            self._about_weight = "To find the best weight of the regulariser, set Test rows to 0.25."
        elif data.n_features > QUICK["features"] or data.nnz > QUICK["nonzeros"]:
            self._about_weight = "To find the best weight of the regulariser, open Tune and choose The weight."
        else:
            self._about_weight, share = f"{_SEARCHING}…", (_SEARCHING, preview.key)
            jobs.start(_SEARCHING, partial(_search, problem), say("_weight"), say("_about_weight"), share=share, **how)

    def _best_weight(self) -> list[form.Child]:
        if not (self._weight and self._of):
            return [form.text(escape(self._about_weight), "muted")]
        settings, changes = self.state.settings, with_weight(self._of.problem, self._weight.l1)
        in_use = all(getattr(settings, name) == value for name, value in changes.items())
        said = (
            f"<h3>The regulariser's weight</h3><p>A regulariser keeps the fit simple, which can help on new data. "
            f"The larger its weight λ₁, the more coefficients are zero. Of a hundred weights tried, "
            f"{escape(self._weight.said)}. That is a little optimistic, since the test rows chose it.</p>"
        )
        label, use = "This weight is in use" if in_use else "Use this weight", partial(settings.assign, changes)
        return [form.text(said, "weight"), form.button(label, "", use, name="use weight", disabled=in_use)]

    def node(self) -> form.Node:
        state, settings = self.state, self.state.settings
        if state.preview and state.preview is not self._of and not state.building:
            self._follow(state.preview)
        if not (self._of and predicts(self._of.problem)):
            return form.box("card summary", form.text(f"<h2>The fit in numbers</h2><p>{escape(self._said)}</p>"))
        errors, coefficients = self._found or ("", "")
        why = " ".join(each.why for each in self._why if getattr(settings, each.name) == each.value)
        chosen = (field(settings, name) for name in ("loss", "scaling", "held_out", "intercept"))
        return form.box(
            "card summary",
            form.text("<h2>The fit in numbers</h2>", "title"),
            form.text(escape(self._said), "said muted", role="status"),
            form.text(errors, "errors figures"),
            form.text(coefficients, "coefficients figures", scrolls="Coefficients"),
            *self._best_weight(),
            form.text(f'<h3>How it is fitted</h3><p class="muted">{escape(why)}</p>', "why"),
            form.box("line-of", *chosen),
        )
