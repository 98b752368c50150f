"""Visitors who ask for too much, beside those who do not."""

import signal

import pytest
from support.browser import Tab
from support.classroom import LARGE, alive, busy_workers, explorer_server, family, faults, until

LIGHT = "?dataset=sonar&methods=fista&pace=full&l2="
EIGENVALUES = "?dataset=synthetic&n=2000&d=5000&loss=eigenvalue&rank=2500&methods=optm"
FUSED = "?dataset=synthetic&n=200&d=20000&penalty=fused-lasso&graph=chain&methods=svrg-admm"


@pytest.fixture(scope="module")
def server(browser):
    with explorer_server(DESCENT_MAX_TABS="3") as running:
        earlier = browser.contexts
        yield running
        for context in {*browser.contexts} - {*earlier}:
            context.close()
        assert not faults(running)


def leave(tab):
    """The tab closes and its browser lives on. One that is torn down at the same moment may never say goodbye."""
    assert tab.problems == []
    tab.page.close()


def test_a_heavy_visitor_holds_up_nobody_and_the_work_ends_with_the_settings_or_the_tab(browser, server):
    light = Tab(browser, server.url + LIGHT + "0.1")
    light.press("Run")
    assert light.finish() == ["converged"]
    until(lambda: not busy_workers(server))
    heavy, other = Tab(browser, server.url + EIGENVALUES), Tab(browser, server.url + FUSED)
    light.type("λ₂", "0.2")  # a problem of its own, whose optimum needs a worker too
    light.see("The settings have changed")
    light.press("Run")
    light.see("λ₂ = 0.2")
    assert light.finish() == ["converged"]
    workers = until(lambda: len(found := busy_workers(server) & busy_workers(server)) == 2 and found)

    heavy.choose("Data set", "sonar")
    until(lambda: len(alive(workers)) == 1)
    leave(other)
    until(lambda: not alive(workers), 20)
    leave(heavy)
    leave(light)


def test_a_killed_worker_costs_one_visitor_one_message(browser, server):
    bystander, tab = Tab(browser, server.url + LIGHT + "0.3"), Tab(browser, server.url + LARGE)
    tab.press("Run")
    tab.see("F* = ")
    tab.until(lambda: tab.points("Primal gap").get("FISTA", 0) > 10)
    tab.press("Pause")
    tab.until(lambda: tab.statuses() == ["paused"])
    until(lambda: not busy_workers(server))
    tab.press("Resume")
    (worker,) = until(lambda: len(found := busy_workers(server)) == 1 and found)
    worker.kill()
    tab.see("The race was cut short, because the process that was doing it ended. Try again.")
    assert tab.finish() == ["stopped"] and tab.points("Primal gap")["FISTA"] > 10

    bystander.press("Run")
    assert bystander.finish() == ["converged"] and "cut short" not in bystander.status()
    tab.type("Budget (passes)", "20")
    tab.press("Run")
    tab.until(lambda: tab.statuses() == ["budget"])
    assert "cut short" not in tab.status()
    leave(tab)
    leave(bystander)


def test_a_full_server_says_so_until_a_tab_closes(browser, server):
    tabs = [Tab(browser, server.url) for _ in range(3)]
    late = Tab(browser, server.url + LIGHT + "0.5", ready="text=The room is full")
    leave(tabs.pop())
    late.page.get_by_role("link", name="Try now").click()
    late.see("λ₂ = 0.5")
    for tab in (*tabs, late):
        leave(tab)


@pytest.mark.parametrize(("number", "processes"), [(signal.SIGINT, 1), (signal.SIGTERM, 2)])
def test_a_signal_ends_every_process_even_in_the_middle_of_an_optimum(browser, number, processes):
    with explorer_server(f"--num-procs={processes}") as server:
        tab = Tab(browser, server.url + FUSED)
        until(lambda: busy_workers(server))
        everyone = family(server)
        server.process.send_signal(number)
        until(lambda: not alive(everyone), 20)  # the optimum takes over a minute
        assert server.process.wait() == 0 and not faults(server)
        tab.close()
