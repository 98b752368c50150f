"""What every method promises. A new method is covered by being registered."""

import functools
import itertools
import math

import numpy as np
import pandas as pd
import pytest
import scipy.sparse as sp
from support import cases
from support.reference import Plain

import solvers
from solvers.kernels.jit import compilations
from solvers.methods.atlas import FAMILIES
from solvers.methods.options import variants
from solvers.running.run import Run, Stopping

HOME = {
    name: "l1-ball" if kind.refusal(cases.problem(penalty="ridge")) else "ridge"
    for name, kind in solvers.METHODS.items()
}
"""A penalty that each method takes."""
CONVEX = [name for name, kind in solvers.METHODS.items() if not kind.refusal(cases.problem(penalty=HOME[name]))]
EXACT = [name for name in CONVEX if solvers.METHODS[name].converges]
UNPENALISED = [name for name in CONVEX if not solvers.METHODS[name].refusal(cases.problem(penalty="none"))]
each_method = pytest.mark.parametrize("name", CONVEX)
each_exact_method = pytest.mark.parametrize("name", EXACT)
each_unpenalised_method = pytest.mark.parametrize("name", UNPENALISED)


@functools.cache
def minimum(*case):
    return Plain(cases.problem(*case)).minimum()


@each_exact_method
def test_reaches_an_independent_optimum_or_refuses_with_the_reason(name):
    for case in [*cases.GRID, *cases.SAMPLER, *cases.KINKED]:
        problem = cases.problem(*case)
        if refusal := solvers.METHODS[name].refusal(problem):
            with pytest.raises(ValueError, match="needs") as error:
                solvers.solve(problem, name)
            assert str(error.value) == refusal
            continue
        result = solvers.solve(problem, name, tol=9e-7, max_passes=100_000)
        assert result.status == "converged", case
        assert -1e-8 <= Plain(problem).objective(result.x) - minimum(*case) <= 1e-6, case
        assert result.objective == pytest.approx(Plain(problem).objective(result.x), abs=1e-13)


@each_method
def test_every_bound_that_can_be_drawn_holds(name):
    each_variant = itertools.product(variants(solvers.METHODS[name].options), cases.SAMPLER)
    for options, case in [*each_variant, *(({}, case) for case in cases.KINKED)]:
        problem = cases.problem(*case)
        if solvers.METHODS[name].refusal(problem, options):
            continue
        best = solvers.optimum(problem)
        run = functools.partial(solvers.solve, problem, name, tol=0, max_iter=40, max_passes=500, **options)
        first = run()
        assert ("bound" in first.trace) == (first.guarantee is not None)
        disproved = options.get("variant") == "printed" or name == "a-bcpg"  # their own tests show them failing
        if first.guarantee and not disproved:
            seeds = range(1, 12 if "in expectation" in first.guarantee else 1)
            traces = [first.trace, *(run(seed=seed).trace for seed in seeds)]
            mean = (sum(trace[["objective", "bound"]] for trace in traces) / len(traces)).dropna()
            assert len(mean) >= 3
            assert np.all(mean["objective"] - best.value <= mean["bound"] + 1e-13), (options, case)


@each_method
def test_iterates_depend_on_the_seed_alone(name):
    problem = cases.problem("logistic", HOME[name], "binary")
    for options in variants(solvers.METHODS[name].options):
        if solvers.METHODS[name].refusal(problem, options):
            continue
        whole = solvers.solve(problem, name, tol=0, max_iter=7, seed=4, record_every=7, **options)
        sliced, rival = (Run(problem, name, options, Stopping(0, max_iter=7), seed=seed) for seed in (4, 5))
        while sliced.status == "running":
            sliced.advance(seconds=0)
            rival.advance(seconds=0)
        assert np.array_equal(whole.x, sliced.x)
        assert whole.passes == pytest.approx(sliced.position["passes"], rel=1e-12)
        assert np.array_equal(rival.x, sliced.x) != solvers.METHODS[name].is_random(options), options


@each_method
def test_the_form_of_the_input_changes_nothing(name):
    X, y = cases.data("binary").X.toarray(), cases.data("binary").y
    wide = sp.csr_matrix(X)
    wide.indices, wide.indptr = wide.indices.astype(np.int64), wide.indptr.astype(np.int64)

    def trace(matrix):
        problem = cases.tiny(matrix, y, penalty=solvers.Ridge(0.01) if HOME[name] == "ridge" else solvers.L1Ball())
        return solvers.solve(problem, name, tol=0, max_iter=5).trace["objective"]

    expected, compiled = trace(X), compilations.finished
    for form in (X.astype(np.float32), X.astype(int), np.asfortranarray(X), wide, sp.csc_array(X), pd.DataFrame(X)):
        before = form.copy()
        np.testing.assert_allclose(trace(form), expected, rtol=0, atol=1e-10)
        assert abs(form - before).sum().sum() == 0
    assert compilations.finished == compiled


@pytest.mark.parametrize("name", [name for name in EXACT if name in UNPENALISED])
def test_an_all_zero_column(name):
    for rows in ([[0.0, 1.0]] * 4, [[0.0, 1.0, 0.0]] * 4):
        result = solvers.solve(cases.three_to_one(rows=rows), name, tol=1e-7, max_passes=100_000)
        assert result.status == "converged"
        assert result.x[:2] == pytest.approx([0, math.log(3)], abs=2e-3)
        assert result.x[0] == 0


@each_exact_method
@pytest.mark.parametrize(
    ("problem", "expected"),
    [
        (cases.three_to_one(solvers.Lasso(0.1)), math.log(13 / 7)),
        (cases.three_to_one(solvers.Lasso(0.25)), 0.0),
        (cases.tiny([[1], [-1]], [1, -1], penalty=solvers.Lasso(0.1)), math.log(9)),
        (cases.tiny([[1]], [1], "squared"), 1.0),
    ],
    ids=["lasso", "at-lambda-max", "separable", "one-sample"],
)
def test_known_minimisers(name, problem, expected):
    if solvers.METHODS[name].refusal(problem):
        assert problem.penalty.l1 > 0 or name not in UNPENALISED
        return
    result = solvers.solve(problem, name, tol=1e-7, max_passes=100_000)
    assert result.status == "converged"
    assert result.x[0] == pytest.approx(expected, abs=2e-3)


@each_unpenalised_method
def test_separable_data_get_no_gap_and_no_bound(name):
    result = solvers.solve(cases.tiny([[1], [-1]], [1, -1]), name, max_passes=200)
    assert "No finite minimiser" in result.message
    assert result.guarantee is None and math.isnan(result.gap)
    assert result.trace["stationarity"].iloc[-1] < result.trace["stationarity"].iloc[0]


@each_unpenalised_method
def test_huge_margins_do_not_overflow(name):
    result = solvers.solve(cases.tiny([[1000], [1000]], [1, -1]), name, x0=[1.0], tol=0, max_iter=3)
    assert result.trace["objective"][0] == 500
    assert np.isfinite(result.trace["objective"]).all()


@each_exact_method
@pytest.mark.parametrize("loss", ["logistic", "squared"])
def test_a_run_left_going_stays_at_the_optimum(name, loss):
    problem = solvers.Problem(cases.data("sparse"), loss, solvers.Ridge(0.5))
    solvers.optimum(problem)
    result = solvers.solve(problem, name, tol=0, max_passes=12_000)
    late = result.trace[result.trace["passes"] > 6000]
    assert result.status == "budget"
    assert late["gap"].abs().max() < 1e-7
    if "L_estimate" in late:
        assert late["L_estimate"].max() < 100 * solvers.lipschitz(problem).samples.max()


@pytest.mark.parametrize("name", list(solvers.METHODS))
def test_card_and_options_are_complete(name):
    kind = solvers.METHODS[name]
    assert all((kind.card.summary, kind.card.problem, kind.card.update, kind.card.cost, kind.card.reference))
    assert kind.purpose and kind.family in [family.name for family in FAMILIES]
    for key, option in kind.options.items():
        assert option.help and option.check(option.default) == option.default
        with pytest.raises(ValueError, match=key):
            kind.checked({key: "nonsense"})
