"""Lessons as static pages, which replay recorded races and need no Python, server or network."""

import base64
import io
import json
import re
from collections.abc import Sequence
from typing import Any
from urllib.parse import quote

from explorer.drawing.formatting import escape, paragraphs
from explorer.drawing.theme import static, variables
from explorer.race.outcome import Outcome
from explorer.sharing.figures import picture
from explorer.sharing.results import table
from explorer.teaching.lesson import Lesson, Place


def _formula(latex: str) -> str:
    """Drawn by matplotlib, so that the page needs no typesetter. What that cannot draw stays as it was typed."""
    from matplotlib import mathtext
    from matplotlib.font_manager import FontProperties

    try:
        depth = mathtext.math_to_image(f"${latex}$", out := io.BytesIO(), FontProperties(size=12), format="svg")
    except ValueError:
        return f"<code>{escape(latex)}</code>"
    source = f"data:image/svg+xml;base64,{base64.b64encode(out.getvalue()).decode()}"
    return f'<img alt="{escape(latex)}" src="{source}" style="vertical-align: {-depth:g}pt">'


def _page(title: str, body: str) -> str:
    colours = ";".join(f"{name}:{value}" for name, value in variables(dark=False).items())
    return f"""<!doctype html>
<html lang="en"><meta charset="utf-8"><meta name="viewport" content="width=device-width, initial-scale=1">
<title>{escape(title)}</title><style>body {{ {colours} }}{static("text.css", "replay.css")}</style>
<body><main>{body}</main><script>{static("replay.js")}</script></body></html>
"""


def _question(place: Place, outcome: Outcome) -> tuple[str, dict[str, Any]]:
    if not (question := place.step.question):
        return "", {}
    typeset = _formula if place.lesson.maths else None
    buttons = [
        f'<button value="{escape(text)}">{paragraphs(text, typeset, "span")}</button>' for text in question.choices
    ]
    typed = '<label>Your number <input type="number" step="any" required></label> <button>Commit</button>'
    truth = question.truth(outcome)
    known = {"truth": truth if truth == truth else None, "within": question.within, "said": question.said(outcome)}
    return f"<form><fieldset>{' '.join(buttons) or typed}</fieldset></form>", known


def _step(place: Place, outcome: Outcome) -> str:
    step, typeset = place.step, _formula if place.lesson.maths else None
    svg = picture(outcome, outcome.curves, place.settings, "svg", solution=step.page == "Solution").decode()
    # Every figure on a page has the same names for its parts.
    svg = re.sub(r'(\bid="|url\(#|href="#)', rf"\g<1>s{place.index}-", svg[svg.index("<svg") :])
    question, known = _question(place, outcome)
    borne_out = all(claim.holds(outcome) for claim in step.claims)
    warning = '<p class="error">This race did not bear that out.</p>' * (not borne_out)
    return f"""<section data-key="{escape(place.key)}" data-question="{escape(json.dumps(known))}">
<h2>Step {place.index + 1} of {len(place.lesson.steps)}</h2>{paragraphs(step.predict, typeset)}{question}
<p class="verdict" role="status"></p>
<p class="player"><button class="play">Play</button>
<input type="range" min="0" max="1000" value="0" aria-label="How far the race has gone"></p>
<div role="img" aria-label="{escape(outcome.caption)}">{svg}</div>
<div class="ending" hidden><h3>Explain</h3>{paragraphs(step.explain, typeset)}{warning}
<div class="results figures" tabindex="0">{table(outcome.curves, outcome.metric)}</div></div></section>"""


def file_name(lesson: Lesson) -> str:
    return f"lesson-{lesson.name}.html"


def lesson_page(lesson: Lesson, outcomes: Sequence[Outcome]) -> str:
    steps = "".join(_step(Place(lesson, index), outcome) for index, outcome in enumerate(outcomes))
    footer = '<p><a href="index.html">All lessons</a> <button class="download">Download my answers</button></p>'
    return _page(lesson.title, f"<h1>{escape(lesson.title)}</h1>{steps}{footer}")


def index_page(lessons: Sequence[Lesson]) -> str:
    items = "".join(f'<li><a href="{quote(file_name(each))}">{escape(each.title)}</a></li>' for each in lessons)
    return _page("Lessons", f'<h1>Lessons</h1><ol>{items}</ol><button class="download">Download my answers</button>')
