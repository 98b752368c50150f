"""The dashboard's state, driven without a browser."""

import html
import json
import re
import time
from urllib.parse import parse_qsl

from explorer.race.state import State
from explorer.setup.settings import Settings


def new(**values):
    settings = Settings()
    settings.assign({"pace": "full", **values})
    state = State(settings)
    state.wait()
    return state


def raced(state=None, **values):
    state = state or new(**values)
    state.run()
    state.wait()
    assert not state.error
    return state


def until(state, condition):
    deadline = time.monotonic() + 120
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.01)
        state.frames.tick()


class Window:
    """The whole dashboard as a browser would be sent it. Every action waits until the page is at rest."""

    def __init__(self, query=""):
        from explorer import navigation
        from explorer.dashboard import Dashboard

        self.state = navigation.opened(dict(parse_qsl(query)))
        self.dashboard = Dashboard(self.state)
        self.state.wait()

    def _screens(self):
        return self.dashboard.screen, self.dashboard.pages[self.state.page].screen

    def nodes(self, kind=None):
        found = []
        for screen in self._screens():
            json.loads(screen.drawing.tree, object_hook=lambda node: found.append(node) or node)
        return [node for node in found if "kind" in node and kind in (None, node["kind"])]

    @property
    def text(self):
        return html.unescape(re.sub("<[^>]*>", "", " ".join(node["markup"] for node in self.nodes("text"))))

    @property
    def address(self):
        return self.nodes("history")[0]["query"]

    def bulk(self, name):
        shelf, key = name
        return json.loads(getattr(self._screens()[1].drawing, shelf))[key]

    def offers(self, name):
        return any(node.get("id") == name for node in self.nodes())

    def act(self, name, value=None):
        next(screen for screen in self._screens() if name in screen._actions).act(name, value)
        self.state.wait()

    def run(self):
        self.state.settings.pace = "full"
        return raced(self.state)
