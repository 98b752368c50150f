"""The pages of the dashboard. Each module has a class `page`, made when the page is first opened."""

from typing import NamedTuple


class Page(NamedTuple):
    module: str
    sidebar: bool = True
    """Whether the page depends on the race's settings, and so shows them."""
    status: bool = False
    """Whether it says why a setting was refused. If not, the sidebar does."""


PAGES = {
    "Race": Page("race", status=True),
    "Solution": Page("solution", status=True),
    "Tune": Page("tune", status=True),
    "Geometry": Page("geometry", sidebar=False),
    "L vs M": Page("lab"),
    "Lessons": Page("lessons", sidebar=False),
    "Methods": Page("methods"),
    "Data": Page("data", sidebar=False),
    "Share": Page("share"),
}
