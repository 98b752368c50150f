"""Inline widgets in a real JupyterLab."""

import pytest
from support.browser import Tab, jupyterlab

pytest.importorskip("jupyterlab")

CELLS = [
    "import explorer\nmade = []",
    'made.append(explorer.Explorer(methods=["fista"], tol=0, max_passes=10**7, pace="slow"))\n'
    'made[-1].view("gap", height=330)',
    'print("phases:", [each._state.phase for each in made], '
    '"timers:", sum(each._state.frames.active for each in made))',
    'print("handed back:", made[-1].results["FISTA"].status)',
    'explorer.Explorer(methods=["ista"], max_passes=200)',
]
POINTS = """() => Math.max(0, ...[...Bokeh.index.all_views()]
  .filter((v) => v.model.name === NAME && v.model.data_source)
  .map((v) => v.model.data_source.get_length() ?? 0))"""


def test_a_plot_streams_inline_and_the_kernel_stays_free(browser, tmp_path):
    with jupyterlab(tmp_path, CELLS) as server:
        tab = Tab(browser, server.url, height=1800, ready="text=| Idle")

        def points(name="FISTA"):
            return tab.page.evaluate(POINTS.replace("NAME", repr(name)))

        tab.execute(0)
        for run in range(3):
            tab.execute(1)
            tab.see(f"[{2 + run + 2 * min(run, 1)}]:")
            tab.see("sonar (208 × 60)")
            tab.press("Run")
            seen = tab.until(lambda: points() > 5 and points())
            tab.until(lambda seen=seen: points() > seen)
            if run == 0:
                tab.execute(2)
                tab.see("phases: ['running'] timers: 1")
            tab.press("Stop")
            tab.page.locator("[data-id=stop][aria-disabled=true]").wait_for()
            if run == 0:
                tab.execute(3)
                tab.see("handed back: stopped")
        tab.execute(2)
        tab.see("phases: ['finished', 'finished', 'finished'] timers: 0")

        tab.execute(4)
        tab.page.locator(".jp-Cell").nth(4).locator("[data-id=run]").click()
        tab.until(lambda: points("ISTA") > 100)
        tab.press("Methods")
        tab.page.locator(".method-card .rule svg").first.wait_for()
        assert tab.problems == [] and tab.page.get_by_text("Traceback").count() == 0
        tab.close()
