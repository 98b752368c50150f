"""The data sets that ship with the package. All are from the UCI Machine Learning Repository.

scripts/build_bundled.py makes the files.
"""

from pathlib import Path
from typing import NamedTuple

import numpy as np
import scipy.sparse as sp

from solvers import checks
from solvers.data.dataset import Dataset
from solvers.memo import Memo


class Bundled(NamedTuple):
    task: str
    about: str
    donors: str


BUNDLED = {
    "sonar": Bundled("classification", "Sonar echoes: rock (+1) or mine (-1).", "Gorman and Sejnowski"),
    "a9a": Bundled("classification", "Census records, one-hot: income above $50,000 is +1.", "Kohavi and Becker"),
    "adult-small": Bundled("classification", "A fixed sample of 1,605 rows of a9a.", "Kohavi and Becker"),
    "mushrooms": Bundled("classification", "Mushrooms, one-hot: edible (+1) or poisonous (-1).", "Schlimmer"),
    "german": Bundled("classification", "Loan applicants: a bad credit risk is +1.", "Hofmann"),
    "airfoil": Bundled("regression", "Airfoil noise in a wind tunnel, standardised.", "Brooks, Pope and Marcolini"),
}
_loaded = Memo()


def load_bundled(name: str) -> Dataset:
    """The one copy in this process, so that its constants and optima are computed once."""
    return _loaded.get(checks.one_of("data set", name, BUNDLED), lambda: _read(name))


def _read(name: str) -> Dataset:
    notes = [f"{BUNDLED[name].about} From the UCI Machine Learning Repository ({BUNDLED[name].donors})."]
    if name == "adult-small":
        whole = load_bundled("a9a")
        # The legacy generator's stream is frozen, so the sample is the same under every NumPy.
        rows = np.sort(np.random.RandomState(0).permutation(whole.n_samples)[:1605])
        return Dataset(whole.X[rows], whole.y[rows], name=name, feature_names=whole.feature_names, notes=notes)
    with np.load(Path(__file__).with_name(f"{name}.npz")) as stored:
        X, y, names = stored["X"], stored["y"], stored["feature_names"].tolist()
    if X.dtype == np.uint8:
        X = sp.csr_matrix(np.unpackbits(X, axis=0, count=len(y)))
    return Dataset(X, y, name=name, feature_names=names, notes=notes)
