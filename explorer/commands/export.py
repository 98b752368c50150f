"""`descent-explorer export`."""

from argparse import Namespace
from pathlib import Path

from tqdm import tqdm

from explorer.race.outcome import Outcome
from explorer.race.state import State
from explorer.teaching import export, lesson
from solvers import checks


def _raced(place: lesson.Place) -> Outcome:
    state = State()
    try:
        state.load({**place.settings, "pace": "full"})
        state.run()
        state.wait()
        if state.error or not state.outcome:
            raise ValueError(f"Step {place.index + 1} of {place.lesson.name} cannot be run. {state.error}")
        return state.outcome
    finally:
        state.close()


def run(arguments: Namespace) -> None:
    known, faults = lesson.catalogue()
    if faults:
        raise ValueError(faults[0])
    chosen = [known[checks.one_of("lesson", name, known)] for name in arguments.lessons or known]
    folder = Path(arguments.folder)
    if (index := folder / "index.html").exists() and b"data-key" not in index.read_bytes():
        raise ValueError(f"{index} is not a page of lessons, and would be replaced. Name another folder.")
    folder.mkdir(parents=True, exist_ok=True)
    for each in tqdm(chosen, unit="lesson", disable=None, leave=False):
        outcomes = [_raced(lesson.Place(each, index)) for index in range(len(each.steps))]
        (folder / export.file_name(each)).write_text(export.lesson_page(each, outcomes), "utf-8")
    index.write_text(export.index_page(chosen), "utf-8")
    print(f"Open {index}, or put the folder on any web site.")
