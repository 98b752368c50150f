"""Steering, singling out, going back, held-out error and its path, questions, and exported lessons."""

import pytest
from axe_playwright_python.sync_playwright import Axe
from support.browser import Server, Tab

from explorer.cli import main
from explorer.teaching import playground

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
def lessons(tmp_path, monkeypatch):
    view = playground.written({**playground.first(), "shape": "himmelblau", **playground.SHAPES["himmelblau"].chosen})
    (tmp_path / "mine.toml").write_text(LESSON.replace("VIEW", view), "utf-8")
    monkeypatch.setenv("DESCENT_LESSONS", str(tmp_path))
    return tmp_path


def cells(tab):
    return [row.split("\t")[:5] for row in tab.page.locator(".results:visible tr[data-pick]").all_inner_texts()]


def test_steer_a_run_replay_it_single_a_racer_out_and_go_back(open_tab):
    tab = open_tab("?methods=ista,fista&max_passes=200")
    tab.see("Press Run to start the race.")
    tab.page.get_by_role("button", name="Step", exact=True).hover()
    (tip := tab.page.locator(".tip:popover-open")).wait_for()
    for count in "123":
        tab.press("Step")
        assert not tip.count()  # it would lie over the caption
        tab.until(lambda count=count: [row[4] for row in cells(tab)] == [count] * 2)
    tab.choose("Step of ISTA", "×4")
    tab.see("ISTA ×1, ×4 after 3")
    tab.pace("Full speed")
    tab.press("Resume")
    tab.finish()
    steps, bounds = (
        tab.column("Step sizes", "ISTA ×1, ×4 after 3", "step"),
        tab.column("Primal gap", "ISTA ×1, ×4 after 3", "bound"),
    )
    assert steps[4] == pytest.approx(4 * steps[3]) and bounds[3] > 0 and not (bounds[4] or 0) > 0
    ended, again = cells(tab), open_tab("?" + tab.page.url.partition("?")[2])
    again.press("Run")
    again.finish()
    again.shows(lambda: cells(again), ended)

    tab.page.locator(".GapPlot .key li", has_text="FISTA").click()
    tab.until(lambda: tab.page.locator(".results [aria-pressed=true]").all_inner_texts() == ["FISTA"])
    assert tab.page.locator(".GapPlot .key path").first.get_attribute("opacity") == "0.15"
    tab.page.get_by_role("button", name="FISTA", exact=True).press("Enter")
    tab.until(lambda: not tab.page.locator(".results [aria-pressed=true]").count())

    tab.visit("Solution")
    tab.until(lambda: any(tab.column("Coefficients", "FISTA", "y")))
    tab.field("Moment").press("Home")
    tab.until(
        lambda: [row[4] for row in cells(tab)] == ["0", "0"] and not any(tab.column("Coefficients", "FISTA", "y"))
    )
    tab.page.get_by_role("button", name="Fill the page: Finding").click()
    tab.until(lambda: tab.page.locator(".enlarged .bk-Figure").bounding_box()["height"] > 600)
    tab.page.keyboard.press("Escape")
    tab.until(lambda: not tab.page.locator(".enlarged").count())


@pytest.mark.newest
def test_held_out_error_and_a_click_on_the_path(open_tab):
    tab = open_tab("?penalty=lasso&scaling=columns&methods=fista&max_passes=50&pace=full")
    tab.type("Held out", "0.25")
    tab.see("52 more held out")
    tab.choose("Measure", "Held-out error")
    tab.press("Run")
    tab.finish()
    errors = tab.until(lambda: len(found := tab.column("Held-out error", "FISTA", "held_out_error")) == 51 and found)
    assert errors[-1] < errors[0] and 52 * errors[-1] == pytest.approx(round(52 * errors[-1]))
    tab.press("Tune")
    tab.press("The weight")
    tab.press("Find the path")
    tab.see("No duality gap on the path is above")
    tab.see("least: ")
    tab.page.locator(".CoefficientsPlot .canvas").click()
    assert 1e-3 < float(tab.until(lambda: (now := tab.field("λ₁").input_value()) != "1e-4" and now)) < 0.1


def test_a_test_file(open_tab):
    tab = open_tab("?page=Data&methods=fista&max_passes=20&pace=full", ready="text=Your own data")
    tab.upload("train.csv", b"size,colour,y\n1,blue,yes\n2,red,no\n3,red,no\n0.5,blue,yes\n")
    tab.press("Use these data")
    tab.see("train.csv (4 × 3)")
    tab.press("Data")
    tab.upload("test.csv", b"colour,size,y\nred,4,no\nteal,1,yes\nblue,0.2,yes\n")
    tab.press("Test on them")
    tab.see("4 × 3, 3 more held out")
    tab.press("Run")
    tab.finish()
    tab.shows(lambda: len(tab.column("Held-out loss", "FISTA", "held_out_loss")), 21)


def test_answer_rightly_and_wrongly_and_find_the_answers_kept(browser, lessons):
    with Server(env={"DESCENT_LESSONS": str(lessons)}) as server:
        tab = Tab(browser, server.url + "?lesson=mine")
        tab.page.locator(".lesson mjx-container").wait_for()
        tab.press("ISTA")
        tab.see("You said ISTA.")
        tab.press("Run")
        tab.see("Not so: the race says FISTA.")
        tab.press("Next")
        tab.type("Your number", "55")
        tab.see("You said 55.")
        tab.press("Run")
        tab.see("Right: the race says 60.")
        tab.press("Next")
        tab.until(lambda: "x^2 + y - 11" in tab.field("Formula").input_value())
        tab.press("Explain")
        tab.see("It depends on the start.")
        tab.press("Next")
        tab.see("Press Tune to try each method")
        tab.page.locator("[data-id=tune]").click()
        tab.see("Finished: 24 of 24 runs.")
        tab.press("Explain")
        tab.see("Beyond twice the safe step.")
        tab.page.goto(server.url + "?page=Lessons")
        tab.see("1 right of 2 answered")
        assert tab.download("Download my answers").split()[1:] == [b"mine,1,ISTA,wrong", b"mine,2,55,right"]
        tab.press("Forget them")
        tab.until(lambda: tab.page.evaluate("Object.values(localStorage)") == ["{}"])
        tab.close()
    assert tab.problems == []


def test_an_exported_lesson_plays_from_a_file_with_no_server(browser, lessons):
    assert main(["export", str(lessons / "site"), "mine"]) == 0
    context, faults = browser.new_context(offline=True), []
    page = context.new_page()
    page.on("pageerror", faults.append)
    page.on(
        "request", lambda request: request.url.startswith(("file:", "data:", "blob:")) or faults.append(request.url)
    )
    page.goto((lessons / "site" / "index.html").as_uri())
    page.get_by_text("A teacher's own").click()
    page.wait_for_url("**/lesson-mine.html")
    first, second = page.locator("section").nth(0), page.locator("section").nth(1)

    def shown():
        return float(first.locator("clipPath rect").first.get_attribute("width"))

    assert shown() == 0 and first.get_by_alt_text(r"\eta = 1/M").is_visible()
    first.get_by_role("button", name="FISTA").click()
    first.get_by_role("button", name="Play").click()
    page.wait_for_function("document.querySelector('[type=range]').value > 0")
    first.get_by_role("button", name="Pause").click()
    paused = shown()
    page.wait_for_timeout(200)
    assert shown() == paused > 0 and not first.get_by_text("Momentum pays.").is_visible()
    first.get_by_role("button", name="Play").click()
    first.get_by_text("Right: the race says FISTA.").wait_for()
    assert shown() > paused and first.get_by_text("Momentum pays.").is_visible()
    second.get_by_label("Your number").fill("6")
    second.get_by_role("button", name="Commit").click()
    second.get_by_role("slider").press("End")
    second.get_by_text("Not so: the race says 60.").wait_for()
    assert [each["id"] for each in Axe().run(page).response["violations"]] == []
    page.reload()
    with page.expect_download() as started:
        page.get_by_role("button", name="Download my answers").click()
    assert started.value.path().read_text("utf-8").split()[1:] == [
        '"mine","1","FISTA","right"',
        '"mine","2","6","wrong"',
    ]
    context.close()
    assert faults == []
