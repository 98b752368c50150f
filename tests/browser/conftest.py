import os
import re

import pytest
from support.browser import QUIET_FLAGS, Server, Tab, find_chromium


def pytest_itemcollected(item):
    item.add_marker(pytest.mark.browser)
    # Two groups of about the same length, each with one browser and one server.
    item.add_marker(pytest.mark.xdist_group("browser" if item.path.name < "test_f" else "second browser"))


@pytest.fixture(scope="session")
def browser():
    from playwright.sync_api import sync_playwright

    if not (path := find_chromium()):
        (pytest.fail if os.environ.get("CI") else pytest.skip)("No Chromium found. Set DESCENT_BROWSER to one.")
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=path, args=QUIET_FLAGS)


@pytest.fixture(scope="session")
def server(browser):
    with Server() as running:
        yield running


@pytest.fixture
def open_tab(browser, server):
    """Opens tabs. Afterwards, none may have logged an error or reached for another host, nor the server."""
    tabs, logged = [], len(server.log)

    def opened(query="", **options):
        tabs.append(Tab(browser, server.url + query, **options))
        return tabs[-1]

    yield opened
    for tab in tabs:
        tab.close()
    assert [problem for tab in tabs for problem in tab.problems] == []
    # Panel logs a traceback if a frame is on its way when a tab closes.
    entries = re.split(r"\n(?=\d{4}-\d\d-\d\d )", server.log[logged:])
    faults = [
        entry
        for entry in entries
        if re.search("Traceback|Warning|Error", entry) and "WebSocketClosedError" not in entry
    ]
    assert not faults, faults[0]


@pytest.fixture
def tab(open_tab):
    """With the settings' own defaults, which have four racers."""
    return open_tab("?dataset=sonar")
