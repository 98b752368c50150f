"""Results from Python as HoloViews objects."""

import importlib
import sys
from collections.abc import Iterable, Mapping

import holoviews as hv
import holoviews.plotting.bokeh
import numpy as np

from explorer.race.labels import AXIS_LABELS
from explorer.race.outcome import floor_of
from explorer.setup.lineup import PALETTE, entrants, label
from explorer.setup.settings import racer
from solvers import checks
from solvers.running.optimum import known_optimum
from solvers.running.result import Result

if "ipykernel" in sys.modules:
    importlib.import_module("explorer.jupyter").show_holoviews()


def plot(
    results: Result | Iterable[Result] | Mapping[str, Result],
    y: str | None = None,
    x: str = "passes",
    *,
    bounds: bool = False,
) -> hv.Overlay:
    """A curve for each result: any column `y` of the traces against passes, time or iteration.

    The default is the gap or, where there is no optimum, stationarity. `bounds` adds each theorem's, dashed.
    """
    listed = list(
        results.values() if isinstance(results, Mapping) else [results] if isinstance(results, Result) else results
    )
    if not listed or not all(isinstance(result, Result) for result in listed):
        raise ValueError("plot needs one or more results of solvers.solve.")
    labels = list(map(str, results)) if isinstance(results, Mapping) else [label(r.method, r.options) for r in listed]
    colours = [each.colour for each in entrants([racer(result.method) for result in listed[: len(PALETTE)]])]
    if y in (None, "gap"):
        scored = np.isfinite([result.gap for result in listed])  # asking for the gap adds it to the trace
        y = y or ("gap" if scored.any() else "stationarity")
    traces = [result.trace for result in listed]
    y = checks.one_of("column", y, dict.fromkeys(name for trace in traces for name in trace))
    axes, linear = (AXIS_LABELS[checks.one_of("axis", x, AXIS_LABELS)], y), y in ("objective", "nonzeros", "momentum")
    curves = []
    for i, (result, trace, name) in enumerate(zip(listed, traces, labels, strict=True)):
        name += f" #{i + 1}" * (labels.count(name) > 1)
        floor = -np.inf if linear else floor_of(known_optimum(result.problem) if y == "gap" else None)
        style = {"color": colours[i % len(colours)], "tools": ["hover"]}
        if y in trace:
            curves.append(
                hv.Curve((trace[x], trace[y].clip(floor, 1e100)), *axes, label=name).opts(line_width=2.5, **style)
            )
        if bounds and y == "gap" and "bound" in trace:
            points = (trace[x], trace["bound"].clip(lower=floor))
            curves.append(
                hv.Curve(points, *axes, label=f"{name}: {result.guarantee}").opts(line_dash="dashed", **style)
            )
    return hv.Overlay(curves).opts(
        logy=not linear, frame_width=520, frame_height=320, legend_position="right", show_grid=True
    )
