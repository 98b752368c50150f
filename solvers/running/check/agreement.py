"""Whether a method has the iterates and the passes of one of ours."""

from dataclasses import dataclass, replace

import numpy as np

from solvers.arrays import Floats
from solvers.running.check import two_sample
from solvers.running.check.cases import Case
from solvers.running.check.contract import check_feasible
from solvers.running.check.convergence import check_convergence
from solvers.running.check.counting import Work
from solvers.running.check.report import Mistake, on_problem
from solvers.running.check.runs import AGREEMENT, History, Runner, first_difference

ITERATIONS, PASSES = 60, 60
SEEDS, MORE_SEEDS, ITERATIONS_PER_SEED = 100, 600, 3

_CARD = "Compare one iteration with the card, line by line."
_CARD_AND_DRAWS = "Compare one iteration with the card, line by line, and look at what it draws."
_CARRIED = (
    "Until then it agrees, so look at what is carried over: the momentum, a step that changes, or an array that needs "
    "a copy."
)
_DRAWS = (
    "It reaches points that ours reaches, but not as often, so look at what it draws: the range, the probabilities, "
    "and whether it draws with replacement."
)


@dataclass(frozen=True)
class Comparison:
    """A student's method beside ours."""

    student: Runner
    ours: Runner
    work: Work
    """What the student's method was seen to ask of its problem."""

    @property
    def label(self) -> str:
        return self.ours.kind.label

    def check(self, cases: list[Case], student_is_random: bool) -> list[str]:
        """Raise the first disagreement. If there is none, return any remarks on how the two differ harmlessly."""
        cases = [replace(cases[0], hint=""), *cases[1:]]
        with on_problem(cases[0].name):
            random = self._is_random(cases[0])
            if random and not student_is_random:
                raise Mistake(
                    f"it ignores the seed, where {self.label} is randomised. Draw from self.rng, or give check the "
                    f"options with which {self.label} draws nothing."
                )
            own_draws = random and not self._meets_our_draws(cases[0])
        remarks = {}
        if own_draws:
            remarks["draws"] = f"It draws in its own way, so it was compared with ours over {SEEDS} seeds."
        for case in cases:
            with on_problem(case.name):
                try:
                    if own_draws:
                        self._compare_own_draws(case, thorough=case is cases[0])
                    else:
                        self._compare_runs(case)
                except Mistake:
                    if not (cases[0].problem.gamma == 0 < case.problem.gamma and self._moves_the_ridge(case)):
                        raise
                    remarks["ridge"] = (
                        "With a ridge term its iterates are not ours, but they approach the same minimiser. That term "
                        "may go in the gradient or in the prox."
                    )
        return list(remarks.values())

    def _is_random(self, case: Case) -> bool:
        if not self.ours.kind.is_random(self.ours.options):
            return False
        runs = (self.ours.run(case.problem, case.start, 6, seed=seed) for seed in range(16))
        first = next(runs)
        return any(first_difference(first, other) is not None for other in runs)

    def _meets_our_draws(self, case: Case) -> bool:
        """Return True if the method is sure to draw what ours draws from the same seed.

        It is if the two agree throughout. It is also if they have used the same random numbers when they part, and
        have agreed before that on iterates which chance decides, with too many seeds for a coincidence.
        """
        ours = self._reference(case)
        theirs = self._follow(ours, case)
        if (k := first_difference(theirs, ours)) is None:
            return True
        if k == 1 or theirs.generator_states[: k + 1] != ours.generator_states[: k + 1]:
            return False
        pairs = [
            [runner.run(case.problem, case.start, k - 1, seed=seed) for runner in (self.student, self.ours)]
            for seed in range(1, 7)
        ]
        by_chance = any(first_difference(our_run, ours) is not None for _, our_run in pairs)
        return by_chance and all(first_difference(one, other) is None for one, other in pairs)

    def _reference(self, case: Case) -> History:
        """Return our run, for as long as rounding errors have no say in it."""
        ours = self.ours.run(case.problem, case.start, ITERATIONS, passes=PASSES, at_least=6)
        nudge = 1 + 1e-14 * np.cos(np.arange(case.start.size)).reshape(case.start.shape)
        nudged = self.ours.run(case.problem, case.start * nudge, ours.iterations)
        length = first_difference(nudged, ours, AGREEMENT / 1e3) or len(ours.x)
        # Near the minimiser, rounding decides the tests of a line search or a restart.
        moves = np.abs(np.diff(ours.x, axis=0)).reshape(ours.iterations, -1).max(axis=1)
        large = np.flatnonzero(moves > 1e-5 * np.abs(ours.x).max())
        length = max(2, min(length, large[-1] + 2 if large.size else 0))
        return History(ours.x[:length], ours.passes[:length], ours.generator_states[:length])

    def _follow(self, ours: History, case: Case) -> History:
        """Return the student's run, for as long as it keeps to ours."""
        expected, tolerance = iter(ours.x[1:]), AGREEMENT * np.abs(ours.x).max()
        return self.student.run(
            case.problem, case.start, ours.iterations, until=lambda x: np.abs(x - next(expected)).max() > tolerance
        )

    def _compare_runs(self, case: Case) -> None:
        ours = self._reference(case)
        theirs = self._follow(ours, case)
        if (k := first_difference(theirs, ours)) is not None:
            raise Mistake(self._describe_departure(theirs, ours, k, case.hint))
        self._compare_passes(theirs.passes, ours.passes)

    def _describe_departure(self, theirs: History, ours: History, k: int, hint: str) -> str:
        move, right = ((history.x[k] - history.x[k - 1]).ravel() for history in (theirs, ours))
        ratio = move @ right / (right @ right)
        if k == 1 and not hint and np.allclose(move, ratio * right):
            hint = f"Its step is {ratio:.4g} times ours." if ratio > 0 else "It moves the opposite way: look at a sign."
        size = np.linalg.norm(move - right)
        advice = hint or (_CARD if k == 1 else _CARRIED)
        return f"it first departs from {self.label} at iteration {k}, by {size:.1e}. {advice}"

    def _compare_passes(self, theirs: Floats, ours: Floats) -> None:
        """Check the passes. They may differ by the one gradient that either method takes an iteration ahead."""
        offsets, costs = [0.0], np.diff(ours)
        # The extra pass of a randomised method fills a table, which no way of writing it avoids.
        if not self.ours.kind.is_random(self.ours.options) and costs[0] >= 1 + costs[1:].min(initial=1) - 1e-9:
            offsets.append(-1.0)
        if self.work.complete and np.isclose(self.work.charged, self.work.most):
            offsets.append(1.0)
        offset = min(offsets, key=lambda offset: abs(theirs[1] - ours[1] - offset))
        if (wrong := np.flatnonzero(~np.isclose(theirs[1:], ours[1:] + offset))).size:
            raise self._miscounted(theirs, ours, wrong[0] + 1)

    def _miscounted(self, theirs: Floats, ours: Floats, k: int) -> Mistake:
        return Mistake(
            f"its iterates are right, but not its count of passes: {theirs[k]:.4g} after iteration {k}, where "
            f"{self.label} has {ours[k]:.4g}. {self.ours.kind.card.cost}"
        )

    def _compare_own_draws(self, case: Case, thorough: bool) -> None:
        """Compare a method that does not meet our samples, on versions of the problem that leave little to chance.

        On samples that are all alike, most methods have only one possible run. On two or three samples they have
        few, so that a wrong step shows as a run which ours never makes.
        """
        batch, alike = self.ours.batch, case.repeating(1, case.n)
        if not self._is_random(alike):
            with on_problem(alike.name):
                self._compare_runs(alike)
        versions = [case.repeating(2, 2 * batch)]
        if thorough:
            versions += [case.repeating(3, 3 * batch), case]
        for version in versions:
            with on_problem(version.name):
                self._compare_distributions(version)

    def _compare_distributions(self, case: Case, seeds: int = SEEDS) -> None:
        theirs, ours = (
            [runner.run(case.problem, case.start, ITERATIONS_PER_SEED, seed=first + seed) for seed in range(seeds)]
            for runner, first in ((self.student, 2 * seeds), (self.ours, 3 * seeds))
        )
        their_x, our_x = (np.array([run.x.reshape(len(run.x), -1) for run in runs]) for runs in (theirs, ours))
        their_passes, our_passes = (np.array([run.passes for run in runs]) for runs in (theirs, ours))
        check_feasible(theirs[np.abs(their_x).max(axis=(1, 2)).argmax()], case)
        resolution, chances = AGREEMENT * np.abs(our_x).max(), []
        for k in range(1, ITERATIONS_PER_SEED + 1):
            chances.append(two_sample.least_chance(their_x[:, k], our_x[:, k], resolution))
            if chances[-1] < two_sample.IMPOSSIBLE:
                advice = _DRAWS if _recur(their_x[:, k], our_x[:, k], resolution) else case.hint or _CARD_AND_DRAWS
                raise Mistake(f"over {seeds} seeds, it departs from {self.label} at iteration {k}. {advice}")
        if np.allclose(our_passes, our_passes[0]):
            self._compare_passes(their_passes[np.abs(their_passes - our_passes).sum(axis=1).argmax()], our_passes[0])
        else:
            chances.append(two_sample.least_chance(their_passes, our_passes, 1e-9))
            if chances[-1] < two_sample.IMPOSSIBLE:
                raise self._miscounted(their_passes.mean(axis=0), our_passes.mean(axis=0), ITERATIONS_PER_SEED)
        if min(chances) < two_sample.SUSPICIOUS and seeds == SEEDS:
            self._compare_distributions(case, MORE_SEEDS)

    def _moves_the_ridge(self, case: Case) -> bool:
        """Return True if a method that departs from ours under a ridge term only takes that term in another place.

        The gradient and the prox are both right places for it, unless the method's steps are set from its weight.
        """
        if self.ours.kind.uses_gamma(self.ours.options):
            return False
        try:
            check_convergence(self.student, case, noise_free=self.ours.kind.converges or self.work.whole_gradients)
        except Mistake:
            return False
        return True


def _recur(theirs: Floats, ours: Floats, resolution: float) -> bool:
    """Return True if their points are found among ours about as often as our own are."""
    half = len(ours) // 2
    their_share, our_share = (
        np.mean(two_sample.distances(points, ours[:half]) <= resolution) for points in (theirs, ours[half:])
    )
    return bool(our_share > 0.5 and their_share > 0.9 * our_share)
