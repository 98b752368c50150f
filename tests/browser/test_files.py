"""Uploads, links and downloads."""

import io

import numpy as np
import pandas as pd
import pytest

AWKWARD = "<b>x</b>;größe;label\n1,5;2;a\n2,5;?;b\n0,5;1;c\n3,5;4;a\n1;1;b\n".encode("cp1252")


def test_upload_correct_race_save_and_open_again(open_tab):
    tab = open_tab("?pace=full&methods=fista&l2=0.1")
    tab.press("Data")
    tab.upload("<i>marks</i>.csv", AWKWARD)
    tab.see("Line 3 (data row 2), column 2 ('größe') holds '?'")
    tab.press("Fill them in")
    tab.see("The target has 3 classes")
    tab.press("'b' is positive")
    tab.see("CSV: 5 samples × 2 features")
    tab.see("<b>x</b>")
    tab.press("Use these data")
    tab.see("<i>marks</i>.csv (5 × 2, standardised)")
    tab.visit("Curves")
    tab.press("Run")
    assert tab.finish() == ["converged"]
    gaps = tab.column("Primal gap", "FISTA", "gap")

    tab.press("Data")
    tab.upload("broken", b"1 1:4 1:5")
    tab.see("index 1 appears twice")
    tab.press("Share")
    tab.see("cannot travel in a link")
    assert list(pd.read_csv(io.BytesIO(tab.download("Traces")))["gap"]) == pytest.approx(gaps, abs=1e-15)
    for label, start in (("SVG", b"<?xml"), ("PNG", b"\x89PNG"), ("Report", b"<!doctype"), ("Script", b'"""')):
        assert tab.download(label).startswith(start)
    saved = tab.download("Save experiment")

    other = open_tab("?" + tab.page.url.partition("?")[2], ready="text=Share a link")
    other.press("Race")
    other.see("cannot travel with it")
    other.press("Share")
    other.upload("wrong.descent", AWKWARD)
    other.see("not a saved experiment")
    other.upload("mine.descent", saved)
    other.see("<i>marks</i>.csv (5 × 2, standardised)")
    other.shows(lambda: other.column("Primal gap", "FISTA", "gap"), gaps)


@pytest.mark.slow
def test_large_uploads_load_and_one_past_the_limit_is_refused(tab, tmp_path):
    tab.press("Data")
    line = ",".join(f"{value:.7f}" for value in np.linspace(0, 1, 10)).encode() + b"\n"
    for megabytes in (16, 25):
        tab.upload("large.csv", line * (megabytes * 10_000))
        tab.see(f"{megabytes * 10_000:,} samples × 9 features")
    with (huge := tmp_path / "huge.csv").open("wb") as file:
        file.truncate(101 * 10**6)
    tab.upload("huge.csv", huge)
    tab.see("larger than the limit of 100 MB")


def test_the_address_bar_replays_the_race(open_tab):
    tab = open_tab("?methods=svrg&max_passes=30&pace=full")
    tab.type("Seed", "12")
    tab.choose("Data set", "german")
    tab.press("Run")
    tab.finish()
    copy = open_tab("?" + tab.page.url.partition("?")[2])
    copy.press("Run")
    copy.finish()
    assert "seed=12" in copy.page.url
    copy.shows(
        lambda: copy.column("Primal gap", "SVRG", "gap"), tab.until(lambda: tab.column("Primal gap", "SVRG", "gap"))
    )


def test_a_malformed_link_gets_the_defaults_and_its_text_stays_text(open_tab):
    tab = open_tab("?dataset=<img src=x>")
    tab.see("Unknown dataset '<img src=x>'")
    assert tab.field("Data set").input_value() == "sonar"


@pytest.mark.slow
def test_a_large_download_comes_whole_in_its_pieces(open_tab):
    tab, table = open_tab("?page=Data&methods=ista&max_passes=1", ready="text=Your own data"), io.BytesIO()
    np.savez(table, X=(X := np.random.default_rng(0).random((40_000, 10))), y=X[:, 0])
    tab.upload("table.npz", table.getvalue())
    tab.press("Use these data")
    tab.see("table.npz (30,000 × 10, standardised, 10,000 more for testing)")
    tab.type("Test rows", "0")
    tab.choose("Scaling", "As given")
    tab.see("table.npz (40,000 × 10)")
    tab.press("Run")
    tab.finish()
    tab.press("Share")
    with tab.page.expect_download() as started:
        tab.page.locator("main").get_by_role("button", name="Data", exact=True).click()
    assert np.array_equal(np.load(started.value.path())["X"], X)
