"""Geometry's functions of two variables."""

import numpy as np
import pytest
from scipy.optimize import rosen, rosen_der

import solvers
from explorer.setup.settings import racer
from explorer.teaching import playground


def chosen(shape, **values):
    return {**playground.first(), "shape": shape, **playground.SHAPES[shape].chosen, **values}


@pytest.mark.parametrize("shape", ["rosenbrock", "saddle", "himmelblau"])
def test_a_shapes_minimum_is_its_value_at_its_minimisers_and_nowhere_less(shape):
    values = chosen(shape)
    f = playground.Function(values["formula"], [0, 0]).typed
    assert f(np.transpose(playground.SHAPES[shape].minimisers)) == pytest.approx(float(values["minimum"]), abs=1e-9)
    assert f(np.mgrid[-6:6:601j, -6:6:601j]).min() >= float(values["minimum"]) - 1e-12


def test_gradient_descent_on_rosenbrock_follows_scipys_gradient_and_its_gap_is_scipys_value():
    picture = playground.picture(chosen("rosenbrock", methods=[racer("ista", L=2000), racer("saga")], step=0.5))
    (path,), x = picture.paths, np.array([-1.2, 1])
    for _ in range(200):
        x = x - rosen_der(x) / 4000
    assert path.corners[-1] == pytest.approx(x, abs=1e-10) and path.progress[-1] == pytest.approx(rosen(x))
    assert (picture.metric, picture.standing) == ("gap", "given") and "needs" in picture.refusals["saga"]


def test_a_constraint_is_drawn_moves_the_start_inside_and_takes_away_the_known_minimum():
    picture = playground.picture(chosen("himmelblau", penalty="box", lower=-1.0, upper=2.0))
    assert picture.start == (-0.5, -1) and picture.metric == "stationarity" and not picture.optimum.size
    assert {(-1, -1), (-1, 2), (2, -1), (2, 2)} <= set(map(tuple, picture.boundary))
    assert np.isin(picture.boundary, [-1, 2]).any(axis=1).all()


def test_the_axes_are_named_as_the_formula_names_its_variables():
    assert playground.picture(chosen("own", formula="f(y, x) = y^2 + 3x^2", minimum="")).variables == ("y", "x")


def test_a_given_minimum_that_a_path_goes_below_is_not_plotted():
    picture = playground.picture(chosen("own", formula="x^2 + y^2", minimum="1"))
    assert picture.metric == "stationarity" and "below the given minimum" in picture.remark


@pytest.mark.parametrize("formula", ["1", "x + y", "log(x + 3) + y^2", "sqrt(abs(x*y))", "sin(1000*x*y)", "exp(x^2)"])
def test_awkward_formulas_draw(formula):
    assert len(playground.picture(chosen("own", formula=formula, minimum="")).paths) == 3


def test_a_view_survives_its_link_and_a_damaged_one_is_refused():
    values = chosen("saddle", penalty="lasso", methods=[racer("fista", restart=True)], step=1.5)
    assert playground.read(playground.written(values)) == values
    for damaged in ('{"shape":"sad', "[1]", '{"iterations":1e9}', '{"shape":[]}', '{"l1":"x"}', '{"what":1}'):
        with pytest.raises(ValueError):
            playground.read(damaged)


@pytest.mark.parametrize(("name", "options"), [("prox-newton", {}), ("bfgs", {}), ("subgradient", {"rule": "polyak"})])
def test_a_path_on_a_formula_is_the_librarys_run(name, options):
    (path,) = playground.picture(chosen("rosenbrock", methods=[racer(name, **options)])).paths
    problem = solvers.Function("100*(y - x^2)^2 + (1 - x)^2", [-1.2, 1], minimum=0)
    assert path.corners[path.ends[10]] == pytest.approx(solvers.solve(problem, name, tol=0, max_iter=10, **options).x)
