"""Getting a notebook ready to show the views, with no network."""

import holoviews as hv
import panel as pn
from bokeh.util.paths import static_path
from IPython.display import publish_display_data

# Bokeh's MathJax fails, and takes Panel down with it, if it finds JupyterLab's. So that is hidden while it loads.
_MATHJAX = """(function load(tries) {
  if (window.Bokeh?.Panel === undefined) return tries && setTimeout(() => load(tries - 1), 50)
  if (window.Bokeh.descentMathJax) return
  window.Bokeh.descentMathJax = true
  const theirs = window.MathJax
  window.MathJax = undefined
  try { (function () { BUNDLE
  }).call(window) } finally { window.MathJax = theirs }
})(400)"""


def load_scripts() -> None:
    pn.config.inline = True
    hv.extension("bokeh", inline=True, logo=False)
    bundle = (static_path() / "js" / "bokeh-mathjax.min.js").read_text(encoding="utf-8")
    publish_display_data({"application/javascript": _MATHJAX.replace("BUNDLE", bundle)})
