"""`descent-explorer export`."""

from argparse import Namespace
from pathlib import Path

from tqdm import tqdm

from explorer.pages import exported
from explorer.teaching import lesson
from solvers import checks


def run(arguments: Namespace) -> None:
    known, faults = lesson.catalogue()
    if faults:
        raise ValueError(faults[0])
    chosen = [known[checks.one_of("lesson", name, known)] for name in arguments.lessons or known]
    folder = Path(arguments.folder)
    if (index := folder / "index.html").exists() and b"data-key" not in index.read_bytes():
        raise ValueError(f"{index} is not a page of lessons, and would be replaced. Name another folder.")
    folder.mkdir(parents=True, exist_ok=True)
    for each, following in tqdm(
        [*zip(chosen, [*chosen[1:], None], strict=True)], unit="lesson", disable=None, leave=False
    ):
        page = exported.lesson_page(each, list(known.values()), following)
        (folder / exported.file_name(each)).write_text(page, "utf-8")
    index.write_text(exported.index_page(chosen), "utf-8")
    print(f"Open {index}, or put the folder on any web site.")
