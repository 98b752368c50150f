"""A loss, a penalty or a kind of problem works everywhere by being registered."""

import ast
import re
from pathlib import Path
from urllib.parse import parse_qsl

import numpy as np
import pytest
from scipy.optimize import minimize
from support import cases, offered, states
from support.cases import Pull

import solvers
from explorer.setup import presets, recipe
from explorer.setup.settings import Settings, defaults
from explorer.sharing import experiment, link, script, snapshot
from solvers.problems import catalogue, offers
from solvers.problems.losses import LOSSES, Loss
from solvers.problems.penalties import PENALTIES

ROOT = Path(__file__).parents[2]


class LogCosh(Loss):
    name, label, formula, curvature = "log-cosh", "Log cosh", r"\log\cosh(a_i^\top x - y_i)", 1.0

    def value(self, u, y):
        return np.logaddexp(u - y, y - u) - np.log(2)

    def derivative(self, u, y):
        return np.tanh(u - y)


@pytest.fixture
def registered(monkeypatch):
    for registry, entry in ((PENALTIES, Pull), (LOSSES, LogCosh)):
        monkeypatch.setattr(registry, "_entries", registry._entries)
        registry.add(entry)
    yield
    monkeypatch.undo()
    if "centre" in Settings.param:  # param can add a parameter to a class, but not take one away
        type.__delattr__(Settings, "centre")
        Settings._param__private.params.clear()
    defaults()  # catches up with the registries


def test_a_new_penalty_works_in_the_library(registered):
    problem = solvers.Problem(
        cases.data("sparse"), "logistic", Pull(0.5), solvers.Blocks(size=3, grouping="random"), intercept=True
    )
    best, independent = solvers.optimum(problem), minimize(problem.objective, np.zeros(9), tol=1e-10)
    assert best.kind == "certified" and best.value == pytest.approx(independent.fun, abs=1e-9)
    for name in ("a-coder", "vr-a-coder", "a-bcpg", "bcpg-nesterov", "apcg", "fista", "vrada", "saga"):
        assert solvers.solve(problem, name).status == "converged", name
    assert "needs" in solvers.METHODS["prox-newton"].refusal(problem)


def test_a_new_penalty_works_in_the_page_and_in_a_link(registered):
    from explorer.controls.sidebar import Sidebar

    state = states.raced(penalty="pull", centre=0.5, methods=["fista", "a-coder"], tol=1e-6)
    sidebar = str(Sidebar(state).sections())
    assert "pull, towards 0.5" in state.outcome.caption and "Pull" in sidebar and "Centre" in sidebar
    assert {end["status"] for end in offered.ends(state.outcome).values()} == {"converged"}
    query = link.query(state.settings.to_dict())
    assert "penalty=pull&" in query and "&centre=0.5" in query
    assert offered.ends(offered.replay(query).outcome) == offered.ends(state.outcome)


def test_a_new_loss_needs_no_compiled_branch(registered):
    problem = solvers.Problem(cases.data("sparse", False), "log-cosh", solvers.Ridge(0.1))
    best = solvers.optimum(problem)
    assert best.kind == "estimate" and best.value == pytest.approx(
        minimize(problem.objective, np.zeros(8), tol=1e-10).fun
    )
    assert all(solvers.solve(problem, name).status == "converged" for name in ("a-coder", "bcpg-armijo", "acdm"))


def picked(name, value):
    values = {**defaults(), "dataset": "synthetic", "n": 50, "d": 12, "tol": 0.0, "pace": "full"}
    return {**values, **presets.following(values, name, value), "max_passes": 12}


@pytest.mark.parametrize(
    "choice",
    [*(("loss", name) for name in catalogue.objectives()), *(("penalty", name) for name in PENALTIES)],
    ids="=".join,
)
def test_whatever_is_registered_races_and_travels(choice):
    state = states.raced(**(values := picked(*choice)))
    ends = offered.ends(state.outcome)
    assert len(ends) == len(values["methods"]) and state.outcome.problem.formula
    assert recipe.key({**defaults(), **link.settings(dict(parse_qsl(link.query(values))))}) == recipe.key(values)
    assert offered.ends(experiment.parse(experiment.dump(snapshot.capture(state))).outcome) == ends
    exec(script.script(state.outcome), names := {})
    assert [result.objective for result in names["results"].values()] == [end["objective"] for end in ends.values()]


@pytest.mark.parametrize("name", LOSSES)
def test_a_loss_has_the_derivatives_and_the_conjugate_that_it_declares(name):
    loss, rng = LOSSES[name].from_settings({}), np.random.default_rng(0)
    u, y = 2 * rng.standard_normal(200), np.sign(rng.standard_normal(200))
    slope = loss.derivative(u, y)
    assert slope == pytest.approx((loss.value(u + 1e-6, y) - loss.value(u - 1e-6, y)) / 2e-6, abs=1e-5)
    if offers.CONSTANTS in loss.offers:
        assert np.abs(loss.derivative(u + 1e-3, y) - slope).max() <= 1e-3 * loss.curvature * (1 + 1e-6)
    if loss.convex:
        assert loss.value(u, y) + loss.conjugate(slope, y) == pytest.approx(u * slope, abs=1e-12)


@pytest.mark.parametrize("name", [name for name in PENALTIES if name != "none"])
def test_no_point_beats_a_penaltys_prox(name):
    values = {
        **defaults(),
        "dataset": "synthetic",
        "n": 20,
        "d": 6,
        "penalty": name,
        "l1": 0.3,
        "partition": "count",
        "block_count": 2,
    }
    problem, rng = recipe.build(values), np.random.default_rng(0)
    for u in 2 * rng.standard_normal((10 * (offers.PROX in problem.offers), 6)):
        best, *rivals = (problem.prox(u + noise, 0.7) for noise in [0, *0.3 * rng.standard_normal((20, 6))])
        cost = [0.7 * problem.g(x) + np.sum((x - u) ** 2) / 2 for x in (best, *rivals)]
        assert cost[0] <= min(cost) + 1e-12


def test_a_formula_travels_as_data_and_a_mistake_in_it_is_explained():
    typed = {"loss": "formula", "penalty": "none", "formula": "(x - 1)^2 + 3*y^2 + 2", "x0": "4, 1", "minimum": "2"}
    state = offered.replay(link.query({**defaults(), **typed, "methods": [{"method": "a-coder", "options": {}}]}))
    assert state.outcome.optimum.kind == "given" and state.curves[0].x == pytest.approx([1, 0], abs=1e-3)
    opened = experiment.parse(experiment.dump(snapshot.capture(state)))
    assert opened.settings["formula"] == typed["formula"] and opened.outcome.metric == "gap"
    assert "character 5" in states.new(**{**typed, "formula": "x + * y"}).error


def test_nothing_asks_a_problem_for_its_class_or_its_name():
    """Checks that an argument is a problem at all are another matter, and so are lists of example settings."""
    classes = {kind.__name__ for kind in (*catalogue.objectives().values(), *PENALTIES.values(), solvers.Problem)}
    names = {*catalogue.objectives(), *PENALTIES} - {"none", "formula"}
    found = []
    for path in (path for package in ("solvers", "explorer") for path in (ROOT / package).rglob("*.py")):
        for node in ast.walk(ast.parse(path.read_text("utf-8"))):
            text = ast.unparse(node) if isinstance(node, ast.Call | ast.Compare) else ""
            by_class = text.startswith("isinstance(") and classes & set(re.findall(r"\w+", text))
            by_name = (
                isinstance(node, ast.Compare)
                and re.search(r"\['(loss|penalty)'\]|\.name", text)
                and names & set(re.findall(r"'([\w-]+)'", text))
            )
            found += [f"{path.relative_to(ROOT)}: {text}"] * bool(by_class or by_name)
    assert found == []
