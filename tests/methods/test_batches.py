"""Mini-batch SGD and the adaptive methods against their pseudocode."""

import numpy as np
import pytest
from support import cases
from support.reference import Plain, draws, iterates

import solvers

each_case = pytest.mark.parametrize("case", [cases.SAMPLER[0], cases.SAMPLER[2], cases.KINKED[3]], ids=cases.label)


def batch(P, draw, x, b):
    return P.grad(x) if b >= P.n else np.mean([P.sample_grad(draw(P.n), x) for _ in range(b)], axis=0)


@each_case
@pytest.mark.parametrize(("b", "momentum", "average"), [(7, 0, False), (1, 0.8, False), (1, 0, True), (99, 0.5, True)])
def test_sgd(case, b, momentum, average):
    problem = cases.problem(*case)
    P, draw = Plain(problem), draws(5)
    x, m, visited = P.x0, 0, []
    for k, got in enumerate(iterates(problem, "sgd", 4, eta=0.2, b=b, momentum=momentum, average=average, seed=5), 1):
        for _ in range(0, P.n, b):
            m = momentum * m + (1 - momentum) * batch(P, draw, x, b)
            x = P.prox(x - 0.2 / k**0.5 * m, 0.2 / k**0.5)
            visited.append(x)
        np.testing.assert_allclose(got, np.mean(visited, axis=0) if average else x, atol=1e-10)


@each_case
@pytest.mark.parametrize("name", ["adagrad", "rmsprop", "adam", "amsgrad"])
def test_adaptive_steps(case, name):
    problem = cases.problem(*case)
    P, draw = Plain(problem), draws(5)
    method, options = ("adam", {"amsgrad": True, "beta2": 0.9}) if name == "amsgrad" else (name, {})
    x, m, s, largest, k, beta2 = P.x0, 0, 0, 0, 0, 0.999 if name == "adam" else 0.9
    for got in iterates(problem, method, 4, eta=0.05, b=20, seed=5, **options):
        for _ in range(3):
            G, k = batch(P, draw, x, 20), k + 1
            m, s = 0.9 * m + 0.1 * G, s + G**2 if name == "adagrad" else beta2 * s + (1 - beta2) * G**2
            largest = np.maximum(largest, s) if name == "amsgrad" else s
            move, squares = (m / (1 - 0.9**k), largest / (1 - beta2**k)) if method == "adam" else (G, s)
            steps = 0.05 / (np.sqrt(squares) + 1e-8)
            x = np.array([P.prox(x - steps * move, step)[j] for j, step in enumerate(steps)])
        np.testing.assert_allclose(got, x, atol=1e-10)
    last = solvers.solve(problem, method, tol=0, max_iter=4, eta=0.05, b=20, seed=5, **options).trace.iloc[-1]
    assert (last["step_low"], last["step_high"], last["passes"]) == pytest.approx((steps.min(), steps.max(), 4))
