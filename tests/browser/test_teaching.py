"""Tune, Geometry, the lab and the lessons."""

import pytest


def test_tune_cancel_and_use_the_best_steps(open_tab):
    tab = open_tab("?dataset=airfoil&loss=squared&penalty=none&methods=ista:L~2.5&tol=0&max_passes=10000000")
    tab.press("Tune")
    tune = tab.page.locator("[data-id=tune]")
    tune.click()
    tab.see("Tuning: ")
    tab.press("Cancel")
    tab.see("Cancelled: ")
    tab.type("Tolerance", "1e-8")
    tune.click()
    tab.see("Finished: 12 of 12 runs")
    assert tab.column("Work against step", "ISTA (L=2.5)", "marker") == ["circle"] * 5 + ["x"] * 7
    tab.press("Use the best steps")
    tab.until(lambda: "multiplier~2.0" in tab.page.url)


def test_geometry_follows_clicks_sliders_and_keys(open_tab):
    tab = open_tab("?page=Geometry", ready="text=Least squares in two variables")

    def path(name="ISTA", column="x"):
        return tab.column("Paths over", name, column)

    assert tab.until(path)[0] == -2
    tab.page.mouse.click(900, 200)
    tab.until(lambda: path()[0] != -2)
    before = path()
    tab.page.locator("input[type=range]:visible").first.press("ArrowLeft")
    tab.until(lambda: path() != before)
    corners = len(path("BCPG"))
    for _ in range(3):
        tab.page.locator("[data-id=moment]").press("ArrowLeft")
    tab.until(lambda: len(path("BCPG")) == corners - 1)
    tab.press("The race's problem")
    tab.see("The plane holds")
    assert tab.until(lambda: tab.column("Paths in a plane", "A-CODER", "x"))[-1] == pytest.approx(0, abs=0.05)


def test_the_lab(tab):
    tab.press("L vs M")
    tab.until(lambda: tab.page.locator(".bk-Figure:visible").count() == 4)
    tab.press("The paper's Figure 1 and Table 1")
    tab.see("16.25")
    tab.until(lambda: tab.page.locator(".bk-Figure:visible").count() == 2)


def test_a_lesson_from_its_link_and_a_preset(open_tab):
    tab = open_tab("?lesson=step-size&step=2")
    tab.see("Step 2 of 3")
    assert tab.page.locator(".lesson h3").all_text_contents() == ["Predict", "Run"]
    tab.press("Run")
    assert tab.finish() == ["converged", "converged", "converged", "diverged"]
    tab.see("1.85/M wins")
    assert tab.page.locator(".lesson .error").count() == 0
    tab.press("Next")
    tab.see("german (1,000 × 24)")
    assert tab.page.url.endswith("?lesson=step-size&step=3")
    tab.press("Finish")
    tab.choose("Figure", "VRADA, Figure 1: ridge logistic regression")
    tab.press("Set up")
    tab.see("a9a (32,561 × 123, unit rows)")
