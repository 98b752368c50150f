"""The structured and nonconvex problems in the page."""

import os

import numpy as np
from support.browser import FIGURES, ROOT, Server, Tab


def test_fused_lasso(open_tab):
    tab = open_tab("?pace=full&tol=1e-5&l1=0.01&page=Solution")
    tab.choose("Regulariser", "Fused lasso")
    tab.choose("Graph", "My edges")
    tab.type("Edges", "0-1, 3-60")
    tab.see("names column 60, but the columns go from 0 to 59")
    tab.choose("Graph", "Chain")
    tab.press("Run")
    assert tab.finish() == ["converged"] * 3
    assert tab.points("Constraint residual")["DAVIS-ADMM"] > 10
    assert np.ptp(tab.column("Feature graph, coloured by DAVIS-ADMM", "features", "value")) > 0.1
    tab.until(lambda: (ends := tab.x_range("Feature graph, coloured by")) and -10 < ends[0] < -1 and 1 < ends[1] < 10)


NEW_PENALTY = """
import sys
from explorer.cli import main
from solvers.problems.penalties import PENALTIES
from support.cases import Pull

PENALTIES.add(Pull)
main(sys.argv[1:])
"""


def test_a_penalty_registered_before_the_server_starts_is_in_the_page_and_its_link(browser):
    paths = {"PYTHONPATH": os.pathsep.join([str(ROOT), str(ROOT / "tests")])}
    with Server(["-c", NEW_PENALTY, "--no-browser", "--port={port}"], "/", env=paths) as server:
        tab = Tab(browser, server.url + "?methods=fista&pace=full&tol=1e-6")
        tab.choose("Regulariser", "Pull")
        tab.type("Centre", "0.5")
        tab.see("pull, towards 0.5")
        tab.until(lambda: "centre=0.5" in tab.page.evaluate("location.search"))
        tab.page.reload()
        tab.press("Run")
        assert tab.finish() == ["converged"] and tab.field("Centre").input_value() == "0.5" and tab.problems == []
        tab.close()


def test_phase_retrieval(open_tab):
    tab = open_tab("?pace=full")
    tab.choose("Loss", "Phase retrieval")
    tab.choose("Start", "Zero")
    tab.press("Run")
    tab.see("The start is stationary")
    tab.choose("Start", "Default")
    tab.press("Run")
    assert tab.finish()[0] == "converged"
    assert tab.points("Stationarity (no optimum is certified)")["AEPG"] > 10
    assert "AEPG" in tab.points("Curvature (no global L or M exists)")
    assert tab.column("Step sizes", "AEPG", "step_high")[-1] > tab.column("Step sizes", "AEPG", "step_low")[-1]
    tab.press("Solution")
    signal, estimate = (
        tab.until(lambda name=name: tab.column("Coefficients against the true", name, "y")) for name in ("true", "AEPG")
    )
    assert np.linalg.norm(np.subtract(signal, estimate)) < 0.05 * np.linalg.norm(signal)


def test_eigenvalues(open_tab):
    tab = open_tab("?pace=full&page=Solution")
    tab.choose("Loss", "Eigenvalue problem")
    tab.type("Rank", "61")
    tab.see("at most the number of features, 60")
    tab.type("Rank", "5")
    tab.press("Run")
    assert tab.finish()[:3] == ["converged"] * 3
    np.testing.assert_allclose(tab.column("Ritz", "AEPG", "y"), tab.column("Ritz", "true", "y"), atol=1e-7)


def test_one_click_mends_bad_scaling_and_a_tolerance_that_means_nothing(open_tab):
    tab = open_tab("?pace=full&methods=fista&penalty=none&page=Data", ready="text=Your own data")
    X = np.random.default_rng(0).normal(size=(40, 2)) * [1, 1e4]
    rows = (f"{a},{b},{1e-6 * a + 1e-10 * b + 1e-8 * np.sin(b)}" for a, b in X)
    tab.upload("tiny.csv", "\n".join(["a,b,y", *rows]).encode())
    tab.see("40 samples")
    tab.press("Use these data")
    tab.visit("Curves")
    tab.choose("Scaling", "As given")
    tab.see("unequal in scale")
    tab.see("says next to nothing")
    assert tab.status().count("unequal in scale") == 1
    tab.press("Standardise")
    tab.until(lambda: "standardised" in tab.page.locator(".status-line b").inner_text())
    tab.press("Use a relative tolerance")
    tab.until(lambda: not tab.page.locator(".advice button").count())
    tab.press("Run")
    assert tab.finish() == ["converged"]
    gaps = tab.column("Primal gap", "FISTA", "gap")
    assert len(gaps) > 2 and gaps[-1] <= max(1e-8 * gaps[0], 1e-18)


def test_the_lower_bound_is_drawn_once_and_frank_wolfe_shows_its_own_gap(open_tab):
    drawn = f"""(column) => {FIGURES}.find((figure) => figure.name.startsWith("Primal gap")).renderers
      .filter((r) => r.visible && r.glyph.y?.field === column)
      .filter((r) => r.data_source.data[column].some(Number.isFinite)).length"""
    for query, column, key in (
        ("dataset=nesterov-worst&loss=squared&penalty=none&methods=gd,fista", "lower_bound", "Nesterov's lower"),
        ("penalty=l1-ball&radius=2&methods=frank-wolfe,ista", "own_gap", "its own"),
    ):
        tab = open_tab(f"?{query}&max_passes=100")
        tab.pace("Full speed")
        tab.press("Run")
        assert len(tab.finish()) > 1
        tab.page.locator(".key").get_by_text(key).wait_for()
        tab.until(lambda tab=tab, column=column: tab.page.evaluate(drawn, column) == 1)


def test_a_doubt_about_a_converged_run_is_shown_beside_it(open_tab):
    tab = open_tab("?loss=formula&penalty=none&formula=x^2-y^2%2By^4&x0=1,0&pace=full")
    tab.press("Run")
    assert set(tab.finish()) == {"converged"}
    assert all("saddle point" in text for text in tab.page.locator(".results:visible td.remark").all_inner_texts())
