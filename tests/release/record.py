"""Record what the checked-out release offers, in a new folder beside this file. A record is never edited.

PYTHONPATH=.:tests python tests/release/record.py COMMIT
"""

import json
import shutil
import sys
from pathlib import Path

from support import offered, states

import solvers
from explorer.model.settings import checked, defaults
from explorer.sharing import experiment, link, script, snapshot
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
    "paper-scaling": {**RETRIEVAL, "dataset": "phase-retrieval-paper", "penalty": "capped-l1"},
}


def whole(values):
    return checked({**defaults(), **SMALL, "methods": ["a-coder", "fista"], **values})


def every_method():
    """Each method at its defaults and with each choice changed, on the first kind of problem that it takes."""
    hosts = [whole(values) for values in ({"penalty": "ridge"}, KINDS["fused-lasso"], KINDS["eigenvalue"])]
    problems = [states.new(**values).preview.problem for values in hosts]
    for name, kind in solvers.METHODS.items():
        host = next(values for values, problem in zip(hosts, problems, strict=True) if not kind.refusal(problem))
        yield name, whole({**host, "methods": [(name, options) for options in variants(kind.options)]})


def toml(value):
    if isinstance(value, dict):
        return "{ " + ", ".join(f"{key} = {toml(item)}" for key, item in value.items()) + " }"
    return "[" + ", ".join(map(toml, value)) + "]" if isinstance(value, list) else json.dumps(value)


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


if __name__ == "__main__":
    record(Path(__file__).with_name(sys.argv[1]))
