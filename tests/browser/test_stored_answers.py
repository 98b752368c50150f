"""The answers that a release left in a student's browser."""

import json

import pytest
from support.browser import ROOT

from explorer.teaching import lesson


@pytest.mark.parametrize("path", sorted(ROOT.glob("tests/release/*/answers.json")), ids=lambda path: path.parent.name)
def test_the_answers_of_a_release_open_whole(tab, server, path):
    then = json.loads(path.read_text("utf-8"))
    stored = json.loads(then["localStorage"]["descent-explorer answers"])
    places = (lesson.Place(each, index) for each in lesson.catalogue()[0].values() for index in range(len(each.steps)))
    asked = {place.key: place for place in places}
    tab.page.evaluate("(kept) => Object.assign(localStorage, kept)", then["localStorage"])
    tab.page.goto(server.url + "?page=Lessons")
    assert tab.download("Download my answers").decode("utf-8-sig").splitlines() == then["download"]
    key, (given, _) = next(pair for pair in stored.items() if pair[0] in asked)
    tab.page.goto(f"{server.url}?{asked[key].query}")
    tab.see(f"You said {given}")


def test_a_question_that_has_changed_can_be_answered_again(tab, server):
    tab.page.evaluate("""localStorage["descent-explorer answers"] = '{"step-size/1": ["250", false]}'""")
    tab.page.goto(server.url + "?lesson=step-size&step=1")
    tab.see("This question has changed")
    tab.page.locator("[data-id=number]").fill("4")
    tab.press("Answer")
    tab.see("You said 4")
    tab.press("Run")
    tab.see("Right. The answer is 4.")
    tab.page.goto(server.url + "?page=Lessons")
    rows = tab.download("Download my answers").decode("utf-8-sig").splitlines()
    assert rows[1:] == ["step-size,1,250,wrong", "step-size (version 3),1,4,right"]
