"""Where a page's data can come from. Each source declares its settings, and those that should follow it."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from solvers import Dataset, checks
from solvers.data.bundled import BUNDLED
from solvers.data.download import DOWNLOADS, SAMPLED
from solvers.data.synthetic import WORDS_A_DOCUMENT
from solvers.problems.declared import Values
from solvers.problems.losses import LOSSES

OWN_DATA = "own"
"""The `dataset` that stands for an upload, or for data handed over from Python."""

_SIZE = ("n", "d", "data_seed")


@dataclass(frozen=True)
class Source:
    label: str
    settings: tuple[str, ...] = ()
    maker: str = ""
    """The function of `solvers` that generates or samples it. Without one, it is loaded by name."""
    arguments: Callable[[Values], dict[str, Any]] = lambda _: {}
    """For the maker, beyond n, d and the seed."""
    follows: Mapping[str, Any] = field(default_factory=dict)
    regression: bool = False
    matrix: bool = False
    """Whether a loss that makes its own targets takes it as the matrix to measure with, as the AEPG paper does."""
    row_entries: int | None = None
    """The nonzeros of a row, where d does not decide them."""
    make: Callable[[Values], Dataset] | None = None
    """For a set so small that a script can hold its numbers. It takes the place of a maker."""


def _two_features(values: Values) -> Dataset:
    """20 samples whose two columns have exactly this correlation and ratio of variances."""
    correlation = checks.number("The correlation", values["correlation"], above=-1, below=1)
    ratio = checks.number("The variance ratio", values["conditioning"], at_least=1, at_most=1e6)
    white = np.linalg.qr(np.random.default_rng(1).standard_normal((20, 3)))[0] * np.sqrt(20)
    X = white[:, :2] @ np.array([[1, correlation], [0, np.sqrt(1 - correlation**2)]]) * [ratio**-0.5, 1]
    return Dataset(X, X @ [1.0, 0.5] + 0.3 * white[:, 2], name="two-features")


def _synthetic(values: Values) -> dict[str, Any]:
    classifies = values["loss"] in LOSSES and LOSSES[values["loss"]].classifies
    shape = {name: values[name] for name in ("correlation", "conditioning", "density")}
    return {**shape, "task": "classification" if classifies else "regression"}


def _retrieval(label: str, setting: str, **follows: Any) -> Source:
    follows |= {"loss": "phase-retrieval", "scaling": "none"}
    return Source(f"Phase retrieval ({label})", _SIZE, "phase_retrieval", lambda _: {"setting": setting}, follows)


def _download(name: str) -> Source:
    if name not in SAMPLED:
        return Source(f"{name} (download)")
    words = WORDS_A_DOCUMENT if name in ("news20", "sector") else None
    return Source(
        f"{name} (download)", _SIZE, "sample_dataset", lambda _: {"name": name}, matrix=True, row_entries=words
    )


def _hard(name: str, label: str, settings: tuple[str, ...], *methods: Any, **follows: Any) -> Source:
    def arguments(values: Values) -> dict[str, Any]:
        return {"name": name, **({"correlation": values["correlation"]} if "correlation" in settings else {})}

    racers = [{"method": method, "options": options} for method, options in methods]
    plain = {"loss": "squared", "penalty": "none", "scaling": "none", "intercept": False, "partition": "single"}
    return Source(
        f"Hard: {label}",
        settings,
        "" if "formula" in follows else "hard_instance",
        arguments,
        {**plain, "methods": racers, **follows},
        regression=True,
    )


_EXACT = {"constant": "block"}
CYCLE = "if(x < 1, 12.5*x^2, if(x < 2, x^2/2 + 24*x - 12, 12.5*x^2 - 24*x + 36))"
_HARD: dict[str, tuple[str, tuple[str, ...], list[Any], dict[str, Any]]] = {
    "nesterov-worst": (
        "Nesterov's worst function",
        ("d",),
        [("gd", {}), ("fista", {}), ("cg", {})],
        {"d": 100, "max_passes": 200},
    ),
    "drori-teboulle": (
        "gradient descent's tight bound",
        (),
        [("gd", {})],
        {"loss": "huber", "huber_delta": 1 / 21, "max_passes": 30},
    ),
    "equal-correlations": (
        "equal correlations",
        ("d", "correlation"),
        [("bcpg", {**_EXACT, "order": order}) for order in ("cyclic", "shuffled", "random", "reshuffled")],
        {"d": 100, "correlation": 0.5, "max_passes": 300},
    ),
    "prolate": ("prolate matrix", ("d",), [("a-coder", {}), ("fista", {})], {"d": 100, "max_passes": 2000}),
    "heavy-ball-cycle": (
        "heavy ball's cycle",
        (),
        [("heavy-ball", {"eta": 1 / 9, "momentum": 4 / 9}), ("fista", {})],
        {"loss": "formula", "formula": CYCLE, "x0": "3.3", "minimum": "0", "max_passes": 60},
    ),
    "rosenbrock": (
        "Rosenbrock",
        (),
        [("gd", {"search": "wolfe"}), ("cg", {}), ("bfgs", {}), ("prox-newton", {})],
        {
            "loss": "formula",
            "formula": "100*(y - x^2)^2 + (1 - x)^2",
            "x0": "-1.2, 1",
            "minimum": "0",
            "max_passes": 1000,
        },
    ),
}
SOURCES = {
    **{
        name: Source(name, regression=about.task == "regression", matrix=name == "digits")
        for name, about in BUNDLED.items()
    },
    "synthetic": Source("Synthetic", (*_SIZE, "correlation", "conditioning", "density"), "synthetic", _synthetic),
    "two-features": Source("Two features", ("correlation", "conditioning"), regression=True, make=_two_features),
    "sparse-text": Source("Sparse text", _SIZE, "sparse_text", matrix=True, row_entries=WORDS_A_DOCUMENT),
    "phase-retrieval": _retrieval("classroom", "classroom", n=1000, d=100, l1=2e-4),
    "phase-retrieval-paper": _retrieval("paper's scaling", "paper", n=2000, d=500, l1=0.01),
    **{name: _hard(name, label, own, *methods, **follows) for name, (label, own, methods, follows) in _HARD.items()},
    OWN_DATA: Source("Your data"),
    **{name: _download(name) for name in DOWNLOADS},
}
