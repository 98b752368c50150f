"""The pages of the dashboard. Each module has a function `page(state)`, called when the page is first opened."""

from typing import NamedTuple


class Page(NamedTuple):
    module: str
    sidebar: bool = True
    """Whether the page depends on the race's settings, and so shows them."""


PAGES = {
    "Race": Page("race"),
    "Solution": Page("solution"),
    "Tune": Page("tune"),
    "Geometry": Page("geometry", sidebar=False),
    "L vs M": Page("lab"),
    "Lessons": Page("lessons", sidebar=False),
    "Methods": Page("methods"),
    "Data": Page("data", sidebar=False),
    "Share": Page("share"),
}
