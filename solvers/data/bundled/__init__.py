"""The data sets that need no network.

scripts/build_bundled.py makes the files in this folder. Three more sets are read from scikit-learn's own copies.
"""

from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import scipy.sparse as sp

from solvers import checks
from solvers.data.dataset import Dataset
from solvers.memo import Memo

UCI = "the UCI Machine Learning Repository"


class Bundled(NamedTuple):
    task: str
    about: str
    donors: str
    url: str
    licence: str = "CC BY 4.0"
    source: str = UCI

    @property
    def credit(self) -> str:
        return f"From {self.source} ({self.donors})." if self.donors else ""


def _uci(about: str, donors: str, doi: str, task: str = "classification") -> Bundled:
    return Bundled(task, about, donors, f"https://doi.org/10.24432/{doi}")


BUNDLED = {
    "sonar": _uci("Sonar echoes: rock (+1) or mine (-1).", "Gorman and Sejnowski", "C5T01Q"),
    "a9a": _uci("Census records, one-hot: income above $50,000 is +1.", "Kohavi and Becker", "C5XW20"),
    "adult-small": _uci("A fixed sample of 1,605 rows of a9a.", "Kohavi and Becker", "C5XW20"),
    "mushrooms": _uci("Mushrooms, one-hot: edible (+1) or poisonous (-1).", "Schlimmer", "C5959T"),
    "german": _uci("Loan applicants: a bad credit risk is +1.", "Hofmann", "C5NC77"),
    "breast-cancer": _uci(
        "Cell nuclei from breast masses, unscaled: malignant is +1.", "Wolberg, Mangasarian and Street", "C5DW2B"
    ),
    "digits": _uci("Handwritten digits of 8 × 8 pixels: 5 to 9 are +1.", "Alpaydin and Kaynak", "C50P49"),
    "airfoil": _uci(
        "Airfoil noise in a wind tunnel, standardised.", "Brooks, Pope and Marcolini", "C5VW2C", "regression"
    ),
    "diabetes": Bundled(
        "regression",
        "The progress of diabetes after a year. The columns are centred and have length 1.",
        "Efron, Hastie, Johnstone and Tibshirani",
        "https://doi.org/10.1214/009053604000000067",
        licence="None stated with the data, which are read from scikit-learn (BSD 3-clause)",
        source='the paper "Least Angle Regression"',
    ),
    "ten-copies": Bundled(
        "regression",
        "Ten equal samples. With the squared loss each is (x - 1)²/2, so sampling adds no randomness.",
        donors="",
        url="",
        licence="None needed: every number is 1",
        source="",
    ),
}
_loaded = Memo()


def load_bundled(name: str) -> Dataset:
    """The one copy in this process, so that its constants and optima are computed once."""

    def read() -> Dataset:
        X, y, names = _arrays(name)
        note = f"{BUNDLED[name].about} {BUNDLED[name].credit}".strip()
        return Dataset(X, y, name=name, feature_names=names, notes=[note])

    return _loaded.get(checks.one_of("data set", name, BUNDLED), read)


def _arrays(name: str) -> tuple[Any, Any, Any]:
    """X, y and the features' names."""
    if name == "ten-copies":
        return np.ones((10, 1)), np.ones(10), ["x"]
    if name == "adult-small":
        whole = load_bundled("a9a")
        # The legacy generator's stream is frozen, so the sample is the same under every NumPy.
        rows = np.sort(np.random.RandomState(0).permutation(whole.n_samples)[:1605])
        return whole.X[rows], whole.y[rows], whole.feature_names
    if name in ("breast-cancer", "diabetes", "digits"):
        from sklearn import datasets

        bunch = getattr(datasets, f"load_{name.replace('-', '_')}")()
        positive = bunch.target >= 5 if name == "digits" else bunch.target == 0
        y = bunch.target if name == "diabetes" else np.where(positive, 1, -1)
        return bunch.data, y, list(bunch.feature_names)
    with np.load(Path(__file__).with_name(f"{name}.npz")) as stored:
        X, y, names = stored["X"], stored["y"], stored["feature_names"].tolist()
    return sp.csr_matrix(np.unpackbits(X, axis=0, count=len(y))) if X.dtype == np.uint8 else X, y, names
