"""Other people's machines, as far as this one can stand in for them."""

import os
import subprocess
import sys
import time
import tomllib
from types import SimpleNamespace

import pytest
from packaging.requirements import Requirement
from support.browser import ROOT

import solvers
from solvers.kernels import clock, jit


def test_on_windows_every_point_has_a_time_of_its_own(monkeypatch):
    def query(_, count):
        count.contents.value = int(2.4 * time.thread_time_ns())

    monkeypatch.setattr(jit, "thread_time", fine := clock.cycle_clock(SimpleNamespace(QueryThreadCycleTime=query)))
    problem = solvers.Problem(solvers.load_dataset("sonar"), penalty=solvers.Ridge(1e-4))
    times = solvers.solve(problem, "fista", tol=0, max_iter=600).trace["time"]
    assert times.nunique() == len(times) > 300
    began, cpu = fine(), time.thread_time()
    time.sleep(0.05)
    sum(range(10**6))
    assert fine() - began == pytest.approx(time.thread_time() - cpu, rel=0.1)


@pytest.mark.parametrize(("machine", "allowed"), [("x86_64", False), ("arm64", True)])
def test_an_intel_mac_gets_a_numba_with_wheels(machine, allowed):
    wanted = map(Requirement, tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]["dependencies"])
    mac = {"sys_platform": "darwin", "platform_machine": machine}
    rules = [
        each.specifier for each in wanted if each.name == "numba" and (not each.marker or each.marker.evaluate(mac))
    ]
    assert all("0.62.1" in rule for rule in rules) and all("0.63" in rule for rule in rules) == allowed


def test_a_students_own_solvers_file_is_named(tmp_path):
    (tmp_path / "solvers.py").write_text("print('my homework')")
    environment = {**os.environ, "PYTHONPATH": str(ROOT)}
    done = subprocess.run(
        [sys.executable, "-m", "explorer"], cwd=tmp_path, env=environment, capture_output=True, text=True
    )
    assert f"{tmp_path / 'solvers.py'} hides Descent Explorer's" in done.stderr and not done.stdout
