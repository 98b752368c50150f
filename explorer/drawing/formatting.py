"""Text and numbers as the page writes and reads them."""

import html
import re
from collections.abc import Callable

import numpy as np

from solvers import checks

escape = html.escape


def paragraphs(
    prose: str, typeset: Callable[[str], str] | None = None, tag: str = "p", words: Callable[[str], str] = escape
) -> str:
    """Plain text as HTML. With `typeset`, what lies between dollar signs is a formula, and \\$ is a dollar sign."""

    def markup(text: str) -> str:
        if not typeset:
            return words(text)
        parts = re.split(r"(?<!\\)\$([^$]+)\$", text)
        plain = (words(part).replace("\\$", "$").replace("\\", "&#92;") for part in parts)
        return "".join(
            typeset(part) if i % 2 else each for i, (part, each) in enumerate(zip(parts, plain, strict=True))
        )

    return "".join(f"<{tag}>{markup(part)}</{tag}>" for part in prose.strip().split("\n\n"))


def swatch(colour: str, faded: bool = False) -> str:
    return f'<span class="swatch" style="background:{escape(colour)};opacity:{0.45 if faded else 1}"></span>'


def number_text(value: float | None) -> str:
    """A number as one would type it: 1e-4, 0.5, 10000."""
    if value is None:
        return ""
    if isinstance(value, int):
        return str(value)
    if value and not 0.01 <= abs(value) < 1e6:
        return np.format_float_scientific(value, trim="-", exp_digits=1).replace("+", "")
    return np.format_float_positional(value, trim="-")


def parse_number(label: str, typed: str, whole: bool = False) -> float:
    try:
        value = float(typed.replace("−", "-"))
    except ValueError:
        raise ValueError(f"{label} must be a number such as 0.5 or 1e-4, not {typed[:30]!r}.") from None
    return checks.whole(label, value, at_least=-(2**53), at_most=2**53) if whole else checks.number(label, value)
