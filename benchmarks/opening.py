"""How long a page, a tab and a notebook's dashboard take to show. Needs Chromium, and a warm compile cache.

python -m benchmarks.opening [page] [tabs] [notebook] [--against FOLDER]

FOLDER is another checkout, whose page and notebook are measured in turn with this one's.
"""

import argparse
import contextlib
import statistics
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import psutil
from playwright.sync_api import sync_playwright

from benchmarks.common import begin, table
from tests.support.browser import PAGES, QUIET_FLAGS, ROOT, TABS, Server, Tab, find_chromium, jupyterlab

Rows = Iterator[list[object]]

COMMAND = ["-m", "explorer", "--no-browser", "--port={port}"]
FOUR_RACERS = "/?dataset=sonar"
ALONE = {"DESCENT_PRECOMPILE": "0"}
"""Or the server would be busy compiling the methods that no page here needs."""
BARE = """
import gc, sys
import panel as pn
from bokeh.plotting import figure
from bokeh.settings import settings

if sys.argv[2] == "tuned":  # as the dashboard's server is
    gc.freeze()
    gc.set_threshold(20_000, 10, 10)
    settings.perform_document_validation = False
    from explorer.server import bokeh_patches
    bokeh_patches.take()

def page():
    figures = [figure(height=200) for _ in range(3)]
    for each in figures:
        for slope in range(4):
            each.line([0, 1], [0, slope])
    return pn.Column(*figures)

pn.serve(page, address="127.0.0.1", port=int(sys.argv[1]), websocket_origin="127.0.0.1:" + sys.argv[1], show=False)
"""
CLICK_A_TAB = """async (button, [words, plots]) => {
  let root = button.getRootNode()
  while (!root.querySelector(".pages")) root = root.host.getRootNode()
  const old = button.closest("nav") && root.querySelector(".pages > .slot:not([hidden])")
  const painted = () => new Promise((wake) => requestAnimationFrame(() => setTimeout(wake)))
  const whole = () => {
    const page = root.querySelector(".body:not([data-waiting]) .pages > .slot:not([hidden]) > *")?.shadowRoot
    const drawn = [...Bokeh.index.all_views()].filter((view) => view.model.type === "Figure"
      && view.el.getRootNode() === page && view.has_finished() && view.frame.bbox.width > 0)
    const typeset = !page?.querySelector(".rule") || page.querySelector(".rule svg")
    return page?.querySelector(".content")?.textContent.includes(words) && typeset && drawn.length === plots
  }
  const began = performance.now(), since = () => (performance.now() - began) / 1000
  button.click()
  do await painted(); while (old?.checkVisibility({visibilityProperty: true}))
  const gone = since()
  while (!whole() && since() < 60) await painted()
  await painted()
  return [gone, since()]
}"""
CELLS = ["import explorer\nimport solvers", 'explorer.Explorer("sonar", ["a-coder", "ada-a-coder", "fista"])']


def _cpu(server: Server) -> float:
    """Of the server and its workers, once they are at rest."""
    process, last = psutil.Process(server.process.pid), -1.0
    while (now := sum(sum(each.cpu_times()[:4]) for each in (process, *process.children(True)))) - last > 0.011:
        last = now
        time.sleep(0.4)
    return now


def page(browser: Any, checkouts: list[Path], visits: int = 5) -> Rows:
    """From the request until the server is at rest, so what it does once the page is up counts too."""
    servers = {f"Bare page, {how}": Server(["-c", BARE, "{port}", how], "/") for how in ("plain", "tuned")}
    for folder in checkouts:
        servers[f"Dashboard in {folder.name}"] = Server(
            COMMAND, FOUR_RACERS, folder, {"PYTHONPATH": str(folder), **ALONE}
        )
    costs, models = {name: list[float]() for name in servers}, {}
    with contextlib.ExitStack() as stack:
        for server in servers.values():
            stack.enter_context(server)
        for _ in range(visits + 1):
            for name, server in servers.items():
                before = _cpu(server)
                tab = Tab(browser, server.url, ready=".bk-Figure" if "Bare" in name else ".status-line b")
                costs[name].append(_cpu(server) - before)
                models[name] = tab.page.evaluate("Bokeh.documents[0].all_models.size")
                tab.close()
    for name, seconds in costs.items():
        yield [f"{name}: the server's CPU for a visit, s ({models[name]} models)", statistics.median(seconds[1:])]


def tabs(browser: Any, _: list[Path], visits: int = 3) -> Rows:
    """Each visitor's first click on each tab and set of views. The server's first visitor is apart."""
    times: dict[str, list[list[float]]] = {name: [] for name in PAGES}
    with Server(COMMAND, FOUR_RACERS, env=ALONE) as server:
        for _visit in range(visits + 1):
            tab = Tab(browser, server.url)
            _cpu(server)
            for name, whole in PAGES.items():
                if name not in TABS and not tab.page.locator(".layouts:visible").count():
                    tab.press("Race")
                    _cpu(server)
                button = tab.page.locator("nav" if name in TABS else ".layouts:visible").get_by_text(name, exact=True)
                times[name].append(button.evaluate(CLICK_A_TAB, whole))
                time.sleep(0.3)
            tab.close()
    yield ["A tab: until the old page has gone, slowest, s", max(gone for each in times.values() for gone, _ in each)]
    for name, (first, *later) in times.items():
        whole_after = statistics.median(seconds for _, seconds in later)
        yield [f"{name}: until it is whole, s (first visitor: {first[1]:.2f})", whole_after]


def notebook(browser: Any, checkouts: list[Path], repeats: int = 3) -> Rows:
    """From running the first of two cells in a fresh kernel, until the caption and the plots show."""
    seconds, sizes = {folder: list[float]() for folder in checkouts}, {}
    for folder in checkouts * repeats:
        with tempfile.TemporaryDirectory() as home, jupyterlab(Path(home), CELLS, {"PYTHONPATH": str(folder)}) as lab:
            tab = Tab(browser, lab.url, height=1100, ready="text=| Idle")
            tab.page.wait_for_timeout(2000)
            tab.page.locator(".jp-Cell .cm-content").first.click()
            began = time.perf_counter()
            for _ in CELLS:
                tab.page.keyboard.press("Shift+Enter")
            tab.page.locator(".status-line b").wait_for()
            tab.page.locator(".bk-Figure").nth(2).wait_for()
            seconds[folder].append(time.perf_counter() - began)
            tab.page.keyboard.press("Control+s")
            sizes[folder] = tab.until(lambda: (size := Path(home, "n.ipynb").stat().st_size) > 1e6 and size)
            tab.close()
    for folder, each in seconds.items():
        yield [f"Notebook in {folder.name}: until it shows, s ({sizes[folder] / 1e6:.1f} MB)", statistics.median(each)]


if __name__ == "__main__":
    parts = {part.__name__: part for part in (page, tabs, notebook)}
    parser = argparse.ArgumentParser()
    parser.add_argument("parts", nargs="*", default=list(parts))
    parser.add_argument("--against", type=Path, action="append", default=[])
    arguments = parser.parse_args()
    begin()
    with sync_playwright() as playwright:
        chromium = playwright.chromium.launch(executable_path=find_chromium(), args=QUIET_FLAGS)
        folders = [ROOT, *(folder.resolve() for folder in arguments.against)]
        table(["", "Measured"], (row for name in arguments.parts for row in parts[name](chromium, folders)))
