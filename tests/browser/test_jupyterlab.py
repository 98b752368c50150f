"""Inline widgets in a real JupyterLab."""

import pytest
from support.browser import PAGES, Tab, jupyterlab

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
            tab.field("Rewind").wait_for()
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


SLOW_TO_SHOW = """() => {
  const view = Bokeh.Panel.ReactiveESM.prototype.default_view.prototype, initialize = view.lazy_initialize
  view.lazy_initialize = async function () {
    await new Promise((done) => setTimeout(done, 4000))
    await initialize.call(this)
  }
}"""


def test_nothing_is_lost_while_a_slow_browser_puts_the_output_on_show(browser, tmp_path):
    cells = ["import explorer", 'explorer.Explorer(methods=["ista"], pace="full", max_passes=30).run().view("table")']
    with jupyterlab(tmp_path, cells) as server:
        tab = Tab(browser, server.url, ready="text=| Idle")
        tab.execute(0)
        tab.page.wait_for_function("window.Bokeh?.Panel")
        tab.page.evaluate(SLOW_TO_SHOW)
        tab.execute(1)
        tab.see("sonar (208 × 60)")
        assert tab.finish() == ["budget"] and tab.problems == []
        tab.close()


@pytest.mark.slow
def test_nothing_is_squeezed_or_cut_in_a_cell_900_pixels_wide(browser, tmp_path):
    cells = [
        'import explorer\nrace = explorer.Explorer(pace="full", max_passes=100)\nrace',
        'explorer.plot(race.results, bounds=True).opts(title="From Python")',
    ]
    with jupyterlab(tmp_path, cells) as server:
        tab = Tab(browser, server.url, width=1340, height=1400, ready="text=| Idle")
        tab.execute(0)
        tab.see("sonar (208 × 60)")
        assert 850 < tab.page.locator(".shell").bounding_box()["width"] < 950
        tab.press("Settings")
        tab.type("Seed", "3")  # keys that JupyterLab would take for its own
        tab.page.locator("[data-id=run]").click()
        assert len(tab.finish()) == 4
        for figure in tab.page.locator(".bk-Figure").all():
            assert figure.bounding_box()["width"] > 370 and figure.bounding_box()["height"] > 140
        for name in PAGES:
            tab.visit(name)
            assert tab.misfits() == [], name
        tab.visit("Share")
        assert "seed=3" in tab.field("Link").input_value() and b"FISTA" in tab.download("Traces")
        tab.execute(1)
        tab.page.locator(".jp-Cell").nth(1).locator(".bk-Figure").wait_for()
        assert tab.problems == []
        tab.close()


@pytest.mark.parametrize(
    ("pretence", "comms"),
    [
        ('os.environ["VSCODE_PID"] = "1"', "vscode"),
        ('os.environ["VSCODE_PID"] = "1"; sys.modules["jupyter_bokeh"] = None', "default"),
        ('sys.modules["google.colab"] = type(sys)("google.colab")', "colab"),
    ],
    ids=["VS Code", "VS Code without jupyter_bokeh", "Colab"],
)
@pytest.mark.slow
def test_a_kernel_that_takes_itself_for_another_editors(browser, tmp_path, pretence, comms):
    """The kernel's side is the real one. The editor's is played by JupyterLab, which can show ipywidgets too."""
    cells = [
        f"import os, sys\n{pretence}\nimport explorer, panel\nprint('comms:', panel.config.comms)",
        'explorer.Explorer(methods=["fista"], max_passes=200, pace="fast")',
    ]
    with jupyterlab(tmp_path, cells) as server:
        tab = Tab(browser, server.url, height=1400, ready="text=| Idle")
        tab.execute(0)
        tab.see(f"comms: {comms}")
        assert bool(tab.page.get_by_text("pip install jupyter_bokeh").count()) == (comms == "default")
        tab.execute(1)
        tab.see("sonar (208 × 60)")
        tab.page.locator("[data-id=run]").click()
        assert tab.finish() == ["budget"]
        tab.until(lambda: tab.points("Primal gap")["FISTA"] > 100)
        tab.visit("Methods")
        tab.visit("Share")
        assert b"FISTA" in tab.download("Script").upper()
        assert tab.problems == [] and tab.page.get_by_text("Traceback").count() == 0
        tab.close()
