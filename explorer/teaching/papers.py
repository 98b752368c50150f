"""The experiments of the five papers, a preset for each panel of each figure.

The A-CODER paper's Figure 1 and Table 1 are not races: they are in the lab.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

from explorer.model.settings import racer

Settings = dict[str, Any]


@dataclass(frozen=True)
class Figure:
    paper: str
    title: str
    remark: str
    """How the preset differs from the paper."""
    panels: dict[str, Settings]


def _a_coder() -> Iterator[Figure]:
    remark = "The paper tunes each step: press Tune. adult-small stands in for a1a without a network."
    weights = {"sonar": 1e-5, "a1a": 1e-4, "adult-small": 1e-4, "a9a": 1e-4}
    for number, penalty in ((2, "ridge"), (3, "elastic-net"), (4, "lasso")):
        names = ["a-coder", "vr-a-coder", "coder", "rcdm", "apcg", *["acdm", "abcgd"] * (penalty == "ridge")]
        panels = {
            data: {"dataset": data, "penalty": penalty, "l1": weight, "l2": weight, "methods": names, "tol": 1e-6}
            | {"max_passes": 10_000 if data == "sonar" else 3000}
            for data, weight in weights.items()
        }
        yield Figure("A-CODER", f"Figure {number}: {penalty.replace('-', ' ')} logistic regression", remark, panels)


def _a_bcpg() -> Iterator[Figure]:
    own = racer("a-bcpg", order="random")
    lineups = {
        "steps per visit": [racer("a-bcpg", order="random", N=N) for N in (2, 3, 5, 10)],
        "against fixed steps": [own, *(racer("bcpg", multiplier=factor) for factor in (2, 5, 10, 25, 50))],
        "against momentum and line search": [
            own,
            racer("a-bcpg"),
            racer("a-bcpg", order="shuffled"),
            *(racer("bcpg-nesterov", multiplier=factor, restart=False) for factor in (1, 2, 5)),
            racer("bcpg-nesterov"),
            racer("bcpg-armijo"),
        ],
    }
    common = {"partition": "count", "start": "gaussian", "l1": 1e-3, "tol": 1e-6, "max_passes": 3000}
    for i, (topic, methods) in enumerate(lineups.items()):
        for j, penalty in enumerate(("none", "lasso")):
            panels = {
                data: {**common, "dataset": data, "block_count": count, "penalty": penalty, "methods": methods}
                for data, count in (("mushrooms", 5), ("a9a", 5), ("ijcnn1", 4))
            }
            remark = (
                "The paper gives no weight: it is 0.001 here."
                if j
                else "Mushrooms and a9a have no finite minimiser, so the plot shows stationarity."
            )
            yield Figure("A-BCPG", f"Figure {2 * i + j + 1}: {topic}, {'lasso' if j else 'no penalty'}", remark, panels)


def _variance_reduced() -> Iterator[Figure]:
    common, sets = {"scaling": "rows", "tol": 1e-8, "max_passes": 300}, ("a9a", "covtype")
    ridge = {**common, "penalty": "ridge", "methods": ["vrada", "svrg", "katyusha", "mig"]}
    panels = {f"{data}, λ = {l2:g}": {**ridge, "dataset": data, "l2": l2} for data in sets for l2 in (1e-4, 1e-8, 0.0)}
    yield Figure("VRADA", "Figure 1: ridge logistic regression", "The paper tunes each step: press Tune.", panels)
    for number, penalty, name, rivals in (
        (1, "lasso", "davis", ["svrg++", "katyusha", "varag"]),
        (2, "fused-lasso", "davis-admm", ["svrg-admm", "asvrg-admm"]),
    ):
        methods = [racer(name), racer(name, restart=False), racer(name, variant="printed"), *rivals]
        panels = {
            data: {**common, "dataset": data, "penalty": penalty, "l1": 1e-5, "methods": methods} for data in sets
        }
        remark = "a9a stands for the paper's Adult. The printed method races beside its repair."
        yield Figure("DAVIS", f"Figure {number}: {penalty.replace('-', ' ')} logistic regression", remark, panels)


def _aepg() -> Iterator[Figure]:
    gaussian = {"n": 2000, "d": 500, "tol": 1e-8}
    methods = [
        *(racer("aepg-spider", v0=0.05, theta=theta) for theta in (0.0, 0.1, 0.5, 0.9)),
        *(racer(name, eta=0.1) for name in ("prox-sarah", "spiderboost", "sgp-spider")),
        racer("spiderboost", eta=0.1, momentum=True),
    ]
    retrieval = {
        **gaussian,
        "dataset": "phase-retrieval-paper",
        "loss": "phase-retrieval",
        "methods": methods,
        "max_passes": 60,
    }
    stand_in = "The paper's Gaussian 2000 × 500 set stands in for its text and image sets."
    for numbers, l1 in (("1, 3 and 5", 0.01), ("4 and 6", 0.001)):
        panels = {
            name: {**retrieval, "penalty": penalty, "l1": l1}
            for name, penalty in (("max form, as printed", "capped-l1-max"), ("capped ℓ1", "capped-l1"))
        }
        yield Figure(
            "AEPG",
            f"Figures {numbers}: phase retrieval, λ = {l1:g}",
            f"{stand_in} No method recovers the signal at this scaling.",
            panels,
        )
    methods = [
        *(racer("aepg", theta=theta) for theta in (0.0, 0.9)),
        racer("apg"),
        *(racer("optm", retraction=name) for name in ("cayley", "qr")),
        *(racer("foforth", retraction=name) for name in ("gr", "p", "qr")),
    ]
    for numbers, rank in (("2, 8 and 9", 20), ("7 and 10", 50)):
        eigen = {"loss": "eigenvalue", "rank": rank, "methods": methods, "tol": 1e-4, "max_passes": 2000}
        panels = {data: {**eigen, "dataset": data} for data in ("a9a", "mushrooms")}
        panels["Gaussian 2000 × 500"] = {**gaussian, **eigen, "dataset": "synthetic", "correlation": 0.0}
        remark = "The Gaussian set is the paper's. a9a and mushrooms stand in for its text and image sets."
        yield Figure("AEPG", f"Figures {numbers}: eigenvalues, rank {rank}", remark, panels)


FIGURES = (*_a_coder(), *_a_bcpg(), *_variance_reduced(), *_aepg())
