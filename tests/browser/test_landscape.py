"""The opening page, and the pictures with their sliders."""

import io

import numpy as np
import pytest
from PIL import Image

BOWL = "?loss=formula&penalty=none&formula=x^2/2%2B2*y^2&x0=-4,2&minimum=0&methods=gd:eta~0.1&max_passes=60"
BOWL += "&axis=iteration&views=landscape,gap"


def test_the_opening_page_has_few_fields_five_tabs_three_plots_and_three_ways_in(open_tab):
    tab = open_tab()
    tab.see("Start the first lesson")
    assert tab.page.locator(":is(input, select):visible").count() <= 14
    assert tab.page.locator("nav button").all_inner_texts() == ["Race", "Lessons", "Data", "Methods", "Share"]
    assert tab.page.locator(".bk-Figure:visible").count() == 3
    for label in ("Data set", "Blocks", "Regulariser"):
        assert tab.field(label).is_visible()
    for way, text in (
        ("Start the first lesson", "Step 1 of 5"),
        ("Play with a landscape", "arrived after"),
        ("Fit your own data", "Your own data"),
    ):
        tab.press(way)
        tab.see(text)
        tab.answered()
        tab.page.go_back()
        tab.see("New to optimisation?")
    tab.page.go_forward()
    tab.see("Your own data")


@pytest.mark.newest
def test_gradient_descent_diverges_in_two_actions_and_the_picture_says_so(open_tab):
    tab = open_tab()
    tab.press("Play with a landscape")
    tab.see("arrived after")
    tab.answered()
    box = tab.field("Learning rate").bounding_box()
    tab.page.mouse.click(box["x"] + 0.9 * box["width"], box["y"] + box["height"] / 2)
    tab.until(lambda: "diverg" in tab.page.locator(".banner").inner_text())
    rate = float(tab.field("Learning rate").get_attribute("aria-valuetext"))
    assert rate > 0.5
    tab.shows(lambda: tab.path("")[1], pytest.approx([-4 * (1 - rate), 2 * (1 - 4 * rate)], rel=1e-3))


def test_the_path_follows_a_slider_without_waiting_for_the_server(open_tab):
    tab = open_tab(BOWL)
    tab.page.locator(".canvas[data-ahead*=eta]").wait_for()
    move_and_look = """async (slider) => {
      slider.value = Math.round(slider.max / 3)
      slider.dispatchEvent(new Event("input"))
      for (let turn = 0; turn < 5; turn++) await Promise.resolve()  // no message can arrive meanwhile
      const [{x, y}] = slider.getRootNode().querySelector(".drawn").view.parts.racers[0].marks
      return [Number(slider.ariaValueText), x.slice(0, 5), y.slice(0, 5)]
    }"""
    rate, x, y = tab.field("Learning rate").evaluate(move_and_look)
    assert rate != 0.1 and int(tab.field("Learning rate").get_attribute("max")) >= 100
    np.testing.assert_allclose([x, y], [-4 * (1 - rate) ** np.arange(5), 2 * (1 - 4 * rate) ** np.arange(5)], atol=2e-3)
    tab.until(lambda: f"eta~{rate}" in tab.page.url)


def test_a_sliders_last_value_is_not_overtaken_by_the_next_action(open_tab):
    tab = open_tab(BOWL)
    tab.page.locator(".canvas[data-ahead*=eta]").wait_for()
    tab.field("Learning rate").evaluate("""(slider) => {
      for (slider.value of [50, 20]) slider.dispatchEvent(new Event("input"))
      const examples = slider.getRootNode().querySelector(".LandscapePicture select")
      examples.selectedIndex = Array.from(examples.options).findIndex((each) => each.text === "Himmelblau")
      examples.dispatchEvent(new Event("change"))
    }""")
    tab.answered()
    tab.until(lambda: "11" in tab.field("Formula").input_value() and "eta~0.005" in tab.page.url)


def test_a_formula_a_slip_a_box_a_dragged_start_a_rewind_and_a_link(open_tab):
    tab = open_tab(BOWL)
    tab.shows(lambda: tab.path("")[:1], [[-4, 2]])
    tab.type("Formula", "(x - 1)^2 + 2*(y + 1)^2")
    tab.shows(lambda: tab.path("")[-1], pytest.approx([1, -1], abs=2e-3))
    tab.type("Formula", "(x - 1)^2 + sni(y)")
    tab.see("character 13")
    assert tab.field("Formula").input_value() == "(x - 1)^2 + sni(y)"
    tab.type("Formula", "(x - 3)^2 + y^2")
    tab.shows(lambda: tab.path("")[-1], pytest.approx([3, 0], abs=2e-3))
    tab.finish()

    def typed_start():
        return pytest.approx([float(each) for each in tab.field("Starting point").input_value().split(",")])

    ring, mouse = tab.page.locator(".handle"), tab.page.mouse
    ring.hover()
    mouse.down()
    mouse.move(ring.bounding_box()["x"] + 120, ring.bounding_box()["y"] + 100, steps=6)
    mouse.up()
    tab.answered()
    tab.until(lambda: tab.path("")[0][0] > -3.5 and tab.path("")[0] == typed_start())
    tab.finish()
    tab.field("Rewind").press("Home")
    tab.see("step 0")

    copy = open_tab("?" + tab.page.url.partition("?")[2])
    copy.shows(lambda: copy.path(""), tab.path(""))


def test_a_link_to_the_geometry_page_lands_on_its_landscape(open_tab):
    tab = open_tab("?page=Geometry")
    tab.shows(lambda: tab.path("ISTA")[:1], [[-2, -0.5]])
    assert len(tab.path("BCPG")) > 2
    tab.choose("Regulariser", "Box")
    tab.until(lambda: len(path := tab.path("ISTA")) > 2 and np.abs(path).max() <= 1)


def test_many_variables_are_shown_in_a_plane(open_tab):
    tab = open_tab("?methods=a-coder&pace=full&views=landscape,gap")
    tab.see("Press Run to see it in a plane")
    tab.press("Run")
    tab.finish()
    tab.shows(lambda: tab.path("A-CODER")[-1:], [pytest.approx([0, 0], abs=0.05)])


def test_an_upload_is_fitted_and_summed_up_and_its_best_weight_used(open_tab):
    random = np.random.default_rng(0)
    X = random.normal(size=(200, 3)) * [1, 100, 1]
    answers = np.where(X[:, 0] - X[:, 1] / 100 + random.normal(size=200) / 2 > 0, "yes", "no")
    rows = (",".join(map(str, [*row, answer])) for row, answer in zip(X, answers, strict=True))
    tab = open_tab()
    tab.press("Fit your own data")
    tab.upload("members.csv", "\n".join(["age,income,shoe size,stays", *rows]).encode())
    tab.press("Use these data")
    tab.see("Use this weight")
    assert tab.field("Intercept").is_checked() and tab.field("Loss").input_value() == "logistic"
    fitted, guessed = (
        float(cell.strip("%")) for cell in tab.page.locator(".errors tr td:last-child").all_inner_texts()
    )
    assert fitted < 25 and guessed > 35
    names = tab.page.locator(".coefficients td:first-child").all_inner_texts()
    assert set(names[:2]) == {"age", "income"} and names[2:] == ["shoe size", "intercept"]
    tab.download("Save as a picture: The boundary between the classes")  # before any race
    tab.pace("Full speed")
    tab.press("Run")
    tab.finish()
    before = tab.page.locator(".status-line b").inner_text()
    tab.press("Use this weight")
    tab.until(lambda: tab.page.locator(".status-line b").inner_text() != before)
    tab.choose("Across", "age")
    tab.until(lambda: "income" in tab.page.locator(".drawn").text_content())
    assert Image.open(io.BytesIO(tab.download("Save as a picture: The boundary between the classes"))).width >= 2100
