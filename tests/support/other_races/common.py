"""What the tracks' lists of other races are written with."""

from typing import NamedTuple


class Elsewhere(NamedTuple):
    others: list = []  # noqa: RUF012
    """Settings, laid over the step's own, that give other problems of the kind that its sentences speak of."""
    this_race: list = []  # noqa: RUF012
    """The openings, as the claims quote them, of the sentences that speak only of the step's own race."""
    examples: list = []  # noqa: RUF012
    """Pairs of settings and a claim, for the sentences that speak of some other race in particular."""
    not_facts: list = []  # noqa: RUF012
    """The openings of the sentences that give a name, a definition or something to do, which no race can bear out."""


def data(name, **settings):
    return {"dataset": name, **settings}


def standardised(name, **settings):
    return data(name, scaling="columns", **settings)


def synthetic(data_seed, **settings):
    return data("synthetic", **{"n": 200, "d": 20, "data_seed": data_seed, **settings})


def each(settings, **shared):
    return [{**shared, **own} for own in settings]


def multiplied(method, *multipliers, **options):
    return [[method, {"multiplier": multiplier, **options}] for multiplier in multipliers]


def with_best_step(settings, best):
    """`best` is 2M/(M + μ), from the eigenvalues of these data."""
    return {**settings, "tol": 1e-13, "methods": multiplied("ista", 1, best, 1.99, 2.1)}


CLASSIFICATION = [data("german"), data("adult-small"), standardised("breast-cancer"), synthetic(1, correlation=0.9)]
SMALL = [data("german"), synthetic(1), synthetic(2, correlation=0.0)]
VALLEYS = each(
    [
        data("german"),
        synthetic(1, correlation=0.9, conditioning=1.0),
        synthetic(2, correlation=0.0, conditioning=300.0),
    ],
    max_passes=20_000,
)
BLOCKS_OF_TEN = [standardised("breast-cancer"), synthetic(1, d=60), synthetic(2, d=60, correlation=0.0)]
MANY_ROWS = [data("adult-small"), data("german", l2=1e-3), synthetic(1, n=2000, l2=1e-3)]
MANY_BLOCKS = [data("german"), data("adult-small"), standardised("breast-cancer"), synthetic(2, d=60, correlation=0.0)]
REDRAWN = [{"data_seed": 1}, {"data_seed": 2}, {"data_seed": 3}]
EQUALLY_CORRELATED = [{"d": 60, "correlation": 0.8}, {"d": 150, "correlation": 0.6}]
SONAR = data("sonar", loss="logistic", penalty="ridge", l2=1e-3, max_passes=30_000)
