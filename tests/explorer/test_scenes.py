"""One state and one link for everything on screen, and what earlier releases' links and lessons now show."""

import json
from urllib.parse import urlencode

import numpy as np
import pytest
from support.states import Window

import explorer
import solvers
from explorer.setup.scene import LAYOUTS, PAGES
from explorer.sharing import experiment, snapshot
from explorer.teaching import lesson

HIMMELBLAU = {"shape": "himmelblau", "formula": "(x^2 + y - 11)^2 + (x + y^2 - 7)^2", "x0": "-0.5, -4"}


def geometry(**view):
    return urlencode({"v": 1, "dataset": "german", "page": "Geometry", "view": json.dumps(view)})


def paths(window):
    racers = window.bulk(window.nodes("picture")[0]["frame"])["racers"]
    return {racer["pick"]: np.array([racer["marks"][0]["x"], racer["marks"][0]["y"]]).T for racer in racers}


@pytest.mark.parametrize("name", [*PAGES, "Solution", "Tune", "L vs M"])
def test_every_page_of_a_release_is_still_reached_by_its_name(name):
    state = Window(urlencode({"dataset": "german", "page": name})).state
    assert (state.page, state.scene.views) == ((name, LAYOUTS["Curves"]) if name in PAGES else ("Race", LAYOUTS[name]))
    assert len(PAGES) == 5 and state.settings.dataset == "german" and not state.notice


def test_a_link_to_geometry_shows_the_paths_that_it_showed():
    found = paths(Window("page=Geometry"))
    assert list(found) == ["A-CODER", "BCPG (cyclic, block)", "ISTA"]
    assert all(path[0].tolist() == [-2, -0.5] for path in found.values()) and found["ISTA"][-1] == pytest.approx(
        [1, 0.5], abs=1e-3
    )

    window = Window(geometry(**HIMMELBLAU, step=0.5, penalty="box", lower=-1.0, upper=2.0, methods=["ista"]))
    problem = solvers.Function(HIMMELBLAU["formula"], [-0.5, -1], penalty=solvers.Box(-1, 2))
    tenth = solvers.solve(problem, "ista", multiplier=0.5, tol=0, max_iter=10).x
    assert paths(window)["ISTA ×1/2"][10] == pytest.approx(tenth, rel=1e-5)
    assert Window(geometry(plane=True)).state.settings.dataset == "german"
    assert Window("loss=formula&penalty=none&formula=x*x%2By*y&page=Geometry").state.settings.formula == "x*x+y*y"


@pytest.mark.parametrize(
    "view", ['{"shape":"sad', "[1]", '{"iterations":1e9}', '{"shape":[]}', '{"l1":"x"}', '{"a":1}']
)
def test_a_damaged_view_is_refused(view):
    assert "could not be followed" in Window(urlencode({"page": "Geometry", "view": view})).state.notice


@pytest.mark.slow
def test_a_released_lesson_with_a_landscape_and_a_race_of_its_own_shows_both(tmp_path, monkeypatch):
    step = f"page = 'Geometry'\nview = '{json.dumps(HIMMELBLAU)}'\npredict = '?'\nexplain = 'So.'\nnumber = 'n'"
    (tmp_path / "mine.toml").write_text(
        f"format = 2\ntitle = 'T'\nsummary = 'S'\nsettings.max_passes = 5\n[[steps]]\n{step}"
    )
    monkeypatch.setenv("DESCENT_LESSONS", str(tmp_path))
    window = Window("lesson=mine")
    assert paths(window)["ISTA"][0].tolist() == [-0.5, -4] and not lesson.catalogue()[1]
    window.act("number", "208")
    window.act("run")
    assert "Right" in window.text and "So." in window.text


def test_the_playground_has_one_link_one_saved_file_and_one_control_for_the_step():
    window = Window()
    window.act("Play with a landscape")
    window.act("start ring", [1.26, -1.51])
    window.act("eta[1]", 59)
    assert [node["shown"] for node in window.nodes("slider") if node["id"] == "eta[1]"] == ["0.3"]
    assert not (window.offers("gd 1 multiplier") or window.offers("gd 1 eta"))
    (path,) = paths(window).values()
    assert path[:2] == pytest.approx(np.array([[1.3, -1.5], [0.91, 0.3]]))
    window.act("page", "Share")
    (copy,) = paths(Window(window.nodes("link")[0]["query"][1:])).values()
    opened = Window()
    snapshot.restore(opened.state, experiment.parse(experiment.dump(snapshot.capture(window.state))))
    opened.state.wait()
    assert np.array_equal(copy, path) and np.array_equal(*paths(opened).values(), path)


def test_a_picture_never_shows_paths_over_another_function():
    window = Window("dataset=two-features&loss=squared&methods=ista&views=fit")
    assert window.run().outcome and window.bulk(window.nodes("picture")[0]["frame"])["racers"][0]["marks"]
    window.act("correlation", "0.1")
    assert not window.bulk(window.nodes("picture")[0]["frame"])["racers"][0].get("marks")


def test_a_constraint_moves_the_start_inside():
    window = Window()
    window.act("Play with a landscape")
    window.act("penalty", "box")
    assert window.state.settings.x0 == "-1, 1" and not window.state.error.startswith("x0")


def test_an_upload_gets_settings_that_suit_it_and_not_a_lessons():
    window, X = Window("lesson=first-steps&step=2"), np.random.default_rng(0).normal(size=(40, 2))
    window.act("page", "Data")
    for y, loss, test_rows in (
        (np.sign(X[:, 0]), "logistic", 0.25),
        (X[:, 0], "squared", 0.25),
        (X[:9, 0], "squared", 0),
    ):
        window.state.use_data(solvers.Dataset(X[: len(y)], y))
        chosen = window.state.settings
        assert (chosen.loss, chosen.intercept, chosen.scaling, chosen.held_out) == (loss, True, "columns", test_rows)
        assert chosen.max_passes == 10_000 and len(chosen.methods) == 4


def test_a_notebooks_views_leave_its_settings_and_its_results_alone():
    race = explorer.Explorer(methods=["fista"], max_passes=5, pace="full")
    before = race.settings
    assert all(race.view(name) for name in ("geometry", "landscape", "fit", "summary"))
    assert race.run().wait()["FISTA"].iterations == 5 and race.settings == before
    race.close()
    race = explorer.Explorer(methods=["gd"], loss="formula", max_passes=5, tol=0, pace="full").run()
    race.view("geometry")
    assert race.wait()["Gradient descent"].iterations == 5
    assert race.update(max_passes=9).wait()["Gradient descent"].iterations == 5
    race.close()
