"""CSV, xlsx, npz and DataFrames."""

import gzip
import io
import zipfile

import numpy as np
import openpyxl
import pandas as pd
import pytest
import scipy.sparse as sp
from hypothesis import given, settings
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays
from sklearn.datasets import dump_svmlight_file

import solvers
from solvers.arrays import dense
from solvers.data.files.detect import read_bytes
from solvers.data.files.reading import Options, Reading
from solvers.data.limits import LIMITS

CLEAN = "größe,b,label\n1.5,-2,yes\n0.25,1200,no\n3,4,yes\n"
X, Y = [[1.5, -2], [0.25, 1200], [3, 4]], [1, -1, 1]
ROWS = CLEAN.splitlines()

SAVED_AS = {
    "semicolons": CLEAN.replace(",", ";").replace(".", ","),
    "thousands": CLEAN.replace(",", ";").replace(".", ",").replace("1200", "1.200"),
    "quoted-thousands": CLEAN.replace("1200", '"1,200"'),
    "tabs": CLEAN.replace(",", "\t"),
    "spaces": CLEAN.replace(",", "  "),
    "padded": CLEAN.replace(",", " , "),
    "bom": CLEAN.encode("utf-8-sig"),
    "utf-16": CLEAN.encode("utf-16"),
    "utf-16-bare": CLEAN.encode("utf-16-le"),
    "windows-1252": CLEAN.replace("\n", "\r\n").encode("cp1252"),
    "old-mac": CLEAN.replace("\n", "\r"),
    "title": "Results, spring term\n\n" + CLEAN,
    "percent-comments": "% \n" * 60 + CLEAN,
    "long-comments": "% one, two, three\n" * 300 + CLEAN,
    "hash-comments": "# a note; with, commas\n" * 9 + CLEAN,
    "commented-header": "# made by a script\n# " + CLEAN,
    "repeated-header": CLEAN.replace("3,4", ROWS[0] + "\n3,4"),
    "dashes": CLEAN.replace("label\n", "label\n-,-,-\n"),
    "all-quoted": "\n".join('"' + row.replace(",", '","') + '"' for row in ROWS),
    "single-quoted": "\n".join("'" + row.replace(",", "' '") + "'" for row in ROWS),
    "spaces-then-tab": "\n".join(row.replace(",", "   ", 1).replace(",", "\t") for row in ROWS),
    "padded-title": "Results,,\n,,\n" + CLEAN,
    "empty-rows": CLEAN.replace("\n", "\n\n,,\n"),
    "footnote": CLEAN + "\nSource: the lab\n",
    "index": "\n".join(f"{i - 1 if i else ''},{row}" for i, row in enumerate(ROWS)),
    "r-row-names": "\n".join(f'"{i}",' * bool(i) + row for i, row in enumerate(ROWS)),
    "total": "\n".join(f"{i or 'id'},{row}" for i, row in enumerate(ROWS)) + "\nTotal,4.75,1202,\n",
    "trailing-comma": CLEAN.replace("\n", ",\n"),
    "declared": "sep=;\n" + CLEAN.replace(",", ";"),
    "minus-sign": CLEAN.replace("-", "−"),
    "case": CLEAN.replace("4,yes", "4,Yes"),
    "units": CLEAN.replace("label\n", "label\ncm,kg,\n"),
    "full-width": CLEAN.replace("1.5", "１．５").replace("4,yes", "4,ｙｅｓ."),
    "gzip": gzip.compress(CLEAN.encode()),
}


@pytest.mark.parametrize("form", SAVED_AS)
def test_a_file_as_people_save_it_equals_the_clean_one(read, form):
    data = read(SAVED_AS[form])
    assert (dense(data.X).tolist(), data.y.tolist(), data.feature_names) == (X, Y, ("größe", "b"))


def test_no_header(read):
    data = read("\n".join(ROWS[1:]))
    assert (dense(data.X).tolist(), data.y.tolist()) == (X, Y)


def test_the_target_is_the_obvious_column_else_the_last_and_can_be_chosen(read):
    assert read("Class,a,b / 5,1,2 / 6,3,4").y.tolist() == [5, 6]
    assert read("c,a,b / 5,1,2 / 6,3,4").y.tolist() == [2, 4]
    assert read("c,a,b / 5,1,2 / 6,3,4", target="a", drop="c").X.tolist() == [[2], [4]]


def test_text_is_one_hot_and_an_identifier_is_left_out(read):
    text = "who,colour,id,size,y / " + " / ".join(
        f"p{i},{'red' if i % 2 else 'blue'},{i},{i % 3},{i}" for i in range(6)
    )
    data = read(text)
    assert data.feature_names == ("colour=blue", "colour=red", "size")
    assert dense(data.X)[:2].tolist() == [[1, 0, 0], [0, 1, 1]]
    assert "Left out: 'who' (an identifier), 'id' (an identifier)." in data.notes
    assert "One-hot encoded: 'colour' (2 levels)." in data.notes
    assert read(text, keep="id", categorical="size").n_features == 6


@pytest.mark.parametrize("cell", ["", "NA", "?", "inf", "#N/A", "1e999"])
def test_a_missing_cell_is_never_a_silent_zero(read, cell):
    text = f"a,b,y / 1,2,1 / 3,{cell},-1 / 5,6,-1"
    with pytest.raises(ValueError, match=r"Line 3 \(data row 2\), column 2 \('b'\).*drop.*fill"):
        read(text)
    assert read(text, missing="drop").X.tolist() == [[1, 2], [5, 6]]
    assert read(text, missing="fill").X.tolist() == [[1, 2], [3, 4], [5, 6]]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("a,b,y / 1,2,1 / 3,4 / 5,6,1 / 7,8,1", "Line 3 has 2 cells"),
        ("a,b,y / 1,2,1 / 3,4o,1 / 5,6,-1", r"Line 3.*column 2.*'4o' among numbers"),
        ("a;y / 1,234;1 / 2,500;-1", "Line 2.*decimal or thousands"),
        ("a;y / 1,5;1 / 2.5;-1", "mixes decimal points and commas"),
        ("1,oops,1 / 3,4,-1 / 5,6,1", "Line 1 .* names or data"),
        ('a,b,y / 1,"2,1 / 3,4,-1 / 5,6,1', "Line 2 .* quote"),
        ("a,y / 1,x / 2,z / 3,w", "3 classes.*Pick the positive"),
        ("a,y / 1,x / 2,x", "Every target is 'x'"),
        ("größe,y\n1,süß\n2,b".encode() + b"\xff", "Line 3 is not valid utf-8"),
        ("a,b,y", "no rows"),
        ("a / 1 / 2", "one column"),
        ("<!DOCTYPE html><p>Not found", "web page"),
        (b"\x80\x04\x95\x05\x00\x00\x00\x00\x00\x00\x00]\x94K\x01a.", "not a text file"),
    ],
)
def test_an_ambiguous_or_broken_file_gets_the_cause(read, text, message):
    with pytest.raises(ValueError, match=message):
        read(text)


def workbook(rows, cover=False):
    book, out = openpyxl.Workbook(), io.BytesIO()
    if cover:
        book.active.append(["Read me"])
    sheet = book.create_sheet("Data") if cover else book.active
    for row in rows:
        sheet.append(row)
    book.save(out)
    return out.getvalue()


def archive(**content):
    out = io.BytesIO()
    np.savez_compressed(out, **content)
    return out.getvalue()


def test_a_workbook_with_a_cover_a_title_and_a_margin(read):
    rows = [[None, "Results"], [], [None, "a", "b", "label"], *([None, *x, y] for x, y in zip(X, Y, strict=True))]
    data = read(workbook(rows, cover=True))
    assert (data.X.tolist(), data.y.tolist(), data.feature_names) == (X, Y, ("a", "b"))
    with pytest.raises(ValueError, match=r"Row 3 .*column 1"):
        read(workbook([["a", "y"], [1, 1], [None, -1]]))


def test_a_data_frame_is_read_like_its_file_and_left_alone():
    frame = pd.read_csv(io.StringIO(CLEAN))
    before = frame.copy()
    data = solvers.load_dataset(frame)
    assert (data.X.tolist(), data.y.tolist()) == (X, Y)
    assert frame.equals(before)


def test_an_archive_is_never_unpickled_nor_trusted(read):
    with pytest.raises(ValueError, match="Python objects"):
        read(archive(X=np.array([[{}]]), y=[1]))
    with pytest.raises(ValueError, match="valid CSR"):
        read(archive(data=[1.0], indices=[7], indptr=[0, 1], shape=[1, 2], y=[1]))
    with pytest.raises(ValueError, match="one target for each"):
        read(archive(X=X, y=[1, 2]))
    out = io.BytesIO()
    with zipfile.ZipFile(out, "w") as hollow, hollow.open("X.npy", "w") as member:
        np.lib.format.write_array_header_1_0(member, {"descr": "<f8", "fortran_order": False, "shape": (10**6, 10**6)})
    with pytest.raises(ValueError, match="limit"):
        read(out.getvalue())


@pytest.mark.parametrize(
    ("content", "limit"),
    [
        (CLEAN.encode(), {"file_bytes": 10}),
        (gzip.compress(b"1 1:1\n" * 10**5), {"unpacked_bytes": 10**5}),
        (archive(X=np.zeros((500, 500)), y=np.zeros(500)), {"unpacked_bytes": 10**5}),
        *((text, {name: 1}) for text in (CLEAN.encode(), b"1 1:1\n1 2:1\n") for name in ("rows", "columns", "entries")),
        (workbook([["a", "y"], [1, 1], [2, -1]]), {"entries": 3}),
    ],
    ids=lambda value: next(iter(value)) if isinstance(value, dict) else "",
)
def test_each_limit_refuses(content, limit):
    with pytest.raises(ValueError, match="limit"):
        read_bytes(content, Reading("file", limits=LIMITS._replace(**limit)))


def written(form, X, y):
    frame, out = pd.DataFrame(np.c_[X, y], columns=[*(f"f{j}" for j in range(X.shape[1])), "y"]), io.BytesIO()
    if form == "libsvm":
        dump_svmlight_file(X, y, out, zero_based=False)
    elif form == "xlsx":
        frame.to_excel(out)
    elif form == "npz":
        np.savez(out, X=X, y=y)
    elif form == "sparse-npz":
        S = sp.csc_matrix(X)
        np.savez(out, data=S.data, indices=S.indices, indptr=S.indptr, shape=S.shape, format=b"csc", y=y)
    else:
        frame.to_csv(out, **{"csv": {}, "tsv": {"sep": "\t"}, "european": {"sep": ";", "decimal": ","}}[form])
    return out.getvalue()


@pytest.mark.parametrize("form", ["libsvm", "csv", "tsv", "european", "xlsx", "npz", "sparse-npz"])
@settings(max_examples=20, derandomize=True, deadline=None, database=None)
@given(arrays(float, st.tuples(st.integers(2, 8), st.integers(2, 6)), elements=st.just(0) | st.floats(-1e9, 1e9)))
def test_what_is_written_is_read_back(form, table):
    X, y = table[:, 1:].copy(), table[:, 0].copy()
    X[0, -1] = 0.5
    data = read_bytes(written(form, X, y), Reading("file", Options(task="regression")))
    np.testing.assert_allclose(dense(data.X), X, rtol=1e-15)
    np.testing.assert_allclose(data.y, y, rtol=1e-15)
