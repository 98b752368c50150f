"""The Data page."""

import io

import numpy as np
import pandas as pd
import pytest
from axe_playwright_python.sync_playwright import Axe
from support.files import WRITERS

PASSENGERS = "case,<b>Survived</b>,age,port\n" + "".join(
    f"{i + 1},{i % 2},{'?' if i == 20 else 20 + i % 7},{'SCQ'[i % 3]}\n" for i in range(24)
)


def open_page(open_tab, query="", **options):
    return open_tab(f"?page=Data{query}", ready="text=Column scales and sparsity", **options)


def button(tab, name):
    return tab.page.get_by_role("button", name=name, exact=True)


def check_access(tab):
    """No fault that axe-core knows, and nothing wider than the window."""
    violations = Axe().run(tab.page).response["violations"]
    assert [(each["id"], each["nodes"][0]["html"]) for each in violations] == []
    cards = tab.page.locator(".data-page .card").evaluate_all("all => all.map((e) => e.getBoundingClientRect().right)")
    assert max(cards) <= tab.page.viewport_size["width"]


@pytest.mark.slow
def test_it_shows_the_current_data_whatever_their_source(open_tab):
    tab = open_page(open_tab)
    for text in ("208 samples × 60 features", "Gorman and Sejnowski", "Licence: CC BY 4.0", "111 (53.4%)", "-0.727139"):
        tab.see(text)
    check_access(tab)
    tab.choose("Data set", "diabetes")
    tab.see("Target histogram")
    tab.see("Efron")
    tab.choose("Data set", "Synthetic")
    tab.see("Generated here")
    tab.press("Sparse rows")
    tab.see("LIBSVM: 200 samples")
    tab.press("Discard")
    tab.see("Generated here")
    tab.press("Exam table")
    tab.see("CSV: 120 samples × 6 features")
    tab.press("Use these data")
    tab.see("simulated-exam.csv (90 × 6, standardised, 30 more for testing)")
    tab.press("Data")
    tab.see("tutorial=evening")
    tab.press("Change how it is read")
    tab.press("Leave out tutorial")
    tab.see("CSV: 120 samples × 3 features")


def test_a_refused_file_is_mended_by_keyboard(open_tab):
    tab = open_page(open_tab)

    def press(name):
        target = button(tab, name)
        target.wait_for()
        for _ in range(80):
            if target.evaluate("(element) => element.matches(':focus')"):
                return tab.page.keyboard.press("Enter")
            tab.page.keyboard.press("Tab")
        raise AssertionError(f"The Tab key does not reach {name}.")

    tab.upload("passengers.csv", PASSENGERS.encode())
    tab.see("The target has 3 classes")
    assert tab.page.locator("tr:has(td.bad)").inner_text().split() == ["22", "21", "0", "?", "Q"]
    assert "=" not in tab.page.locator(".data-page").inner_text()
    check_access(tab)
    press("Drop those rows")
    button(tab, "Drop those rows").wait_for(state="detached")
    press("<b>Survived</b>")
    tab.see("CSV: 23 samples × 4 features")
    press("Leave out port")
    tab.see("CSV: 23 samples × 1 feature,")
    tab.page.keyboard.press("Enter")  # the focus has stayed on the column's button
    tab.see("CSV: 23 samples × 4 features")
    press("Keep 'case'")
    tab.see("CSV: 23 samples × 5 features")
    press("Use these data")
    tab.see("passengers.csv (17 × 5, standardised, 6 more for testing)")


def test_it_works_by_touch_on_a_phone(open_tab):
    tab = open_page(open_tab, width=390, height=844, has_touch=True, is_mobile=True)
    tab.upload("quote.csv", b'kind,w,y\n"a",1,0\n"b,2,1\n"a",3,1\n')
    tab.see("Is a quote left open?")
    assert tab.page.locator("td.bad").inner_text() == '"b,2,1'
    check_access(tab)
    tab.upload("passengers.csv", PASSENGERS.encode())
    for name in ("Fill them in", "'S' is positive", "Leave out <b>Survived</b>"):
        assert button(tab, name).bounding_box()["height"] >= 44
        button(tab, name).tap()
        button(tab, name).wait_for(state="detached")
    tab.see("CSV: 24 samples × 1 feature,")
    tab.page.get_by_label("Q", exact=True).tap()
    tab.see("Labels: 'Q', 'S' is +1")
    check_access(tab)


def test_small_targets_from_a_parquet_file_are_mended_in_one_click(open_tab):
    tab = open_page(open_tab, "&methods=fista&pace=full&penalty=none&tol=1e-6")
    X = np.random.default_rng(0).uniform(0, 2, (40, 2))
    pd.DataFrame({"a": X[:, 0], "b": X[:, 1], "y": X @ [1e-3, 4e-5]}).to_parquet(out := io.BytesIO())
    tab.upload("small.parquet", out.getvalue())
    tab.see("Parquet: 40 samples")
    tab.press("Use these data")
    tab.see("says next to nothing")
    tab.visit("Curves")
    tab.press("Use a relative tolerance")
    tab.press("Run")
    assert tab.finish() == ["converged"]
    gaps = tab.column("Primal gap", "FISTA", "gap")
    assert gaps[-1] <= 1e-8 * gaps[0]


def test_files_from_other_programs_can_be_uploaded(open_tab):
    tab = open_page(open_tab)
    assert not tab.page.locator("input[type=file]").get_attribute("accept")
    for rows, kind in enumerate(("xls", "ods", "dta", "sav", "sas7bdat", "mtx", "idx", "mat-4", "rda"), 3):
        name, write = WRITERS[kind]
        frame = pd.DataFrame(np.random.default_rng(0).random((rows, 3)), columns=["a", "b", "y"])
        tab.upload(f"table.{kind}", write(frame))
        tab.see(f"{name}: {rows} samples × 2 features")
    tab.press("Use these data")
    tab.see("table.rda (11 × 2")


def test_marks_for_missing_and_the_line_of_the_header_are_set_in_the_page(open_tab):
    tab = open_page(open_tab)
    tab.upload("means.csv", b"one,two,three\nJan,Feb,Dec\n.8,.6,.9\n.9,.5,.8\n.7,-9,1.4\n1.2,1.4,***\n")
    tab.see("holds '***' among numbers")
    assert "=" not in tab.page.locator(".data-page").inner_text()
    check_access(tab)
    tab.press("Treat '***' as missing")
    tab.press("Drop those rows")
    tab.see("CSV: 3 samples")
    assert tab.field("Marks for missing").input_value() == "***"
    tab.type("Marks for missing", "***, -9")
    tab.see("CSV: 2 samples")
    tab.choose("Header", "Line 2")
    tab.see("The target is 'Dec'")
