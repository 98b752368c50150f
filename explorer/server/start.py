"""What a server does before anybody asks. It needs no Panel, so it can begin while that is being imported."""

import functools
import os
import threading

from explorer.race import warming
from explorer.setup import building, presets
from explorer.setup.lineup import entrants
from explorer.setup.settings import checked, defaults
from explorer.teaching import lesson


def _work_ahead() -> None:
    """The opening race first, then the lessons' methods in their order, then the rest."""
    opening = checked({**defaults(), **presets.OPENING})
    problem = building.keep_ready(opening).problem
    steps = [step.settings for each in lesson.catalogue()[0].values() for step in each.steps]
    rehearsal = warming.rehearse(problem, entrants(opening["methods"]))
    warming.compile_in_background(warming.by_demand([opening, *({**defaults(), **step} for step in steps)]))
    rehearsal.wait(30)
    building.examine_ahead(problem)


@functools.cache
def warm_up() -> None:
    if os.environ.get("DESCENT_PRECOMPILE") != "0":
        threading.Thread(target=_work_ahead, name="warming", daemon=True).start()
