"""The race, in a real browser against a real `panel serve`. Every tab is checked for errors and outside requests."""

import itertools
from urllib.parse import unquote

import pytest

import solvers

PLOTS = ("Primal gap", "Step sizes", "L versus M")
ENDLESS = "?tol=0&max_passes=10000000&pace=full"


def lengths(tab):
    return [tab.points(title).get("A-CODER", 0) for title in PLOTS]


@pytest.mark.newest
def test_run_pause_step_resume_finish(tab):
    tab.pace("Slow")
    tab.press("Run")
    early = tab.until(lambda: min(lengths(tab)) > 2 and lengths(tab))
    tab.until(lambda: all(now > before for now, before in zip(lengths(tab), early, strict=True)))
    tab.press("Pause")
    tab.until(lambda: set(tab.statuses()) == {"paused"})
    tab.answered()
    tab.page.wait_for_timeout(700)
    held = lengths(tab)
    tab.page.wait_for_timeout(700)
    assert lengths(tab) == held
    tab.press("Step")
    tab.until(lambda: lengths(tab) == [count + 1 for count in held])
    tab.pace("Full speed")
    tab.press("Resume")
    assert tab.finish()[:3] == ["converged"] * 3
    assert tab.column("Primal gap", "A-CODER", "gap")[-1] <= 1e-8
    tab.see("duality gap")
    assert tab.page.evaluate("document.documentElement.scrollHeight <= innerHeight")
    for canvas in tab.page.locator(".bk-Figure").all():
        box = canvas.bounding_box()
        assert box["height"] > 150 and box["y"] + box["height"] <= 768 and box["x"] + box["width"] <= 1366


def test_set_up_a_race_on_a9a_pin_it_and_survive_a_bad_value(tab):
    tab.choose("Data set", "a9a")
    tab.see("32,561 × 123")
    tab.press("Add a method…")
    tab.page.locator(".pick:disabled", has_text="ACDM needs a smooth objective").wait_for()
    tab.page.locator(".pick b").get_by_text("FISTA", exact=True).click()
    tab.until(lambda: tab.page.locator(".multiplier select").count() == 5)
    tab.page.locator(".multiplier select").last.select_option(label="×2")
    tab.type("Budget (passes)", "20")
    tab.pace("Full speed")
    tab.press("Run")
    assert tab.finish() == ["budget"] * 5
    assert {"FISTA", "FISTA ×2"} < tab.points("Primal gap").keys()
    tab.press("Pin")
    tab.until(lambda: "FISTA (pinned)" in tab.points("Primal gap"))
    drawn = tab.points("Primal gap")
    for typed, message in (("abc", "must be a number"), ("-1", "l1 must be at least 0")):
        tab.type("λ₁", typed)
        tab.see(message)
    tab.press("Run")
    tab.answered()
    assert tab.points("Primal gap") == drawn
    tab.press("Reset")
    tab.until(lambda: tab.statuses() == ["pinned"] * 5)


def test_two_tabs_race_together_and_see_nothing_of_each_other(open_tab):
    first, second = open_tab("?pace=fast&methods=a-coder"), open_tab("?pace=fast&dataset=german&methods=saga")
    first.press("Run")
    second.press("Run")
    assert first.finish() == second.finish() == ["converged"]
    assert (list(first.points("Primal gap")), list(second.points("Primal gap"))) == (["A-CODER"], ["SAGA"])
    assert first.field("Data set").input_value() == "sonar"


def test_twenty_changes_during_a_race_mislabel_nothing(open_tab):
    tab = open_tab(ENDLESS + "&methods=a-coder,ista")
    tab.press("Run")
    tab.until(lambda: tab.statuses() == ["running"] * 2)
    changes = [
        ("Axis", "Time"),
        ("Data set", "german"),
        ("Axis", "Iterations"),
        ("Regulariser", "Lasso"),
        ("Blocks", "By size"),
    ]
    changes += [
        ("Axis", "Passes"),
        ("Data set", "mushrooms"),
        ("Regulariser", "Ridge"),
        ("Blocks", "One block"),
        ("Loss", "Huber"),
    ]
    for label, option in itertools.islice(itertools.cycle(changes), 20):
        tab.choose(label, option)
    tab.press("Stop")
    assert tab.finish() == ["stopped"] * 2
    tab.see("sonar (208 × 60) · logistic · elastic net")
    tab.see("The settings have changed")
    assert tab.column("Step sizes", "ISTA", "step")[-1] == pytest.approx(4 / 12.893, rel=1e-3)


def test_formulas_render_with_no_network(tab):
    tab.press("Methods")
    tab.until(lambda: tab.page.locator(".method-card mjx-container svg").count() > 20)
    for name in ("DAVIS", "DAVIS-ADMM", "A-BCPG", "OptM"):
        tab.choose("Show", name)
        tab.page.locator(".method-card h2").get_by_text(name, exact=True).wait_for()
        tab.page.locator(".method-card .rule svg").first.wait_for()
        assert tab.page.locator("[data-mjx-error]").count() == 0


def test_presenter_mode_and_its_keys(open_tab):
    tab = open_tab(ENDLESS + "&methods=a-coder")
    tab.press("Present")
    tab.field("Data set").wait_for(state="hidden")
    tab.page.keyboard.press("s")
    tab.until(lambda: tab.points("Primal gap") == {"A-CODER": 2})
    tab.page.keyboard.press("r")
    tab.until(lambda: tab.statuses() == ["running"])
    tab.page.keyboard.press("p")
    tab.until(lambda: tab.statuses() == ["paused"])
    tab.page.keyboard.press("Escape")
    tab.field("Data set").wait_for()


def test_methods_are_found_by_the_names_that_students_know_and_on_the_map(open_tab):
    tab = open_tab("?methods=ista&penalty=lasso")
    keys, found = tab.page.keyboard, tab.page.locator(".pick b")
    tab.press("Add a method…")
    found.first.wait_for()
    refused = [pick.is_disabled() for pick in tab.page.locator(".pick").all()]
    assert refused == sorted(refused) and refused[-1] and len(refused) == len(solvers.METHODS)
    for typed, wanted in (("coordinate descent", "RCDM"), ("Momentum", "FISTA"), ("a-coder", "A-CODER")):
        tab.page.get_by_label("Search").fill(typed)
        assert wanted in found.all_inner_texts() and found.count() < len(refused) / 2
    keys.press("Enter")
    tab.until(lambda: "methods=ista,a-coder" in unquote(tab.page.url))
    tab.press("Add a method…")
    found.first.wait_for()
    keys.type("zzz")
    tab.see("Nothing has that name")
    keys.press("Escape")
    tab.page.locator("dialog").wait_for(state="detached")
    tab.visit("Methods")
    assert tab.page.locator(".atlas .chip").count() == len(solvers.METHODS)
    tab.page.locator(".atlas").get_by_role("button", name="VRADA", exact=True).click()
    tab.page.locator(".method-card h2").get_by_text("VRADA", exact=True).wait_for()
