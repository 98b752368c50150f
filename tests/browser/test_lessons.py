"""Lessons in the app, and exported."""

import json

import pytest
from axe_playwright_python.sync_playwright import Axe
from support.browser import PHONE, SLIDE, Server, Tab

from explorer.cli import main

HIMMELBLAU = {"shape": "himmelblau", "formula": "(x^2 + y - 11)^2 + (x + y^2 - 7)^2", "x0": "-0.5, -4"}
LESSON = r"""format = 2
title = "A teacher's own"
summary = "Short."
settings = { methods = ["ista", "fista"], max_passes = 60, pace = "full" }

[[steps]]
predict = 'Who wins with $\eta = 1/M$?'
choices = { ISTA = "gap[1] < gap[2]", FISTA = "gap[2] < gap[1]" }
explain = "Momentum pays."

[[steps]]
page = "Solution"
predict = "How many passes?"
number = "passes[1]"
explain = "The whole budget."

[[steps]]
page = "Geometry"
view = 'VIEW'
predict = "Which of the four minima?"
explain = "It depends on the start."

[[steps]]
page = "Tune"
predict = "Where will ISTA diverge?"
explain = "Beyond twice the safe step."
"""


@pytest.fixture
def lessons(tmp_path):
    (tmp_path / "mine.toml").write_text(LESSON.replace("VIEW", json.dumps(HIMMELBLAU)), "utf-8")
    return tmp_path


def test_a_lesson_from_its_link_to_its_tick_and_the_next_lesson(open_tab):
    tab = open_tab("?lesson=gradient-descent")
    for choice, verdict in (("A straight line", "does not aim at the star"), ("Zigzag across the bowl", "Right")):
        tab.press(choice)
        tab.press("Run")
        tab.see(verdict)
        tab.press("Next")
    tab.press("No")
    tab.press("Run")
    tab.see("each jump now lands")
    assert "diverg" in tab.page.locator(".banner").inner_text()
    tab.press("learning rate")
    assert "step" in tab.page.locator(".tip:popover-open").inner_text()
    tab.press("Next")
    tab.see("under 13 steps")
    tab.answered()
    tab.slide("Learning rate", "0.48")
    tab.see("If it zigzags for long, lower it.")
    tab.slide("Learning rate", "0.4")
    tab.see("Done.")
    tab.press("Next")
    tab.type("Your number, as the learning rate", "0.2")
    tab.press("Run")
    tab.see("Right")
    assert tab.page.url.endswith("?lesson=gradient-descent&step=5") and not tab.page.locator(".lesson .error").count()
    tab.press("Finish")
    tab.see("The flattest direction then decides")
    tab.see("4 right of 5")
    tab.page.get_by_role("button", name="Next lesson").click()
    tab.until(lambda: "lesson=step-size" in tab.page.url)


def test_on_a_projector_a_lessons_picture_has_half_of_the_screen(open_tab):
    tab = open_tab("?lesson=gradient-descent&step=3")
    tab.press("Present")
    tab.press("No")
    tab.press("Run")
    tab.see("each jump now lands")
    picture = tab.page.locator(".drawn").bounding_box()
    assert picture["width"] * picture["height"] >= 1366 * 768 / 2
    for part in (".banner", ".report", ".verdict", "[data-id=next]"):
        box = tab.page.locator(part).bounding_box()
        assert box["y"] + box["height"] <= 768, part


@pytest.mark.slow
def test_a_lesson_whose_race_ends_before_its_optimum_is_known_is_borne_out(open_tab):
    tab = open_tab("?lesson=constraints&step=3")
    tab.press("Run")
    tab.see("Run again")
    assert tab.page.locator(".explanation p").count() and not tab.page.locator(".lesson .error").count()


@pytest.mark.slow
def test_a_lesson_of_an_earlier_format_is_answered_and_the_answers_kept(browser, lessons):
    with Server(env={"DESCENT_LESSONS": str(lessons)}) as server:
        tab = Tab(browser, server.url + "?lesson=mine", ready=".lesson mjx-container")
        tab.press("ISTA")
        tab.see("You said ISTA.")
        tab.press("Run")
        tab.see("Not so. The answer is FISTA.")
        tab.press("Next")
        tab.type("Your number", "55")
        tab.see("You said 55.")
        tab.press("Run")
        tab.see("Right. The answer is 60.")
        tab.press("Next")
        tab.see("Which of the four minima?")
        tab.press("Run")
        tab.see("It depends on the start.")
        tab.shows(lambda: tab.path("ISTA")[:1], [[-0.5, -4]])
        tab.press("Next")
        tab.see("Press Tune to try each method")
        tab.page.locator("[data-id=tune]").click()
        tab.see("Finished: 24 of 24 runs.")
        tab.press("Explain")
        tab.see("Beyond twice the safe step.")
        tab.page.goto(server.url + "?page=Lessons")
        tab.see("1 right of 2")
        assert tab.download("Download my answers").split()[1:] == [b"mine,1,ISTA,wrong", b"mine,2,55,right"]
        tab.press("Forget them")
        tab.until(lambda: tab.page.evaluate("Object.values(localStorage)") == ["{}"])
        tab.close()
    assert tab.problems == []


@pytest.fixture
def offline(browser):
    """A page on a phone with no network. It may raise no error, and ask for nothing but files."""
    screen = {"viewport": {name: PHONE[name] for name in ("width", "height")}, "has_touch": True}
    context, faults = browser.new_context(offline=True, **screen), []
    page = context.new_page()
    page.on("pageerror", faults.append)
    page.on(
        "request", lambda request: request.url.startswith(("file:", "data:", "blob:")) or faults.append(request.url)
    )
    yield page
    context.close()
    assert faults == []


def test_an_exported_lesson_plays_from_a_file_and_keeps_the_answers(offline, lessons, monkeypatch):
    monkeypatch.setenv("DESCENT_LESSONS", str(lessons))
    assert main(["export", str(lessons / "site"), "mine"]) == 0
    offline.goto((lessons / "site" / "index.html").as_uri())
    offline.get_by_text("A teacher's own").click()
    offline.wait_for_url("**/lesson-mine.html")
    first, second = offline.locator("section").nth(0), offline.locator("section").nth(1)

    def shown():
        return first.locator(".drawn").first.inner_html()

    before = shown()
    assert first.get_by_alt_text(r"\eta = 1/M").is_visible()
    first.get_by_role("button", name="FISTA").click()
    first.get_by_role("button", name="Play").evaluate("""async (play) => {
      play.click()
      await new Promise((done) => setTimeout(done, 300))
      play.click()
    }""")
    paused = shown()
    offline.wait_for_timeout(200)
    assert shown() == paused != before and not first.get_by_text("Momentum pays.").is_visible()
    first.get_by_role("button", name="Play").click()
    first.get_by_text("Right. The answer is FISTA.").wait_for()
    assert shown() != paused and first.get_by_text("Momentum pays.").is_visible()
    second.get_by_label("Your number").fill("6")
    second.get_by_role("button", name="Commit").click()
    second.get_by_role("slider").press("End")
    second.get_by_text("Not so. The answer is 60.").wait_for()
    offline.reload()
    with offline.expect_download() as started:
        offline.get_by_role("button", name="Download my answers").click()
    rows = started.value.path().read_text("utf-8").split()[1:]
    assert rows == ['"mine","1","FISTA","right"', '"mine","2","6","wrong"']


def test_an_exported_slider_moves_the_path_and_meets_the_task(offline, tmp_path):
    assert main(["export", str(tmp_path), "gradient-descent"]) == 0
    offline.goto((tmp_path / "lesson-gradient-descent.html").as_uri())
    step = offline.locator("section").nth(3)
    slider, picture = step.get_by_label("Learning rate"), step.locator(".drawn")
    slider.press("End")
    assert "diverg" in step.locator(".banner").inner_text() and "Not yet." in step.inner_text()
    slider.evaluate(SLIDE, "0.4")
    assert "Done." in step.inner_text() and "arrived after 10 steps" in step.inner_text()
    second = step.locator("figure").evaluate("(figure) => figure.view.parts.racers[0].marks[0].y[1]")
    assert second == pytest.approx(2 * (1 - 4 * 0.4))
    assert picture.bounding_box()["width"] > 340 and offline.evaluate("document.documentElement.scrollWidth") <= 390
    assert [each["id"] for each in Axe().run(offline).response["violations"]] == []
