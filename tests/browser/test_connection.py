"""Two processes of `panel serve` behind a connection that fails."""

import contextlib
from http.client import HTTPConnection

import pytest
from support.browser import PATIENCE, PLOTS, Tab
from support.classroom import LARGE, Proxy, alive, busy_workers, family, faults, panel_server, until

LOST = "The connection is lost"
NOBODY_LEAVES = ("POST", "/app/ws/bye", "no such line")


@pytest.fixture(scope="module")
def proxy():
    with Proxy() as running:
        yield running


def serve(proxy, *arguments):
    server = panel_server(f"--allow-websocket-origin=127.0.0.1:{proxy.port}", *arguments)
    proxy.target, server.url = server.port, server.url.replace(str(server.port), str(proxy.port))
    return server


@pytest.fixture(scope="module")
def server(browser, proxy):
    with serve(proxy, "--num-procs=2") as running:
        yield running
        assert not faults(running)


def unexpected(tab):
    """Chromium itself logs each attempt to connect that fails."""
    return [
        line for line in tab.problems if not line.startswith(("WebSocket connection to", "Failed to load resource"))
    ]


def test_twelve_tabs_on_two_processes_all_show_l_and_m_and_ask_nobody_else(browser, server):
    tabs = [Tab(browser, f"{server.url}?dataset=sonar&l2=0.{k + 1}", ready="body") for k in range(12)]
    for tab in tabs:
        tab.until(lambda tab=tab: titled(tab, "L versus M: L/M = "))
        assert tab.problems == []
        tab.close()


def titled(tab, start):
    return tab.page.evaluate("() => !!window.Bokeh?.index") and any(
        name.startswith(start) for name in tab.page.evaluate(PLOTS)
    )


@pytest.mark.newest
def test_a_cut_connection_comes_back_with_the_race_the_upload_and_the_pins(browser, server, proxy):
    tab = Tab(browser, f"{server.url}?methods=fista&tol=0&max_passes=500&pace=full&page=Data", ready="input[type=file]")
    tab.upload("mine.csv", b"a,b,label\n1,2,0\n2,1,1\n3,5,0\n4,1,1\n1,1,0\n")
    tab.see("5 samples")
    tab.press("Use these data")
    tab.see("mine.csv (5 × 2, standardised)")
    tab.visit("Curves")
    tab.press("Run")
    assert tab.finish() == ["budget"]
    gaps = tab.until(lambda: tab.column("Primal gap", "FISTA", "gap"))  # with no tolerance, F* may come after the end
    tab.press("Pin")
    tab.pace("Slow")
    tab.press("Run")
    tab.until(lambda: tab.statuses() == ["running", "pinned"])

    proxy.cut(silently=True)
    tab.press("Pause")  # swallowed on its way
    tab.see(LOST)
    proxy.mend()
    tab.until(lambda: tab.statuses() == ["paused", "pinned"])
    assert tab.page.locator(".connection").inner_text() == ""
    tab.press("Resume")
    for _ in range(3):  # whichever process the new connection reaches
        proxy.cut()
        tab.see(LOST)
        proxy.mend()
        tab.until(lambda: not tab.page.locator(".connection").inner_text())
    tab.pace("Full speed")
    assert tab.finish() == ["budget", "pinned"]
    tab.until(lambda: tab.column("Primal gap", "FISTA", "gap") == gaps)  # no point is missing, and none came twice
    tab.see("mine.csv (5 × 2, standardised)")
    assert unexpected(tab) == []
    tab.close()


@contextlib.contextmanager
def suspended(process):
    process.suspend()
    try:
        yield
    finally:
        process.resume()


def connect(server):
    return HTTPConnection("127.0.0.1", server.port, timeout=PATIENCE)


def answer(connection, *request):
    connection.request(*request)
    with connection.getresponse() as response:
        response.read()
        return response.status


def racing(browser, server):
    """A tab, its line's secret, the worker that runs its race, the process that serves it, and the other one."""
    tab, frames = Tab(browser, "about:blank", ready="html"), []
    tab.page.on("websocket", lambda opened: opened.on("framereceived", lambda frame: frames.append(str(frame)[:99])))
    tab.page.goto(server.url + LARGE)
    tab.press("Run")
    tab.see("F* = ")
    tab.until(lambda: tab.points("Primal gap").get("FISTA", 0) > 10)
    (worker,) = until(lambda: len(found := busy_workers(server) & busy_workers(server)) == 1 and found)
    own = worker.parent()
    (other,) = (each for each in own.parent().children() if each != own and each.cmdline() == own.cmdline())
    with suspended(own):
        if answer(connect(server), *NOBODY_LEAVES) != 204:  # a process runs none of the app before its first visitor
            assert answer(connect(server), "GET", "/app") == 200
    return tab, next(frame.split()[1] for frame in frames if frame.startswith("~hello")), worker, own, other


def test_a_closed_tab_takes_its_work_along_though_its_websocket_delivers_no_goodbye(browser, server, proxy):
    tab, _, worker, *_ = racing(browser, server)
    proxy.silence_websockets()
    tab.page.close()
    until(lambda: worker not in busy_workers(server))  # a tab that is merely cut off races on for five minutes
    tab.close()


def test_a_goodbye_reaches_its_own_process_though_its_sender_hangs_up_at_once(browser, server):
    tab, secret, worker, own, other = racing(browser, server)
    visit, goodbye = ("GET", "/app"), ("POST", "/app/ws/bye", secret)
    with suspended(own):
        for request in (visit, visit, goodbye):  # one of two visits is passed on
            connection = connect(server)
            assert answer(connection, *NOBODY_LEAVES) == 204
            with suspended(other):
                connection.request(*request)
                connection.close()
    tab.see("The server has forgotten this tab")
    until(lambda: worker not in busy_workers(server))
    assert not faults(server)
    tab.close()


@pytest.mark.slow
def test_after_a_restart_one_click_restores_the_settings(browser, server, proxy):
    groups = "; ".join(map(str, range(60))) + " " * 7000 + ";"  # too long for the address
    tab = Tab(browser, f"{server.url}?dataset=sonar&l2=0.25&partition=size")
    tab.choose("Blocks", "My groups")
    tab.type("Groups", groups)
    tab.see("60 blocks")
    processes = family(server)
    server.process.terminate()
    tab.see(LOST)
    until(lambda: not alive(processes))
    with serve(proxy) as restarted:
        tab.see("The server has forgotten this tab")
        tab.press("Restore my settings")
        tab.see("λ₂ = 0.25 · 60 blocks")
        assert tab.field("Groups").input_value() == groups and unexpected(tab) == []
        assert not faults(restarted)
        tab.close()
