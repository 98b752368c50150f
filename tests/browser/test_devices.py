"""A phone, a keyboard, a screen reader's checker, and a lecture hall's projector."""

import io

import pytest
import zxingcpp
from axe_playwright_python.sync_playwright import Axe
from PIL import Image
from support.browser import PAGES, PHONE

EIGHT = "?pace=full&max_passes=200&methods=a-coder,ada-a-coder,vr-a-coder,fista,ista,ista:multiplier~2,"
EIGHT += "fista:restart~true,a-coder:multiplier~2"


def test_a_student_finds_the_question_the_picture_and_the_verdict_in_sight_on_a_phone(open_tab):
    tab = open_tab(**PHONE)

    def tap(label):
        tab.answered()
        button = tab.page.get_by_role("button", name=label, exact=True).locator("visible=true").first
        assert button.bounding_box()["height"] >= 44
        button.tap()

    def in_sight(selector):
        box = tab.page.locator(selector).first.bounding_box()
        return box and box["y"] >= -1 and box["y"] + box["height"] <= 845

    assert tab.page.evaluate("innerWidth") == 390
    tap("Start the first lesson")
    tab.see("Step 1 of 5")
    tab.until(lambda: in_sight(".choices") and in_sight(".drawn"))
    tap("To the right")
    tap("Run")
    tab.see("Not so")
    tab.until(lambda: in_sight(".verdict") and in_sight(".drawn"))
    assert tab.misfits() == [] and tab.smallest_type() >= 13
    assert tab.page.locator(".drawn").bounding_box()["width"] > 350
    tap("Next")
    tab.see("Step 2 of 5")
    tab.until(lambda: in_sight(".ask"))

    tap("Leave")
    tab.page.go_back()
    tab.see("Step 2 of 5")


def test_a_race_is_set_up_and_run_on_a_phone(open_tab):
    tab = open_tab("?dataset=sonar", **PHONE)

    def tap(label):
        tab.page.get_by_role("button", name=label, exact=True).locator("visible=true").first.tap()

    tap("Settings")
    tab.page.locator(".field:has([data-id=dataset]) .help").tap()
    tab.see("The samples and their targets.")
    tab.choose("Data set", "german")
    tab.choose("Pace", "Full speed")
    tap("Run")
    tab.see("german (1,000 × 24)")
    assert len(tab.finish()) == 4
    for figure in tab.page.locator(".bk-Figure:visible").all():
        assert figure.bounding_box()["width"] > 350 and figure.bounding_box()["height"] >= 200

    tab.page.locator(".bk-Figure:visible").first.scroll_into_view_if_needed()
    box, before = tab.page.locator(".bk-Figure:visible").first.bounding_box(), tab.page.evaluate("scrollY")
    fingers = tab.context.new_cdp_session(tab.page)
    for step, kind in enumerate(["touchStart", *["touchMove"] * 8, "touchEnd"]):
        point = {"x": 200, "y": box["y"] + box["height"] - 60 - 25 * step}
        fingers.send("Input.dispatchTouchEvent", {"type": kind, "touchPoints": [point] * (kind != "touchEnd")})
    tab.until(lambda: tab.page.evaluate("scrollY") > before + 100)  # a drag across a plot scrolls the page
    for name in PAGES:
        tab.visit(name)
        assert tab.misfits() == [], name


def test_settings_opened_before_the_server_has_answered_stay_open(open_tab):
    tab = open_tab("?page=Lessons", ready="text=The papers' experiments", **PHONE)
    tab.press("Start")
    tab.see("Step 1 of 5")
    press_both = "(leave) => [leave, leave.getRootNode().querySelector('[data-folds=settings]')].map((b) => b.click())"
    tab.page.get_by_role("button", name="Leave", exact=True).evaluate(press_both)
    tab.page.get_by_text("Step 1 of 5").wait_for(state="detached")
    assert tab.page.locator("[data-id=formula]").is_visible()


def test_axe_finds_no_serious_fault_on_any_page(open_tab):
    tab = open_tab("?pace=full&methods=a-coder,ista:multiplier~64&max_passes=50")

    def faults():
        found = Axe().run(tab.page).response["violations"]
        return [(each["id"], each["nodes"][0]["html"]) for each in found if each["impact"] in ("serious", "critical")]

    assert faults() == []
    tab.press("Run")
    tab.finish()
    tab.press("Options")
    tab.press("Add a method…")
    tab.see("Not for this problem")
    assert faults() == []
    tab.press("Close")
    for name in PAGES:
        tab.visit(name)
        if name == "Data":
            tab.upload("marks.csv", b"a,b,label\n1,2,x\n3,4,y\n5,1,x\n")
            tab.see("3 samples")
        assert faults() == [], name
    tab.visit("Landscape")
    tab.choose("Example", "A bowl")
    tab.see("arrived after")
    assert faults() == []
    tab.visit("Lessons")
    tab.press("Start")
    tab.press("Dark")
    tab.press("Present")
    tab.press("Run")
    tab.see("Run again")
    assert faults() == []
    tab.press("QR code")
    tab.see("Only this computer")
    assert faults() == []


def test_a_race_is_set_up_run_and_zoomed_by_keyboard_alone(open_tab):
    tab = open_tab("?methods=fista&pace=full")
    keys = tab.page.keyboard

    def reach(selector):
        for _ in range(70):
            keys.press("Tab")
            if tab.page.locator(f"{selector}:focus").count():
                return
        pytest.fail(f"Tab never reaches {selector}")

    reach("[data-id=l2]")
    tab.see("makes the problem strongly convex")
    keys.type("0.5\n")
    tab.see("λ₂ = 0.5")
    keys.type("x\n")
    tab.see("must be a number")
    tab.until(lambda: tab.page.locator("[data-id=l2]:focus").input_value() == "0.5")
    reach("[data-folds$=options]")
    keys.press("Enter")
    reach("[data-id$=restart]")
    keys.press("Space")
    reach("[data-id=run]")
    keys.press("Enter")
    assert tab.finish() == ["converged"] and list(tab.points("Primal gap")) == ["FISTA (restart)"]
    assert tab.page.locator("[data-id=run]:focus").count() == 1
    reach(".GapPlot .canvas")
    whole = tab.x_range("Primal gap")
    keys.press("+")
    tab.until(lambda: whole[0] < tab.x_range("Primal gap")[0] < tab.x_range("Primal gap")[1] < whole[1])
    keys.press("0")
    tab.until(lambda: tab.x_range("Primal gap") == whole)
    reach("nav button:text-is('Share')")
    keys.press("Enter")
    tab.see("Share a link")


def test_a_mouse_zooms_a_plot_and_saves_it_at_print_quality(open_tab):
    tab = open_tab("?methods=fista&pace=full&max_passes=100")
    tab.press("Run")
    tab.finish()
    whole, mouse = tab.x_range("Primal gap"), tab.page.mouse
    for action in (lambda: mouse.move(500, 300), mouse.down, lambda: mouse.move(700, 500, steps=5), mouse.up):
        action()
        tab.page.wait_for_timeout(100)
    tab.until(lambda: tab.x_range("Primal gap")[0] > 10)
    tab.press("Undo the zoom: Primal gap")
    tab.until(lambda: tab.x_range("Primal gap") == whole)
    picture = Image.open(io.BytesIO(tab.download("Save as a picture: Primal gap")))
    assert picture.width >= 2100 and picture.info["dpi"] == pytest.approx((300, 300), abs=0.1)
    assert (0xCC, 0x79, 0xA7) in [colour for _, colour in picture.convert("RGB").getcolors(10**6)]


def test_eight_racers_fit_a_projector_and_the_qr_code_holds_the_link(open_tab):
    tab = open_tab(EIGHT)
    tab.press("Run")
    assert len(tab.finish()) == 8 and tab.misfits() == []
    tab.press("Present")
    tab.page.locator(".arena.large .bk-Figure").nth(2).wait_for()
    last = tab.page.locator(".results td.status").last.bounding_box()
    assert last["y"] + last["height"] <= 768 and tab.smallest_type() >= 15 and tab.misfits() == []
    gap, *others = (figure.bounding_box() for figure in tab.page.locator(".bk-Figure").all())
    assert gap["height"] > 450 and all(box["height"] > 200 and box["width"] > 350 for box in others)
    tab.press("Remarks")
    tab.see("Beck and Teboulle's bound")
    tab.press("QR code")
    code = tab.page.locator("dialog[open] svg").screenshot()
    scanned = zxingcpp.read_barcode(Image.open(io.BytesIO(code))).text
    tab.page.keyboard.press("Escape")
    tab.page.locator("dialog").wait_for(state="detached")
    tab.see("Exit")
    tab.press("Share")
    assert scanned == tab.field("Link").input_value() and "a-coder:multiplier~2" in scanned


def test_copy_works_where_there_is_no_clipboard_interface(open_tab):
    tab = open_tab("?methods=saga&page=Share", ready="text=Share a link")
    tab.page.evaluate("delete Navigator.prototype.clipboard")  # as on a plain-HTTP server
    tab.press("Copy")
    tab.see("Copied.")
    link = tab.field("Link").input_value()
    tab.field("Seed").select_text()
    tab.page.keyboard.press("Control+v")
    assert tab.field("Seed").input_value() == link and link.startswith("http://127.0.0.1") and "saga" in link


def test_the_old_page_never_stays_under_a_new_tab(tab):
    shows_the_old_page = """async (button) => {
      const old = button.getRootNode().querySelector(".pages > .slot > *").shadowRoot.querySelector(".status-line")
      button.click()
      await Promise.resolve()  // before the server can have heard, and before the next paint
      return [button.getAttribute("aria-current"), old.checkVisibility({visibilityProperty: true})]
    }"""
    assert tab.page.locator("nav").get_by_text("Lessons").evaluate(shows_the_old_page) == ["page", False]
    tab.see("The papers' experiments")


def test_every_plot_fills_its_place_even_if_that_changed_while_its_page_was_hidden(tab):
    misfits = """() => [...Bokeh.index.all_views()].filter((view) => view.model.type === "Figure"
      && view.el.checkVisibility()).map((view) => {
        const place = view.el.parentNode, {width, height} = view.layout.bbox
        return Math.max(Math.abs(width - place.clientWidth), Math.abs(height - place.clientHeight))
      })"""

    def settles(count):
        tab.until(lambda: len(found := tab.page.evaluate(misfits)) == count and max(found) <= 1, 30)

    tab.visit("L vs M")
    for width, height in ((900, 700), (1600, 900)):
        tab.page.set_viewport_size({"width": width, "height": height})
        settles(4)
    tab.visit("Curves")
    settles(3)
    tab.press("Settings")
    tab.page.locator("aside").wait_for(state="hidden")
    settles(3)
    tab.page.get_by_role("button", name="Fill the page: L versus M").click()
    tab.page.locator(".enlarged").wait_for()
    tab.until(lambda: max(tab.page.evaluate(misfits)) <= 1, 30)
