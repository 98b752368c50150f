"""A real server and a real browser."""

import contextlib
import json
import os
import shutil
import signal
import socket
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from urllib.parse import urlsplit

ROOT = Path(__file__).parents[2]
PATIENCE = float(os.environ.get("DESCENT_TEST_PATIENCE", 150))
UNFINISHED = {"waiting", "running", "paused"}
QUIET_FLAGS = [
    "--disable-gpu",
    "--disable-quic",
    "--no-first-run",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
]

FIGURES = '[...Bokeh.index.all_views()].map((view) => view.model).filter((model) => model.type === "Figure")'
PLOTS = f"""() => Object.fromEntries({FIGURES}.map((figure) => [
  figure.name,
  Object.fromEntries(figure.renderers.filter((r) => r.name).map((r) => [r.name, r.data_source.get_length() ?? 0])),
]))"""
COLUMN = f"""([title, name, column]) => {{
  const figure = {FIGURES}.findLast((figure) => figure.name?.startsWith(title))
  return [...(figure?.renderers.find((r) => r.name === name)?.data_source.data[column] ?? [])]
}}"""
X_RANGE = f"""(title) => {{
  const range = {FIGURES}.findLast((figure) => figure.name?.startsWith(title))?.x_range
  return Number.isFinite(range?.start) && [range.start, range.end]
}}"""
PHONE = {"width": 390, "height": 844, "is_mobile": True, "has_touch": True, "device_scale_factor": 2}
PICTURE = """(drawn, label) => {
  const racer = drawn.view?.parts?.racers.find((racer) => racer.pick.startsWith(label))
  return racer?.marks?.[0] ? racer.marks[0].x.map((x, i) => [x, racer.marks[0].y[i]]) : []
}"""
PAGES = {
    "Solution": ("Finding the support", 3),
    "Tune": ("Work against step", 1),
    "Landscape": ("Example", 1),
    "Fit": ("The fit in numbers", 0),
    "L vs M": ("whose norm is M", 4),
    "Lessons": ("The papers' experiments", 0),
    "Methods": ("Guarantee", 0),
    "Data": ("Your own data", 0),
    "Share": ("Share a link", 0),
    "Curves": ("L versus M", 3),
}
"""What each page, or each layout of the Race page, says and how many plots it has, once it is whole."""
SLIDE = """async (slider, text) => {
  for (let stop = 0; stop <= slider.max; stop++) {
    slider.value = stop
    slider.dispatchEvent(new Event("input"))
    await Promise.resolve().then()
    if (slider.ariaValueText === text) return
  }
  throw new Error(`No stop is ${text}`)
}"""
TABS = ("Race", "Lessons", "Data", "Methods", "Share")
MISFITS = """(root) => {
  const found = [], edge = root.getBoundingClientRect().right
  if (document.documentElement.scrollWidth > innerWidth) found.push("the window scrolls sideways")
  const walk = (parent) => [...parent.children].forEach((part) => {
    if (!part.checkVisibility() && getComputedStyle(part).display !== "contents") return
    if (part.matches("svg, select, mjx-container, .unlabelled > .caption, input")) return
    const scrolls = part.matches("[tabindex]:not(.results, .canvas)"), {right, width} = part.getBoundingClientRect()
    const spills = part.clientWidth > 0 && part.scrollWidth > part.clientWidth + 1 && !scrolls
    if (spills || (width && right > edge + 1)) found.push(`${part.className}: ${part.textContent.slice(0, 30)}`)
    if (!scrolls && !part.matches(".canvas")) walk(part.shadowRoot ?? part)
  })
  walk(root)
  return found
}"""
"""Whatever is cut off at the side or scrolls that way, but for formulas and tables that are made to."""
SMALLEST_TYPE = "(parts) => Math.min(...parts.map((part) => parseFloat(getComputedStyle(part).fontSize)))"


def find_chromium():
    names = (os.environ.get("DESCENT_BROWSER", "chromium"), "chromium-browser", "google-chrome")
    return next(filter(None, map(shutil.which, names)), None)


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as probe:
        return probe.getsockname()[1]


class Server:
    """`panel serve explorer/app.py`, or another command in which {port} stands for the port."""

    def __init__(self, command=None, path="/app", cwd=ROOT, env=None):
        self.port = free_port()
        origin = "--allow-websocket-origin=127.0.0.1:{port}"
        command = command or ["-m", "panel", "serve", "explorer/app.py", "--address=127.0.0.1", "--port={port}", origin]
        self.url = f"http://127.0.0.1:{self.port}{path}"
        self._log = tempfile.NamedTemporaryFile("w+")  # noqa: SIM115
        self.process = subprocess.Popen(
            [sys.executable, *(part.format(port=self.port) for part in command)],
            cwd=cwd,
            env={**os.environ, "PYTHONPATH": str(ROOT), **(env or {})},
            stdout=self._log,
            stderr=subprocess.STDOUT,
            # A shell's background job ignores Ctrl-C, and would hand that on.
            preexec_fn=None if os.name == "nt" else lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
        )

    @property
    def log(self):
        return Path(self._log.name).read_text()

    def __enter__(self):
        deadline = time.monotonic() + 120
        while self.process.poll() is None and time.monotonic() < deadline:
            with contextlib.suppress(OSError), socket.create_connection(("127.0.0.1", self.port), 1):
                return self
            time.sleep(0.05)
        self.process.kill()
        raise RuntimeError(f"The server did not start:\n{self.log}")

    def __exit__(self, *_):
        self.process.terminate()
        try:
            self.process.wait(10)
        except subprocess.TimeoutExpired:
            self.process.kill()
        self._log.close()


def jupyterlab(folder, cells, env=None):
    """A JupyterLab that opens a notebook of these cells, keeps its files in `folder`, and asks for no news."""
    import nbformat

    kernel = {"kernelspec": {"name": "python3", "display_name": "Python 3"}}
    notebook = nbformat.v4.new_notebook(cells=[*map(nbformat.v4.new_code_cell, cells)], metadata=kernel)
    nbformat.write(notebook, folder / "n.ipynb")
    (settings := folder / "settings" / "@jupyterlab" / "apputils-extension").mkdir(parents=True)
    quiet = {"fetchNews": "false", "checkForUpdates": False}
    (settings / "notification.jupyterlab-settings").write_text(json.dumps(quiet))
    folders = ("JUPYTER_CONFIG_DIR", "JUPYTER_RUNTIME_DIR", "JUPYTERLAB_WORKSPACES_DIR", "IPYTHONDIR")
    own = {**dict.fromkeys(folders, str(folder / "home")), "JUPYTERLAB_SETTINGS_DIR": str(folder / "settings")}
    command = "-m jupyterlab --no-browser --allow-root --ip=127.0.0.1 --port={port} --IdentityProvider.token=test"
    command += " --LabApp.extension_manager=readonly"
    return Server(command.split(), "/lab/tree/n.ipynb?token=test", folder, {**own, **(env or {})})


class Tab:
    """A page that can reach only this machine, and that remembers every error and every attempt to leave."""

    def __init__(self, browser, url, width=1366, height=768, ready=".status-line b, .report li, .ask", **options):
        self.context = browser.new_context(viewport={"width": width, "height": height}, **options)
        self.page = page = self.context.new_page()
        self.problems = []
        page.set_default_timeout(1000 * PATIENCE)
        page.on("console", lambda message: message.type == "error" and self.problems.append(message.text))
        page.on("pageerror", lambda error: self.problems.append(error.stack or str(error)))
        self.context.route(lambda address: urlsplit(address).hostname != "127.0.0.1", self._refuse)
        page.goto(url)
        page.locator(ready).first.wait_for()

    def _refuse(self, route):
        self.problems.append(f"request to {route.request.url}")
        route.abort()

    def press(self, label):
        self.answered()  # an answer may move the button
        self.page.get_by_role("button", name=label, exact=True).locator("visible=true").first.click()

    def field(self, label):
        """It is unfolded if need be."""
        selector, fold = (
            f'.field:has(label:text-is("{label}")) :is(input, select)',
            "[data-folds=more][aria-expanded=false]",
        )
        found = self.page.locator(f"{selector}:visible").first
        if not found.count() and self.page.locator(f"[data-name=more] {selector}").count():
            self.page.locator(fold).evaluate_all("(all) => all.forEach((fold) => fold.click())")
        return found

    def slide(self, label, text):
        """Move a slider to the stop that is shown so, as a drag does."""
        self.field(label).evaluate(SLIDE, text)

    def path(self, label):
        """The points of a racer's line on the picture."""
        return self.page.locator(".drawn:visible").first.evaluate(PICTURE, label)

    def choose(self, label, option):
        self.field(label).select_option(label=option)

    def type(self, label, text):
        self.field(label).fill(text)
        self.field(label).press("Enter")

    def pace(self, name):
        self.choose("Pace", name)

    def see(self, text):
        self.page.get_by_text(text).locator("visible=true").first.wait_for()
        self._let_it_draw()

    def _let_it_draw(self):
        """A new figure follows its page's text after a moment."""
        places, figures = (self.page.locator(f"{part}:visible") for part in (".plot .slot.canvas", ".plot .bk-Figure"))
        self.until(lambda: places.count() == figures.count())

    def visit(self, name):
        """Go to a page, and wait until it is whole."""
        words, plots = PAGES[name]
        self.page.locator("nav").get_by_text(name if name in TABS else "Race", exact=True).click()
        if name not in TABS:
            self.page.locator(".layouts:visible").get_by_text(name, exact=True).click()
        self.see(words)
        self.until(lambda: name != "Methods" or self.page.locator(".rule svg").count())
        self.until(lambda: self.page.locator(".bk-Figure:visible").count() == plots)

    def misfits(self):
        return self.page.locator(".themed").last.evaluate(MISFITS)

    def smallest_type(self):
        return self.page.locator(":is(p, td, th, li, label, button, h2):visible").evaluate_all(SMALLEST_TYPE)

    def points(self, title):
        """The number of points of each named curve in the plot whose title starts so."""
        return next((curves for name, curves in self.page.evaluate(PLOTS).items() if name.startswith(title)), {})

    def statuses(self):
        said = "(all) => all.map((each) => each.dataset.status ?? each.textContent)"
        return self.page.locator(".results:visible td.status, .report:visible li").evaluate_all(said)

    def until(self, condition, seconds=PATIENCE):
        deadline = time.monotonic() + seconds
        while not (result := condition()):
            assert time.monotonic() < deadline, self.page.locator(".status-line:visible div").all_inner_texts()
            self.page.wait_for_timeout(100)
        return result

    def answered(self):
        """Wait until the server has answered all that was done in the page."""
        self.until(lambda: not self.page.locator("[data-unanswered]").count())

    def shows(self, look, expected):
        """Wait until `look()` gives this. What it gives first may belong to an earlier moment."""
        deadline = time.monotonic() + PATIENCE
        while (found := look()) != expected:
            assert time.monotonic() < deadline, f"{found!r} is not {expected!r}"
            self.page.wait_for_timeout(100)

    def finish(self):
        """Wait for the race to end, and return each racer's status."""
        self.answered()  # or the table might still be that of the race before
        racing = self.page.locator("[data-racing]:visible")
        self.until(lambda: not racing.count() and (now := self.statuses()) and not UNFINISHED & set(now))
        self._let_it_draw()
        return self.statuses()

    def status(self):
        return " ".join(self.page.locator(".status-line:visible div[role=status]").all_inner_texts())

    def column(self, title, name, column):
        """What the browser holds for one named glyph."""
        return self.page.evaluate(COLUMN, [title, name, column])

    def x_range(self, title):
        return self.page.evaluate(X_RANGE, title)

    def execute(self, cell):
        """Run a cell of JupyterLab's notebook."""
        self.page.locator(".jp-Cell .cm-content").nth(cell).click()
        self.page.keyboard.press("Control+Enter")

    def upload(self, name, content):
        chooser = self.page.locator("label:visible > input[type=file]")
        chooser.set_input_files(
            content if isinstance(content, Path) else {"name": name, "mimeType": "", "buffer": content}
        )

    def download(self, label):
        with self.page.expect_download() as started:
            self.press(label)
        return Path(started.value.path()).read_bytes()

    def close(self):
        self.context.close()
