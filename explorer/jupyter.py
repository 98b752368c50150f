"""Getting a notebook ready to show the views, with no network."""

import functools
import sys

import panel as pn
from IPython import get_ipython
from IPython.display import publish_display_data
from IPython.utils.capture import capture_output


def load_scripts() -> None:
    """Panel finds out here whether this is VS Code or Colab, and says so if `jupyter_bokeh` is missing."""
    with capture_output(stdout=False, stderr=False) as captured:
        pn.extension(inline=True)
    for output in captured.outputs:
        # Panel sends its three megabytes twice, under two types. Every front end knows the plain one.
        script = output.data.get("application/javascript", "")
        publish_display_data({"application/javascript": script} if len(script) > 1e6 else output.data, output.metadata)
    if "holoviews" in sys.modules:
        show_holoviews()


@functools.cache
def show_holoviews() -> None:
    """Have HoloViews' objects draw themselves. Its scripts are Panel's, so a second copy is kept out of the file."""
    if get_ipython() is None:  # ipykernel has been imported, but this is no kernel
        return
    import holoviews as hv

    comms = pn.config.comms
    with capture_output(stdout=False, stderr=False):
        hv.extension("bokeh", inline=True, logo=False)
    pn.config.comms = comms  # HoloViews would choose VS Code's even where they cannot work
    # Through Panel, which puts its stylesheets in the output. HoloViews would link to them on Panel's CDN.
    formatter = get_ipython().display_formatter.mimebundle_formatter
    formatter.for_type(hv.Overlay, lambda overlay: pn.panel(overlay)._repr_mimebundle_())
