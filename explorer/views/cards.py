"""Each method's card: what it solves, its update rule, its guarantee and its source."""

import re

import solvers
from explorer.drawing.formatting import escape


def typeset(prose: str) -> str:
    """Text with $inline$ maths, as HTML for Bokeh's MathJax, which needs no network and no fonts."""
    return "".join(maths(part) if i % 2 else escape(part) for i, part in enumerate(re.split(r"\$", prose)))


def maths(latex: str) -> str:
    # MathJax is handed the markup as it stands, so angle brackets are spelt out, not escaped.
    return r"\(" + latex.replace("<", r"\lt ").replace(">", r"\gt ") + r"\)"


def card_markup(kind: type[solvers.Method]) -> str:
    card = kind.card
    rule = "".join(f"<div>{maths(line)}</div>" for line in card.update)
    options = "".join(f"<p><b>{escape(name)}</b>: {escape(option.help)}</p>" for name, option in kind.options.items())
    sections = {
        "Solves": typeset(card.problem),
        "Update": rule and f'<div class="rule" tabindex="0">{rule}</div>',
        "Guarantee": typeset(card.guarantee),
        "Cost": typeset(card.cost),
        "Departures from the printed algorithm": typeset(card.departures),
        "Options": options,
        "Source": escape(card.reference),
    }
    body = "".join(f"<h3>{title}</h3><div>{content}</div>" for title, content in sections.items() if content)
    return f"<h2>{escape(kind.label)}</h2><p>{typeset(card.summary)}</p>{body}"
