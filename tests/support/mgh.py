"""Test problems from Moré, Garbow and Hillstrom, Testing Unconstrained Optimization Software (1981).

Each is a sum of squared residuals. The residuals take complex numbers, so the complex step gives gradients that are
exact to rounding and owe nothing to the code under test.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from numpy import arange, array, cos, exp, pi, sin, sqrt

PROBLEMS = {}


class Problem(NamedTuple):
    residuals: Callable
    start: np.ndarray
    minima: tuple
    """The published values of f at the global minimum and at other local ones."""

    def f(self, x):
        with np.errstate(all="ignore"):
            return float(np.sum(self.residuals(np.asarray(x, dtype=float)[:, None]) ** 2))

    def gradient(self, x):
        with np.errstate(all="ignore"):
            return np.sum(self.residuals(x[:, None] + 1e-100j * np.eye(len(x))) ** 2, axis=0).imag / 1e-100

    def start_times(self, factor):
        """As in the paper, a start at zero is moved to the factor itself."""
        return factor * self.start if self.start.any() or factor == 1 else np.full(len(self.start), float(factor))


def problem(start, *minima):
    """The decorated function takes a column for each point, and gives a column of residuals for each."""

    def add(residuals):
        PROBLEMS[residuals.__name__] = Problem(residuals, array(start, dtype=float), minima or (0.0,))

    return add


def upto(m):
    return arange(1.0, m + 1)[:, None]


def column(text):
    return array(text.split(), dtype=float)[:, None]


@problem([-1.2, 1])
def rosenbrock(x):
    return array([10 * (x[1] - x[0] ** 2), 1 - x[0]])


@problem([0.5, -2], 0.0, 48.9842)
def freudenstein_roth(x):
    return array([x[0] - 13 + ((5 - x[1]) * x[1] - 2) * x[1], x[0] - 29 + ((x[1] + 1) * x[1] - 14) * x[1]])


@problem([0, 1])
def powell_badly_scaled(x):
    return array([1e4 * x[0] * x[1] - 1, exp(-x[0]) + exp(-x[1]) - 1.0001])


@problem([1, 1])
def brown_badly_scaled(x):
    return array([x[0] - 1e6, x[1] - 2e-6, x[0] * x[1] - 2])


@problem([1, 1])
def beale(x):
    return column("1.5 2.25 2.625") - x[0] * (1 - array([x[1], x[1] ** 2, x[1] ** 3]))


@problem([0.3, 0.4], 124.362)
def jennrich_sampson(x):
    return 2 + 2 * upto(10) - exp(upto(10) * x[0]) - exp(upto(10) * x[1])


@problem([-1, 0, 0])
def helical_valley(x):
    turns = np.arctan(x[1] / x[0]) / (2 * pi) + 0.5 * (x[0].real < 0)
    return array([10 * (x[2] - 10 * turns), 10 * (sqrt(x[0] ** 2 + x[1] ** 2) - 1), x[2]])


@problem([1, 1, 1], 8.21487e-3)
def bard(x):
    u, y = upto(15), column(".14 .18 .22 .25 .29 .32 .35 .39 .37 .58 .73 .96 1.34 2.10 4.39")
    return y - x[0] - u / ((16 - u) * x[1] + np.minimum(u, 16 - u) * x[2])


@problem([0.4, 1, 0], 1.12793e-8)
def gaussian(x):
    y = column(".0009 .0044 .0175 .0540 .1295 .2420 .3521 .3989 .3521 .2420 .1295 .0540 .0175 .0044 .0009")
    return x[0] * exp(-x[1] * ((8 - upto(15)) / 2 - x[2]) ** 2 / 2) - y


@problem([0.02, 4000, 250], 87.9458)
def meyer(x):
    y = column("34780 28610 23650 19630 16370 13720 11540 9744 8261 7030 6005 5147 4427 3820 3307 2872")
    return x[0] * exp(x[1] / (45 + 5 * upto(16) + x[2])) - y


@problem([0, 10, 20])
def box_three_dimensional(x):
    t = upto(10) / 10
    return exp(-t * x[0]) - exp(-t * x[1]) - x[2] * (exp(-t) - exp(-10 * t))


@problem([3, -1, 0, 1])
def powell_singular(x):
    return array([x[0] + 10 * x[1], sqrt(5) * (x[2] - x[3]), (x[1] - 2 * x[2]) ** 2, sqrt(10) * (x[0] - x[3]) ** 2])


@problem([-3, -1, -3, -1])
def wood(x):
    valleys = [10 * (x[1] - x[0] ** 2), 1 - x[0], sqrt(90) * (x[3] - x[2] ** 2), 1 - x[2]]
    return array([*valleys, sqrt(10) * (x[1] + x[3] - 2), (x[1] - x[3]) / sqrt(10)])


@problem([0.25, 0.39, 0.415, 0.39], 3.07505e-4)
def kowalik_osborne(x):
    y = column(".1957 .1947 .1735 .1600 .0844 .0627 .0456 .0342 .0323 .0235 .0246")
    u = column("4 2 1 .5 .25 .167 .125 .1 .0833 .0714 .0625")
    return y - x[0] * (u**2 + u * x[1]) / (u**2 + u * x[2] + x[3])


@problem([25, 5, -5, -1], 85822.2)
def brown_dennis(x):
    t = upto(20) / 5
    return (x[0] + t * x[1] - exp(t)) ** 2 + (x[2] + x[3] * sin(t) - cos(t)) ** 2


@problem([1, 2, 1, 1, 1, 1], 0.0, 5.65565e-3)
def biggs_exp6(x):
    t = upto(13) / 10
    y = exp(-t) - 5 * exp(-10 * t) + 3 * exp(-4 * t)
    return x[2] * exp(-t * x[0]) - x[3] * exp(-t * x[1]) + x[5] * exp(-t * x[4]) - y


@problem([0] * 6, 2.28767e-3)
def watson(x):
    powers = (upto(29) / 29) ** arange(6)
    return np.vstack([(powers[:, :5] * arange(1, 6)) @ x[1:] - (powers @ x) ** 2 - 1, x[0], x[1] - x[0] ** 2 - 1])


@problem([1, 2, 3, 4], 2.24997e-5)
def penalty_one(x):
    return np.vstack([sqrt(1e-5) * (x - 1), np.sum(x**2, axis=0) - 0.25])


@problem(1 - arange(1, 7) / 6)
def variably_dimensioned(x):
    total = np.sum(upto(6) * (x - 1), axis=0)
    return np.vstack([x - 1, total, total**2])


@problem([0.2] * 5)
def trigonometric(x):
    return 5 - cos(x).sum(axis=0) + upto(5) * (1 - cos(x)) - sin(x)


@problem([0.5] * 5, 0.0, 1.0)
def brown_almost_linear(x):
    return np.vstack([(x + x.sum(axis=0) - 6)[:-1], x.prod(axis=0) - 1])


@problem(arange(1, 6) / 6 * (arange(1, 6) / 6 - 1))
def discrete_boundary_value(x):
    padded = np.vstack([0 * x[0], x, 0 * x[0]])
    return 2 * x - padded[:-2] - padded[2:] + (x + upto(5) / 6 + 1) ** 3 / 72


@problem([-1] * 5)
def broyden_tridiagonal(x):
    padded = np.vstack([0 * x[0], x, 0 * x[0]])
    return (3 - 2 * x) * x - padded[:-2] - 2 * padded[2:] + 1


@problem([1] * 5, 15 / 7)
def linear_rank_one(x):
    return upto(10) * np.sum(upto(5) * x, axis=0) - 1
