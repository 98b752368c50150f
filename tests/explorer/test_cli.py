import json
import math
import os
import subprocess
import sys

import pytest
from support.browser import ROOT

from explorer.cli import main


def solve(capsys, *arguments):
    status = main(["solve", *map(str, arguments)])
    return status, *capsys.readouterr()


def test_solve_prints_one_json_object(capsys, tmp_path):
    (file := tmp_path / "t").write_text("1 1:1\n1 1:1\n1 1:1\n-1 1:1\n")
    status, out, err = solve(capsys, file, "--method", "fista", "--l1", "0.1", "--tol", "1e-12", "--json")
    report = json.loads(out)
    assert (status, err, report["n_samples"], report["n_features"], report["status"]) == (0, "", 4, 1, "converged")
    assert report["x"] == pytest.approx([math.log(13 / 7)], abs=1e-5)


def test_version(capsys):
    with pytest.raises(SystemExit, match="0"):
        main(["--version"])
    assert capsys.readouterr().out.startswith("Descent Explorer")


def test_regression_fits_two_valued_targets_as_they_stand(capsys, tmp_path):
    (file := tmp_path / "t").write_text("a,y\n1,1\n2,2\n")
    out = solve(capsys, file, "--loss", "squared", "--method", "prox-newton", "--json")[1]
    assert json.loads(out)["x"] == pytest.approx([1])


def test_a_formula_and_a_penalty_s_own_flags(capsys):
    arguments = ("--formula", "x^2 + 10*y^2", "--x0", "1.5, 2", "--penalty", "box", "--lower", 1, "--upper", 2)
    assert json.loads(solve(capsys, *arguments, "--json")[1])["x"] == pytest.approx([1, 1])


@pytest.mark.parametrize(
    "arguments",
    [
        "nowhere.csv",
        ".",
        "sonar --method acoder",
        "sonar --l1 -1",
        "sonar --l1 x",
        "sonar --method acdm --l1 1",
        "airfoil",
        "sonar --option L",
        "",
        "sonar --formula x",
        "sonar --radius 2",
        "sonar --penalty laso",
        "--formula x+ --x0 1",
    ],
)
def test_a_refusal_is_one_line_and_status_2(capsys, arguments):
    status, out, err = solve(capsys, *arguments.split())
    assert (status, out, err.count("\n")) == (2, "", 1)


def test_a_terminal_gets_a_progress_bar():
    pty, termios = pytest.importorskip("pty"), pytest.importorskip("termios")
    reader, terminal = pty.openpty()
    termios.tcsetwinsize(terminal, (24, 100))
    command = [sys.executable, "-m", "explorer", "solve", "sonar", "--l2", "0.01", "--json"]
    done = subprocess.run(command, cwd=ROOT, stdout=subprocess.PIPE, stderr=terminal, check=True)
    assert b"of 20,000 passes" in os.read(reader, 65536)
    assert json.loads(done.stdout)["status"] == "converged"


def test_a_name_that_the_output_cannot_encode_loses_no_result(tmp_path):
    (file := tmp_path / "t.csv").write_text("a,цель\n1,0\n2,1\n3,0\n", "utf-8")
    command = [sys.executable, "-m", "explorer", "solve", file, "--l2", "1"]
    done = subprocess.run(command, cwd=ROOT, capture_output=True, env={**os.environ, "PYTHONIOENCODING": "cp1252"})
    assert done.returncode == 0 and b"entries are nonzero" in done.stdout and rb"\u0446" in done.stdout
