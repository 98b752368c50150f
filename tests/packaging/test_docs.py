"""The docs are current, their links lead somewhere, and their examples run."""

import re
import subprocess
import sys
from pathlib import Path

import pytest

from explorer.teaching import lesson
from scripts.build_docs import pages

ROOT = Path(__file__).parents[2]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def blocks(page, language):
    return re.findall(rf"```{language}\n(.*?)```", page.read_text("utf-8"), re.DOTALL)


def test_the_generated_pages_are_current():
    for path, text in pages().items():
        assert path.read_text("utf-8") == text, "Run python -m scripts.build_docs."


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_to_a_file_and_a_heading(page):
    for name, anchor in re.findall(r"\]\(([\w./-]*)#?([\w-]*)\)", page.read_text("utf-8")):
        target = page.parent / name if name else page
        assert target.exists()
        if anchor:
            headings = re.findall(r"^#+ (.*)", target.read_text("utf-8"), re.MULTILINE)
            assert anchor.removesuffix("-1") in [re.sub(r"[^\w-]", "", h.lower().replace(" ", "-")) for h in headings]


@pytest.mark.parametrize("page", [page for page in PAGES if blocks(page, "python")], ids=lambda page: page.name)
def test_the_python_examples_run(page):
    code = "\n".join(blocks(page, "python"))
    done = subprocess.run([sys.executable, "-c", code], cwd=ROOT, capture_output=True, text=True, timeout=600)
    assert done.returncode == 0, done.stderr


def test_the_term_has_every_lesson_in_order():
    weeks = re.findall(r"^\| \d+ \|.*", (ROOT / "docs" / "teaching.md").read_text("utf-8"), re.MULTILINE)
    assert re.findall("`(.*?)`", "".join(weeks)) == [*lesson.catalogue()[0]]


def test_the_example_of_a_lesson_is_one(tmp_path):
    page = ROOT / "docs" / "lessons.md"
    (path := tmp_path / "momentum.toml").write_text(blocks(page, "toml")[0])
    assert len(lesson.read(path).steps[0].claims) == 2
