"""Any input gives a result or a ValueError. DESCENT_FUZZ_EXAMPLES=20000 makes a long run of it."""

import contextlib
import io
import json
import os
import pickle
import zipfile
from pathlib import Path
from urllib.parse import parse_qsl

import numpy as np
import pandas as pd
import pytest
import scipy.io
import scipy.sparse as sp
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st
from support.files import WRITERS, in_memory, matrix_market, zipped

from explorer.setup.settings import defaults
from explorer.sharing import experiment, link
from explorer.teaching import lesson
from solvers.arrays import dense
from solvers.data.files.detect import read_bytes
from solvers.data.files.reading import CHOICES, Reading, checked_options
from solvers.data.limits import Limits

fuzz = settings(
    max_examples=int(os.environ.get("DESCENT_FUZZ_EXAMPLES", "100")),
    derandomize=True,
    deadline=None,
    database=None,
    suppress_health_check=list(HealthCheck),
)
SMALL = Limits(10**6, 10**6, 10**4, 10**4, 10**6)

words = str.split
CELLS = st.sampled_from(
    [
        *[
            "0",
            "1",
            "2",
            "-1",
            "+1",
            "0.5",
            "1,5",
            "1.234",
            "1,234",
            "1e308",
            "1e999",
            "-1e308",
            "NA",
            "?",
            "-",
            "inf",
            "nan",
            "a",
            "b",
            "yes",
            "no",
            "TRUE",
            "id",
            "y",
            "X",
            "date",
            "train",
        ],
        *[
            "Total",
            "#",
            "%",
            '"',
            "'",
            '"a"',
            "'a'",
            "\\",
            "5%",
            "$3",
            "(2)",
            "１",
            "²",
            "٣",
            "−",
            "1_0",
            "2024-01-31",
            "45000",
            "99999999999999999999",
            "{",
            "}",
            "é",
            "1:1",
        ],
        *["", " ", "\t", "\n", "\r", "\x00", "\x1f", "\x0b", "\x85", "\xa0", "\ufeff", "# a", "1 000"],
    ]
) | st.text(max_size=4)
COLUMN = st.integers(-4, 4) | st.sampled_from(["a", "y", "column 1"])
OPTIONS = st.just({}) | st.fixed_dictionaries(
    {},
    optional={
        **{name: st.sampled_from(choices) for name, choices in CHOICES.items() if name != "format"},
        **{name: st.lists(COLUMN, max_size=1) for name in ("drop", "keep", "categorical")},
        "target": COLUMN,
        "header": st.booleans() | st.integers(2, 5),
        "na_values": st.lists(CELLS, max_size=2),
    },
)
RARE_OPTIONS = st.fixed_dictionaries(
    {},
    optional={
        "format": st.sampled_from(CHOICES["format"]),
        "delimiter": st.sampled_from([*",; \t|.'#1é]^\\"]),
        "encoding": st.sampled_from(["utf-16", "cp1252", "utf-7", "hex"]),
        "positive": CELLS | st.lists(CELLS, max_size=2),
        "zero_based": st.booleans(),
        "n_features": st.integers(1, 10**12),
    },
)


def check(content, options=None):
    reading = Reading("file", checked_options(options or {}), SMALL)
    try:
        data = read_bytes(content.encode() if isinstance(content, str) else content, reading)
    except ValueError as error:
        # Our refusals are sentences. A library's own ValueError would mean nothing to a student.
        assert reading.questions and all(
            each.text[0].isupper() and each.text[-1] in ".?)" for each in reading.questions
        )
        assert all(each.text in str(error) for each in reading.questions)
    else:
        assert np.isfinite(dense(data.X)).all() and len(data.y) == data.n_samples and not reading.questions
    pickle.dumps(reading)


def mutated(original, pieces):
    """The original, with a few stretches replaced."""

    def apply(edits):
        result = original
        for at, length, piece in edits:
            result = result[:at] + piece + result[at + (len(piece) if length is None else length) :]
        return result

    edit = st.tuples(st.integers(0, len(original)), st.none() | st.integers(0, 8), pieces)
    return st.lists(edit, min_size=1, max_size=4).map(apply)


@st.composite
def tables(draw):
    width, cells = draw(st.integers(1, 4)), st.integers(0, 9).map(str)
    rows = draw(
        st.lists(st.lists(cells | cells.map("{}.5".format) | CELLS, min_size=width, max_size=width), max_size=8)
    )
    return "\n".join(map(draw(st.sampled_from([",", ";", "\t", " ", ", "])).join, rows))


@fuzz
@given(
    st.tuples(
        st.sampled_from([b"", b"\x1f\x8b", b"PK\x03\x04", b"\xff\xfe", b"PAR1", b"sep=", b"%", b"BZh91AY&SY"]),
        st.binary(),
    ),
    RARE_OPTIONS,
)
def test_format_detection(parts, options):
    check(b"".join(parts), options)


@fuzz
@given(
    tables()
    | mutated("Source,us\n\n# a, b\n#\nland,2019,2020,2021\nA,1.5,2,3\nB,5-,2,3\nC,4,4,1\n", CELLS)
    | mutated('Title\nid,a,kind,y\n1,0.5,"p",0\n2,1.5,q,1\n3,2,p,1\n4,7,q,0\n5,1,q,0\n', CELLS),
    OPTIONS,
    st.just({}) | RARE_OPTIONS,
)
def test_tables(text, options, more):
    check(text, options | more)


@fuzz
@given(mutated("# c\n+1 qid:1 1:0.5 3:2\n-1 2:1e-3\n1\n-1 3:1 1:4 # d\n", CELLS), OPTIONS, st.just({}) | RARE_OPTIONS)
def test_libsvm(text, options, more):
    check(text, options | more)


ARFF = "% c\n@relation r\n@attribute a real\n@attribute 'b c' {p,'q r'}\n@attribute y {0,1}\n@data\n1,p,0\n2,p,1\n"


@fuzz
@given(mutated(ARFF, CELLS) | mutated(ARFF + "?,'q r',1\n{0 2,2 1}\n", CELLS), OPTIONS)
def test_arff(text, options):
    check(text, options)


FRAME = pd.DataFrame({"a": [1.5, 2, 3], "b": ["p", "q", "p"], "y": [0, 1, 1]})
NUMBERS = FRAME.assign(b=[4.0, 0, 7]).astype(float)
VARIABLES = {"X": sp.eye(3).tocsc(), "y": [0, 1, 1], "c": np.array(["p", "q", "p"], dtype=object)}
BINARY = {
    "mat": b"MATLAB 5.0 MAT-file".ljust(116) + in_memory(lambda out: scipy.io.savemat(out, VARIABLES))[116:],
    "npz": in_memory(lambda out: np.savez(out, X=np.eye(3), y=[0, 1, 1])),
    "parquet": FRAME.to_parquet(compression=None),
    **{kind: WRITERS[kind][1](NUMBERS) for kind in ("mat-4", "idx")},
}


@pytest.mark.parametrize("kind", BINARY)
@fuzz
@given(st.data())
def test_binary_formats(kind, data):
    check(data.draw(mutated(BINARY[kind], st.binary(min_size=1, max_size=2))))


@pytest.mark.parametrize("kind", ["xls", "dta", "sav", "por", "xpt", "sas7bdat", "rds", "delta"])
@settings(fuzz, max_examples=max(3, fuzz.max_examples // 40))  # each starts a process
@given(st.data())
def test_formats_with_a_parser_of_their_own(kind, data):
    if kind == "delta":
        original = FRAME.to_parquet(compression=None, use_dictionary=False, column_encoding={"b": "DELTA_BYTE_ARRAY"})
    else:
        original = WRITERS[kind][1](FRAME.astype({"b": "category"}) if kind == "rds" else NUMBERS)
    check(data.draw(mutated(original, st.binary(min_size=1, max_size=2))))


@pytest.mark.parametrize("kind", ["ods", "xlsx"])
@settings(fuzz, max_examples=fuzz.max_examples // 4)
@given(st.data())
def test_the_xml_of_workbooks(kind, data):
    content = WRITERS[kind][1](FRAME) if kind == "ods" else in_memory(FRAME.to_excel)
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        members = {name: archive.read(name) for name in archive.namelist()}
    name = "content.xml" if kind == "ods" else "xl/worksheets/sheet1.xml"
    check(zipped(members | {name: data.draw(mutated(members[name].decode(), CELLS))}))


@settings(fuzz, max_examples=fuzz.max_examples // 10)
@given(mutated(matrix_market(sp.coo_matrix(NUMBERS.to_numpy())).decode(), CELLS), OPTIONS)
def test_matrix_market(text, options):
    check(text, options)


WORDS = CELLS | st.sampled_from(
    [
        *[
            "&",
            "=",
            ",",
            ":",
            "~",
            "[",
            "]",
            ".",
            "true",
            "null",
            "NaN",
            "-Infinity",
            "fista",
            "methods",
            "seed",
            "restart",
            "[[steps]]",
            "1979-05-27",
        ],
        "9" * 5000,
    ]
)


@fuzz
@given(mutated(link.query(defaults() | {"methods": [{"method": "fista", "options": {"multiplier": 2}}]}), WORDS))
def test_links(query):
    with contextlib.suppress(ValueError):
        values = defaults() | link.settings(dict(parse_qsl(query)))
        assert link.settings(dict(parse_qsl(link.query(values))))["methods"] == values["methods"]


LESSON = """format = 1
title = "T"
summary = "S"
[settings]
methods = ["ista", {method = "fista", options = {multiplier = 2}}]
[[steps]]
predict = "P"
explain = "E"
page = "Race"
claims = ["gap[1] < 2 * gap[2]"]
settings = {l1 = 0.1}
"""
TOML = st.sampled_from(
    ['"a"', "1", "-1", "nan", "true", "[]", "[[1, 2]]", "[{}]", "{}", "{a = 1}", "1979-05-27", "[[[]]]"]
)


@st.composite
def lessons(draw):
    """One value is of another kind."""
    lines = LESSON.splitlines()
    i = draw(st.sampled_from([i for i, line in enumerate(lines) if " = " in line]))
    parts = lines[i].split(" = ")
    kept = " = ".join(parts[: draw(st.integers(1, len(parts) - 1))])
    lines[i] = f"{kept} = {draw(TOML)}" + "}" * kept.count("{") + "]" * kept.count("[")
    return "\n".join(lines)


@fuzz
@given(mutated(LESSON, WORDS) | lessons())
def test_lessons(tmp_path_factory, text):
    (path := tmp_path_factory.getbasetemp() / "fuzzed.toml").write_bytes(text.encode())
    with contextlib.suppress(ValueError):
        assert lesson.Place(lesson.read(path)).settings.keys() == defaults().keys()


EXPERIMENT = (Path(__file__).parents[1] / "explorer" / "version-1.descent").read_bytes()
with zipfile.ZipFile(io.BytesIO(EXPERIMENT)) as archive:
    MEMBERS = {name: archive.read(name) for name in archive.namelist()}
JSON = st.recursive(
    st.none() | st.booleans() | st.integers(-3, 10**3) | st.floats() | WORDS | st.just(10**400),
    lambda inner: st.lists(inner, max_size=3) | st.dictionaries(WORDS, inner, max_size=2),
    max_leaves=4,
)
ARRAYS = st.builds(
    np.ones, st.lists(st.sampled_from([0, 1, 2, 6, 120]), max_size=3), st.sampled_from([*"dfb?DU", "M8[s]", "V4"])
)


@fuzz
@given(st.data())
def test_saved_experiments(data):
    members, index = dict(MEMBERS), json.loads(MEMBERS["experiment.json"])
    if data.draw(st.booleans()):
        node = index
        while True:
            key = data.draw(st.sampled_from(list(node) if isinstance(node, dict) else range(len(node))))
            if not (isinstance(node[key], dict | list) and node[key] and data.draw(st.integers(0, 4))):
                break
            node = node[key]
        node[key] = data.draw(JSON)
        members["experiment.json"] = json.dumps(index)
    else:
        members[data.draw(st.sampled_from(sorted(members)))] = in_memory(lambda out: np.save(out, data.draw(ARRAYS)))
    with zipfile.ZipFile(out := io.BytesIO(), "w") as target:
        for name, content in members.items():
            target.writestr(name, content)
    with contextlib.suppress(ValueError):
        assert experiment.parse(out.getvalue(), SMALL).settings.keys() == defaults().keys()


@fuzz
@given(mutated(EXPERIMENT, st.binary(min_size=1, max_size=4)))
def test_damaged_experiments(content):
    with contextlib.suppress(ValueError):
        assert experiment.parse(content, SMALL).settings.keys() == defaults().keys()
