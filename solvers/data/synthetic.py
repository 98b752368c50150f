"""Seeded data sets."""

import numpy as np
import scipy.sparse as sp

from solvers import checks
from solvers.arrays import Floats, Ints, Matrix, squared_norms
from solvers.data.dataset import Dataset
from solvers.data.limits import LIMITS

WORDS_A_DOCUMENT = 40
_TOPICS = 20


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
        from scipy.special import expit

        y = np.where(rng.random(n) < expit(X @ signal), 1.0, -1.0)
        y[-1] = y[-1] if np.ptp(y) else -y[-1]  # a tiny sample still needs both classes
    return Dataset(X, y, name="synthetic", signal=signal)


def sparse_text(n: int = 2000, d: int = 500, *, seed: int = 0) -> Dataset:
    """Made-up documents over `d` words, as tf-idf rows of length 1. Ten of the twenty topics are +1.

    Words follow Zipf's law. Two in three come from a ranking that all documents share, the rest from the topic's own.
    """
    n, d, rng = _sizes(n, d, seed)
    LIMITS.check(entries=n * WORDS_A_DOCUMENT)
    topics = rng.permutation(n) % _TOPICS
    lengths = np.ceil(WORDS_A_DOCUMENT * rng.lognormal(-0.125, 0.5, n)).astype(int)
    documents = np.repeat(np.arange(n), lengths)
    zipf = 1 / np.arange(1, d + 1)
    ranks = rng.choice(d, len(documents), p=zipf / zipf.sum())
    rankings = np.where(rng.random(len(documents)) < 1 / 3, topics[documents], _TOPICS)
    words = np.empty_like(ranks)
    for ranking in range(_TOPICS + 1):
        drawn = rankings == ranking
        words[drawn] = rng.permutation(d)[ranks[drawn]]
    X = sp.csr_matrix((np.ones(len(words)), (documents, words)), shape=(n, d))
    X.data *= 1 + np.log(n / np.bincount(X.indices)[X.indices])
    X.data /= np.repeat(np.sqrt(squared_norms(X, axis=1)), np.diff(X.indptr))
    return Dataset(X, np.where(topics % 2, 1, -1), name="sparse text")


def phase_retrieval(
    n: int = 1000, d: int = 100, *, setting: str = "classroom", seed: int = 0, matrix: Dataset | None = None
) -> Dataset:
    """Noisy squared measurements y = (X signal)^2 of a signal with d/10 Gaussian entries.

    X is Gaussian, or the features of `matrix`, whose shape then stands for `n` and `d`. In the "classroom" setting
    its rows have length 1 on average, and a Gaussian X lets the signal be recovered. The AEPG "paper" scales the
    whole matrix to norm 1, which leaves the loss too small to matter beside the penalty.
    """
    if not isinstance(matrix, Dataset | None):
        raise ValueError("matrix must be a Dataset: use solvers.load_dataset(...) or solvers.Dataset(X, y).")
    n, d = (n, d) if matrix is None else matrix.X.shape
    n, d, rng = _sizes(n, d, seed)
    checks.one_of("setting", setting, ("classroom", "paper"))
    length = np.sqrt(n) if setting == "classroom" else 1.0
    if matrix is None:
        LIMITS.check(entries=n * d)
        X: Matrix = rng.standard_normal((n, d))
        X *= length / np.linalg.norm(X)
    elif 0 < (norm := np.sqrt(squared_norms(matrix.X, axis=1).sum())) < np.inf:
        X = matrix.X * (length / norm)
    else:
        raise ValueError("The matrix is all zero, or too large or small to square in floating point.")
    signal = _sparse_signal(d, max(1, d // 10), rng)
    exact = (X @ signal) ** 2
    y = exact + 0.001 * np.linalg.norm(exact) * rng.standard_normal(n)
    name = "phase retrieval" + (f" on {matrix.name}" if matrix else "") + " (paper's scaling)" * (setting == "paper")
    if matrix is None:
        return Dataset(X, y, name=name, signal=signal)
    if not exact.any():
        raise ValueError("The signal meets only empty columns, so nothing is measured. Try another seed or more rows.")
    notes = (*matrix.notes, "The matrix is rescaled, and its targets are replaced by measurements of a made-up signal.")
    return Dataset(X, y, name=name, feature_names=matrix.feature_names, notes=notes, signal=signal)


def _sizes(n: int, d: int, seed: int) -> tuple[int, int, np.random.Generator]:
    n, d = checks.whole("n", n, at_least=1), checks.whole("d", d, at_least=1)
    LIMITS.check(rows=n, columns=d)
    return n, d, np.random.default_rng(checks.whole("seed", seed, at_least=0))


def _sparse_signal(d: int, count: int, rng: np.random.Generator) -> Floats:
    signal = np.zeros(d)
    signal[rng.choice(d, count, replace=False)] = rng.standard_normal(count)
    return signal


def _subset(size: int, count: int, rng: np.random.Generator) -> Ints:
    """The numbers that `rng.choice(size, count, replace=False)` draws, sorted, in memory in proportion to `count`.

    Past a fiftieth of `size`, NumPy shuffles the last `count` places of arange(size), from the end: each swaps with a
    place at or before it. The same swaps are drawn here, and their outcome is found without that array.
    """
    if size <= 10_000 or not size // 50 < count < size // 8:
        return np.sort(rng.choice(size, count, replace=False))
    head = size - count
    partners = rng.integers(np.arange(size, head, -1))[::-1]  # of the places head, head + 1, ...
    moved = np.flatnonzero(partners != np.arange(head, size))
    places, last = np.unique(partners[moved], return_index=True)
    last, in_head = moved[last], places < head
    # When its turn comes, a place holds what its last visitor held, or its own number if it had none.
    held = np.arange(count)
    held[places[~in_head] - head] = last[~in_head]
    while not np.array_equal(held, further := held[held]):
        held = further
    # A visited place of the head gives up its number, and ends with its last visitor's.
    stays = np.ones(count, dtype=bool)
    stays[held[last[in_head]]] = False
    return np.concatenate([places[in_head], head + np.flatnonzero(stays)])


def _features(n: int, d: int, correlation: float, density: float, scales: Floats, rng: np.random.Generator) -> Matrix:
    """An autoregression along each row, sampled only at the entries that are kept."""
    size = n * d
    kept = np.arange(size) if density == 1 else _subset(size, max(1, round(size * density)), rng)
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
