"""Beside other people's apps, and inside one."""

import json
import signal

import pytest
from support.browser import Server, Tab
from support.classroom import LARGE, alive, busy_workers, family, faults, until

NEIGHBOUR = """
import atexit, gc, json, os, pathlib, signal
import numpy, panel as pn, threadpoolctl
from bokeh.core.has_props import HasProps
from bokeh.core.property.descriptors import PropertyDescriptor
from bokeh.settings import settings

atexit.register(pathlib.Path(__file__).with_name("ended").touch)
seen = {
    "threads": max(pool["num_threads"] for pool in threadpoolctl.threadpool_info() if pool["user_api"] == "blas"),
    "validation": settings.perform_document_validation(),
    "bokeh": [HasProps.themed_values.__module__, PropertyDescriptor.has_unstable_default.__module__],
    "collector": [gc.get_threshold(), gc.get_freeze_count()],
    "signals": [signal.getsignal(number).__name__ for number in (signal.SIGINT, signal.SIGTERM)],
    "warnings": os.environ.get("PYTHONWARNINGS"),
}
pn.pane.HTML(f"<pre>{json.dumps(seen)}</pre>").servable()
"""

OWN_APP = """
import panel as pn
import explorer
from explorer.workers.resources import RESOURCES

def page():
    race = explorer.Explorer("synthetic", ["fista"], n=300, d=1200, tol=0, max_passes=10**7, pace="full")
    said, ask = pn.pane.Str(), pn.widgets.Button(label="Ask")

    def tell(_):
        result, patience = race.results["FISTA"], RESOURCES.patience
        said.object = f"patience {patience}, {result.status}, {result.x.size} features, gap {result.gap > -1e-9}"

    ask.on_click(tell)
    return pn.Column(ask, said, race.view("gap"), sizing_mode="stretch_width")
"""
SOON = {"unused_session_lifetime_milliseconds": 3000, "check_unused_sessions_milliseconds": 500}
SERVE = ["-m", "panel", "serve", "--address=127.0.0.1", "--port={port}", "--allow-websocket-origin=127.0.0.1:{port}"]


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM])
def test_another_app_keeps_its_threads_its_validation_and_its_atexit(browser, tmp_path, number):
    (tmp_path / "other.py").write_text(NEIGHBOUR)
    command = [*SERVE, "explorer/app.py", str(tmp_path / "other.py")]
    with Server(command, env={"OPENBLAS_NUM_THREADS": "2"}) as server:

        def seen():
            other = Tab(browser, server.url.replace("/app", "/other"), ready="pre")
            found = json.loads(other.page.locator("pre").inner_text())
            other.close()
            return found

        before = seen()
        light, large = Tab(browser, server.url + "?tol=0&max_passes=10000000"), Tab(browser, server.url + LARGE)
        for tab in (light, large):
            tab.press("Run")
            tab.until(lambda tab=tab: tab.points("Step sizes").get("FISTA", 0) > 10)
        assert seen() == before and before["validation"] and before["bokeh"][0].startswith("bokeh.")
        assert not faults(server)
        everyone = family(server)
        server.process.send_signal(number)
        until(lambda: not alive(everyone), 60)
        assert (tmp_path / "ended").exists() and server.process.wait() == 0
        # Bokeh 3.10 logs the messages that any app's open tab sends while the server ends.
        bokehs = ("new futures after interpreter shutdown", "assert self._session is not None")
        # It also logs Ctrl-C, in two entries, if that falls inside any app's callback.
        if "KeyboardInterrupt" in server.log:
            bokehs += ("KeyboardInterrupt", "Error thrown from callback:")
        assert [each for each in faults(server) if not any(words in each for words in bokehs)] == []
        light.close()
        large.close()


@pytest.mark.parametrize("served", ["by its path", "as a function"])
@pytest.mark.slow
def test_an_explorer_in_a_users_app_has_a_servers_limits_and_ends_with_its_tab(browser, tmp_path, served):
    if served == "by its path":
        (tmp_path / "mine.py").write_text(OWN_APP + "page().servable()")
        soon = ["--unused-session-lifetime=3000", "--check-unused-sessions=500"]
        server = Server([*SERVE, *soon, str(tmp_path / "mine.py")], "/mine")
    else:
        origin = "websocket_origin='127.0.0.1:' + sys.argv[1]"
        start = f"import sys\npn.serve(page, int(sys.argv[1]), '127.0.0.1', show=False, {origin}, **{SOON})"
        (tmp_path / "mine.py").write_text(OWN_APP + start)
        server = Server([str(tmp_path / "mine.py"), "{port}"], "/")
    with server:
        tab = Tab(browser, server.url)
        tab.press("Run")
        tab.see("F* = ")
        tab.until(lambda: tab.points("Primal gap").get("FISTA", 0) > 10)
        (worker,) = until(lambda: len(found := busy_workers(server) & busy_workers(server)) == 1 and found)
        tab.press("Ask")
        tab.see("patience 1, running, 1200 features, gap True")
        assert tab.problems == []
        tab.close()
        until(lambda: worker not in busy_workers(server))
        assert not [each for each in faults(server) if "WebSocketClosedError" not in each]
