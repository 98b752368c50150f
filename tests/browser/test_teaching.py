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
    tab.shows(lambda: tab.column("Work against step", "ISTA (L=2.5)", "marker"), ["circle"] * 5 + ["x"] * 7)
    tab.press("Use the best steps")
    tab.until(lambda: "multiplier~2.0" in tab.page.url)


def test_geometry_follows_clicks_sliders_and_keys(open_tab):
    tab = open_tab("?page=Geometry", ready="text=Least squares in two variables")

    def path(name="ISTA", column="x"):
        return tab.column("Paths over", name, column)

    tab.shows(lambda: path()[:1], [-2])
    tab.page.mouse.click(800, 250)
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
    tab.shows(lambda: tab.column("Paths in a plane", "A-CODER", "x")[-1:], [pytest.approx(0, abs=0.05)])


def test_a_sliders_last_value_is_not_overtaken_by_the_next_action(open_tab):
    tab = open_tab("?page=Geometry", ready="text=Least squares in two variables")
    tab.page.locator("[data-id=moment]").evaluate("""(slider) => {
      for (slider.value of [50, 20]) slider.dispatchEvent(new Event("input"))
      Array.from(slider.getRootNode().querySelectorAll("button")).find((b) => b.textContent.includes("race's")).click()
    }""")
    tab.see("The plane holds")
    tab.answered()
    tab.shows(lambda: tab.column("Paths in a plane", "A-CODER", "x")[-1:], [pytest.approx(0, abs=0.05)])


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


def test_geometry_takes_a_formula_refuses_a_slip_drags_the_start_plays_and_has_a_link(open_tab):
    tab = open_tab("?methods=fista&page=Geometry", ready="text=Least squares in two variables")

    def path(tab=tab):
        return tab.column("Paths over", "ISTA", "x")

    tab.choose("Function", "Rosenbrock")
    tab.see("Primal gap (F* is given)")
    tab.type("Formula", "(x - 1)^2 + 2*(y + 1)^2")
    tab.see("Paths over the contours of (x - 1)^2")
    tab.see("Stationarity")
    tab.shows(lambda: path()[-1:], [pytest.approx(1, abs=1e-4)])
    tab.type("Formula", "(x - 1)^2 + sni(y)")
    tab.see("character 13")
    assert tab.field("Formula").input_value() == "(x - 1)^2 + sni(y)" and path()[-1] == pytest.approx(1, abs=1e-4)
    tab.type("Formula", "(x - 1)^2 + y^2")
    tab.choose("Regulariser", "Box")
    tab.until(lambda: max(tab.column("Paths over", "constraints", "x"), default=0) == 1)

    ring, mouse = tab.page.locator(".handle"), tab.page.mouse
    ring.hover()
    mouse.down()
    mouse.move(ring.bounding_box()["x"] + 120, ring.bounding_box()["y"] + 100, steps=6)
    mouse.up()
    tab.until(lambda: -0.9 < path()[0] == pytest.approx(float(tab.field("Starting point").input_value().split(",")[0])))
    tab.answered()
    tab.until(lambda: path()[0] == pytest.approx(float(tab.field("Starting point").input_value().split(",")[0])))
    whole = path()
    tab.press("Play")
    tab.until(lambda: len(path()) < len(whole))
    tab.until(lambda: len(path()) == len(whole))

    copy = open_tab("?" + tab.page.url.partition("?")[2], ready="text=Paths over")
    copy.shows(lambda: path(copy), path())
    copy.press("Race")
    copy.see("sonar (208 × 60)")
    tab.press("Race on it")
    tab.see("(x - 1)^2 + y^2 from")
    tab.see("(estimated)")
    assert tab.field("Formula").bounding_box()["width"] > 280


def test_a_lesson_whose_race_ends_before_its_optimum_is_known_is_borne_out(open_tab):
    tab = open_tab("?lesson=constraints&step=3")
    tab.pace("Full speed")
    tab.press("Run")
    tab.see("Multiply: mirror descent")
    assert tab.page.locator(".lesson .error").count() == 0
