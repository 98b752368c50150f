"""What a check finds."""

import html
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass


@dataclass(frozen=True)
class Report:
    """Whether the method passed, and either its first mistake or what was and was not verified."""

    ok: bool
    message: str

    def __str__(self) -> str:
        return self.message

    def _repr_html_(self) -> str:
        return f"<p><b>{'Passed' if self.ok else 'Not yet'}.</b> {html.escape(self.message)}</p>"


class Mistake(Exception):
    """Something wrong with the method, in words for its author."""

    problem = ""
    """The name of the problem on which it was found."""


@contextmanager
def on_problem(name: str) -> Iterator[None]:
    """Name the problem of any mistake that is found inside, unless it has been named already."""
    try:
        yield
    except Mistake as mistake:
        mistake.problem = mistake.problem or name
        raise
