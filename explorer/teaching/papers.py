"""The experiments of the five papers, a preset for each panel of each figure.

Where a paper tunes its steps, a preset comes with the steps that the paper's search finds. They are kept in
tuned.json, which `python -m benchmarks.papers --write` makes. The A-CODER paper's Figure 1 and Table 1 are not
races: they are in the lab.
"""

import json
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from explorer.setup.settings import racer
from solvers.data.download import SAMPLED

Settings = dict[str, Any]

TUNED_FILE = Path(__file__).with_name("tuned.json")

_NO_PENALTY = {"penalty": "ridge", "l2": 1e-14}
"""Mushrooms and a9a have no finite minimiser without a penalty. This gives them one, and moves F* by under 1e-9."""


@dataclass(frozen=True)
class Figure:
    paper: str
    title: str
    remark: str
    """How the preset follows the paper, and where it does not."""
    panels: dict[str, Settings]
    grid: str = ""
    """The steps that are searched: "L" for L = 2^i, "multiplier" for 2^i times the default, "eta" for a × 10^-k."""
    fixed: Sequence[Settings] = ()
    """The racers that keep their own step all the same."""

    def key(self, panel: str) -> str:
        return f"{self.paper}, {self.title}: {panel}"

    def tunes(self, entry: Settings) -> bool:
        return bool(self.grid) and entry not in self.fixed


def _a_coder() -> Iterator[Figure]:
    def panels(penalty: str, methods: list[Any]) -> dict[str, Settings]:
        return {
            data: {"dataset": data, "penalty": penalty, "l1": weight, "l2": weight, "methods": methods, "tol": 1e-6}
            | {"max_passes": 20_000 if data == "sonar" else 3000}
            for data, weight in {"sonar": 1e-5, "a1a": 1e-4, "adult-small": 1e-4, "a9a": 1e-4}.items()
        }

    remark = "As in the paper, each method has one L, its best power of two. adult-small stands in for a1a offline."
    composite = [racer(name) for name in ("a-coder", "vr-a-coder", "coder", "rcdm", "apcg")]
    smooth = [*composite, racer("acdm"), racer("abcgd")]
    for number, penalty in ((2, "ridge"), (3, "elastic-net"), (4, "lasso")):
        title = f"Figure {number}: {penalty.replace('-', ' ')} logistic regression"
        yield Figure("A-CODER", title, remark, panels(penalty, smooth if penalty == "ridge" else composite), "L")
    remark = (
        "Our variation: the rivals use each block's own constant, and every default step is tuned by powers of two."
    )
    ours = panels("ridge", [*smooth, racer("abcgd", strong=True)])
    yield Figure("A-CODER", "Figure 2 with the blocks' own constants", remark, ours, "multiplier")


def _a_bcpg() -> Iterator[Figure]:
    own = racer("a-bcpg", order="random")
    lineups = {
        "steps per visit": [own, *(racer("a-bcpg", order="random", N=N) for N in (3, 5, 10))],
        "against fixed steps": [own, *(racer("bcpg", multiplier=factor) for factor in (2, 5, 10, 25, 50))],
        "against momentum and line search": [
            own,
            racer("a-bcpg"),
            racer("a-bcpg", order="shuffled"),
            *(racer("bcpg-nesterov", multiplier=factor, restart=False) for factor in (1, 2, 5)),
            racer("bcpg-armijo"),
        ],
    }
    penalties = {
        "no penalty": (_NO_PENALTY, "A ridge of 1e-14 stands for none, so that the gap can be certified."),
        "lasso": ({"penalty": "lasso", "l1": 1e-3}, "The paper gives no weight: it is 0.001 here."),
    }
    common = {"partition": "count", "start": "gaussian", "tol": 1e-6, "max_passes": 3000}
    for i, (topic, methods) in enumerate(lineups.items()):
        for j, (name, (penalty, remark)) in enumerate(penalties.items()):
            panels = {
                data: {**common, **penalty, "dataset": data, "block_count": count, "methods": methods}
                for data, count in (("mushrooms", 5), ("a9a", 5), ("ijcnn1", 4))
            }
            panels["a9a"]["max_passes"], panels["ijcnn1"]["max_passes"] = 3000 if j else 1000, 1000
            remark += " The paper shows each fixed step's best of ten permutations, and this is one." * (i == 1)
            yield Figure("A-BCPG", f"Figure {2 * i + j + 1}: {topic}, {name}", remark, panels)


def _vrada() -> Iterator[Figure]:
    strong = [racer(name) for name in ("vrada", "svrg", "katyusha", "mig")]
    general = [entry if entry["method"] == "svrg" else racer(entry["method"], form="ns") for entry in strong]
    cases = {
        "0.0001": {"penalty": "ridge", "l2": 1e-4, "methods": strong, "tol": 1e-12},
        "1e-8": {"penalty": "ridge", "l2": 1e-8, "methods": strong, "tol": 1e-8},
        "0": {**_NO_PENALTY, "methods": general, "tol": 1e-6},
    }
    panels = {
        f"{data}, λ = {weight}": {**case, "dataset": data, "scaling": "rows", "max_passes": 300}
        for data in ("a9a", "covtype")
        for weight, case in cases.items()
    }
    remark = "As in the paper, each method's L is tuned, here by powers of two. A ridge of 1e-14 stands for λ = 0."
    yield Figure("VRADA", "Figure 1: ridge logistic regression", remark, panels, "multiplier")


def _davis() -> Iterator[Figure]:
    remark = (
        "As in the paper, each step is the best of the form a × 10⁻ᵏ. a9a stands for its Adult. "
        "The printed method races beside our repair, whose restart the rivals lack."
    )
    published = racer("asvrg-admm", published=True)  # the paper both tunes all steps and takes this one as published
    for number, penalty, name, rivals in (
        (1, "lasso", "davis", [racer("svrg++"), racer("katyusha"), racer("varag")]),
        (2, "fused-lasso", "davis-admm", [racer("svrg-admm"), racer("asvrg-admm"), published]),
    ):
        methods = [racer(name, variant="printed"), *rivals, racer(name, restart=False), racer(name)]
        common = {"penalty": penalty, "l1": 1e-5, "methods": methods, "tol": 1e-6, "max_passes": 300}
        panels = {data: {**common, "dataset": data} for data in ("a9a", "covtype")}
        title = f"Figure {number}: {penalty.replace('-', ' ')} logistic regression"
        yield Figure("DAVIS", title, remark, panels, "eta", [published])


def _aepg() -> Iterator[Figure]:
    def panels(gaussian: Settings, **common: Any) -> dict[str, Settings]:
        sets = {"digits": {"dataset": "digits"}, "sparse text": {"dataset": "sparse-text"}, "Gaussian": gaussian}
        sets |= {name: {"dataset": name} for name in SAMPLED}
        return {name: {**data, "n": 2000, "d": 500, **common} for name, data in sets.items()}

    def retrieval(l1: float, eta: float) -> dict[str, Settings]:
        methods = [
            *(racer("aepg-spider", v0=0.05, theta=theta) for theta in (0.0, 0.1, 0.5, 0.9)),
            *(racer(name, eta=eta) for name in ("prox-sarah", "spiderboost", "sgp-spider")),
            racer("spiderboost", eta=eta, momentum=True),
        ]
        problem = {"loss": "phase-retrieval", "penalty": "capped-l1-max", "l1": l1}
        return panels({"dataset": "phase-retrieval-paper"}, **problem, methods=methods, tol=1e-8, max_passes=300)

    stand_in = "Digits and sparse text stand in for the paper's sets offline."
    for numbers, l1 in (("1, 3 and 5", 0.01), ("4 and 6", 0.001)):
        remark = f"The paper's steps: 20 at first for AEPG-SPIDER, and 0.1 for its rivals. {stand_in}"
        yield Figure("AEPG", f"Figures {numbers}: phase retrieval, λ = {l1:g}", remark, retrieval(l1, 0.1))
    remark = "Our variation: the rivals take the step with which AEPG-SPIDER starts, 20."
    yield Figure("AEPG", "Figure 1 at equal steps", remark, retrieval(0.01, 20.0))
    methods = [
        *(racer("aepg", theta=theta) for theta in (0.0, 0.9)),
        racer("apg"),
        *(racer("optm", retraction=name) for name in ("cayley", "qr")),
        *(racer("foforth", retraction=name) for name in ("gr", "p", "qr")),
    ]
    fixed = [entry for entry in methods if entry["method"] != "apg"]
    remark = f"The paper's settings. It gives no step for APG, which has its best power of two. {stand_in}"
    for numbers, rank in (("2, 8 and 9", 20), ("7 and 10", 50)):
        eigen = {"loss": "eigenvalue", "rank": rank, "methods": methods, "tol": 0.0, "rtol": 1e-8, "max_passes": 2000}
        sets = panels({"dataset": "synthetic", "correlation": 0.0}, **eigen)
        if rank == 50:  # the paper claims nothing for Gaussian data, and rank 20 shows why
            del sets["Gaussian"]
        yield Figure("AEPG", f"Figures {numbers}: eigenvalues, rank {rank}", remark, sets, "multiplier", fixed)


def _with_steps(figure: Figure, steps: dict[str, list[dict[str, float]]]) -> Figure:
    """The figure with its stored steps. A panel that has none, for want of its data, says so in its name."""
    panels = {}
    for name, values in figure.panels.items():
        if found := steps.get(figure.key(name)):
            pairs = zip(values["methods"], found, strict=True)
            panels[name] = {**values, "methods": [racer(e["method"], **e["options"], **step) for e, step in pairs]}
        else:
            panels[name + " (untuned)" * bool(figure.grid)] = values
    return replace(figure, panels=panels)


UNTUNED = (*_a_coder(), *_a_bcpg(), *_vrada(), *_davis(), *_aepg())
TUNED = json.loads(TUNED_FILE.read_text(encoding="utf-8"))
FIGURES = tuple(_with_steps(figure, TUNED) for figure in UNTUNED)
