"""Lessons, paths, the lab and tuning."""

import numpy as np
import pytest
from support.reference import Plain, iterates
from support.states import new

import solvers
from explorer.race.tuning import Tuning
from explorer.setup.lineup import entrants
from explorer.setup.settings import racer
from explorer.teaching import lab, lesson, paths

OWN = 'format = 1\ntitle = "Mine"\nsummary = "Größe"\n[[steps]]\npredict = "?"\nexplain = "!"\nsettings.l1 = 0.5\n'


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_a_teacher_adds_a_lesson_and_a_broken_one_is_named(tmp_path, monkeypatch, encoding):
    monkeypatch.setenv("DESCENT_LESSONS", str(tmp_path))
    (tmp_path / "mine.toml").write_text(OWN, encoding, newline="\r\n")
    (tmp_path / "typo.toml").write_text(OWN.replace("explain", "explian"), encoding)
    place = lesson.find("mine")
    assert (place.lesson.summary, place.settings["l1"]) == ("Größe", 0.5)
    (fault,) = lesson.catalogue()[1]
    assert "typo.toml" in fault and "Did you mean 'explain'" in fault


def two_variables(correlation, conditioning, penalty):
    return solvers.Problem(paths.two_columns(correlation, conditioning), "squared", penalty)


def test_the_two_variable_problem_is_what_the_sliders_say():
    X = paths.two_columns(-0.6, 9).X
    np.testing.assert_allclose(X.T @ X / 20, [[1 / 9, -0.2], [-0.2, 1]], atol=1e-14)


@pytest.mark.parametrize("name", ["a-coder", "coder", "bcpg", "rcdm", "a-bcpg", "fista"])
def test_a_path_passes_through_the_real_iterates_a_block_at_a_time(name):
    problem = two_variables(0.8, 3, solvers.Lasso(0.1, relative=True))
    (path,) = paths.sketch(problem, entrants([racer(name)]), (-2, 1), seed=2).paths
    assert np.array_equal(path.corners[path.ends[1:]], iterates(problem, name, paths.ITERATIONS, x0=[-2, 1], seed=2))
    moved = np.count_nonzero(np.diff(path.corners, axis=0), axis=1)
    if name == "a-coder":
        assert np.array_equal(path.corners[1::3], path.sequences["x"])
        moved = np.delete(moved, np.s_[::3])
    assert moved.max() == (2 if name == "fista" else 1)


def test_random_coordinate_corners_are_exact_minimisers_along_their_line():
    problem = two_variables(0.9, 1, solvers.Ridge(0))
    corners = paths.sketch(problem, entrants([racer("rcdm")]), (-2, 1), seed=1).paths[0].corners
    assert max(abs(Plain(problem).grad(x)).min() for x in corners[1:]) < 1e-12


def test_contours_are_level_sets():
    problem = two_variables(0.5, 2, solvers.Lasso(0.3, relative=True))
    for line in paths.sketch(problem, [], (0, 0)).contours[3:]:
        values = [problem.objective(point) for point in line[::10]]
        assert np.ptp(values) < 0.01 * np.mean(values)


def test_paths_in_a_plane_run_from_the_start_to_the_optimum():
    state = new(dataset="german", methods=["fista", "a-coder"])
    problem = state.preview.problem
    picture = paths.in_a_plane(problem, state.ready(), state.settings.to_dict())
    for path in picture.paths:
        assert path.corners[0] == pytest.approx([-np.linalg.norm(solvers.optimum(problem).x), 0], abs=1e-9)
        assert np.linalg.norm(path.corners[-1]) < 1e-2


def test_the_lab_agrees_with_the_library():
    def ratio(**blocks):
        constants = solvers.lipschitz(solvers.Problem(data, blocks=solvers.Blocks(**blocks)))
        return constants.L / constants.M

    data = solvers.load_dataset("sonar")
    problem = solvers.Problem(data, blocks=solvers.Blocks(size=7))
    counts = {row["blocks"]: row["L/M"] for row in lab.by_block_count(problem)}
    assert [counts[1], counts[6], counts[60]] == pytest.approx([2**0.5, ratio(count=6), ratio()])
    order = np.random.default_rng(0).permutation(9).tolist()
    assert [row["L/M"] for row in lab.by_block_order(problem, 1)] == pytest.approx(
        [ratio(size=7), ratio(size=7, order=order)]
    )
    H, U = lab.matrices(problem)
    assert np.allclose(H, Plain(problem).H) and U[6, 0] == H[6, 0] and U[7, 6] == 0
    assert all(row["M"] < row["L"] < row["worst case"] for row in lab.figure_1("d"))
    assert (next(lab.table_1())["M"], next(lab.table_1())["L"]) == pytest.approx((12.893, 16.249), abs=1e-3)


def test_tuning_finds_the_edge_of_stability():
    state = new(dataset="airfoil", loss="squared", penalty="none", methods=[("ista", {"L": 2.5})])
    tuning = Tuning(state.preview.problem, "", state.settings.to_dict(), state.ready())
    tuning.search()
    assert tuning.best(0, "passes").exponent == 1
    assert [trial.exponent for trial in tuning.trials(0, "passes") if trial.status == "diverged"] == list(range(2, 9))
