import numpy as np
import pytest
from support import cases
from support.reference import Plain

import solvers
from solvers import Blocks, Problem


@pytest.mark.parametrize("case", cases.SAMPLER, ids=cases.label)
def test_objective_gradient_and_prox(case):
    problem = cases.problem(*case)
    P, u = Plain(problem), np.random.default_rng(0).standard_normal(problem.d)
    x = problem.prox(u, 3.0)
    np.testing.assert_allclose(x, P.prox(u, 3.0), atol=1e-15)
    assert problem.objective(x) == pytest.approx(P.objective(x))
    differences = [(problem.f(x + 1e-6 * e) - problem.f(x - 1e-6 * e)) / 2e-6 for e in np.eye(problem.d)]
    np.testing.assert_allclose(problem.gradient(x), differences, atol=1e-7)
    np.testing.assert_allclose(problem.gradient(x, rows=5), P.sample_grad(5, x), atol=1e-14)


def test_large_margins():
    problem = cases.tiny([[1000], [1000]], [1, -1])
    assert (problem.objective([1.0]), problem.gradient([1.0])[0]) == (500, 500)


def test_two_labels_become_signs_and_that_is_said():
    problem = cases.tiny([[1], [2], [3]], [2, 4, 2])
    assert list(problem.y) == [-1, 1, -1]
    assert "2 and 4" in problem.notes[0]


def test_an_infeasible_zero_gives_a_seeded_feasible_start():
    problem = Problem(cases.data("dense"), penalty=solvers.Box(0.5, 2))
    assert problem.start(1).min() >= 0.5
    assert np.array_equal(problem.start(1), problem.start(1))


def groups(blocks, data=None):
    return [list(group) for group in blocks.partition(data or cases.data("dense")).groups]


def test_partitions():
    assert groups(Blocks(size=3)) == [[0, 1, 2], [3, 4, 5], [6, 7]]
    assert groups(Blocks(count=5, order="reversed")) == [[7], [6], [4, 5], [2, 3], [0, 1]]
    assert groups(Blocks(groups=[[7, 0], range(1, 7)], order=[1, 0])) == [[1, 2, 3, 4, 5, 6], [7, 0]]
    shuffled = groups(Blocks(size=4, grouping="random", seed=1))
    assert sorted(np.ravel(shuffled)) == list(range(8)) != list(np.ravel(shuffled))


def test_correlated_columns_together_or_apart():
    rng = np.random.default_rng(0)
    data = solvers.Dataset(
        np.tile(rng.standard_normal((200, 3)), 3) + 0.1 * rng.standard_normal((200, 9)), np.ones(200)
    )
    assert [len({j % 3 for j in g}) for g in groups(Blocks(count=3, grouping="correlated"), data)] == [1, 1, 1]
    assert [len({j % 3 for j in g}) for g in groups(Blocks(count=3, grouping="decorrelated"), data)] == [3, 3, 3]


@pytest.mark.parametrize(
    ("build", "message"),
    [
        (lambda data: Problem(data, "logisitc"), "Did you mean 'logistic'"),
        (lambda data: Problem(data, penalty=0.1), "penalty must be"),
        (lambda data: Problem(data.X), "must be a Dataset"),
        (lambda data: solvers.Lasso(-1), "l1 must be at least 0"),
        (lambda data: solvers.Ridge(float("nan")), "finite"),
        (lambda data: solvers.Box(1, 0), "box is empty"),
        (lambda data: Blocks(size=0), "at least 1"),
        (lambda data: Blocks(size=2, count=2), "only one"),
        (lambda data: Problem(data, blocks=Blocks(count=9)), "only 8 features"),
        (lambda data: Problem(data, blocks=Blocks(groups=[[0, 1], [1]])), "coordinate 1 is repeated"),
        (lambda data: Problem(data, blocks=Blocks(groups=[[0, 8]])), "no coordinate 8"),
        (lambda data: cases.tiny([[1], [2]], [1, 1]), "every target is 1"),
        (lambda data: cases.tiny([[1], [2], [3]], [1, 2, 3]), "positive class"),
        (lambda data: cases.tiny([[0], [0]], [1, -1]), "nothing to optimise"),
        (lambda data: cases.tiny([[1e200], [1]], [1, -1]), "Rescale"),
    ],
)
def test_bad_input_is_explained(build, message):
    with pytest.raises(ValueError, match=message):
        build(cases.data("dense"))
