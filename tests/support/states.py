"""The dashboard's state, driven without a browser."""

import time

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
