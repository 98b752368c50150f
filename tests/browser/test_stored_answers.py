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


def test_a_question_that_has_changed_can_be_answered_again(tab, server):
    tab.page.evaluate("""localStorage["descent-explorer answers"] = '{"step-size/1": ["250", false]}'""")
    tab.page.goto(server.url + "?lesson=step-size&step=1")
    tab.see("This question has changed")
    tab.type("Your number", "4")
    tab.see("You said 4.")
    tab.pace("Full speed")
    tab.press("Run")
    tab.see("Right: the race says 4.16.")
    tab.page.goto(server.url + "?page=Lessons")
    rows = tab.download("Download my answers").decode("utf-8-sig").splitlines()
    assert rows[1:] == ["step-size,1,250,wrong", "step-size (version 2),1,4,right"]
