"""Seeded data sets with a known signal."""

import numpy as np
import scipy.sparse as sp
from scipy.special import expit

from solvers import checks
from solvers.arrays import Floats, Matrix
from solvers.data.dataset import Dataset
from solvers.data.limits import LIMITS


def synthetic(
    n: int = 1000,
    d: int = 100,
    *,
    task: str = "classification",
    correlation: float = 0.0,
    conditioning: float = 1.0,
    density: float = 1.0,
    seed: int = 0,
) -> Dataset:
    """Gaussian features, with noisy targets from a linear model that uses a fifth of them.

    Columns i and j have correlation `correlation ** |i - j|`. Their variances fall geometrically from 1 to
    `1 / conditioning`. Each entry is then kept with probability `density`, which also dilutes the correlation.
    """
    n, d, rng = _sizes(n, d, seed)
    checks.one_of("task", task, ("classification", "regression"))
    correlation = checks.number("correlation", correlation, above=-1, below=1)
    conditioning = checks.number("conditioning", conditioning, at_least=1, at_most=1e16)
    density = checks.number("density", density, above=0, at_least=1e-9, at_most=1)
    LIMITS.check(entries=n * d * density)
    scales = np.geomspace(1.0, conditioning**-0.5, d)
    X = _features(n, d, correlation, density, scales, rng)
    signal = _sparse_signal(d, max(d // 5, min(d, 2)), rng) / scales
    signal *= 2 / (float(np.sqrt(np.mean((X @ signal) ** 2))) or 1.0)
    if task == "regression":
        y = X @ signal + 0.5 * rng.standard_normal(n)
    else:
        y = np.where(rng.random(n) < expit(X @ signal), 1.0, -1.0)
        y[-1] = y[-1] if np.ptp(y) else -y[-1]  # a tiny sample still needs both classes
    return Dataset(X, y, name="synthetic", signal=signal)


def phase_retrieval(n: int = 1000, d: int = 100, *, setting: str = "classroom", seed: int = 0) -> Dataset:
    """Noisy squared measurements y = (X signal)^2 of a signal with d/10 Gaussian entries.

    In the "classroom" setting the rows have length 1 on average, and the signal can be recovered. The AEPG
    "paper" scales the whole matrix to norm 1, which leaves the loss too small to matter beside the penalty.
    """
    n, d, rng = _sizes(n, d, seed)
    checks.one_of("setting", setting, ("classroom", "paper"))
    LIMITS.check(entries=n * d)
    X = rng.standard_normal((n, d))
    X *= (np.sqrt(n) if setting == "classroom" else 1.0) / np.linalg.norm(X)
    signal = _sparse_signal(d, max(1, d // 10), rng)
    exact = (X @ signal) ** 2
    y = exact + 0.001 * np.linalg.norm(exact) * rng.standard_normal(n)
    return Dataset(X, y, name="phase retrieval" + " (paper's scaling)" * (setting == "paper"), signal=signal)


def _sizes(n: int, d: int, seed: int) -> tuple[int, int, np.random.Generator]:
    n, d = checks.whole("n", n, at_least=1), checks.whole("d", d, at_least=1)
    LIMITS.check(rows=n, columns=d)
    return n, d, np.random.default_rng(checks.whole("seed", seed, at_least=0))


def _sparse_signal(d: int, count: int, rng: np.random.Generator) -> Floats:
    signal = np.zeros(d)
    signal[rng.choice(d, count, replace=False)] = rng.standard_normal(count)
    return signal


def _features(n: int, d: int, correlation: float, density: float, scales: Floats, rng: np.random.Generator) -> Matrix:
    """An autoregression along each row, sampled only at the entries that are kept."""
    size = n * d
    kept = np.arange(size) if density == 1 else np.sort(rng.choice(size, max(1, round(size * density)), replace=False))
    rows, columns = np.divmod(kept, d)
    link = np.where(np.diff(rows, prepend=-1) == 0, correlation ** np.diff(kept, prepend=-1), 0.0)
    values = np.sqrt(1 - link**2) * rng.standard_normal(len(kept))
    # values[k] += link[k] values[k - 1] for every k in turn, done by doubling the reach.
    reach = 1
    while np.abs(link).max() > 1e-17:
        values[reach:] += link[reach:] * values[:-reach]
        link[reach:] *= link[:-reach].copy()
        reach *= 2
    values *= scales[columns]
    return values.reshape(n, d) if density == 1 else sp.csr_matrix((values, (rows, columns)), shape=(n, d))
