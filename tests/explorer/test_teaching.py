"""Lessons, the lab and tuning."""

import numpy as np
import pytest
from support.reference import Plain
from support.states import new

import solvers
from explorer.race.tuning import Tuning
from explorer.teaching import lab, lesson

OWN = 'format = 1\ntitle = "Mine"\nsummary = "Größe"\n[[steps]]\npredict = "?"\nexplain = "!"\nsettings.l1 = 0.5\n'


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_a_teacher_adds_a_lesson_and_a_broken_one_is_named(tmp_path, monkeypatch, encoding):
    monkeypatch.setenv("DESCENT_LESSONS", str(tmp_path))
    (tmp_path / "mine.toml").write_text(OWN, encoding, newline="\r\n")
    (tmp_path / "typo.toml").write_text(OWN.replace("explain", "explian"), encoding)
    place = lesson.find("mine")
    assert (place.lesson.summary, place.settings["l1"]) == ("Größe", 0.5)
    (fault,) = lesson.catalogue()[1]
    assert "typo.toml" in fault and "Did you mean 'explain'" in fault


def test_the_lab_agrees_with_the_library():
    def ratio(**blocks):
        constants = solvers.lipschitz(solvers.Problem(data, blocks=solvers.Blocks(**blocks)))
        return constants.L / constants.M

    data = solvers.load_dataset("sonar")
    problem = solvers.Problem(data, blocks=solvers.Blocks(size=7))
    counts = {row["blocks"]: row["L/M"] for row in lab.by_block_count(problem)}
    assert [counts[1], counts[6], counts[60]] == pytest.approx([2**0.5, ratio(count=6), ratio()])
    order = np.random.default_rng(0).permutation(9).tolist()
    assert [row["L/M"] for row in lab.by_block_order(problem, 1)] == pytest.approx(
        [ratio(size=7), ratio(size=7, order=order)]
    )
    H, U = lab.matrices(problem)
    assert np.allclose(H, Plain(problem).H) and U[6, 0] == H[6, 0] and U[7, 6] == 0
    assert all(row["M"] < row["L"] < row["worst case"] for row in lab.figure_1("d"))
    assert (next(lab.table_1())["M"], next(lab.table_1())["L"]) == pytest.approx((12.893, 16.249), abs=1e-3)


def test_tuning_finds_the_edge_of_stability():
    state = new(dataset="airfoil", loss="squared", penalty="none", methods=[("ista", {"L": 2.5})])
    tuning = Tuning(state.preview.problem, "", state.settings.to_dict(), state.ready())
    tuning.search()
    assert tuning.best(0, "passes").exponent == 1
    assert [trial.exponent for trial in tuning.trials(0, "passes") if trial.status == "diverged"] == list(range(2, 9))
