"""The traces, the solutions and the data as files."""

import io
from collections.abc import Sequence

import numpy as np
import pandas as pd
import scipy.sparse as sp

from explorer.race.outcome import Curve, Outcome
from solvers import Dataset

_FIRST = ("iteration", "passes", "time", "objective", "gap", "bound")


def inert(text: str) -> str:
    """Text that a spreadsheet will not take for a formula."""
    return f"'{text}" if text.lstrip().startswith(("=", "+", "-", "@")) or text.startswith(("\t", "\r")) else text


def _csv(frame: pd.DataFrame) -> bytes:
    # The byte-order mark tells Excel that it is UTF-8.
    return frame.rename(columns=inert).to_csv(index=False).encode("utf-8-sig")


def traces_csv(outcome: Outcome, curves: Sequence[Curve]) -> bytes:
    frames = []
    for curve in curves:
        names = {"method": inert(curve.label), "problem": inert(curve.pinned_from or outcome.caption)}
        ordered = [*(name for name in _FIRST if name in curve.columns), *sorted(curve.columns)]
        frames.append(
            pd.DataFrame({**names, **{name: curve.columns[name] for name in ordered}}, index=range(len(curve)))
        )
    return _csv(pd.concat(frames))


def feature_names(outcome: Outcome) -> list[str]:
    return [*outcome.problem.data.feature_names, *["intercept"] * getattr(outcome.problem, "intercept", False)]


def solution_csv(outcome: Outcome) -> bytes:
    points = {curve.label: curve.x for curve in outcome.curves}
    points["optimum"] = outcome.optimum.x if outcome.optimum else None
    columns: dict[str, object] = {"feature": [inert(name) for name in feature_names(outcome)]}
    for label, x in points.items():
        if x is not None:
            columns |= {label: x} if x.ndim == 1 else {f"{label} {j + 1}": column for j, column in enumerate(x.T)}
    return _csv(pd.DataFrame(columns))


def data_arrays(data: Dataset) -> dict[str, np.ndarray]:
    X = data.X
    matrix = (
        {"data": X.data, "indices": X.indices, "indptr": X.indptr, "shape": np.array(X.shape)}
        if sp.issparse(X)
        else {"X": X}
    )
    return {**matrix, "y": data.y}


def data_npz(data: Dataset) -> bytes:
    out = io.BytesIO()
    np.savez_compressed(out, feature_names=np.array(data.feature_names), **data_arrays(data))  # type: ignore[arg-type]
    return out.getvalue()
