"""The parts of the Data page: what a data set holds, and what was understood of a file."""

import dataclasses
import math
import re
from collections.abc import Callable, Iterable
from functools import partial
from html import escape
from typing import Any

from explorer.drawing import form
from explorer.setup.profile import Profile
from solvers.data.files.reading import Options, Question, Reading

Correct = Callable[[dict[str, Any]], object]

CSS = """
.data-page h2, .data-page li, .data-page p { overflow-wrap: anywhere; }
.data-page ul { margin: 2px 0; padding-left: 1.3em; }
.data-page > .aside { width: 19em; }
.data-page .stack { gap: 8px; }
.data-page .row button { max-width: 100%; white-space: normal; overflow-wrap: anywhere; }
.data-page .row.spread > .text { flex: 1 1 18em; }
.question { display: grid; gap: 4px; padding: 0 0 2px 8px; border-left: 3px solid var(--de-line); }
.question.open { border-color: var(--de-error); }
.cells { overflow-x: auto; }
.cells table { border-collapse: collapse; font-variant-numeric: tabular-nums; white-space: nowrap; }
.cells :is(th, td) { padding: 2px 0.55em; text-align: right; border-bottom: 1px solid var(--de-grid); }
.cells thead th { font-weight: 600; vertical-align: top; }
.cells th .row { flex-wrap: nowrap; justify-content: end; gap: 0; }
.data-page .cells .row button { max-width: 14em; overflow: hidden; white-space: nowrap; text-overflow: ellipsis; }
.cells button.quiet { min-width: var(--de-target); }
.cells .role, .cells tbody th { font-weight: 400; color: var(--de-muted); }
.cells .target { background: var(--de-page); }
.cells td.unused { color: var(--de-muted); text-decoration: line-through; }
.cells td.raw { text-align: left; white-space: pre; }
.cells td.bad { outline: 2px solid var(--de-error); outline-offset: -2px; }
.cells mark { color: var(--de-error); font-weight: 600; background: none; }
.bars table { table-layout: fixed; }
.bars :is(th, td):first-child { overflow: hidden; white-space: nowrap; text-overflow: ellipsis; }
.bars td:nth-child(n + 2) { white-space: nowrap; }
.bars i { display: block; height: 4px; min-width: 1px; border-radius: 2px; background: var(--de-accent); }
.histogram { display: flex; align-items: end; gap: 1px; height: 9em; border-bottom: 1px solid var(--de-line); }
.histogram i { flex: 1; background: var(--de-accent); }
.ends { display: flex; justify-content: space-between; color: var(--de-muted); }
@container (max-width: 680px) { .data-page > .aside { width: auto; } }
"""
_KEYWORDS = re.compile(rf" \((?:{'|'.join(each.name for each in dataclasses.fields(Options))})=[^()]{{1,40}}\)")


def plain(message: str) -> str:
    """A reader's message as HTML, without the keywords that it has for Python."""
    return escape(_KEYWORDS.sub("", message[:2000]))


def notes(texts: Iterable[str]) -> str:
    items = "".join(f"<li>{plain(text)}</li>" for text in list(texts)[:30])
    return f"<ul>{items}</ul>" if items else ""


def size(profile: Profile) -> str:
    (n, d), percent = profile.shape, _percent(profile.density)
    return f"{n:,} sample{'s' * (n != 1)} × {d:,} feature{'s' * (d != 1)}, {percent} nonzero"


def _percent(share: float) -> str:
    return f"{100 * share:.3g}%"


def _rounded(value: float) -> str:
    return f"{value:,.0f}" if 100 <= abs(value) < 1e9 else f"{value:.3g}"


def question(asked: Question, correct: Correct, is_open: bool) -> form.Node:
    buttons = [form.button(label, "", partial(correct, options)) for label, options in asked.remedies.items()]
    return form.box(
        "question open" if is_open else "question",
        form.text(plain(asked.text), role="alert" if is_open else None),
        form.box("row", *buttons) if buttons else None,
    )


def first_rows(profile: Profile) -> form.Node:
    more = profile.shape[1] - len(profile.names)
    head = "".join(f"<th>{escape(name)}</th>" for name in profile.names) + f"<th>{more:,} more</th>" * bool(more)
    rest = "<td>…</td>" * bool(more)
    rows = "".join(
        f'<tr><td class="target">{y:.6g}</td>{"".join(f"<td>{x:.6g}</td>" for x in row)}{rest}</tr>'
        for y, *row in profile.rows
    )
    table = f'<table><thead><tr><th class="target">target</th>{head}</tr></thead><tbody>{rows}</tbody></table>'
    return form.box("card", form.text("<h2>First rows</h2>"), form.text(table, "cells", scrolls="The first rows"))


def _cell(text: str, bad: bool, css_class: str) -> tuple[str, str]:
    """A cell's markup and its classes."""
    return (f"<mark>{escape(text) or '(empty)'}</mark>", f"{css_class} bad") if bad else (escape(text), css_class)


def lines(reading: Reading) -> form.Node:
    """Text that could not be split into cells."""
    cells = {n: _cell(row[0], (n, 0) in reading.excerpt.marked, "raw") for n, row in reading.excerpt.rows.items()}
    rows = "".join(f'<tr><th>{n}</th><td class="{kind}">{text}</td></tr>' for n, (text, kind) in cells.items())
    table = form.text(f"<table><tbody>{rows}</tbody></table>", "cells", scrolls="The first lines")
    return form.box("card", form.text("<h2>First lines</h2>"), table)


def columns(reading: Reading, predict: Callable[[str], object], toggle: Callable[[str], object]) -> form.Node:
    """A table's first rows as they are written, under buttons that give each column its role."""
    excerpt, names = reading.excerpt, {j: reading.columns[j] for j in reading.excerpt.columns}
    looks = {
        j: "target" if n == reading.target else "unused" if n in reading.left_out else "" for j, n in names.items()
    }

    def heading(j: int, name: str) -> form.Node:
        why, is_target = reading.left_out.get(name), looks[j] == "target"
        choose = form.button(name[:60], "Make this column the target", partial(predict, name), name=f"target {j}")
        verb = "Use" if why else "Leave out"
        switch = not (is_target or why == "empty") and form.button(
            "+" if why else "×",
            f"{verb} this column",
            partial(toggle, name),
            name=f"toggle {j}",
            look="quiet",
            spoken=f"{verb} {name[:60]}",
        )
        role = form.text("target" if is_target else "left out" if why else "feature", "role")
        return form.box(f"c{j} {looks[j]}", form.box("row", choose, switch), role, tag="th")

    def row(line: int, cells: list[str]) -> form.Node:
        shown = (
            _cell(text, (line, j) in excerpt.marked, f"c{j} {looks[j]}") for j, text in zip(names, cells, strict=True)
        )
        boxes = (form.box(css_class, form.text(markup), tag="td") for markup, css_class in shown)
        return form.box(f"r{line}", form.box("line", form.text(str(line)), tag="th"), *boxes, tag="tr")

    unit = form.box("line", form.text("line" if reading.format in ("CSV", "ARFF") else "row", "role"), tag="th")
    head = form.box("head", form.box("names", unit, *(heading(*each) for each in names.items()), tag="tr"), tag="thead")
    body = form.box("rows", *(row(*each) for each in excerpt.rows.items()), tag="tbody")
    hidden = len(reading.columns) - len(names)
    hint = "Press a column's name to make it the target, or × to leave it out."
    hint += f" {hidden:,} more columns are not shown." * bool(hidden)
    return form.box(
        "card",
        form.text(f'<h2>First rows, as written</h2><p class="muted">{hint}</p>'),
        form.box("cells", form.box("grid", head, body, tag="table")),
    )


def _bar(text: str, share: float) -> str:
    return f'<td>{text}<i style="width:{100 * share:.1f}%"></i></td>'


def _targets(profile: Profile) -> str:
    n, (counts, low, high) = profile.shape[0], profile.histogram
    if profile.classes:
        signed = "+g" if set(profile.classes) == {-1, 1} else ".6g"
        rows = "".join(
            f"<tr><td>{label:{signed}}</td>{_bar(f'{count:,} ({_percent(count / n)})', count / n)}</tr>"
            for label, count in profile.classes.items()
        )
        title = "Class balance" if len(profile.classes) == 2 else "Targets"
        return f'<h2>{title}</h2><table><tr><th style="width:25%">Target</th><th>Samples</th></tr>{rows}</table>'
    bars = "".join(f'<i style="height:{100 * count / max(counts):.1f}%"></i>' for count in counts)
    spoken = f"Samples in {len(counts)} equal bins from {low:.4g} to {high:.4g}: {', '.join(map(str, counts))}"
    return (
        f'<h2>Target histogram</h2><p class="muted">The tallest bar is {max(counts):,} samples.</p>'
        f'<div class="histogram" role="img" aria-label="{spoken}">{bars}</div>'
        f'<div class="ends"><span>{_rounded(low)}</span><span>target</span><span>{_rounded(high)}</span></div>'
    )


def _scales(profile: Profile) -> str:
    sizes = [each.size for each in profile.scales if 0 < each.size < math.inf] or [1.0]
    rows = [
        f"<tr><td>{escape(name)}</td>{_bar(_rounded(size), min(1, size / sizes[0]))}{_bar(_percent(share), share)}</tr>"
        for name, size, share in profile.scales
    ]
    if hidden := profile.shape[1] - len(rows):
        rows.insert(len(rows) // 2, f'<tr><td colspan="3" class="muted">{hidden:,} more in between</td></tr>')
    return (
        '<h2>Column scales and sparsity</h2><table><tr><th style="width:44%">Column</th><th>Size</th><th>Nonzero</th>'
        f'</tr>{"".join(rows)}</table><p class="muted">Size is the root mean square of the nonzeros.</p>'
    )


def charts(profile: Profile) -> form.Node:
    cards = (form.box("card", form.text(draw(profile), "figures bars")) for draw in (_targets, _scales))
    return form.box("tiles", *cards, style={"--tile": "20em"})
