"""The pictures of a problem show its true numbers."""

import json
from types import SimpleNamespace

import numpy as np
import pytest
from scipy.optimize import rosen, rosen_der
from sklearn.linear_model import LinearRegression, LogisticRegression
from support.reference import Plain, iterates

import solvers
from explorer.drawing import printing
from explorer.pictures import frames, summary
from explorer.pictures.summary import best_weight
from explorer.race.local import whole_race
from explorer.setup import recipe, sliders
from explorer.setup.playground import EXAMPLES
from explorer.setup.scene import Control
from explorer.setup.settings import checked, defaults

TWO, BOWL = EXAMPLES["Correlated features"], EXAMPLES["A bowl"]


def raced(values, own_data=None, **changes):
    values = checked({**defaults(), **values, **changes})
    return whole_race(values, recipe.build(values, own_data))


def marks(outcome, view="landscape", **having):
    found = frames.chart_of(view, outcome, outcome.settings)["marks"]
    return [mark for mark in found if all(mark.get(name) == value for name, value in having.items())]


def points(mark):
    return np.array([mark["x"], mark["y"]], dtype=float).T


def test_the_two_features_are_what_their_settings_say():
    X = raced(TWO, correlation=-0.6, conditioning=9.0).problem.data.X
    np.testing.assert_allclose(X.T @ X / 20, [[1 / 9, -0.2], [-0.2, 1]], atol=1e-14)


@pytest.mark.parametrize("name", ["a-coder", "coder", "bcpg", "rcdm", "a-bcpg", "fista"])
def test_a_path_passes_through_the_real_iterates_a_block_at_a_time(name):
    outcome = raced(TWO, penalty="lasso", l1=0.1, methods=[name], x0="-2, 1", seed=2, tol=0.0)
    (curve,) = outcome.curves
    ends, corners = [x for k, x in curve.route[1:] if k % 1 == 0], np.array([x for _, x in curve.route])
    assert np.array_equal(ends, iterates(outcome.problem, name, len(ends), x0=[-2, 1], seed=2)) and len(ends) > 30
    assert points(marks(outcome, name=curve.label)[0]) == pytest.approx(corners, rel=1e-5)
    moved = np.count_nonzero(np.diff(corners, axis=0), axis=1)
    if name == "a-coder":
        assert np.array_equal(corners[1::3], [x for _, x in curve.sequences["x"]])
        moved = np.delete(moved, np.s_[::3])
    assert moved.max() == (2 if name == "fista" else 1)


def test_random_coordinate_corners_are_exact_minimisers_along_their_line():
    outcome = raced(TWO, correlation=0.9, methods=["rcdm"], seed=1)
    assert max(abs(Plain(outcome.problem).grad(x)).min() for _, x in outcome.curves[0].route[1:]) < 1e-12


def test_gradient_descent_on_rosenbrock_follows_scipys_gradient_at_every_step():
    outcome = raced(EXAMPLES["Rosenbrock"], methods=[("gd", {"eta": 1 / 4000})], max_passes=600)
    path = [np.array([-1.2, 1])]
    for _ in range(600):
        path.append(path[-1] - rosen_der(path[-1]) / 4000)
    assert points(marks(outcome, name=outcome.curves[0].label)[0]) == pytest.approx(np.array(path), rel=1e-5)
    assert outcome.curves[0].last("gap") == pytest.approx(rosen(path[-1]))


@pytest.mark.parametrize(
    ("values", "height"),
    [
        (BOWL, lambda x, y: x * x / 2 + 2 * y * y),
        ({**BOWL, "penalty": "lasso", "l1": 2.0}, lambda x, y: x * x / 2 + 2 * y * y + 2 * (abs(x) + abs(y))),
        (
            {**BOWL, "penalty": "group-lasso", "l1": 3.0, "partition": "one"},
            lambda x, y: x * x / 2 + 2 * y * y + 3 * np.hypot(x, y),
        ),
        (EXAMPLES["Himmelblau"], lambda x, y: (x * x + y - 11) ** 2 + (x + y * y - 7) ** 2),
    ],
)
def test_the_number_on_a_contour_is_the_height_along_it(values, height):
    labels = marks(raced(values, methods=["ista"], max_passes=1), kind="label")
    levels = [float(label["text"]) for label in labels]
    assert len(levels) >= 8
    for label, level in zip(labels, levels, strict=True):
        assert height(*points(label).T) == pytest.approx(level, rel=0.02, abs=0.002 * max(levels))


def test_stars_mark_the_lowest_points_and_only_those_that_are_known_to_be():
    (stars,) = marks(raced(EXAMPLES["Himmelblau"]), shape="star")
    published = [(-3.779310, -3.283186), (-2.805118, 3.131313), (3, 2), (3.584428, -1.848127)]
    assert np.array(sorted(points(stars).tolist())) == pytest.approx(np.array(published), abs=1e-4)
    assert not marks(raced(EXAMPLES["Two dips"]), shape="star") and not marks(raced(BOWL, minimum="1"), shape="star")


def test_a_feasible_set_is_drawn_in_two_variables_and_in_one():
    box = {"penalty": "box", "lower": -1.0, "upper": 2.0, "minimum": "", "methods": ["ista"]}
    edge = points(marks(raced(BOWL, x0="1, 1", **box), name="constraints")[0])
    assert {(-1, -1), (-1, 2), (2, -1), (2, 2)} <= set(map(tuple, edge)) and np.isin(edge, [-1, 2]).any(axis=1).all()
    assert set(marks(raced(EXAMPLES["One variable"], x0="1", **box), name="constraints")[0]["x"]) == {-1, 2}


def test_a_tangent_has_the_derivative_at_each_step():
    outcome = raced(EXAMPLES["Two dips"])
    (tangent,) = marks(outcome, "function", name="tangent")
    x, height = points(tangent).T
    assert height == pytest.approx(x**4 / 4 - x**2 + x / 2, abs=1e-4) and len(x) == len(outcome.curves[0])
    assert tangent["dy"] == pytest.approx(x**3 - 2 * x + 0.5, abs=1e-4)


@pytest.mark.parametrize("formula", ["1", "x + y", "log(x + 5) + y^2", "sqrt(abs(x*y))", "sin(1000*x*y)", "exp(x^2)"])
def test_awkward_formulas_are_drawn(formula):
    outcome = raced(BOWL, formula=formula, minimum="")
    chart = frames.chart_of("landscape", outcome, outcome.settings)
    assert len(json.dumps(chart, allow_nan=False)) < 500_000 and printing.render([chart], "pdf").startswith(b"%PDF")


@pytest.mark.parametrize(
    ("eta", "said"), [(0.4, "arrived after 12"), (0.5, "stopped"), (0.505, "is diverging"), (0.7, "diverged")]
)
def test_a_run_that_diverges_says_so(eta, said):
    outcome = raced(BOWL, methods=[("gd", {"eta": eta})])
    (racer,) = frames.frame_of(
        frames.picture_of("landscape", outcome.settings, outcome.problem),
        outcome.settings,
        outcome.problem,
        outcome.curves,
    )["racers"]
    assert racer["ending"].startswith(said) and racer["diverged"] == (eta > 0.5)


def test_every_stop_that_is_run_ahead_is_gradient_descent_by_hand():
    outcome = raced(BOWL, max_passes=8)
    values, problem = outcome.settings, outcome.problem
    slider, picture = sliders.slider(Control("eta", 0), values, M=4), frames.picture_of("landscape", values, problem)
    tables = [json.loads(frames.ahead(picture, slider, values, problem, part)) for part in range(frames.PARTS)]
    assert len(slider.stops) >= 100 and slider.stops[-1] > 2 / 4
    for index, eta in enumerate(slider.stops):
        (table,) = (each for each in tables if each["stops"][index])
        path = points(table["racers"][table["stops"][index][0]]["marks"][0])
        assert path == pytest.approx(
            [-4, 2] * (1 - eta * np.array([1, 4])) ** np.arange(len(path))[:, None], rel=1e-5, abs=1e-12
        )


def test_paths_in_a_plane_run_from_the_start_to_the_optimum():
    outcome = raced({"dataset": "german", "methods": ["fista", "a-coder"]})
    for curve in outcome.curves:
        path = points(marks(outcome, name=curve.label)[0])
        assert (
            path[0] == pytest.approx([-np.linalg.norm(outcome.optimum.x), 0], abs=1e-4) and np.hypot(*path[-1]) < 1e-2
        )


def table(features, classes):
    rng = np.random.default_rng(0)
    X = rng.normal(3, 2, (200, features))
    y = (X - 3) @ np.arange(1, features + 1) + 1 + rng.normal(0, 2, 200)
    return solvers.Dataset(X, np.sign(y) if classes else y, feature_names=list("abcde"[:features]))


OWN = {"dataset": "own", "penalty": "none", "intercept": True, "methods": ["prox-newton"], "tol": 1e-13}


def test_the_line_through_the_points_is_scikit_learns():
    data = table(1, classes=False)
    outcome, theirs = raced(OWN, data, loss="squared"), LinearRegression().fit(data.X, data.y)
    assert points(marks(outcome, "fit", name="training")[0]) == pytest.approx(np.c_[data.X, data.y], rel=1e-4)
    for line in marks(outcome, "fit", kind="rule"):
        assert (line["y"][-1], line["dy"][-1]) == pytest.approx((theirs.intercept_, theirs.coef_[0]), rel=1e-4)


@pytest.mark.parametrize(("features", "chosen"), [(2, ""), (5, ""), (5, "3,1")])
def test_the_boundary_is_where_scikit_learn_is_undecided(features, chosen):
    data = table(features, classes=True)
    outcome = raced(OWN, data, penalty="ridge", l2=0.01, features=chosen)
    theirs = LogisticRegression(C=1 / (200 * 0.01), tol=1e-12, solver="newton-cholesky").fit(data.X, data.y)
    line, shown = (
        marks(outcome, "fit", name="Prox-Newton")[0],
        np.vstack([*map(points, marks(outcome, "fit", name="training"))]),
    )
    rows = np.vstack([data.X[data.y < 0], data.X[data.y > 0]])
    if chosen:
        assert shown == pytest.approx(rows[:, [3, 1]], rel=1e-4)
        rows[:, [0, 2, 4]] = data.X.mean(axis=0)[[0, 2, 4]]
    to_the_left = (shown - points(line)[-1]) @ [-line["dy"][-1], line["dx"][-1]]
    assert to_the_left == pytest.approx(theirs.decision_function(rows), abs=2e-3)


@pytest.mark.parametrize("classes", [True, False])
def test_the_summary_agrees_with_scikit_learn_and_its_trivial_predictor_sees_no_test_row(classes):
    data = table(3, classes)
    problem = raced(OWN, data, loss="logistic" if classes else "squared", held_out=0.25, scaling="columns").problem
    found, (train, test) = summary.summarise(problem), data.split(0.25)
    model = (LogisticRegression(C=1e12, tol=1e-10) if classes else LinearRegression()).fit(train.X, train.y)
    guess = np.sign(train.y.sum()) if classes else train.y.mean()
    for errors, rows in ((found.training, train), (found.test, test)):
        misses = [
            np.mean(said != rows.y if classes else (said - rows.y) ** 2) for said in (model.predict(rows.X), guess)
        ]
        assert errors == pytest.approx((rows.n_samples, *misses))
    assert found.x[:3] == pytest.approx(model.coef_.ravel() * train.X.std(axis=0), rel=1e-3)


def test_the_best_weight_for_classes_is_not_a_lucky_dip_in_the_count_of_wrong_labels():
    path = SimpleNamespace(
        l1=np.array([0.3, 0.1, 0.03, 0.01]),
        held_out_error=np.array([0.08, 0.5, 0.08, 0.08]),
        held_out_loss=np.array([0.68, 0.6, 0.3, 0.35]),
    )
    assert best_weight(path, classifies=True) == (0.03, "λ₁ = 0.03 has the least test loss, with 8.0% wrong labels")
