"""How well a point predicts rows that it was not fitted to."""

from typing import Any

import numpy as np

from solvers.arrays import Floats
from solvers.data.dataset import Dataset, in_the_form_of
from solvers.problems import offers


class HeldOut:
    """The error is the share of wrong labels or, in a regression, the mean squared error."""

    def __init__(self, problem: Any, data: Dataset) -> None:
        if not isinstance(data, Dataset):
            raise ValueError("held_out must be a Dataset, such as the second part of data.split(0.25).")
        if offers.DATA not in problem.offers or not problem.loss.convex:
            raise ValueError("Held-out data need a problem that predicts: a classification or a regression.")
        self.problem, self.X, self.y = problem, in_the_form_of(problem.data, data).X, data.y
        if problem.loss.classifies:
            if (strange := np.setdiff1d(data.y, problem.data.classes)).size:
                raise ValueError(f"The held-out data have the label {strange[0]:g}, and the training data do not.")
            self.y = np.where(data.y == problem.data.classes[-1], problem.y.max(), problem.y.min())

    def read(self, x: Floats) -> dict[str, float]:
        loss, features = self.problem.loss, self.X.shape[1]
        u = self.X @ x[:features] + x[features:].sum()
        errors = (u > 0) != (self.y > 0) if loss.classifies else (u - self.y) ** 2
        return {"held_out_loss": loss.mean(u, self.y), "held_out_error": float(errors.mean())}
