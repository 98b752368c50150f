"""Record what the checked-out release offers, in a new folder beside this file. A record is never edited.

PYTHONPATH=.:tests python tests/release/record.py COMMIT
"""

import json
import pickle
import shutil
import sys
from pathlib import Path

import numpy as np
from support import offered, states
from support.browser import QUIET_FLAGS, Server, Tab, find_chromium

import solvers
from explorer.setup.settings import checked, defaults
from explorer.sharing import experiment, link, script, snapshot
from explorer.teaching import lesson
from solvers.methods.options import variants

ROOT = Path(__file__).parents[2]
SMALL = {"dataset": "synthetic", "n": 60, "d": 8, "l1": 0.01, "l2": 0.02, "tol": 0.0, "max_passes": 24, "seed": 3}
RETRIEVAL = {"dataset": "phase-retrieval", "n": 100, "loss": "phase-retrieval", "l1": 2e-4, "methods": ["aepg"]}
KINDS = {
    "elastic-net": {"dataset": "sonar", "methods": defaults()["methods"]},
    "no-penalty": {"dataset": "airfoil", "loss": "squared", "penalty": "none", "methods": ["ista"], "tol": 1e-2},
    "ridge": {"dataset": "german", "penalty": "ridge", "scaling": "rows", "methods": ["vrada"], "seeds": 3},
    "lasso": {"penalty": "lasso", "relative": True, "loss": "huber", "huber_delta": 0.5, "start": "gaussian"},
    "group-lasso": {"penalty": "group-lasso", "partition": "groups", "groups": "0-2; 3, 7; 4-6", "intercept": True},
    "box": {
        "penalty": "box",
        "lower": -0.2,
        "upper": 0.3,
        "loss": "squared-hinge",
        "partition": "size",
        "order": "random",
    },
    "non-negative": {"penalty": "non-negative", "loss": "squared", "density": 0.4, "scaling": "columns"},
    "fused-lasso": {"penalty": "fused-lasso", "graph": "own", "edges": "0-1, 4-7", "methods": ["davis-admm"]},
    "eigenvalue": {"loss": "eigenvalue", "rank": 2, "methods": ["aepg", "optm"]},
    **{name: {**RETRIEVAL, "penalty": name} for name in ("capped-l1", "capped-l1-max", "mcp", "log-sum", "l0")},
    "l1-ball": {"penalty": "l1-ball", "radius": 0.5, "methods": ["frank-wolfe", "fista"]},
    "simplex": {"penalty": "simplex", "radius": 1.0, "methods": ["mirror-descent", "ista"]},
    "hinge": {"loss": "hinge", "penalty": "ridge", "methods": ["subgradient", "sdca", "admm"]},
    "formula": {"loss": "formula", "penalty": "none", "minimum": "0", "methods": ["a-coder", "gd", "bfgs"]},
    "paper-scaling": {**RETRIEVAL, "dataset": "phase-retrieval-paper", "penalty": "capped-l1"},
}
ESTIMATORS = {
    "classifier": solvers.Classifier("saga", l1=1e-3, l2=1e-2, random_state=3, options={"multiplier": 2.0}),
    "three-classes": solvers.Classifier(l2=1e-2),
    "regressor": solvers.Regressor("fista", 1e-2, loss="huber", warm_start=True),
    **{
        penalty.name: solvers.Regressor(method, penalty=penalty)
        for method, penalty in [
            ("prox-newton", solvers.Lasso(0.1, relative=True)),
            ("prox-newton", solvers.Ridge(0.1)),
            ("prox-newton", solvers.ElasticNet(0.01, 0.1, lower=-0.5)),
            ("prox-newton", solvers.GroupLasso(0.01)),
            ("prox-newton", solvers.Box(-0.2, 0.3)),
            ("prox-newton", solvers.NonNegative()),
            ("fista", solvers.L1Ball(0.5)),
            ("fista", solvers.Simplex(2.0)),
            ("svrg-admm", solvers.GraphFusedLasso(0.01, edges="chain")),
        ]
    },
}


def whole(values):
    return checked({**defaults(), **SMALL, "methods": ["a-coder", "fista"], **values})


def every_method():
    """Each method at its defaults and with each choice changed, on the first kind of problem that it takes."""
    names = ("fused-lasso", "eigenvalue", "simplex")
    hosts = [whole(values) for values in ({"penalty": "ridge"}, *(KINDS[name] for name in names))]
    problems = [states.new(**values).preview.problem for values in hosts]
    for name, kind in solvers.METHODS.items():
        host = next(values for values, problem in zip(hosts, problems, strict=True) if not kind.refusal(problem))
        yield name, whole({**host, "methods": [(name, options) for options in variants(kind.options)]})


def toml(value):
    if isinstance(value, dict):
        return "{ " + ", ".join(f"{key} = {toml(item)}" for key, item in value.items()) + " }"
    return "[" + ", ".join(map(toml, value)) + "]" if isinstance(value, list) else json.dumps(value)


def record_estimators(folder):
    """Each fitted estimator's pickle, beside its data and what it predicted."""
    folder.mkdir()
    data = solvers.synthetic(30, 4, seed=2, task="regression")
    labels = {"classifier": np.where(data.y > 0, "yes", "no"), "three-classes": np.digitize(data.y, [-0.4, 0.4])}
    for name, estimator in ESTIMATORS.items():
        y = labels.get(name, data.y)
        (folder / f"{name}.pickle").write_bytes(pickle.dumps(estimator.fit(data.X, y)))
        facts = {"X": data.X.tolist(), "y": y.tolist(), **offered.estimator_facts(estimator, data.X)}
        (folder / f"{name}.json").write_text(json.dumps(facts) + "\n")


def record_answers(path):
    """What a real browser keeps after every question has been answered, and the first lesson's races have run."""
    from playwright.sync_api import sync_playwright

    lessons = lesson.catalogue()[0].values()
    places = [lesson.Place(each, i) for each in lessons for i, step in enumerate(each.steps) if step.question]
    with sync_playwright() as playwright, Server() as server:
        tab = Tab(playwright.chromium.launch(executable_path=find_chromium(), args=QUIET_FLAGS), server.url)
        for place in places:
            tab.page.goto(f"{server.url}?{place.query}")
            if place.step.question.number:
                tab.type("Your number", "12")
            else:
                tab.page.locator(".choices button").nth(1).click()
            tab.see("You said")
            if place.lesson is places[0].lesson:
                tab.press("Run")
                tab.see("The answer is")
            tab.page.wait_for_timeout(1000)
        tab.page.goto(f"{server.url}?page=Lessons")
        kept = {
            "download": tab.download("Download my answers").decode("utf-8-sig").splitlines(),
            "localStorage": tab.page.evaluate("({...localStorage})"),
        }
    assert len(kept["download"]) == 1 + len(places)
    path.write_text(json.dumps(kept, indent=1, ensure_ascii=False) + "\n", "utf-8")


def record(folder):
    for part in ("experiments", "lessons", "notebooks", "scripts"):
        (folder / part).mkdir(parents=True)
    links = {}
    for name, values in [*((name, whole(values)) for name, values in KINDS.items()), *every_method()]:
        state = offered.replay(query := link.query(values))
        links[name] = {"query": query, "ends": offered.ends(state.outcome)}
        if name in KINDS:
            state.pin()
            (folder / "experiments" / f"{name}.descent").write_bytes(experiment.dump(snapshot.capture(state)))
            (folder / "scripts" / f"{name}.txt").write_text(script.script(state.outcome), "utf-8")
            given = {key: value for key, value in values.items() if value != defaults()[key]}
            step = f'[[steps]]\npredict = "Who wins?"\nexplain = "See the table."\nsettings = {toml(given)}\n'
            (folder / "lessons" / f"{name}.toml").write_text(
                f'format = 1\ntitle = "{name}"\nsummary = "A race."\n{step}'
            )
    short = "dataset=german&max_passes=20"  # written by hand, so it leans on the defaults
    links["by-hand"] = {"query": short, "ends": offered.ends(offered.replay(short).outcome)}
    for path in (ROOT / "explorer" / "teaching" / "lessons").glob("*.toml"):
        shutil.copy(path, folder / "lessons")
    for path in (ROOT / "notebooks").glob("*.ipynb"):
        cells = [
            "".join(cell["source"])
            for cell in json.loads(path.read_text("utf-8"))["cells"]
            if cell["cell_type"] == "code"
        ]
        (folder / "notebooks" / f"{path.stem}.json").write_text(json.dumps(cells, indent=1) + "\n")
    for name, content in (("links", links), ("interface", offered.interface())):
        (folder / f"{name}.json").write_text(json.dumps(content, indent=1, ensure_ascii=False) + "\n", "utf-8")
    record_estimators(folder / "estimators")
    record_answers(folder / "answers.json")


if __name__ == "__main__":
    record(Path(__file__).with_name(sys.argv[1]))
