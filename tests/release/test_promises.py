"""Programs written against a release keep working, and what users stored with it opens whole.

Each folder here was made by record.py from the release that it is named after.
"""

import ast
import functools
import json
import pickle
import subprocess
import sys
import zipfile
from pathlib import Path

import numpy as np
import panel as pn
import pytest
from sklearn.base import clone
from support import offered

import explorer
from explorer.sharing import experiment, link
from explorer.teaching import lesson

HERE = Path(__file__).parent
VIEWS = ("gap", "steps", "constants", "solution", "detail", "graph", "table", "geometry", "lab", "tune", "methods")

CORRECTED = {"Ada-A-CODER"}
"""Racers whose iterates have been corrected since. Its decay was unsafe without a second test."""


def each(pattern):
    return pytest.mark.parametrize(
        "path", sorted(HERE.glob(f"*/{pattern}")), ids=lambda path: str(path.relative_to(HERE))
    )


@functools.cache
def load(path):
    return json.loads(path.read_text("utf-8"))


def recorded(path):
    """The link and the results of the race that a stored file is named after."""
    return load(path.parents[1] / "links.json").get(path.stem)


def lost(old, new, where=""):
    """What `old` has that `new` lacks or has changed. Additions are free."""
    if isinstance(old, dict):
        return [
            item
            for key in old
            for item in (lost(old[key], new[key], f"{where}/{key}") if key in new else [f"{where}/{key}"])
        ]
    if isinstance(old, list):
        return [f"{where}/{item}" for item in old if item not in new]
    return [] if old == new else [f"{where}: {old} became {new}"]


def assert_same_ends(now, then, corrected=CORRECTED):
    assert list(now) == list(then)
    for label, end in then.items():
        assert now[label]["status"] == end["status"], label
        for name in ("iteration", "passes", "objective") * (label not in corrected):
            assert now[label][name] == pytest.approx(end[name], rel=1e-7), (label, name)


def test_a_loss_is_noticed():
    assert lost({"a": [1, 2], "b": "x", "c": {}}, {"a": [1, 3], "b": "y", "d": 0}) == ["/a/2", "/b: x became y", "/c"]


@each("interface.json")
def test_every_name_option_default_and_flag_is_still_there(path):
    then, now = dict(load(path)), offered.interface()
    signatures = then.pop("signatures")
    assert lost(then, now) == []
    for name, old in signatures.items():
        new = {each["name"]: each for each in now["signatures"][name]}
        by_position = [each["name"] for each in old if each["kind"].startswith("POSITIONAL")]
        assert list(new)[: len(by_position)] == by_position, name
        assert lost({each["name"]: each for each in old}, new) == [], name
        added = [each for key, each in new.items() if key not in [known["name"] for known in old]]
        assert all("default" in each or each["kind"].startswith("VAR") for each in added), name


def test_every_view_is_still_there():
    race = explorer.Explorer()
    assert all(pn.panel(race.view(name)).get_root() is not None for name in VIEWS)
    race.close()


@pytest.mark.parametrize(
    "race",
    [
        pytest.param(race, id=f"{path.parent.name}-{name}")
        for path in sorted(HERE.glob("*/links.json"))
        for name, race in load(path).items()
    ],
)
def test_a_link_replays_its_race_under_the_same_labels(race):
    state = offered.replay(race["query"])
    assert_same_ends(offered.ends(state.outcome), race["ends"])
    assert list(state.results()) == list(race["ends"])
    state.close()


@each("experiments/*.descent")
def test_a_saved_experiment_opens_whole(path):
    opened = experiment.parse(path.read_bytes())
    assert_same_ends(offered.ends(opened.outcome), recorded(path)["ends"], corrected=())
    with zipfile.ZipFile(path) as archive:
        index = json.loads(archive.read("experiment.json"))
        assert lost(index["settings"], explorer.Explorer.open(path).settings) == []
        for i, (fields, curve) in enumerate(
            zip(index["curves"], [*opened.outcome.curves, *opened.pinned], strict=True)
        ):
            assert lost(fields, {**vars(curve), "columns": list(curve.columns)}) == []
            np.testing.assert_array_equal(list(curve.columns.values()), np.load(archive.open(f"curves/{i}/trace.npy")))
            np.testing.assert_array_equal(curve.x, np.load(archive.open(f"curves/{i}/x.npy")))


@each("estimators/*.pickle")
@pytest.mark.filterwarnings("ignore::sklearn.exceptions.InconsistentVersionWarning")
def test_a_pickled_estimator_opens_whole_and_can_be_fitted_again(path):
    estimator, then = pickle.loads(path.read_bytes()), load(path.with_suffix(".json"))
    now = offered.estimator_facts(estimator, np.array(then["X"]))
    assert lost(then["parameters"], now["parameters"]) == []
    assert {name: now["learned"][name] for name in then["learned"]} == then["learned"]
    for name, said in then["says"].items():
        if isinstance(said[0], str):
            assert now["says"][name] == said
        else:
            np.testing.assert_allclose(now["says"][name], said, rtol=1e-12, err_msg=name)
    again = clone(estimator).fit(then["X"], then["y"])
    np.testing.assert_allclose(again.coef_, estimator.coef_, atol=5e-3)


@each("lessons/*.toml")
def test_a_lesson_file_opens_and_sets_up_its_race(path):
    opened = lesson.read(path)
    assert len(opened.steps) == path.read_text("utf-8").count("[[steps]]")
    if race := recorded(path):
        state = offered.replay(link.query(lesson.Place(opened).settings))
        assert_same_ends(offered.ends(state.outcome), race["ends"])
        state.close()


@each("scripts/*.txt")
def test_an_exported_script_repeats_its_race(path):
    exec(path.read_text("utf-8"), names := {})
    for label, end in recorded(path)["ends"].items():
        objectives = [result.objective for (name, _), result in names["results"].items() if name == label]
        assert objectives
        assert label in CORRECTED or np.median(objectives) == pytest.approx(end["objective"], rel=1e-7)


@pytest.mark.parametrize("folder", sorted(HERE.glob("*/notebooks")), ids=lambda folder: folder.parent.name)
def test_the_notebooks_code_runs(folder):
    """In a process of its own, since the last one registers a method. A cell's last value is rendered."""
    lines = ["import panel"]
    for cell in (cell for path in sorted(folder.glob("*.json")) for cell in load(path)):
        *body, last = ast.parse(cell).body
        lines += map(ast.unparse, body)
        lines.append(
            f"panel.panel(({ast.unparse(last)})).get_root()" if isinstance(last, ast.Expr) else ast.unparse(last)
        )
    done = subprocess.run(
        [sys.executable, "-"], input="\n".join(lines), cwd=HERE.parents[1], capture_output=True, text=True
    )
    assert done.returncode == 0, done.stderr
