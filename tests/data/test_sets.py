"""The bundled and the generated data sets."""

import subprocess
import sys

import numpy as np
import pytest
from support.reference import libsvm_set

import solvers
from solvers.arrays import dense
from solvers.data.bundled import BUNDLED
from solvers.data.named import is_named
from solvers.data.synthetic import _subset, sparse_text

SHAPES = {
    "sonar": (208, 60),
    "a9a": (32561, 123),
    "adult-small": (1605, 123),
    "mushrooms": (8124, 112),
    "german": (1000, 24),
    "airfoil": (1503, 5),
    "breast-cancer": (569, 30),
    "digits": (1797, 64),
}


@pytest.mark.parametrize("name", SHAPES)
def test_bundled_sets_load_once_with_names_and_credit(name):
    data = solvers.load_dataset(name)
    assert data.X.shape == SHAPES[name]
    assert len(set(data.feature_names)) == data.n_features
    assert "UCI" in data.notes[0]
    assert data is solvers.load_dataset(name)
    assert name == "airfoil" or list(data.classes) == [-1, 1]


@pytest.mark.parametrize(("name", "file"), [("sonar", "sonar_scale"), ("a9a", "a9a"), ("mushrooms", "mushrooms")])
def test_bundled_sets_reproduce_the_libsvm_files(reference_data, name, file):
    ours, theirs = solvers.load_dataset(name), libsvm_set(reference_data, file)
    np.testing.assert_allclose(dense(ours.X), dense(theirs.X), rtol=0, atol=1e-17)  # one zero of sonar is -8e-18
    assert np.array_equal(ours.y, theirs.y)


def test_a_misspelt_name_gets_a_suggestion():
    with pytest.raises(ValueError, match="Did you mean 'sonar'"):
        solvers.load_dataset("soner")


def test_synthetic_has_the_asked_correlation_and_conditioning():
    X = solvers.synthetic(40_000, 6, correlation=0.7, conditioning=100).X
    lag = np.abs(np.subtract.outer(range(6), range(6)))
    np.testing.assert_allclose(np.corrcoef(X.T), 0.7**lag, atol=0.02)
    np.testing.assert_allclose(X.var(axis=0), np.geomspace(1, 0.01, 6), rtol=0.03)


def test_synthetic_is_seeded_and_as_sparse_as_asked():
    first, again, other = (solvers.synthetic(2000, 50_000, density=1e-3, correlation=0.5, seed=s) for s in (1, 1, 2))
    assert first.nnz == 100_000
    assert first.fingerprint == again.fingerprint != other.fingerprint


@pytest.mark.parametrize("bad", [{"n": 0}, {"d": 2.5}, {"correlation": 1}, {"density": 0}, {"n": 10**6, "d": 10**6}])
def test_synthetic_refuses_bad_sizes(bad):
    with pytest.raises(ValueError, match=r"must be|limit"):
        solvers.synthetic(**bad)


def test_scaling():
    data = solvers.Dataset([[3, 4, 1], [0, 0, 1], [1, 2, 1]], ["no", "yes", "no"])
    assert list(data.y) == [-1, 1, -1]
    np.testing.assert_allclose(np.linalg.norm(data.normalize_rows().X, axis=1), 1)
    np.testing.assert_allclose(data.standardize().X.std(axis=0), [1, 1, 0])
    np.testing.assert_allclose(data.standardize().X.mean(axis=0), [0, 0, 1], atol=1e-15)


def test_scikit_learns_sets_have_their_published_classes_and_fit():
    assert (solvers.load_dataset("breast-cancer").y == 1).sum() == 212  # malignant
    assert solvers.load_dataset("digits").y[:10].tolist() == [-1] * 5 + [1] * 5  # the file starts 0, 1, ..., 9
    diabetes = solvers.load_dataset("diabetes")
    assert diabetes.X.shape == (442, 10) and "Efron" in diabetes.notes[0]
    # "Least Angle Regression" gives 3460.00 as the l1 norm of the least squares fit.
    assert np.abs(np.linalg.lstsq(diabetes.X, diabetes.y)[0]).sum() == pytest.approx(3460, abs=0.05)


def test_ten_copies_is_one_parabola():
    problem = solvers.Problem(solvers.load_dataset("ten-copies"), "squared")
    assert problem.data.X.shape == (10, 1)
    assert [problem.objective([x]) for x in (0, 1, 4)] == [0.5, 0, 4.5]


def test_every_bundled_set_states_a_licence_and_a_task_that_fits():
    for name, entry in BUNDLED.items():
        assert entry.licence and (entry.url.startswith("https://doi.org/") or name == "ten-copies")
        assert (entry.task == "classification") == (list(solvers.load_dataset(name).classes) == [-1, 1])


def test_a_users_file_keeps_a_name_that_a_set_took_later(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    assert is_named("diabetes") and is_named("mnist") and not is_named("other")
    for name in ("diabetes", "mnist", "sonar"):
        (tmp_path / name).write_text("1 1:1\n-1 1:2\n")
    assert not is_named("diabetes") and not is_named("mnist") and is_named("sonar")


@pytest.mark.parametrize("seed", range(40))
def test_the_lean_subset_is_numpys_and_leaves_the_generator_where_numpy_does(seed):
    size = 10_001 + 997 * seed
    count = size // 50 + seed % 2 + (size // 10) * (seed % 4 // 2) * seed // 40
    ours, theirs = np.random.default_rng(seed), np.random.default_rng(seed)
    assert np.array_equal(_subset(size, count, ours), np.sort(theirs.choice(size, count, replace=False)))
    assert ours.standard_normal() == theirs.standard_normal()


@pytest.mark.skipif(sys.platform != "linux", reason="the cap is set from /proc")
def test_sparse_synthetic_needs_memory_for_its_nonzeros_only():
    """A place for every cell would take 650 MB."""
    code = """
import resource, solvers
cap = int(open("/proc/self/statm").read().split()[0]) * resource.getpagesize() + 250 * 10**6
resource.setrlimit(resource.RLIMIT_AS, (cap, cap))
print(solvers.synthetic(9000, 9000, density=0.0206).nnz)
"""
    assert subprocess.check_output([sys.executable, "-c", code], text=True, timeout=300).strip() == "1668600"


def test_sparse_text_is_seeded_sparse_skewed_and_has_topics():
    data, again, other = (sparse_text(2000, 5000, seed=seed) for seed in (1, 1, 2))
    assert data.fingerprint == again.fingerprint != other.fingerprint
    assert data.density < 0.01 and data.X.data.min() > 0 and data.y.sum() == 0
    np.testing.assert_allclose(data.X.multiply(data.X).sum(axis=1), 1)
    documents = np.sort(np.bincount(data.X.indices))[::-1]
    assert documents[0] > 0.75 * 2000 and np.median(documents) < 10  # a few words are everywhere, and most are rare
    direction = data.X[:1000].T @ (data.y[:1000] - data.y[:1000].mean())
    assert np.mean(np.sign(data.X[1000:] @ direction) == data.y[1000:]) > 0.7
    assert sparse_text(1, 1).X.toarray().tolist() == [[1]]


@pytest.mark.parametrize("matrix", [lambda: solvers.load_dataset("digits"), lambda: sparse_text(1500, 200)])
def test_phase_retrieval_on_a_matrix_follows_the_papers_recipe(matrix):
    source = matrix()
    data, D = solvers.phase_retrieval(matrix=source, setting="paper", seed=3), dense(source.X)
    np.testing.assert_allclose(dense(data.X), D / np.linalg.norm(D))
    assert np.count_nonzero(data.signal) == D.shape[1] // 10
    exact = (data.X @ data.signal) ** 2
    assert np.std(data.y - exact) == pytest.approx(0.001 * np.linalg.norm(exact), rel=0.1)


@pytest.mark.parametrize("matrix", [np.eye(3), solvers.Dataset(np.zeros((3, 3)), np.ones(3))])
def test_phase_retrieval_refuses_a_matrix_that_cannot_measure(matrix):
    with pytest.raises(ValueError, match=r"must be a Dataset|all zero"):
        solvers.phase_retrieval(matrix=matrix)
