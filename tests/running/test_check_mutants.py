"""`check` rejects every slip that changes what a method does, and accepts right methods however they are written."""

import inspect
import re

import pytest
from support import students
from support.browser import ROOT
from support.mutants import behaves_like, behaviour, changed_lines, method_from, mutants

import solvers

LABS = {"proximal_gradient": "ista", "svrg": "svrg", "a_coder": "a-coder"}
LIKE = {
    "Ista": {"like": "ista"},
    "IstaByHand": {"like": "ista"},
    "IstaLookingAhead": {"like": "ista"},
    "GradientDescent": {"like": "gd"},
    "Fista": {"like": "fista"},
    "HeavyBall": {"like": "heavy-ball"},
    "FrankWolfe": {"like": "frank-wolfe"},
    "Sgd": {"like": "sgd"},
    "BatchSgd": {"like": "sgd", "b": 4},
    "Saga": {"like": "saga"},
    "SvrgByHand": {"like": "svrg"},
    "RandomCoordinates": {"like": "rcdm"},
    "CyclicCoordinates": {"like": "bcpg", "order": "cyclic", "constant": "block"},
}
STUDENTS = [name for name, each in vars(students).items() if isinstance(each, type)]


def edited(name, *edits):
    """Return the student's method with each pair of old and new text exchanged."""
    source = inspect.getsource(getattr(students, name))
    for old, new in edits:
        assert old in source
        source = source.replace(old, new)
    return method_from(source)


def own_draws(name):
    """Return an edit that keeps the distribution of a method's draws, but gives it other samples than ours."""
    count = "problem.d" if name == "RandomCoordinates" else "problem.n"
    return f"self.rng.integers({count}", f"{count} - 1 - self.rng.integers({count}"


@pytest.mark.parametrize("lab", LABS)
def test_a_mutant_of_a_lab_passes_exactly_when_it_behaves_like_the_solution(lab):
    source = (ROOT / "notebooks" / "labs" / "solutions" / f"{lab}.py").read_text()
    expected, verdicts, misjudged = list(behaviour(method_from(source))), [], []
    for mutant in mutants(source):
        kind = method_from(mutant)
        verdicts.append(same := behaves_like(kind, expected))
        if (report := solvers.check(kind, like=LABS[lab])).ok != same:
            misjudged.append((changed_lines(source, mutant), report.message))
    assert not misjudged
    assert verdicts.count(False) > 30 and any(verdicts)


@pytest.mark.parametrize("name", STUDENTS)
def test_a_right_method_passes(name):
    kind = getattr(students, name)
    assert (report := solvers.check(kind)).ok, report
    assert (report := solvers.check(kind, **LIKE.get(name, {}))).ok, report


EPOCH = "[self.rng.integers(problem.n) for _ in range(problem.n)]"


@pytest.mark.parametrize(
    ("name", "old", "new", "same_samples"),
    [
        ("Sgd", EPOCH, "self.rng.integers(0, problem.n, problem.n)", True),
        ("Sgd", EPOCH, "self.rng.integers(problem.n - 1, size=problem.n, dtype=np.int32, endpoint=True)", True),
        ("Sgd", EPOCH, "self.rng.choice(problem.n, problem.n)", True),
        ("Sgd", EPOCH, "self.rng.choice(problem.n, problem.n, p=np.ones(problem.n) / problem.n)", True),
        ("Sgd", EPOCH, "self.rng.uniform(0, problem.n, problem.n).astype(int)", True),
        ("Sgd", EPOCH, "self.rng.integers(problem.n, size=1000)[: problem.n]", False),
        ("Sgd", EPOCH, "np.random.default_rng(self.rng.integers(2**63)).integers(problem.n, size=problem.n)", False),
        ("Sgd", "self.rng.integers(problem.n)", "self.rng.permutation(problem.n)[0]", False),
        ("Saga", "self.rng.integers(problem.n)", "self.rng.choice(list(range(problem.n)))", True),
        ("Saga", "self.rng.integers(problem.n)", "self.rng.choice(problem.n, 1, replace=False)[0]", False),
        ("SvrgByHand", "self.rng.integers(problem.n)", "self.rng.random(problem.n).argmax()", False),
        ("BatchSgd", *own_draws("BatchSgd"), False),
        ("RandomCoordinates", "self.rng.integers(problem.d)", "self.rng.permutation(problem.d)[-1]", False),
    ],
)
def test_any_way_to_draw_from_the_same_distribution_passes(name, old, new, same_samples):
    report = solvers.check(edited(name, (old, new)), **LIKE[name])
    assert report.ok and ("draws in its own way" not in report.message) == same_samples, report


@pytest.mark.parametrize(
    ("name", "old", "new"),
    [
        ("Sgd", EPOCH, "self.rng.permutation(problem.n)"),
        ("Sgd", EPOCH, "self.rng.integers(problem.n - 1, size=problem.n)"),
        ("Sgd", EPOCH, "[self.rng.integers(problem.n)] * problem.n"),
        ("Saga", "self.rng.integers(problem.n)", "self.rng.integers(problem.n, size=2).min()"),
        ("BatchSgd", "self.rng.integers(problem.n, size=4)", "self.rng.integers(1, problem.n, size=4)"),
        (
            "RandomCoordinates",
            "[self.rng.integers(problem.d) for _ in range(problem.d)]",
            "self.rng.permutation(problem.d)",
        ),
        ("RandomCoordinates", "integers(problem.d)", "choice(problem.d, p=constants / constants.sum())"),
    ],
)
def test_draws_from_another_distribution_are_rejected(name, old, new):
    report = solvers.check(edited(name, (old, new)), **LIKE[name])
    assert not report.ok and "look at what it draws" in report.message, report


RIDGE_IN_THE_GRADIENT = [
    ("self.problem.gradient(self.x)", "(self.problem.gradient(self.x) + self.problem.gamma * self.x)"),
    ("solvers.lipschitz(self.problem).M", "(solvers.lipschitz(self.problem).M + self.problem.gamma)"),
]


def test_the_ridge_term_may_go_in_the_gradient_or_in_the_prox_but_not_in_both():
    in_the_prox = solvers.check(students.HeavyBall, like="heavy-ball")
    assert in_the_prox.ok and "in the gradient or in the prox" in in_the_prox.message
    lasso_only = ("prox(ahead, self.step)", "prox(ahead, self.step) * (1 + self.step * self.problem.gamma)")
    as_ours = solvers.check(edited("HeavyBall", *RIDGE_IN_THE_GRADIENT, lasso_only), like="heavy-ball")
    assert as_ours.ok and "ridge" not in as_ours.message
    ista = edited("IstaByHand", ("/ len(y)", "/ len(y) + g.l2 * self.x"), (" / (1 + self.step * g.l2)", ""))
    assert "in the gradient or in the prox" in solvers.check(ista, like="ista").message
    for wrong in (edited("HeavyBall", *RIDGE_IN_THE_GRADIENT), edited("HeavyBall", lasso_only)):
        report = solvers.check(wrong, like="heavy-ball")
        assert not report.ok and "problem.prox includes it" in report.message


# Each of these still reaches the minimiser, or a neighbourhood of it. It is only not the method that it claims to be.
ANOTHER_METHOD = [
    ("Fista", "self.problem.gradient(self.y)", "self.problem.gradient(self.x)"),
    ("Fista", "(self.t - 1) / t", "(t - 1) / t"),
    ("Fista", "(self.t - 1) / t", "min(0.9, (self.t - 1) / t)"),
    ("Fista", "4 * self.t**2", "4 * self.t"),
    ("Fista", "self.x, self.t = new, t", "self.x = new"),
    ("HeavyBall", "self.problem.gradient(self.x)", "self.problem.gradient(1.5 * self.x - 0.5 * self.previous)"),
    ("HeavyBall", "+ self.beta", "- self.beta"),
    ("HeavyBall", "1.9", "2"),
    ("FrankWolfe", "2 / (self.iteration + 2)", "2 / (self.iteration + 3)"),
    ("FrankWolfe", "2 / (self.iteration + 2)", "1 / (self.iteration + 1)"),
    ("CyclicCoordinates", "range(problem.d)", "reversed(range(problem.d))"),
    ("CyclicCoordinates", "constants[j]", "constants.max()"),
    ("Sgd", "0.1 /", "0.102 /"),
    ("Sgd", " / np.sqrt(1 + self.iteration)", ""),
    ("Sgd", "np.sqrt(1 + self.iteration)", "np.sqrt(1 + min(self.iteration, 20))"),
    ("Sgd", ".max()", ".mean()"),
    ("Sgd", "gradient(self.x, t)", "gradient(self.x, max(t, 1))"),
    ("BatchSgd", "gradient(self.x, rows)", "gradient(self.x, rows[:3])"),
    ("BatchSgd", "gradient(self.x, rows)", "gradient(self.x, np.unique(rows))"),
    ("Saga", "fresh - self.table[t] +", "(fresh - self.table[t]) / problem.n +"),
    ("Saga", "fresh - self.table[t] +", "(fresh - self.table[t]) * (1 + 1 / problem.n) +"),
    ("Saga", "self.table[t] = fresh", "pass"),
    ("Saga", "self.table = np.array", "self.table = 0 * np.array"),
    ("Saga", "3 *", "3.1 *"),
    ("Saga", "self.passes += 1.0", "pass"),
    ("SvrgByHand", "points[1:]", "points[:-1]"),
    ("SvrgByHand", " - stored[t]) * A[t] + full", ") * A[t]"),
    ("SvrgByHand", "self.passes += 3", "self.passes += 2"),
    ("RandomCoordinates", "constants[j]", "constants.max()"),
]
# Each of these is wrong whatever it claims to be.
WRONG = [
    ("Ista", "1 / solvers", "2.3 / solvers"),
    ("Ista", "1 / solvers.lipschitz(self.problem).M", "1"),
    ("Ista", "1 / solvers", "2.02 / solvers"),
    ("Ista", "1 / solvers", "1e-9 / solvers"),
    ("Ista", "gradient, self.step)", "gradient, 0)"),
    ("Ista", "gradient, self.step)", "gradient, 0.98 * self.step)"),
    ("Ista", "gradient, self.step)", "gradient, 1)"),
    ("Ista", "gradient(self.x)", "gradient(self.x) + self.problem.gamma * self.x"),
    ("Ista", "gradient(self.x)", "gradient(self.x) * [1, 1, 1, 0]"),
    ("Ista", "self.passes += 1", "self.passes += 1; self.step /= 4"),
    ("Ista", "self.passes += 1", "self.passes += 0.5"),
    ("Ista", "self.passes += 1", "self.passes += 1 / self.problem.d"),
    ("Ista", "self.passes += 1", "self.passes += 2"),
    ("Ista", "self.problem.gradient(self.x)", "[self.problem.gradient(self.x) for _ in range(10)][0]"),
    ("Ista", "self.problem.gradient(self.x)", "sum(self.problem.gradient(self.x + k / 1e12) for k in range(10)) / 10"),
    ("IstaByHand", " / (1 + self.step * g.l2)", ""),
    ("IstaByHand", "self.step * g.l1", "g.l1"),
    ("IstaByHand", "self.problem.loss.derivative(A @ self.x, y)", "(A @ self.x - y)"),
    ("Backtracking", "self.passes += 0.5", "pass"),
    ("GradientDescent", " + self.problem.gamma * self.x", ""),
    ("Fista", "= 1 / solvers", "= 1.5 / solvers"),
    ("Fista", "(self.y), self.step)", "(self.y), 0)"),
    ("HeavyBall", "self.beta * (self.x - self.previous)", "1.05 * (self.x - self.previous)"),
    ("HeavyBall", "prox(ahead, self.step)", "prox(ahead, 2 * self.step)"),
    ("FrankWolfe", "g.lower, g.upper", "g.upper, g.lower"),
    ("FrankWolfe", "np.abs(gradient)", "gradient"),
    ("FrankWolfe", "-g.radius", "-1"),
    ("FrankWolfe", "(vertex - self.x)", "vertex"),
    ("FrankWolfe", "self.passes += 1", "self.passes += 0.5"),
    ("Subgradient", " + g.l1 * np.sign(self.x)", ""),
    ("Subgradient", " + g.l2 * self.x", ""),
    ("AveragedSubgradient", "g.l1 *", "g.l1 / 2 *"),
    ("Adam", " + g.l1 * np.sign(self.x)", ""),
    ("Adam", "4 / problem.n", "1 / problem.n"),
    ("Adam", "4 / problem.n", "1"),
    ("Sgd", "t), step)", "t), 0)"),
    ("Sgd", "t), step)", "t), step / 2)"),
    ("Sgd", "t), step)", "t), step * 2)"),
    ("Sgd", "self.passes += 1", "self.passes += 0.1"),
    ("Sgd", "self.passes += 1", "self.passes += problem.n"),
    ("BatchSgd", "step * problem.gradient", "4 * step * problem.gradient"),
    ("Saga", " + self.table.mean(axis=0)", ""),
    ("Saga", "self.table.mean(axis=0)", "self.table.sum(axis=0)"),
    ("Saga", "estimate, self.step)", "estimate, self.step / 2)"),
    ("SvrgByHand", "estimate, step)", "estimate, 0)"),
    ("SvrgByHand", " + full", ""),
    ("RandomCoordinates", "self.passes += 1 / problem.d", "self.passes += 1 / problem.n"),
    ("RandomCoordinates", "step)[j]", "1)[j]"),
    ("CyclicCoordinates", "range(problem.d)", "range(1, problem.d)"),
    ("CyclicCoordinates", "range(problem.d)", "range(problem.d - 1)"),
    ("CyclicCoordinates", "self.passes += 1", "self.passes += 1 / problem.d"),
    ("GreedyCoordinates", "self.passes += 1", "self.passes += 1 / self.problem.d"),
    ("SubspaceIteration", "np.linalg.qr(-self.problem.times_C(self.x))[0]", "-self.problem.times_C(self.x)"),
    ("SubspaceIteration", "-self.problem.times_C(self.x)", "self.x + self.problem.times_C(self.x) / 100"),
    ("WirtingerFlow", "self.x - step", "self.x + step"),
]


@pytest.mark.parametrize(("name", "old", "new"), [slip for slip in ANOTHER_METHOD + WRONG if slip[0] in LIKE])
def test_a_slip_is_rejected_beside_our_method_however_it_draws(name, old, new):
    assert not solvers.check(edited(name, (old, new)), **LIKE[name]).ok
    if getattr(students, name).randomised:
        assert not solvers.check(edited(name, (old, new), own_draws(name)), **LIKE[name]).ok


@pytest.mark.parametrize(("name", "old", "new"), WRONG)
def test_a_wrong_method_is_rejected_on_its_own(name, old, new):
    report = solvers.check(edited(name, (old, new)))
    assert not report.ok and "raises" not in report.message, report


SLOW_OR_NOISY = [
    ("Ista", "1 / solvers", "1.95 / solvers"),
    ("Ista", "1 / solvers", "0.001 / solvers"),
    ("HeavyBall", "0.5, self.x", "0.98, self.x"),
    ("HeavyBall", "0.5, self.x", "0.995, self.x"),
    ("Subgradient", "np.sqrt(self.iteration + 1)", "(self.iteration + 1)"),
    ("Subgradient", "np.sqrt(self.iteration + 1)", "3"),
    ("Adam", "0.05, 0", "0.001, 0"),
    ("Adam", "0.05, 0", "0.3, 0"),
    ("Sgd", " / np.sqrt(1 + self.iteration)", " * 10"),
    ("Sgd", "0.1 /", "0.001 /"),
    ("Sgd", EPOCH, "self.rng.permutation(problem.n)"),
    ("Sgd", EPOCH, "range(problem.n)"),
]


@pytest.mark.parametrize(("name", "old", "new"), SLOW_OR_NOISY)
def test_a_slow_or_noisy_method_passes_unless_it_ignores_the_penalty(name, old, new):
    assert (report := solvers.check(edited(name, (old, new)))).ok, report
    ignoring = {"Subgradient": ("g.l1 *", "0 *"), "Adam": ("g.l1 *", "0 *"), "Sgd": (", step)", ", 0)")}
    report = solvers.check(edited(name, (old, new), ignoring.get(name, (", self.step)", ", 0)"))))
    assert not report.ok and re.match("On a lasso.* Look at the penalty", report.message), report


def test_a_gradient_may_be_taken_ahead_or_twice():
    charged_at_once = edited("IstaLookingAhead", ("def setup(self):", "def setup(self):\n        self.passes = 1"))
    twice = edited("Ista", ("gradient(self.x)", "gradient(self.x) / 2 + self.problem.gradient(self.x) / 2"))
    watched = edited("Ista", ("self.passes += 1", "self.passes += 1; self.value = self.problem.objective(self.x)"))
    for kind in (charged_at_once, twice, watched):
        assert solvers.check(kind).ok and solvers.check(kind, like="ista").ok
    assert not solvers.check(edited("Ista", ("+= 1", "+= 1 + (self.iteration == 0)")), like="ista").ok


def test_the_report_says_what_it_could_not_verify():
    assert "passes could not be verified" in solvers.check(students.IstaByHand).message
    assert "verified" not in solvers.check(students.Ista).message
    assert "only seen to go downhill" in solvers.check(students.WirtingerFlow).message
    assert "It is slow" in solvers.check(edited("Ista", ("1 / solvers", "0.001 / solvers"))).message
