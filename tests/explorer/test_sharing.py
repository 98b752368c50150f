"""Links, exports and saved experiments."""

import io
import json
import re
import zipfile
from pathlib import Path
from urllib.parse import parse_qsl
from xml.etree import ElementTree

import numpy as np
import pandas as pd
import pytest
from support.states import new, raced

import explorer
import solvers
from explorer import navigation
from explorer.race.labels import metric_labels
from explorer.sharing import experiment, figures, link, script, snapshot, tables
from explorer.teaching.papers import FIGURES
from explorer.views import still

FIXTURE = Path(__file__).with_name("version-1.descent")
HOSTILE = "<b>x</b> \"$$\\q$$'\n.csv"
RACES = [
    {"methods": ["svrg++", ("fista", {"restart": True, "multiplier": 0.5})], "seed": 3, "start": "gaussian"},
    {"dataset": "synthetic", "n": 50, "d": 6, "loss": "huber", "huber_delta": 0.3, "penalty": "box", "intercept": True},
    {
        "penalty": "group-lasso",
        "relative": True,
        "l1": 0.2,
        "partition": "groups",
        "groups": "0-9; 10-59",
        "order": "random",
        "seed": 2,
    },
    {"scaling": "rows", "penalty": "fused-lasso", "graph": "own", "edges": "0-1, 5-9", "methods": ["davis-admm"]},
    {"dataset": "phase-retrieval", "loss": "phase-retrieval", "penalty": "capped-l1-max", "methods": ["aepg-spider"]},
    {"dataset": "german", "penalty": "l0", "methods": ["aepg"]},
    {"dataset": "german", "penalty": "non-negative", "methods": ["saga"]},
    {"dataset": "two-features", "loss": "squared", "start": "point", "x0": "-2, 1", "methods": ["rcdm", "a-coder"]},
    {"loss": "eigenvalue", "rank": 3, "methods": [("optm", {"retraction": "qr"})]},
]
each_race = pytest.mark.parametrize(
    "values", RACES, ids=lambda values: values.get("penalty", values.get("loss", "default"))
)


def follow(query):
    state = navigation.opened(dict(parse_qsl(query)))
    state.wait()
    return state


def charts(state, views=("gap", "solution", "graph")):
    return [still.chart_of(view, state.outcome, state.settings.to_dict()) for view in views]


def same_curves(ours, theirs):
    assert [curve.label for curve in ours] == [curve.label for curve in theirs]
    for a, b in zip(ours, theirs, strict=True):
        assert np.array_equal(a.x, b.x) and np.array_equal(a.column("objective"), b.column("objective"))


def run_script(state):
    namespace = {}
    exec(script.script(state.outcome), namespace)
    for curve in state.outcome.curves:
        assert np.array_equal(namespace["results"][curve.label, state.settings.seed].x, curve.x)


@each_race
def test_a_link_a_script_and_a_saved_file_each_give_the_same_race(values):
    state = raced(max_passes=20, **values)
    same_curves(raced(follow(link.query(state.settings.to_dict()))).curves, state.curves)
    run_script(state)
    opened = new()
    snapshot.restore(opened, experiment.parse(experiment.dump(snapshot.capture(state))))
    same_curves(opened.curves, state.curves)
    assert opened.settings.to_dict() == state.settings.to_dict()
    assert figures.picture(opened.outcome, opened.curves, charts(opened), "pdf").startswith(b"%PDF")
    assert len(pd.read_csv(io.BytesIO(tables.solution_csv(opened.outcome)))) == state.outcome.problem.d


def test_a_version_1_link():
    query = (
        "v=1&dataset=german&scaling=none&loss=logistic&intercept=true&penalty=lasso&partition=size&l1=0.01"
        "&relative=false&block_size=4&grouping=contiguous&order=natural&tol=1e-06&max_passes=500&seed=7&seeds=1"
        "&start=default&methods=svrg%2B%2B,fista:restart~true:multiplier~2.0"
    )
    state = follow(query)
    assert not state.notice and link.query(state.settings.to_dict()) == query
    assert state.settings.methods[1] == {"method": "fista", "options": {"restart": True, "multiplier": 2}}


@pytest.mark.parametrize(
    "query",
    [
        "dataset=../pyproject.toml",
        "dataset=http://127.0.0.1/data",
        "methods=print(1)",
        "methods=fista:restart~maybe",
        "l1=abc",
        "l1=NaN",
        "l1=-1&dataset=german",
        "tol=" + "[" * 5000,
        "seeds=1e9",
        "dataset=synthetic&n=1000000&d=1000000",
        "v=2&dataset=german",
        "lesson=../secret",
        "lesson=acceleration&step=9",
    ],
    ids=lambda query: query[:30],
)
def test_a_malformed_link_falls_back_with_a_notice(query):
    state = follow(query)
    assert "could not be followed" in state.notice and not state.error
    assert state.settings.to_dict() == follow("").settings.to_dict()


def test_a_link_says_that_an_upload_cannot_travel():
    values = {**new().settings.to_dict(), "dataset": "own", "l1": 0.5}
    state = follow(link.query(values))
    assert "cannot travel" in link.shortfall(values) and "cannot travel" in state.notice
    assert (state.settings.dataset, state.settings.l1) == ("sonar", 0.5)


@pytest.fixture
def uploaded(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path(name := HOSTILE.replace("/", "|")).write_text("=1+1,<b>x</b>,y\n1,2,a\n2,NA,b\n3,1,b\n0,1,a\n1,1,b\n")
    state = new(methods=["fista", "a-coder"], max_passes=30)
    state.use_data(solvers.load_dataset(name, missing="drop"))
    return raced(state)


def test_hostile_names_stay_text_in_every_export(uploaded):
    outcome, curves, display = uploaded.outcome, uploaded.curves, charts(uploaded)
    run_script(uploaded)
    solution = pd.read_csv(io.BytesIO(tables.solution_csv(outcome)), converters={"FISTA": float})
    assert list(solution["feature"]) == ["'=1+1", "<b>x</b>", "intercept"] and list(solution["FISTA"]) == list(
        curves[0].x
    )
    traces = pd.read_csv(io.BytesIO(tables.traces_csv(outcome, curves)), converters={"gap": float})
    assert list(traces.query("method == 'A-CODER'")["gap"]) == list(curves[1].column("gap"))
    svg = figures.picture(outcome, curves, display, "svg")
    assert ElementTree.fromstring(svg).tag.endswith("svg") and b"A-CODER" in svg and b"max_passes=30" in svg
    report = figures.report(outcome, curves, display).decode()
    assert "<b>x" not in report and "&lt;b&gt;x" in report
    assert not re.search(r'<script|<link|src=|href="[^#]', report)


def test_data_from_python_travel_in_an_npz(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    state = new(methods=["fista"], max_passes=5)
    state.use_data(solvers.synthetic(30, 8, density=0.3))
    Path(script.DATA_FILE).write_bytes(tables.data_npz(raced(state).outcome.own_data))
    run_script(state)


def test_a_version_1_experiment_opens_whole():
    opened = explorer.Explorer.open(FIXTURE)
    state = opened._state
    assert [(c.label, len(c), bool(c.pinned_from)) for c in state.curves] == [
        ("FISTA", 31, False),
        ("RCDM", 31, False),
        ("ISTA", 31, True),
    ]
    assert state.own_data.feature_names[0] == "study hours" and state.own_data.X.shape == (120, 6)
    assert state.curves[1].seeds == 3 and state.outcome.optimum.kind == "certified"
    stored = state.curves[0].column("gap")
    np.testing.assert_allclose(opened.update(pace="full").run().wait()["FISTA"].trace["gap"], stored, atol=1e-12)


def altered(change):
    out = io.BytesIO()
    with zipfile.ZipFile(FIXTURE) as source, zipfile.ZipFile(out, "w") as target:
        for name in source.namelist():
            content = source.read(name)
            if name == "experiment.json":
                change(index := json.loads(content))
                content = json.dumps(index)
            target.writestr(name, content)
    return out.getvalue()


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (lambda: FIXTURE.read_bytes()[:-40], "cut off"),
        (lambda: b"1 1:1", "not a saved experiment"),
        (lambda: altered(lambda index: index.update(format=2)), "newer"),
        (lambda: altered(lambda index: index.pop("curves")), "damaged"),
        (lambda: altered(lambda index: index["curves"][0].update(colour='red"><b>')), "damaged"),
        (lambda: altered(lambda index: index["settings"].update(dataset="pyproject.toml")), "Unknown dataset"),
        (lambda: altered(lambda index: index["settings"].update(dataset="sonar")), "do not fit"),
        (lambda: altered(lambda index: index["data"].update(read_options={"a=1); print(": 1})), "Unknown reading"),
    ],
)
def test_a_damaged_or_doctored_experiment_is_refused(content, message):
    with pytest.raises(ValueError, match=message):
        experiment.parse(content())


def test_every_preset_of_the_papers_sets_up_and_steps():
    offline = {"sonar", "mushrooms", "a9a", "digits"}
    state = new()
    for figure in FIGURES:
        values = next(panel for panel in figure.panels.values() if panel["dataset"] in offline)
        state.load({**values, "graph": "chain"})
        state.step()
        state.wait()
        assert not state.error
        assert [curve.last("iteration") for curve in state.curves] == [1] * len(values["methods"]), figure.title


def test_a_saved_race_keeps_its_warnings_and_what_its_distance_means():
    state = raced(loss="formula", penalty="none", formula="cos(x)", x0="0", methods=["fista"])
    assert "or a maximum" in experiment.parse(experiment.dump(snapshot.capture(state))).outcome.curves[0].remark
    state = raced(dataset="synthetic", n=20, d=50, loss="squared", penalty="none", methods=["gd"])
    opened = experiment.parse(experiment.dump(snapshot.capture(state))).outcome
    assert metric_labels("distance", opened.optimum)[0] == "Distance to the nearest minimiser"
    assert opened.optimum.distance(opened.curves[0].x) == opened.curves[0].last("distance") < 1e-3
