"""Bokeh with the server's shortcuts, against Bokeh without them."""

import pkgutil

import pytest
from bokeh.core.serialization import Serializer
from bokeh.document import Document
from bokeh.models import Line
from bokeh.plotting import figure
from support.states import raced

from explorer.dashboard import Dashboard
from explorer.server import bokeh_patches
from explorer.setup.scene import LAYOUTS, PAGES, Scene


def take(patched):
    assert bokeh_patches.take(patched.setattr)


def described(root):
    """What the browser would be sent, and every value of every model, defaults too."""
    models = sorted(root.references(), key=lambda model: model.id)
    values = {model.id: repr(model.properties_with_values(include_undefined=True)) for model in models}
    return repr(Serializer(deferred=False).encode(root)), values


@pytest.mark.parametrize("theme", [None, "dark_minimal"])
def test_every_page_has_the_same_models_and_values(monkeypatch, theme):
    state, document = raced(max_passes=5), Document()
    document.theme = theme
    with monkeypatch.context() as patched:  # first, since Bokeh's own walk stores defaults as it goes
        take(patched)
        dashboard = Dashboard(state)
        for state.page in PAGES:
            state.wait()
        state.param.update(page="Race", scene=Scene(("gap", "steps", "constants", *LAYOUTS["Solution"][:2])))
        document.add_root(root := dashboard.screen.get_root(document))
        found, quick = root.references(), described(root)
    assert found == root.references()
    assert quick == described(root)
    assert sum(type(model).__name__ == "figure" for model in found) == 5
    state.close()


def test_no_model_is_given_anothers_list_or_theme(monkeypatch):
    take(monkeypatch)
    first, second = Line(), Line()
    first.tags.append("mine")
    assert first.line_width == 1
    first.apply_theme({"line_width": 7})
    assert (first.line_width, second.line_width, second.tags, Line().line_width) == (7, 1, [], 1)


def bokehs_own():
    return [getattr(pkgutil.resolve_name(path), name, None) for path, name, _ in bokeh_patches.REPLACEMENTS]


@pytest.mark.parametrize("change", ["a module has gone", "a name has gone", "a value is kept elsewhere"])
def test_with_another_bokeh_the_shortcuts_are_left_out(monkeypatch, change):
    before, kept = bokehs_own(), bokeh_patches.REPLACEMENTS
    extra = {
        "a module has gone": ("bokeh.core.no_such_module", "walk", print),
        "a name has gone": ("bokeh.model.util", "visit_immediate_value_references", lambda value, _: value._renamed),
        "a value is kept elsewhere": ("bokeh.core.has_props:HasProps", "themed_values", lambda model: None),
    }[change]
    with monkeypatch.context() as patched:
        patched.setattr(bokeh_patches, "REPLACEMENTS", [*(each for each in kept if each[:2] != extra[:2]), extra])
        assert not bokeh_patches.take()
    assert bokehs_own() == before and figure().line([0], [0]).glyph.line_width == 1
