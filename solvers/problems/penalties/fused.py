"""The graph-guided fused lasso, which pulls the coefficients of linked features together."""

import dataclasses
import warnings
from collections.abc import Sequence
from dataclasses import KW_ONLY, dataclass
from typing import Any, Self

import numpy as np
import scipy.sparse as sp

from solvers import checks
from solvers.arrays import Floats, Ints, cross_product
from solvers.data.dataset import Dataset
from solvers.memo import Memo, once
from solvers.problems import offers
from solvers.problems.declared import Lineup, Setting, Values
from solvers.problems.indices import read_edges
from solvers.problems.penalties.base import L1, PENALTIES, RELATIVE, Form, Host, Penalty

MAX_LEARNED = 500
"""Learning the graph takes time cubic in the number of features."""


@PENALTIES.add
@dataclass(frozen=True)
class GraphFusedLasso(Penalty):
    """l1 |[G; I] x|_1, where G has a row x_i - x_j for each edge.

    `edges` are pairs of columns numbered from 0, or "chain" to link neighbours. Without them, the graph is
    learned from the data by sparse inverse covariance selection.
    """

    name, label, place = "fused-lasso", "Fused lasso", 20
    settings = (
        L1,
        RELATIVE,
        Setting(
            "graph",
            "Graph",
            "learned",
            "Which features are pulled together: learned from their inverse covariance, neighbours, or your pairs.",
            {"Learned": "learned", "Chain": "chain", "My edges": "own"},
        ),
        Setting(
            "edges", "Edges", "0-1, 1-2", "Pairs of columns, numbered from 0: 0-1, 1-2, 4-7", when=("graph", "own")
        ),
    )
    lineup = Lineup(("davis-admm", "asvrg-admm", "svrg-admm"))
    certified_by = "barrier"
    separable = False
    l1: float
    edges: Sequence[Sequence[int]] | str | None = None
    _: KW_ONLY
    relative: bool = False

    def __post_init__(self) -> None:
        vars(self).update(l1=checks.number("l1", self.l1, above=0), relative=checks.flag("relative", self.relative))
        vars(self)["memo"] = Memo()
        if isinstance(self.edges, str):
            checks.one_of("graph", self.edges, ("chain",))
        elif self.edges is not None:
            vars(self)["edges"] = _checked_edges(self.edges)

    @classmethod
    def from_settings(cls, values: Values) -> Self:
        given = cls.chosen(values)
        edges = read_edges(given["edges"]) if "edges" in given else {"learned": None, "chain": "chain"}[given["graph"]]
        return cls(given["l1"], edges, relative=given["relative"])

    @property
    def offers(self) -> set[offers.Offer]:
        return {offers.CONVEX, offers.SPLITTING}

    @property
    def compiled(self) -> Form:
        """Nothing: the ADMM methods hold it themselves."""
        return Form()

    def bind(self, problem: Host) -> Self:
        data, edges = problem.data, self.edges
        if edges is None:
            edges = data.memo.get("graph", lambda: _learned(data))
        elif isinstance(edges, str):
            edges = [(j, j + 1) for j in range(data.n_features - 1)]
        elif wrong := next((edge for edge in edges if max(edge) >= data.n_features), None):
            raise ValueError(
                f"The edge {wrong[0]}-{wrong[1]} names column {max(wrong)}, but the columns go from 0 to "
                f"{data.n_features - 1}."
            )
        scale = problem.lambda_max if self.relative else 1.0
        return dataclasses.replace(self, l1=self.l1 * scale, edges=edges, relative=False)

    @once
    def ends(self) -> Ints:
        """The edges of a bound penalty, as two rows."""
        return np.array(self.edges, dtype=np.int64).reshape(-1, 2).T

    def matrix(self, features: int, d: int) -> Any:
        """[G; I], with d columns of which the first `features` are penalised."""
        identity = sp.eye_array(features, d, format="csr")
        return sp.csr_matrix(sp.vstack([identity[self.ends[0]] - identity[self.ends[1]], identity]))

    def value(self, x: Floats, block_of: Ints) -> float:
        return float(self.l1 * (np.abs(x[self.ends[0]] - x[self.ends[1]]).sum() + np.abs(x).sum()))

    def prox(self, u: Floats, t: float, block_of: Ints) -> Floats:
        raise ValueError("The fused lasso has no prox in closed form. Use one of the ADMM methods.")

    @property
    def formula(self) -> str:
        return r"\lambda_1 \sum_{(i,j) \in E} |x_i - x_j| + \lambda_1 \|x\|_1"


def _checked_edges(edges: Any) -> tuple[tuple[int, int], ...]:
    try:
        pairs = [(first, second) for first, second in edges]
    except (TypeError, ValueError):
        raise ValueError("edges must be a list of pairs of columns, such as [(0, 1), (1, 2)].") from None
    pairs = [(checks.whole("A column", i, at_least=0), checks.whole("A column", j, at_least=0)) for i, j in pairs]
    if loop := next((pair for pair in pairs if pair[0] == pair[1]), None):
        raise ValueError(f"The edge {loop[0]}-{loop[1]} joins a column to itself.")
    return tuple(pairs)


def _learned(data: Dataset) -> list[tuple[int, int]]:
    """The nonzeros of the graphical lasso's precision matrix, at penalty 0.2, for the data with unit rows."""
    from sklearn.covariance import graphical_lasso

    if data.n_features > MAX_LEARNED:
        raise ValueError(f"Learning a graph is limited to {MAX_LEARNED} features. Use a chain, or give the edges.")
    X = data.normalize_rows().X
    mean = np.asarray(X.mean(axis=0)).ravel()
    covariance = cross_product(X, X) / data.n_samples - np.outer(mean, mean)
    varying = np.flatnonzero(np.diag(covariance) > 1e-12 * mean**2)
    if len(varying) < 2:
        return []
    spread = np.sqrt(np.diag(covariance)[varying])
    # One-hot columns make the correlation matrix singular, so it is shrunk towards the identity.
    shrunk = 0.9 * covariance[np.ix_(varying, varying)] / np.outer(spread, spread) + 0.1 * np.eye(len(varying))
    try:
        with warnings.catch_warnings(action="ignore"):  # its last digits do not change which entries are zero
            precision = graphical_lasso(shrunk, alpha=0.2, max_iter=200)[1]
    except FloatingPointError:
        raise ValueError("No graph could be learned from these data. Use a chain, or give the edges.") from None
    return [(int(i), int(j)) for i, j in varying[np.argwhere(np.triu(np.abs(precision) > 1e-8, 1))]]
