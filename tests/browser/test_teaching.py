"""Tune, the lab and the papers' experiments."""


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


def test_the_lab(tab):
    tab.press("L vs M")
    tab.until(lambda: tab.page.locator(".bk-Figure:visible").count() == 4)
    tab.press("The paper's Figure 1 and Table 1")
    tab.see("16.25")
    tab.until(lambda: tab.page.locator(".bk-Figure:visible").count() == 2)


def test_a_papers_experiment_is_set_up_from_the_lessons_page(tab):
    tab.visit("Lessons")
    tab.choose("Figure", "VRADA, Figure 1: ridge logistic regression")
    tab.press("Set up")
    tab.see("a9a (32,561 × 123, unit rows)")
