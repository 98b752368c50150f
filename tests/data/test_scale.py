"""Files whose targets or columns are far from 1, through the command line and from Python."""

import json

import numpy as np
import pytest

import solvers
from explorer.cli import main

RANDOM = np.random.default_rng(1)
SMALL_X = RANDOM.uniform(0, 2, (40, 2))
SMALL_Y = SMALL_X @ [1e-3, 4e-5] + RANDOM.normal(0, 1e-4, 40)
HOUSES = np.c_[RANDOM.integers(800, 3500, 40), RANDOM.integers(1, 6, 40)]
PRICES = (HOUSES @ [150, 9000] + RANDOM.normal(0, 4e4, 40)).round()


@pytest.fixture
def solve(tmp_path, capsys):
    def run(X, y, flags):
        np.savetxt(file := tmp_path / "data.csv", np.c_[X, y], delimiter=",", header="a,b,y", comments="")
        assert main(["solve", str(file), "--json", *flags.split()]) == 0
        return json.loads(capsys.readouterr().out)

    return run


def test_small_targets_get_a_note_and_rtol_mends_them(solve):
    by_default = solve(SMALL_X, SMALL_Y, "--loss squared")
    assert by_default["x"] == pytest.approx(np.linalg.lstsq(SMALL_X, SMALL_Y)[0], rel=0.05)
    idle = solve(SMALL_X, SMALL_Y, "--loss squared --tol 1e-6")
    assert idle["passes"] == 0 and "targets are about 0.001" in idle["message"] and "rtol" in idle["message"]
    small, large = (solve(SMALL_X, unit * SMALL_Y, "--loss squared --rtol 1e-10") for unit in (1, 1e6))
    assert small["x"] == pytest.approx(np.linalg.lstsq(SMALL_X, SMALL_Y)[0], rel=1e-3)
    assert small["passes"] == large["passes"] > 0 and small["gap"] is not None


def test_large_targets_get_a_note_and_rtol_mends_them(solve):
    flags = "--loss squared --intercept --scale columns --l1 0.1 --relative"
    assert "rtol" in solve(HOUSES, PRICES, flags)["message"]
    dollars, thousands = (solve(HOUSES, PRICES / unit, f"{flags} --rtol 1e-6") for unit in (1, 1000))
    assert dollars["status"] == "converged" and dollars["passes"] == thousands["passes"] < 20_000


def test_unscaled_columns_get_a_hint_in_the_result():
    problem = solvers.Problem(solvers.Dataset(HOUSES, PRICES), "squared", intercept=True)
    result = solvers.solve(problem, "a-coder", rtol=1e-9, max_passes=200)
    assert result.status == "budget" and "standardi" in result.message.lower()


def test_repeated_read_flags_add_up(tmp_path, capsys):
    (file := tmp_path / "t").write_text(
        "a,cabin,b,y\n" + "".join(f"{i / 7},{'C' * (i % 4 == 0)},1,{i % 3}\n" for i in range(40))
    )
    reading = ["drop=cabin", "drop=b", "missing=drop", "positive=1", "positive=2"]
    assert main(["solve", str(file), "--json", *(word for pair in reading for word in ("--read", pair))]) == 0
    report = json.loads(capsys.readouterr().out)
    assert (report["n_samples"], report["n_features"]) == (40, 1)
    assert "Labels: '1', '2' is +1; '0' is -1." in report["notes"]
