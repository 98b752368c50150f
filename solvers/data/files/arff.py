"""Weka's ARFF: declared attributes, then rows that go to the same parser as a CSV file's.

SciPy's reader refuses string attributes, sparse rows and accents. liac-arff refuses dates, cuts the fractions off
"integer" attributes, and has patterns that take quadratic time.
"""

import itertools
import re
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from solvers.data.dataset import Dataset
from solvers.data.files import cells, delimited, grid, missing, numbers, unpack
from solvers.data.files.body import Body, Row
from solvers.data.files.reading import Reading, quoted, some
from solvers.data.files.table import Table
from solvers.data.files.tabular import to_dataset

_START = re.compile(r"\s*+(?:%.*+\s*+)*+@(?:relation|attribute)\s", re.IGNORECASE)
_QUOTED = r"""'(?:[^'\\]|\\.)*+'|"(?:[^"\\]|\\.)*+\""""
_ATTRIBUTE = re.compile(rf"@attribute\s++({_QUOTED}|[^\s{{]++)\s*+(.++)", re.IGNORECASE)
_VALUE = re.compile(rf"""\s*+({_QUOTED}|(?!['"])[^,%\t]*+) *+([,\t]|%.*+|$)""")
_ENTRY = re.compile(rf"""\s*+([0-9]{{1,9}})\s++({_QUOTED}|[^,}}'"]++)\s*+([,}}])""")
_NUMERIC = ("numeric", "real", "integer")


class _Attribute(NamedTuple):
    name: str
    kind: str
    levels: list[str]


def looks_like(text: str) -> bool:
    return _START.match(text) is not None


def read(text: str, reading: Reading) -> Dataset:
    reading.format = "ARFF"
    attributes, offset, line = _header(text, reading)
    width, rows = len(attributes), text.count("\n", offset)
    reading.limits.check(rows=rows, entries=max(text.count(",", offset), text.count("{", offset) * width))
    if b"," in (rest := text[offset:].encode()) and delimited.is_plain(rest, 0, ",", "'\"%{\t"):
        body = Body(rest, ",", line, reading.limits)
    else:
        body = Body.of(_rows(text, offset, line, attributes), reading.limits)
    if (ragged := np.flatnonzero((body.widths < width) & (body.ends > body.starts))).size:
        for i in ragged.tolist():
            if any(found := body.row(i)):
                raise ValueError(f"Line {body.lines[i]} has {len(found)} values for {width} attributes.")
    grid.sift(body, None, width, reading, "line", footnotes=False)
    table = Table([each.name for each in attributes], body.columns(width, "."), body.lines, "line", body)
    table.categories = {j for j, each in enumerate(attributes) if each.kind == "nominal"}
    table.as_text(sorted(table.categories))
    for j in sorted(table.categories):
        column, levels = table.columns[j], attributes[j].levels
        if strange := set(column.tolist()) - {*levels, "?", "", *reading.options.na_values}:
            row = next(i for i, cell in enumerate(column) if cell in strange)
            fault = (
                f"{table.place(row, j)} holds {quoted(column[row])}, which is not among its declared values: "
                f"{some([quoted(level) for level in levels])}."
            )
            raise missing.refusal(fault, column[row], reading)
        column[column == "?"] = ""
    for j, each in enumerate(attributes):
        column = missing.marked(table.columns[j], reading.options.na_values)
        if each.kind in _NUMERIC and cells.values(column, ".")[0].dtype.kind != "f":
            row = next(i for i, cell in enumerate(column) if numbers.parse(cell, ".") is None)
            raise missing.refusal(
                f"{table.place(row, j)} holds {quoted(column[row])}, but is declared numeric.", column[row], reading
            )
    table.dates = {j for j, each in enumerate(attributes) if each.kind == "date"}
    return to_dataset(table, reading)


def _header(text: str, reading: Reading) -> tuple[list[_Attribute], int, int]:
    """The attributes, and the offset and the number of the line after @data."""
    attributes: list[_Attribute] = []
    offset = 0
    for line, raw in enumerate(unpack.lines(text), 1):
        offset, words = offset + len(raw) + 1, raw.strip()
        if words[:5].casefold() == "@data":
            if len(attributes) < 2 or not text[offset : offset + 2**20].strip():
                raise ValueError("An ARFF file needs two attributes or more, and rows after @data.")
            return attributes, offset, line + 1
        if match := _ATTRIBUTE.fullmatch(words):
            name, kind = _unquoted(match[1]), match[2].split(None, 1)[0].partition("%")[0].casefold()
            if kind.startswith("{") and "}" in match[2]:
                levels = _values(match[2][1 : match[2].rindex("}")].replace("\t", " "), line, reading.limits.columns)
                attributes.append(_Attribute(name, "nominal", levels))
            elif kind in (*_NUMERIC, "string", "date"):
                attributes.append(_Attribute(name, kind, []))
            else:
                raise ValueError(f"Line {line}: an attribute of the type {quoted(match[2])} cannot be read.")
            reading.limits.check(columns=len(attributes))
        elif words and not words[:9].casefold().startswith(("%", "@relation")):
            raise ValueError(f"Line {line} ({quoted(words)}) should be an @attribute with its type, or @data.")
    raise ValueError("This ARFF file has no @data line.")


def _unquoted(word: str) -> str:
    return re.sub(r"\\(.)", r"\1", word[1:-1]).strip() if word.startswith(("'", '"')) else word.strip()


def _values(text: str, line: int, most: int) -> list[str]:
    values: list[str] = []
    at = 0
    while len(values) <= most and (match := _VALUE.match(text, at)):
        values.append(_unquoted(match[1]))
        if match[2] not in (",", "\t"):
            return values
        at = match.end()
    cause = "too many values" if len(values) > most else f"a quote left open, at {quoted(text[at:])}"
    raise ValueError(f"Line {line} has {cause}.")


def _rows(text: str, offset: int, first: int, attributes: list[_Attribute]) -> Iterator[Row]:
    zeros = [each.levels[0] if each.levels else "0" for each in attributes]  # what a sparse row leaves out
    yield first, [""]
    for line, raw in zip(itertools.count(first), unpack.lines(text, offset)):
        if (words := raw.strip()).startswith("{"):
            yield line, _sparse(words, line, zeros.copy())
        elif words and not words.startswith("%"):
            values = _values(words, line, len(attributes) + 1)
            if values[-1].startswith("{"):
                raise ValueError(f"Line {line} gives its row a weight, and weights cannot be used.")
            yield line, values[0].split(None, len(attributes)) if len(values) == 1 else values


def _sparse(text: str, line: int, row: list[str]) -> list[str]:
    at, seen, closed = 1, set(), text[1:].lstrip().startswith("}")
    while not closed:
        match = _ENTRY.match(text, at)
        if not match or (index := int(match[1])) >= len(row) or index in seen:
            raise ValueError(f"Line {line}: {quoted(text[at:])} is not a new attribute's number and its value.")
        seen.add(index)
        row[index], at, closed = _unquoted(match[2]), match.end(), match[3] == "}"
    if "{" in text[at:].partition("%")[0]:
        raise ValueError(f"Line {line} gives its row a weight, and weights cannot be used.")
    return row
