"""Steering, singling out, going back, and the test error with its path."""

import pytest


def cells(tab):
    return [row.split("\t")[:5] for row in tab.page.locator(".results:visible tr[data-pick]").all_inner_texts()]


def test_steer_a_run_replay_it_single_a_racer_out_and_go_back(open_tab):
    tab = open_tab("?methods=ista,fista&max_passes=200")
    tab.see("New to optimisation?")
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
    tab.field("Rewind").press("Home")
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
    tab.type("Test rows", "0.25")
    tab.see("52 more for testing")
    tab.choose("Measure", "Test error")
    tab.press("Run")
    tab.finish()
    errors = tab.until(lambda: len(found := tab.column("Test error", "FISTA", "held_out_error")) == 51 and found)
    assert errors[-1] < errors[0] and 52 * errors[-1] == pytest.approx(round(52 * errors[-1]))
    tab.press("Tune")
    tab.press("The weight")
    tab.press("Find the path")
    tab.see("No duality gap on the path is above")
    tab.see("Use the best weight")
    tab.page.locator(".CoefficientsPlot .canvas").click()
    assert 1e-3 < float(tab.until(lambda: (now := tab.field("λ₁").input_value()) != "1e-4" and now)) < 0.1


def test_a_test_file(open_tab):
    tab = open_tab("?page=Data&methods=fista&max_passes=20&pace=full", ready="text=Your own data")
    tab.upload("train.csv", b"size,colour,y\n1,blue,yes\n2,red,no\n3,red,no\n0.5,blue,yes\n")
    tab.press("Use these data")
    tab.see("train.csv (4 × 3")
    tab.press("Data")
    tab.upload("test.csv", b"colour,size,y\nred,4,no\nteal,1,yes\nblue,0.2,yes\n")
    tab.press("Test on them")
    tab.see("4 × 3, standardised, 3 more for testing")
    tab.visit("Curves")
    tab.press("Run")
    tab.finish()
    tab.shows(lambda: len(tab.column("Test loss", "FISTA", "held_out_loss")), 21)
