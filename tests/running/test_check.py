"""`check` passes right methods and names the typical slips. The labs' worked solutions are the right methods."""

import json
import re

import pytest
from support.browser import ROOT

import solvers
from solvers.methods import registry

LABS = ROOT / "notebooks" / "labs"
LIKE = {"proximal_gradient": "ista", "svrg": "svrg", "a_coder": "a-coder"}


def solution(lab):
    return (LABS / "solutions" / f"{lab}.py").read_text()


def edited(lab, old, new):
    assert old in solution(lab)
    exec("import numpy as np\n" + solution(lab).replace(old, new), names := {})
    return names["Mine"]


@pytest.mark.parametrize(("number", "lab"), list(enumerate(LIKE, 1)))
def test_a_lab_runs_blank_and_passes_when_solved(number, lab, request):
    notebook = json.loads(next(LABS.glob(f"{number}-*.ipynb")).read_text("utf-8"))
    blank, *rest = ("".join(cell["source"]) for cell in notebook["cells"] if cell["cell_type"] == "code")
    assert solution(lab).startswith(blank[: blank.index("raise")])
    exec("\n".join([blank, *rest]), names := {})
    assert not names["report"].ok and "Write one iteration here" in str(names["report"])
    request.addfinalizer(lambda: registry._methods.pop(names["Mine"].name, None))
    exec("\n".join([solution(lab), *rest]), names)
    assert names["report"].ok, names["report"]
    assert solvers.check(names["Mine"]).ok


@pytest.mark.parametrize(
    ("lab", "old", "new", "said"),
    [
        ("proximal_gradient", "prox(ahead, self.step)", "prox(ahead, 1.0)", "On a lasso: .* iteration 1.* prox's step"),
        ("proximal_gradient", "passes += 1", "passes += 2", "count of passes: 2 after iteration 1, where ISTA has 1"),
        ("proximal_gradient", "self.x - self.step", "self.x + self.step", "opposite way"),
        ("proximal_gradient", "= 1 / solvers", "= 0.5 / solvers", "step is 0.5 times ours"),
        ("proximal_gradient", "self.x = self.problem", "x = self.problem", "never moves"),
        ("proximal_gradient", "gradient(self.x)", "grad(self.x)", "iteration 1 raises AttributeError"),
        ("svrg", "self.rng.integers", "np.random.randint", "ignores the seed"),
        (
            "svrg",
            "        self.m = 2",
            "        self.rng = np.random.default_rng(1)\n        self.m = 2",
            "ignores the seed",
        ),
        ("svrg", " - problem.gradient(snapshot, t) + full", "", "departs from SVRG at iteration 1"),
        ("svrg", "total / self.m", "z", "departs from SVRG at iteration 1"),
        ("svrg", "+= 1 + self.m", "+= self.m", "count of passes"),
        ("svrg", "randomised = True", "", "needs randomised = True"),
        ("a_coder", " + a_before * self.missed[block]", "", "at iteration 2.* carried over"),
        ("a_coder", "problem.gamma", "0", "On a logistic elastic net: .* ridge term"),
    ],
)
def test_a_slip_is_named(lab, old, new, said):
    report = solvers.check(edited(lab, old, new), like=LIKE[lab])
    assert not report.ok and re.search(said, str(report)), report


def test_another_way_of_drawing_is_no_slip():
    mine = edited("svrg", "self.rng.integers(problem.n)", "self.rng.permutation(problem.n)[0]")
    assert solvers.check(mine, like="svrg").ok
    assert solvers.check(edited("svrg", "total / self.m", "z"), like="svrg", snapshot="last").ok


@pytest.mark.parametrize(
    ("old", "new", "said"),
    [
        ("passes += 1", "passes += 0", "passes does not grow"),
        ("self.x - self.step", "self.x + self.step", "wrong sign"),
        ("self.problem.prox(ahead, self.step)", "ahead", "breaks the constraint"),
        ("prox(ahead, self.step)", "prox(ahead, self.step)[1:]", "changes the shape"),
    ],
)
def test_the_contract_alone(old, new, said):
    assert said in str(solvers.check(edited("proximal_gradient", old, new)))


@pytest.mark.parametrize("name", list(solvers.METHODS))
def test_our_own_methods_pass(name):
    assert (report := solvers.check(name)).ok, report
    assert (report := solvers.check(name, like=name)).ok, report


@pytest.mark.parametrize("name", ["svrg-admm", "spiderboost", "foforth", "adam"])
def test_a_step_that_is_a_little_long_is_noticed_on_any_kind_of_problem(name):
    class Longer(solvers.METHODS[name]):
        def setup(self):
            self.multiplier = 1.02
            super().setup()

    assert "departs from" in solvers.check(Longer, like=name).message


@pytest.mark.parametrize(("name", "options"), [("bcpg", {"order": "reshuffled"}), ("katyusha", {}), ("prox-sarah", {})])
def test_our_own_methods_pass_when_they_meet_other_samples(name, options):
    class Shifted(solvers.METHODS[name]):
        def setup(self):
            vars(self).update(options)
            self.rng.random()
            super().setup()

    report = solvers.check(Shifted, like=name, **options)
    assert report.ok and "draws in its own way" in report.message, report


def test_a_method_that_takes_none_of_the_problems_is_told_how_to():
    report = solvers.check(edited("proximal_gradient", "my-ista", "my-optm"), like="optm")
    assert not report.ok and 'needs = solvers.METHODS["optm"].needs' in report.message


@pytest.mark.parametrize("arguments", [{"method": print}, {"like": "fist"}, {"eta": 1}, {"like": "ista", "e": 1}])
def test_bad_arguments_are_refused(arguments):
    with pytest.raises(ValueError):
        solvers.check(**{"method": "ista", **arguments})
