"""The bundled and the generated data sets."""

import numpy as np
import pytest
from support.reference import libsvm_set

import solvers
from solvers.arrays import dense

SHAPES = {
    "sonar": (208, 60),
    "a9a": (32561, 123),
    "adult-small": (1605, 123),
    "mushrooms": (8124, 112),
    "german": (1000, 24),
    "airfoil": (1503, 5),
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
