"""The compile cache, seen from fresh processes."""

import ctypes
import json
import os
import pickle
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
from support.browser import ROOT

from solvers.kernels import cache_folders

pytestmark = pytest.mark.xdist_group("cache")  # so that one process fills it

SOLVE = """
import json, solvers
from solvers.kernels.jit import compilations
problem = solvers.Problem(solvers.Dataset([[1.0], [2.0]], [1, 3]), "squared")
results = [solvers.solve(problem, "ista", tol=0, max_iter=1) for _ in range(2)]
print(json.dumps({"compiled": compilations.finished, "time": results[0].time, "x": results[0].x[0]}))
"""


def obey_permissions():
    """Root writes wherever it likes, unless it gives that right up."""
    if os.geteuid() == 0:
        drop_capability, override_permissions = 24, 1
        ctypes.CDLL(None).prctl(drop_capability, override_permissions, 0, 0, 0)


def solve(cache, source=ROOT, script=SOLVE, own=None, **options):
    """`own` stands for the user's cache folder."""
    environment = {"NUMBA_CACHE_DIR": cache, "PYTHONPATH": source, "XDG_CACHE_HOME": own or cache.parent / "own"}
    command, environment = [sys.executable, "-c", script], {**os.environ, **environment}
    done = subprocess.run(command, cwd=source, env=environment, capture_output=True, text=True, **options)
    assert done.returncode == 0, done.stderr
    return json.loads(done.stdout), done.stderr


@pytest.fixture(scope="module")
def filled(tmp_path_factory):
    """Under the loosest umask, which must not spoil the cache."""
    cache = tmp_path_factory.mktemp("filled") / "above" / "cache"
    assert solve(cache, umask=0)[0]["compiled"] > 0
    return cache


@pytest.fixture
def warm(filled, tmp_path):
    return shutil.copytree(filled, tmp_path / "above" / "cache")


@pytest.mark.slow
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


@pytest.mark.slow
def test_without_a_writable_cache_it_works_with_one_notice(tmp_path):
    (tmp_path / "file").touch()
    result, log = solve(tmp_path / "file" / "cache")
    assert abs(result["x"] - 1.4) < 1e-12 and log.count("No writable cache folder") == 1


@pytest.mark.skipif(sys.platform != "linux", reason="The stand-in for a second user is Linux's")
@pytest.mark.slow
def test_a_read_only_cache_is_used_and_what_it_lacks_goes_to_the_users_own(warm, tmp_path):
    def as_student(**options):
        for path in (warm, *warm.rglob("*")):
            path.chmod(0o555 if path.is_dir() else 0o444)
        result, log = solve(warm, preexec_fn=obey_permissions, **options)
        assert result["x"] == pytest.approx(1.4) and log == ""
        return result["compiled"]

    (tmp_path / "file").touch()
    assert as_student() == as_student(own=tmp_path / "file") == 0
    (index := next(warm.rglob("ista.*.nbi"))).parent.chmod(0o755)
    index.unlink()
    before = {*warm.rglob("*")}
    assert as_student() > 0 and as_student() == 0 and {*warm.rglob("*")} == before
    assert [path.name[:5] for path in (tmp_path / "above" / "own").rglob("*.nbi")] == ["ista."]


class Planted:
    """What another user might leave in a cache. Loading it makes a file."""

    def __init__(self, proof):
        self.proof = proof

    def __reduce__(self):
        return Path.touch, (self.proof,)


@pytest.mark.parametrize("opening", ["none", "cache", "parent", "subfolder", "file"])
@pytest.mark.slow
def test_nothing_is_loaded_from_where_other_users_can_write(warm, tmp_path, opening):
    shutil.copytree(warm, tmp_path / "own" / "descent-explorer" / "kernels")
    index = next(warm.rglob("ista.*.nbi"))
    index.write_bytes(pickle.dumps(Planted(proof := tmp_path / "proof")))
    if opened := {"cache": warm, "parent": warm.parent, "subfolder": index.parent, "file": index}.get(opening):
        opened.chmod(0o777)
    result, log = solve(warm, own=tmp_path / "own")
    assert proof.exists() == (opening == "none") and result["x"] == pytest.approx(1.4)
    assert log.count("NUMBA_CACHE_DIR is not used") == (opening in ("cache", "parent"))
    assert solve(warm, own=tmp_path / "own")[0]["compiled"] == 0 and proof.exists() == (opening == "none")


@pytest.mark.skipif(not hasattr(os, "geteuid") or os.geteuid() != 0, reason="Only root can give a file away")
def test_who_counts_as_another_user(tmp_path):
    def exposed(owner, group, mode, **options):
        os.chown(tmp_path, owner, group)
        tmp_path.chmod(mode)
        return cache_folders.others_can_write(tmp_path, **options)

    assert exposed(4321, 0, 0o755) and exposed(0, 4321, 0o775) and exposed(0, 0, 0o1777)
    assert not (exposed(0, 4321, 0o755) or exposed(0, 0, 0o775) or exposed(0, 0, 0o1777, as_parent=True))


def test_on_windows_a_writable_folder_outside_the_profile_is_refused(tmp_path, monkeypatch):
    with monkeypatch.context() as patched:
        patched.setenv("HOME", str(tmp_path))
        patched.setattr(cache_folders.tempfile, "tempdir", str(tmp_path / "temporary"))
        patched.setattr(cache_folders, "sys", type("Windows", (), {"platform": "win32"}))
        assert cache_folders._is_safe(tmp_path) and not cache_folders._is_safe(tmp_path.parent)


@pytest.mark.slow
def test_without_numbas_private_names_kernels_compile_and_are_cached_in_the_public_way(tmp_path):
    script = f"""
import numba.core.caching as caching, numba.core.codegen as codegen, numba.core.cpu as cpu
del codegen.JITCodeLibrary, caching.CompileResultCacheImpl, cpu.CPUTargetOptions
{SOLVE}
from solvers.kernels import jit
assert jit._LEAN == jit._LINKED == {{}}
"""
    first, second = (solve(tmp_path / "cache", script=script)[0] for _ in range(2))
    assert first["compiled"] > 0 and second["compiled"] == 0 and first["x"] == second["x"] == pytest.approx(1.4)


def test_the_library_imports_no_user_interface():
    check = "import sys, solvers; assert not {'panel', 'bokeh', 'holoviews', 'explorer'} & set(sys.modules)"
    assert subprocess.run([sys.executable, "-c", check], cwd=ROOT).returncode == 0
