"""A saved experiment: a zip of experiment.json and plain .npy arrays. docs/dashboard.md describes the format.

A file may come from anyone, so every field is checked, and nothing in it reaches a cache that others share.
"""

import io
import json
import operator
import re
import zipfile
from dataclasses import dataclass
from typing import Any

import numpy as np

import solvers
from explorer.race.outcome import Curve, Outcome
from explorer.race.pins import MAX_PINNED
from explorer.setup import recipe
from explorer.setup.entry import MAX_SEEDS
from explorer.setup.scene import Scene
from explorer.setup.settings import MAX_RACERS, checked, defaults
from explorer.sharing.tables import data_arrays
from solvers import checks
from solvers.data.files import npz, unpack
from solvers.data.files.reading import checked_options
from solvers.data.limits import LIMITS, Limits
from solvers.problems.base import Optimum

VERSION = 1
SUFFIX = ".descent"
MAX_POINTS = 20_000
_INDEX_BYTES, _INDEX_ITEMS = 2**24, 10**6
_TEXTS = ("method", "label", "colour", "status", "message", "guarantee", "pinned_from")


@dataclass
class Experiment:
    settings: dict[str, Any]
    own_data: solvers.Dataset | None
    outcome: Outcome | None
    pinned: list[Curve]
    views: tuple[str, ...] = Scene().views


def dump(experiment: Experiment) -> bytes:
    data, outcome = experiment.own_data, experiment.outcome
    arrays: dict[str, Any] = {}
    index: dict[str, Any] = {
        "format": VERSION,
        "settings": experiment.settings,
        "data": None,
        "views": experiment.views,
        "race": None,
        "curves": [],
    }
    if data is not None:
        arrays |= {f"data/{name}": array for name, array in data_arrays(data).items()} | {"data/signal": data.signal}
        index["data"] = {name: getattr(data, name) for name in ("name", "feature_names", "notes", "read_options")}
    if outcome:
        best = outcome.optimum
        arrays |= {"optimum/x": best.x, "optimum/numbers": np.array([best.value, best.gap])} if best else {}
        arrays |= {"optimum/span": best._span} if best else {}
        index["race"] = {"optimum": best and {"kind": best.kind, "message": best.message, "unique": best.unique}}
    for i, curve in enumerate([*(outcome.curves if outcome else ()), *experiment.pinned]):
        fields = {
            name: getattr(curve, name) for name in (*_TEXTS, "warning", "options", "guaranteed", "floor", "seeds")
        }
        status = "stopped" if curve.status in ("running", "waiting") else curve.status
        index["curves"].append({**fields, "status": status, "columns": list(curve.columns)})
        trace = np.array(list(curve.columns.values())).reshape(len(curve.columns), len(curve))
        arrays |= {f"curves/{i}/trace": trace, f"curves/{i}/x": curve.x, f"curves/{i}/steps": curve.steps}
        if curve.route and not curve.pinned_from:
            arrays[f"curves/{i}/route"] = np.array([[k, *x] for k, x in curve.points()])
    out = io.BytesIO()
    with zipfile.ZipFile(out, "w", zipfile.ZIP_DEFLATED, compresslevel=3) as archive:
        archive.writestr("experiment.json", json.dumps(index, indent=1, default=str))
        for name, array in arrays.items():
            if array is not None:
                with archive.open(f"{name}.npy", "w", force_zip64=True) as member:
                    np.lib.format.write_array(member, array, allow_pickle=False)
    return out.getvalue()


def parse(content: bytes, limits: Limits = LIMITS) -> Experiment:
    limits.check(file_bytes=len(content))
    archive = unpack.archive(content, limits) if content.startswith(b"PK") else None
    if archive is None or "experiment.json" not in archive.namelist():
        raise ValueError("This is not a saved experiment. A data file is uploaded on the Data page.")
    try:
        arrays = npz.arrays(archive, limits)
        index = _index(archive, arrays, limits)
        if checks.whole("The format", index["format"], at_least=1) > VERSION:
            raise ValueError("This experiment is from a newer Descent Explorer. Upgrade to open it.")
        return _experiment(index, arrays, limits)
    except (LookupError, TypeError, AttributeError, OverflowError, json.JSONDecodeError, UnicodeError, *unpack.DAMAGED):
        raise ValueError("This experiment file is damaged.") from None


def _index(archive: zipfile.ZipFile, arrays: dict[str, Any], limits: Limits) -> Any:
    """experiment.json. Parsed, JSON can take twenty times its size, and only the names of features make it large."""
    shape = arrays["data/X"].shape if "data/X" in arrays else arrays.get("data/shape", (0, 0))
    limits.check(columns=(columns := operator.index(shape[1])))
    if archive.getinfo("experiment.json").file_size <= _INDEX_BYTES + 100 * columns:
        text = archive.read("experiment.json")
        if sum(text.count(mark) for mark in b",[{") <= _INDEX_ITEMS + 3 * columns:
            return json.loads(text)
    raise ValueError("This experiment's description is past the limit for one with its data, so the file is damaged.")


def _experiment(index: dict[str, Any], arrays: dict[str, Any], limits: Limits) -> Experiment:
    values = checked({**defaults(), **index["settings"]})
    stored = {name.removeprefix("data/"): array for name, array in arrays.items() if name.startswith("data/")}
    data = index["data"] and _dataset(index["data"], stored, limits)
    if len(index["curves"]) > MAX_RACERS + MAX_PINNED:
        raise ValueError("This experiment has more curves than a page can show.")
    curves = [_curve(fields, arrays, f"curves/{i}") for i, fields in enumerate(index["curves"])]
    raced, pinned = ([curve for curve in curves if bool(curve.pinned_from) == kind] for kind in (False, True))
    views = Scene.read(index.get("views", Scene().views)).views
    if not index["race"]:
        return Experiment(values, data or None, None, pinned, views)
    problem, best = recipe.build(values, data or None), index["race"]["optimum"]
    if best:
        value, gap = (float(number) for number in _floats(arrays["optimum/numbers"]))
        checks.one_of("kind of optimum", best["kind"], ("certified", "estimate", "given", "none"))
        x, span = (_floats(arrays.get(f"optimum/{name}")) for name in ("x", "span"))
        best = Optimum(
            x, value, gap, best["kind"], str(best["message"]), unique=bool(best.get("unique", True)), _span=span
        )
    shape = problem.start().shape
    points = [best.x if best else None, *(curve.x for curve in raced), *(c.route[0][1] for c in raced if c.route)]
    if any(x is not None and x.shape != shape for x in points):
        raise ValueError("This experiment's solutions do not fit its problem.")
    outcome = Outcome(values, problem, recipe.caption(values, problem), raced, best or None, data or None)
    return Experiment(values, data or None, outcome, pinned, views)


def _floats(array: Any) -> Any:
    if array is not None and array.itemsize < 4:  # as floats, these would take many times what was checked
        raise TypeError
    return None if array is None else array.astype(np.float64, casting="same_kind", copy=False)


def _dataset(fields: dict[str, Any], stored: dict[str, Any], limits: Limits) -> solvers.Dataset:
    X = stored["X"] if "X" in stored else npz.sparse_matrix(stored, limits)
    limits.check(rows=X.shape[0], columns=X.shape[1])
    notes, signal = [str(note) for note in fields["notes"]], _floats(stored.get("signal"))
    if signal is not None and signal.shape != X.shape[1:]:
        raise TypeError
    data = solvers.Dataset(
        X, stored["y"], name=str(fields["name"]), feature_names=fields["feature_names"], notes=notes, signal=signal
    )
    if fields["read_options"] is not None:
        checked_options(fields["read_options"])
        data.read_options = fields["read_options"]
    return data


def _curve(fields: dict[str, Any], arrays: dict[str, Any], folder: str) -> Curve:
    texts: dict[str, Any] = {name: str(fields[name])[:1000] for name in _TEXTS}
    trace = _floats(arrays[f"{folder}/trace"])
    if not re.fullmatch("#[0-9A-Fa-f]{6}", texts["colour"]) or trace.ndim != 2 or trace.shape[1] > MAX_POINTS:
        raise TypeError
    route = _floats(arrays.get(f"{folder}/route", np.empty((0, 2))))
    if route.ndim != 2 or len(route) > MAX_POINTS or route.shape[1] > 3:
        raise TypeError
    return Curve(
        **texts,
        route=[(float(row[0]), row[1:]) for row in route],
        warning=str(fields.get("warning", ""))[:1000],
        options=dict(fields["options"]),
        columns=dict(zip(map(str, fields["columns"]), trace, strict=True)),
        x=_floats(arrays.get(f"{folder}/x")),
        steps=_floats(arrays.get(f"{folder}/steps")),
        guaranteed=checks.flag("guaranteed", fields["guaranteed"]),
        floor=checks.number("floor", fields["floor"], above=0),
        seeds=checks.whole("seeds", fields["seeds"], at_least=1, at_most=MAX_SEEDS),
    )
