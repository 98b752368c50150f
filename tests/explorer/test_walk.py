"""The server's way of finding a document's models, against Bokeh's own."""

import pytest
from bokeh.document import Document
from bokeh.model import util
from support.states import raced

from explorer.dashboard import Dashboard
from explorer.pages import PAGES
from explorer.serving import walk


@pytest.mark.parametrize("theme", [None, "dark_minimal"])
def test_it_finds_the_same_models_on_every_page(monkeypatch, theme):
    state, document = raced(max_passes=5), Document()
    document.theme = theme
    dashboard = Dashboard(state)
    for state.page in PAGES:
        state.wait()
    with monkeypatch.context() as patched:  # first, since Bokeh's own stores defaults as it goes
        patched.setattr(util, "visit_immediate_value_references", walk.visit_stored)
        document.add_root(root := dashboard.screen.get_root(document))
        found = root.references()
    assert found == root.references()
    assert sum(type(model).__name__ == "figure" for model in found) >= 13
    state.close()
