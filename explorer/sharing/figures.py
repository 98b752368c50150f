"""The three plots as a picture, with the legend and the settings, and the report that is built around it."""

import io
import itertools
import textwrap
import warnings
from collections.abc import Sequence
from typing import Any

import numpy as np

from explorer.drawing.formatting import escape, number_text
from explorer.drawing.theme import static, variables
from explorer.race.labels import AXIS_LABELS, LINEAR, STEP_LABELS, metric_labels
from explorer.race.outcome import Curve, Outcome
from explorer.setup import recipe
from explorer.setup.preview import levels
from explorer.sharing.results import table
from explorer.sharing.script import script

MAX_COEFFICIENTS = 1000


def settings_text(outcome: Outcome) -> str:
    values = outcome.settings
    names = dict.fromkeys(
        [
            *(name for name in recipe.relevant(values) if name != "dataset"),
            "tol",
            *["rtol"] * bool(values.get("rtol")),
            "max_passes",
            "seed",
            "seeds",
            "start",
        ]
    )
    shown = {name: number_text(v) if type(v := values[name]) is float else str(v)[:60] for name in names}
    return ", ".join(f"{name}={value}" for name, value in shown.items())


def _draw(axes: Sequence[Any], curve: Curve, metric: str, display: dict[str, Any]) -> None:
    axis, bounds, step = display["axis"], display["bounds"], STEP_LABELS[display["step_view"]][2]
    x, style = curve.column(axis), {"color": curve.colour, "alpha": 0.45 if curve.pinned_from else 1.0}

    def column(name: str) -> Any:
        values = curve.column(name)
        return (
            values if name in (*LINEAR, "momentum") else np.clip(values, curve.floor if "gap" in name else 1e-18, 1e100)
        )

    band = {"color": curve.colour, "alpha": 0.15, "linewidth": 0}
    axes[0].plot(x, column(metric), label=curve.label + " (pinned)" * bool(curve.pinned_from), **style)
    axes[0].fill_between(x, column(f"{metric}_min"), column(f"{metric}_max"), **band)
    if bounds and metric == "gap" and curve.guarantee and not curve.pinned_from:
        label = textwrap.fill(f"{curve.label}: {curve.guarantee}", 50)
        axes[0].plot(x, column("bound"), "--" if curve.guaranteed else ":", label=label, linewidth=1, **style)
    if metric == "gap" and "own_gap" in curve.columns:
        axes[0].plot(x, column("own_gap"), label=f"{curve.label}: its own duality gap", linewidth=0.6, **style)
    axes[1].plot(x, column(step), **style)
    axes[1].fill_between(x, column(f"{step}_low"), column(f"{step}_high"), **band)
    for plot, moment in itertools.product(axes, curve.steered(axis)):
        plot.axvline(moment, linestyle=":", linewidth=1, **style)
    if not curve.pinned_from:
        curvature = curve.column("curvature")
        axes[2].plot(x, np.where(curvature > 0, curvature, np.nan), linewidth=0.6, **style)
        axes[2].plot(x, column("L_estimate"), linewidth=1.8, **style)


def _draw_solution(axes: Sequence[Any], curves: Sequence[Curve], axis: str) -> None:
    """In place of the steps and the curvatures."""
    for plot in axes:
        plot.clear()
        plot.grid(alpha=0.25)
    for curve in curves:
        for name, dashes in (("nonzeros", "-"), ("sparse_nonzeros", "--")):
            axes[0].plot(curve.column(axis), curve.column(name), dashes, color=curve.colour)
        if curve.x is not None:
            axes[1].plot(curve.x.ravel()[:MAX_COEFFICIENTS], ".", color=curve.colour, gid=f"final-{curve.colour[1:]}")
    axes[0].set(title="Finding the support", xlabel=AXIS_LABELS[axis], ylabel="nonzero coefficients")
    axes[1].set(title="Coefficients at the end", xlabel="feature", gid="solution")


def picture(
    outcome: Outcome, curves: Sequence[Curve], display: dict[str, Any], kind: str, solution: bool = False
) -> bytes:
    """`kind` is "svg" or "png". `display` holds the settings that say how a race is shown."""
    from matplotlib.figure import Figure  # half a second that opening the page need not wait for

    constants, metric, out = levels(outcome.problem), outcome.measured(display["measure"]), io.BytesIO()
    titles = [
        metric_labels(metric, outcome.optimum),
        STEP_LABELS[display["step_view"]][:2],
        ("Curvature met (thin), estimates of L (thick)", "curvature"),
    ]
    with warnings.catch_warnings(action="ignore"):  # about glyphs missing from the font, and empty log axes
        figure = Figure(figsize=(14, 5.6), layout="constrained")
        axes = figure.subplots(1, 3, width_ratios=(4, 3, 3))
        for curve in curves:
            _draw(axes, curve, metric, display)
        bounded = [curve for curve in curves if "lower_bound" in curve.columns and not curve.pinned_from]
        if metric == "gap" and bounded:
            furthest = max(bounded, key=lambda curve: curve.last(display["axis"]))
            points = furthest.column(display["axis"]), furthest.column("lower_bound")
            axes[0].plot(*points, "k--", label="Nesterov's lower bound")
        for (name, level), dashes in zip(constants.items(), ("-", "-.", "--"), strict=False):
            axes[2].axhline(level, color="0.3", linestyle=dashes, linewidth=1, label=f"{name} = {level:.4g}")
        linears = (metric in LINEAR, display["step_view"] == "momentum", False)
        for plot, (title, label), linear in zip(axes, titles, linears, strict=True):
            plot.set(title=title, xlabel=AXIS_LABELS[display["axis"]], ylabel=label)
            plot.set(
                xscale="log" if display["log_axis"] else "linear",
                yscale="linear" if linear else "log",
                gid=f"racing-{plot.get_subplotspec().num1}",
            )
            plot.grid(alpha=0.25)
        shown = np.concatenate([[np.nan], *(curve.column(metric) for curve in curves)])
        if metric in ("gap", "stationarity") and (
            starts := [curve.column(metric)[0] for curve in curves if len(curve)]
        ):
            axes[0].set_ylim(max(np.nanmin(shown), outcome.floor) / 3, 1000 * max(*starts, outcome.floor))
        if solution:
            _draw_solution(axes[1:], curves, display["axis"])
        legend = figure.legend(loc="outside lower center", ncols=4, frameon=False, fontsize=9)
        heading = f"{outcome.caption[:170]}\n{textwrap.fill(settings_text(outcome), 190)}"
        for text in (figure.suptitle(heading, fontsize=9.5), *legend.get_texts()):
            text.set_parse_math(False)
        figure.savefig(out, format=kind, dpi=150, metadata={"Date": None} if kind == "svg" else None)
    return out.getvalue()


def report(outcome: Outcome, curves: Sequence[Curve], display: dict[str, Any]) -> bytes:
    """One HTML file that needs no network and no script."""
    svg = picture(outcome, curves, display, "svg").decode()
    best, colours = outcome.optimum, ";".join(f"{name}:{value}" for name, value in variables(dark=False).items())
    known = "as given" if best and best.kind == "given" else f"to within {outcome.floor:.0e}"
    standing = f"F* = {best.value:.12g}, {known}. " if best and best.kind != "none" else ""
    notes = " ".join([*outcome.problem.data.notes, *outcome.problem.notes, best.message if best else ""])
    return f"""<!doctype html>
<html lang="en"><meta charset="utf-8"><title>{escape(outcome.caption)}</title>
<style>{static("text.css")}
body {{ {colours}; background: white; font: 15px/1.5 system-ui, sans-serif; max-width: 80em; margin: 2em auto; }}
h2 {{ margin-top: 1.5em; }} svg {{ width: 100%; height: auto; }}
pre {{ overflow: auto; padding: 1em; background: var(--de-page); }}</style>
<body><h1>{escape(outcome.caption)}</h1><p>{escape(standing + notes)}</p>
{svg[svg.index("<svg") :]}
<h2>Results</h2><div class="results figures">{table(list(curves), outcome.metric)}</div>
<h2>Settings</h2><p>{escape(settings_text(outcome))}</p>
<h2>To repeat it</h2><pre>{escape(script(outcome))}</pre></body></html>
""".encode()
