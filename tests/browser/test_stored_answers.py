"""The answers that a release left in a student's browser."""

import json

import pytest
from support.browser import ROOT


@pytest.mark.parametrize("path", sorted(ROOT.glob("tests/release/*/answers.json")), ids=lambda path: path.parent.name)
def test_the_answers_of_a_release_open_whole(tab, server, path):
    then = json.loads(path.read_text("utf-8"))
    tab.page.evaluate("(kept) => Object.assign(localStorage, kept)", then["localStorage"])
    tab.page.goto(server.url + "?page=Lessons")
    assert tab.download("Download my answers").decode("utf-8-sig").splitlines() == then["download"]
    tab.page.goto(server.url + "?lesson=step-size&step=2")
    tab.see("You said 1.85/M.")
