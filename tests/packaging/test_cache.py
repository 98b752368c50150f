"""The compile cache, seen from fresh processes."""

import json
import os
import shutil
import subprocess
import sys

from support.browser import ROOT

SOLVE = """
import json, solvers
from solvers.kernels.jit import compilations
problem = solvers.Problem(solvers.Dataset([[1.0], [2.0]], [1, 3]), "squared")
results = [solvers.solve(problem, "ista", tol=0, max_iter=1) for _ in range(2)]
print(json.dumps({"compiled": compilations.finished, "time": results[0].time, "x": results[0].x[0]}))
"""


def solve(cache, source=ROOT):
    environment = {**os.environ, "NUMBA_CACHE_DIR": str(cache), "PYTHONPATH": str(source)}
    done = subprocess.run([sys.executable, "-c", SOLVE], cwd=source, env=environment, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    return json.loads(done.stdout), done.stderr


def test_a_second_process_compiles_nothing_until_a_file_is_damaged_or_a_primitive_changes(tmp_path):
    shutil.copytree(ROOT / "solvers", tmp_path / "solvers")
    first, second = (solve(tmp_path / "cache", tmp_path)[0] for _ in range(2))
    assert first["compiled"] > 0 and second["compiled"] == 0 and first["x"] == second["x"] != 0
    for suffix in ("nbi", "nbc"):  # as a crash leaves them
        next((tmp_path / "cache").rglob(f"meter.*.{suffix}")).write_bytes(b"")
        again = solve(tmp_path / "cache", tmp_path)[0]
        assert again["compiled"] > 0 and again["x"] == first["x"]
    primitive = tmp_path / "solvers" / "kernels" / "prox.py"
    primitive.write_text(primitive.read_text().replace("z = (u - kept) * factor", "z = 0.0 * factor"))
    assert solve(tmp_path / "cache", tmp_path)[0]["x"] == 0


def test_without_a_writable_cache_it_works_with_one_notice(tmp_path):
    (tmp_path / "file").touch()
    result, log = solve(tmp_path / "file" / "cache")
    assert abs(result["x"] - 1.4) < 1e-12 and log.count("No writable cache folder") == 1


def test_the_library_imports_no_user_interface():
    check = "import sys, solvers; assert not {'panel', 'bokeh', 'holoviews', 'explorer'} & set(sys.modules)"
    assert subprocess.run([sys.executable, "-c", check], cwd=ROOT).returncode == 0
