import json
import tracemalloc

import numpy as np
import pytest
import scipy.sparse as sp
from support import cases
from support.reference import Plain, libsvm_set

import solvers
from solvers.problems import lipschitz


def from_definition(blocks, Q):
    """Assumption 2, with every Q^j written out."""
    total = 0
    for j in range(len(blocks)):
        for first in (j, j + 1):
            kept = np.isin(np.arange(len(Q[0])), [i for b in blocks[first:] for i in b])
            total = total + Q[j] * np.outer(kept, kept)
    return np.sqrt(2 * np.linalg.norm(total, 2))


@pytest.mark.parametrize("explicit_up_to", [600, 0], ids=["explicit", "matrix-free"])
@pytest.mark.parametrize("layout", ["dense", "sparse"])
@pytest.mark.parametrize("size", [1, 4, 30])
def test_agrees_with_the_definition(monkeypatch, explicit_up_to, layout, size):
    monkeypatch.setattr(lipschitz, "EXPLICIT_UP_TO", explicit_up_to)
    source = cases.data(layout, d=30)
    blocks = solvers.Blocks(size=size, grouping="random", order="heavy-first")
    problem = solvers.Problem(solvers.Dataset(source.X, source.y), blocks=blocks, intercept=True)
    P, got = Plain(problem), solvers.lipschitz(problem)
    own = [np.linalg.norm(P.H[np.ix_(b, b)], 2) for b in P.blocks]
    per_sample = [P.c**2 * (P.A.T * (P.A[:, b] ** 2).sum(axis=1)) @ P.A / P.n for b in P.blocks]
    assert got.blocks == pytest.approx(own)
    assert pytest.approx(np.linalg.norm(P.H, 2)) == got.M
    assert pytest.approx(from_definition(P.blocks, [P.H[b].T @ P.H[b] for b in P.blocks])) == got.L
    assert got.L_safe == pytest.approx(from_definition(P.blocks, [L * P.H for L in own]))
    assert got.L_sample == pytest.approx(from_definition(P.blocks, per_sample))
    block = problem.partition.block_of
    assert got.L_hat == pytest.approx(np.linalg.norm(P.H * (block[:, None] <= block), 2))
    assert got.M <= got.L <= min(got.L_safe * (1 + 1e-9), got.worst_case)


def test_one_block_gives_root_two():
    got = solvers.lipschitz(cases.problem(size=8))
    assert pytest.approx(2**0.5) == got.L / got.M


def test_independently_computed_constants(reference_data):
    for row in json.loads((reference_data / "expected.json").read_text())["lipschitz"]:
        got = solvers.lipschitz(solvers.Problem(libsvm_set(reference_data, row["data"]), "squared"))
        assert pytest.approx((row["M"], row["L"]), rel=1e-6) == (got.M, got.L)


def test_wide_data_need_no_square_matrix():
    rng = np.random.default_rng(0)
    X = sp.random(700, 20_000, 1e-3, random_state=rng)
    got = solvers.lipschitz(solvers.Problem(solvers.Dataset(X, rng.random(700)), "squared"))
    tracemalloc.start()
    assert got.M <= got.L <= got.L_safe
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 30e6
