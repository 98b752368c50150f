"""The data with each racer's model on them: a line through the points, or a boundary between the classes.

The picture is a slice through the mean of the rows, along chosen features or else along the best fit's own direction.
"""

import re
from dataclasses import dataclass
from typing import Any

import numpy as np
import scipy.sparse as sp

import solvers
from explorer.drawing import chart
from explorer.drawing.chart import Mark
from explorer.pictures.base import Picture, timed
from explorer.race.outcome import Curve
from solvers.arrays import Floats
from solvers.data.dataset import in_the_form_of
from solvers.problems import offers

MOST_ROWS = 500


def predicts(problem: Any) -> bool:
    """Return True if the problem is a regression or a classification on data."""
    return offers.DATA in problem.offers and problem.composite and problem.loss.convex


def class_names(data: Any) -> tuple[str, str]:
    """Return the lower and the upper class as the file named them, if its notes say."""
    said = next(filter(None, (re.fullmatch(r"Labels: (.+) is \+1; (.+) is -1\.", note) for note in data.notes)), None)
    if said:
        return said[2].replace("'", ""), said[1].replace("'", "")
    return f"class {data.classes[0]:g}", f"class {data.classes[-1]:g}"


def target_name(data: Any) -> str:
    said = (re.match(r"The target is (?:the array )?'(.{1,40}?)'[.,]", note) for note in data.notes)
    return next((found[1] for found in said if found), "target")


def wanted(problem: Any) -> int:
    """Return how many features the picture has on its axes."""
    return 2 if problem.loss.classifies and problem.data.n_features > 1 else 1


def chosen(text: str, problem: Any) -> list[int]:
    """Return the features that the setting names. If there are none, the picture is a projection."""
    count, d = wanted(problem), problem.data.n_features
    named = list(dict.fromkeys(int(word) for word in re.findall(r"\d{1,9}", text[:100]) if int(word) < d))
    if not named and d > count:
        return []
    return [*named, *(j for j in range(min(d, 2)) if j not in named)][:count]


def _widest_across(X: Any, mean: Floats, first: Floats) -> Floats:
    """Return the direction at right angles to `first` in which the rows spread most, by power iteration."""
    direction = np.random.default_rng(0).standard_normal(len(first))
    for _ in range(40):
        spread = X.T @ (along := X @ direction - mean @ direction) - mean * along.sum()
        moved = spread + 1e-12 * (np.linalg.norm(spread) or 1.0) * direction  # in case there is no spread at all
        moved -= first * (first @ moved)
        direction = moved / (np.linalg.norm(moved) or 1.0)
    return direction


def _sample(count: int, most: int) -> Any:
    return np.sort(np.random.default_rng(0).permutation(count)[:most])


def _axis(name: str, values: Floats) -> Any:
    pad = 0.06 * (np.ptp(values) or 1.0)
    return chart.axis(name, values.min() - pad, values.max() + pad)


@dataclass
class Fit(Picture):
    basis: Any
    """A row for each direction on show. They are orthonormal."""
    rest: Floats
    """The mean row, less its part along those directions."""
    classifies: bool
    shades: bool = False
    """Whether the first racer's boundary shades its two sides. If the best fit is drawn, that does."""

    @classmethod
    def of(cls, problem: Any, features: str, with_best: bool) -> "Fit":
        if not predicts(problem):
            raise ValueError("A fit needs a data set, with a loss for classes or for numbers.")
        data, classifies, picked = problem.data, problem.loss.classifies, chosen(features, problem)
        d, mean = data.n_features, np.asarray(data.X.mean(axis=0)).ravel()
        test = data._held_out and in_the_form_of(data, data._held_out)
        parts = [(data, False), *([(test, True)] if test else [])]
        total = sum(part.n_samples for part, _ in parts)
        rows = [_sample(part.n_samples, -(-MOST_ROWS * part.n_samples // total)) for part, _ in parts]
        if picked:
            basis = sp.csr_array((np.ones(len(picked)), (range(len(picked)), picked)), (len(picked), d)).toarray()
            unit = " (standardised)" if any(each.factors is not None for each in data._scalings) else ""
            names = [data.feature_names[j][:40] + unit for j in picked]
            remark = "The other features are held at their means, so a point may lie far from where it is predicted."
            remark = remark if d > len(picked) else ""
        else:
            best = solvers.optimum(problem).x
            weights = best[:d] if best is not None and best[:d].any() else data.X.T @ (problem.y - problem.y.mean())
            first = weights / np.linalg.norm(weights) if weights.any() else np.eye(1, d)[0]
            basis = np.array([first, _widest_across(data.X[rows[0]], mean, first)] if classifies else [first])
            mix = "that the best fit uses" if best is not None and best[:d].any() else "that follows the target"
            names = [f"the mix of features {mix}", "a second mix, at right angles"]
            remark = f"Each sample has {d:,} features. This projection shows two mixes of them."
        marks, key, shown = [], [], []
        for (part, held), kept in zip(parts, rows, strict=True):
            places, y = part.X[kept] @ basis.T, part.y[kept]
            shown.append(points := places if len(basis) == 2 else np.column_stack([places, y]))
            upper = y == data.classes[-1]
            groups = [(~upper, "first_class", "circle"), (upper, "second_class", "triangle")]
            for members, colour, shape in groups if classifies else [(slice(None), "muted", "circle")]:
                style: Any = {"shape": shape, "size": 8, "alpha": 0.75, "hollow": held, "width": 1.5, "digits": 5}
                marks.append(
                    chart.dots(*chart.xy(points[members]), colour, name="test" if held else "training", **style)
                )
        if classifies:
            lower, higher = class_names(data)
            key += [chart.entry(lower, "first_class", "circle"), chart.entry(higher, "second_class", "triangle")]
        key += [chart.entry("test rows are hollow", "muted", "circle", hollow=True, width=1.5)] if test else []
        count, points = sum(map(len, rows)), np.vstack(shown)
        remark += f" It shows {count:,} of the {total:,} rows." if count < total else ""
        across, up = (
            _axis(names[0], points[:, 0]),
            _axis(names[1] if len(basis) == 2 else target_name(data), points[:, 1]),
        )
        title = "The boundary between the classes" if classifies else "The line through the points"
        backdrop = chart.chart(title, across, up, marks, key=key, remark=remark.strip())
        made = cls(backdrop, basis, mean - basis.T @ (basis @ mean), classifies)
        if with_best and (best := solvers.optimum(problem).x) is not None:
            backdrop["marks"].append(made._rule(best[None], "text", dash="dashed", name="best fit", shades=True))
            backdrop["key"].append(chart.entry("the best fit", "text", dash="dashed", width=2))
        made.shades = not with_best
        return made

    def _rule(self, points: Floats, colour: str, shades: bool, **more: Any) -> Mark:
        weights = points[:, : len(self.rest)]
        offset, slopes = weights @ self.rest + points[:, len(self.rest) :].sum(axis=1), weights @ self.basis.T
        with np.errstate(all="ignore"):
            if not self.classifies:
                return chart.rule(0 * offset, offset, np.ones_like(offset), slopes[:, 0], colour, **more)
            a, b = np.pad(slopes, ((0, 0), (0, 2 - slopes.shape[1]))).T
            nearest = -offset / (a * a + b * b)
            sides = ["first_class", "second_class"] if shades else None
            return chart.rule(a * nearest, b * nearest, b, -a, colour, sides=sides, **more)

    def moving(self, problem: Any, curve: Curve, axis: str) -> list[Mark]:
        _, times, points = timed(curve, axis, [pair for pair in curve.points() if pair[0] % 1 == 0])
        return [self._rule(points, curve.colour, self.shades, t=times, width=3, name=curve.label)] if len(times) else []
