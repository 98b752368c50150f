"""The wheel, served from an unrelated folder with an empty compile cache."""

import subprocess
import sys
import zipfile

from support.browser import ROOT, Server, Tab


def test_the_wheel_serves_from_anywhere_and_says_that_it_is_compiling(browser, tmp_path):
    subprocess.run([sys.executable, "-m", "hatchling", "build", "-t", "wheel", "-d", tmp_path], cwd=ROOT, check=True)
    with zipfile.ZipFile(next(tmp_path.glob("*.whl"))) as wheel:
        wheel.extractall(tmp_path / "site")
    environment = {"PYTHONPATH": str(tmp_path / "site"), "NUMBA_CACHE_DIR": str(tmp_path / "cache")}
    environment["DESCENT_PRECOMPILE"] = "1"
    command = ["-m", "explorer", "--no-browser", "--port={port}"]
    with Server(command, "/?lesson=acceleration", tmp_path, environment) as server:
        tab = Tab(browser, server.url)
        tab.see("Step 1 of 4")
        tab.page.goto(server.url.partition("?")[0] + "?methods=fista&tol=0&max_passes=50&pace=full")  # needs no F*
        tab.press("Run")
        tab.see("Compiling the solvers")
        tab.press("Dark")
        tab.see("Light")
        tab.until(lambda: tab.statuses() == ["budget"], seconds=400)  # it compiles beside the other tests
        tab.press("Data")
        tab.press("Exam table")
        tab.see("Not in use yet")
        tab.close()
        assert not tab.problems and "Traceback" not in server.log
