"""ARFF, MATLAB, Parquet, data frames and scikit-learn's Bunch."""

import gzip
import io
import sys
import zipfile

import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest
import scipy.io
import scipy.sparse as sp
from scipy.io import arff
from sklearn import datasets
from sklearn.utils import Bunch

import solvers
from solvers.arrays import dense

HEADER = """% A line of description, with commas and a space at its end \n@RELATION 'a test'

@attribute 'wind speed' REAL
@ATTRIBUTE\tgrade\t{1, 2, 'n/a'} % a comment
@attribute count integer
@attribute play {yes,no}
@data
"""
NAMES, X, Y = (
    ("wind speed", "grade=1", "grade=2", "grade=n/a", "count"),
    [[1.5, 1, 0, 0, 0], [0, 0, 1, 0, 2.5]],
    [1, -1],
)
X, Y = [*X, [3, 0, 0, 1, 4]], [*Y, 1]


def held(data):
    return data.feature_names, dense(data.X).tolist(), data.y.tolist()


@pytest.mark.parametrize(
    "rows",
    [
        "1.5,1,0,yes\n0,2,2.5,no\n3,n/a,4,yes",
        "1.5, '1', 0, \"yes\" % sunny\n\n%\n0,2,2.5,no\n3,'n/a',4,yes\n%\n",
        "1.5\t1\t0\tyes\n0 2 2.5 no\n3, \tn/a,4,yes\n",
        "{0 1.5}\n{1 2, 2 2.5, 3 no}\n{0 3,1 'n/a',2 4}\n",
    ],
    ids=["plain", "quoted", "spaced", "sparse"],
)
@pytest.mark.parametrize("save", [str.encode, lambda text: text.replace("\n", "\r\n").encode("utf-16")])
def test_arff_has_its_declared_categories(read, rows, save):
    assert held(read(save("% more \n" * 500 + HEADER + rows))) == (NAMES, X, Y)


def test_arff_with_dates_strings_missing_values_and_signed_labels(read):
    text = """@relation r / @attribute day date "dd MMM" / @attribute größe numeric / @attribute note string
@attribute class {+1,-1} / @data / '01 May',1,'it\\'s, ok',+1 / '02 May',?,b,-1 / '01 May',3,b,-1"""
    with pytest.raises(ValueError, match=r"Line 8 .*'größe'.* holds '\?'"):
        read(text)
    expected = (("größe", "note=b", "note=it's, ok"), [[1, 0, 1], [2, 1, 0], [3, 1, 0]], [1, -1, -1])
    assert held(read(text, missing="fill")) == expected


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (HEADER + "1,1,0,yes\n1,7,0,no", "Line 10 .* '7', which is not among its declared values"),
        (HEADER + "1,1,0,yes\n1,1,0", "Line 10 has 3 values"),
        (HEADER + "1,1,0,yes\n1,1,0,no,5", "Line 10 has 5"),
        (HEADER + "a,1,0,yes\nb,1,0,no", "Line 9 .* 'a', but is declared numeric"),
        (HEADER + "1,1,0,yes,{2}", "Line 9 .* weight"),
        (HEADER + "1,'1,0,yes", "Line 9 .* quote"),
        (HEADER + "{4 1}", "Line 9"),
        (HEADER, "rows after @data"),
        ("@relation r / @attribute bag relational / @data / 1", "Line 2: .* 'relational'"),
    ],
    ids=lambda value: "" if "@a" in value else value,
)
def test_a_faulty_arff_file_gets_the_line(read, text, message):
    with pytest.raises(ValueError, match=message):
        read(text)


@pytest.mark.parametrize("name", ["credit-g.arff", "weather.numeric.arff"])
def test_real_arff_files_read_as_in_scipy(reference_data, name):
    data, (rows, meta) = (load(reference_data / "tables" / name) for load in (solvers.load_dataset, arff.loadarff))
    for feature, column in zip(data.feature_names, dense(data.X).T, strict=True):
        attribute, _, level = feature.partition("=")
        assert np.array_equal(column, rows[attribute] == level.encode() if level else rows[attribute])
    assert np.array_equal(data.y > 0, np.isin(rows[meta.names()[-1]], [b"good", b"yes"]))


def mat(packed=True, **variables):
    scipy.io.savemat(out := io.BytesIO(), variables, do_compression=packed)
    return out.getvalue()


A = np.array([[1.5, 0], [0, 2], [3, 4]])


@pytest.mark.parametrize(
    "variables",
    [
        {"X": A, "y": [[1], [0], [1]]},
        {"X": A, "y": np.array([True, False, True]), "Xval": A[:2], "about": {"a": 1}, "title": "three rows"},
        {"A": sp.csc_matrix(A), "b": [1, -1, 1]},
        {"X": A.T, "Y": [1, -1, 1]},
        {"meas": A, "species": np.array([["yes"], ["no"], ["yes"]], dtype=object)},
        {"X": A, "y": ["yes", "no ", "yes"]},
        {"data": np.c_[A, Y]},
    ],
    ids=["plain", "others", "sparse", "transposed", "cells", "characters", "one matrix"],
)
@pytest.mark.parametrize("packed", [False, True])
def test_matlab(read, variables, packed):
    assert held(read(mat(packed, **variables)))[1:] == (A.tolist(), Y)


def test_matlab_with_missing_values_and_with_a_choice_of_targets(read):
    content = mat(X=[[1, 2], [np.nan, 4], [3, 6]], u=[1, 2, 3], v=[4, 5, 6])
    with pytest.raises(ValueError, match=r"'u'.*'v'.*target="):
        read(content)
    with pytest.raises(ValueError, match="row 2, column 1"):
        read(content, target="v")
    assert held(read(content, target="v", missing="fill"))[1:] == ([[1, 2], [2, 4], [3, 6]], [4, 5, 6])


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (mat(X=A, y=Y)[:-9], "cut off"),
        (mat(s={"X": A}), "structs cannot be read"),
        (mat(X=A * 1j, y=Y), "complex"),
        (b"MATLAB 7.3 MAT-file".ljust(600), "-v7"),
        (b"# Created by Octave 8.4.0\n# name: X\n 1 2\n 3 4\n", "-v7"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_matlab_file_that_cannot_be_read_gets_the_cause(read, content, message):
    with pytest.raises(ValueError, match=message):
        read(content)


COLUMNS = {"size": [1.5, None, 3, 4], "colour": ["red", "blue", "red", "blue"], "big": [True, False, None, False]}
COLUMNS["label"] = ["yes", "no", "no", "no"]
EXPECTED = (("size", "colour=blue", "colour=red", "big"), [[1.5, 0, 1, 1], [4, 1, 0, 0]], [1, -1])


@pytest.mark.parametrize("kind", [pd.DataFrame, pl.DataFrame, pl.LazyFrame, pa.table, pa.record_batch])
def test_any_data_frame(kind):
    assert held(solvers.load_dataset(kind(COLUMNS), missing="drop")) == EXPECTED
    with pytest.raises(ValueError, match=r"Row 2, column 1 \('size'\)"):
        solvers.load_dataset(kind(COLUMNS))


@pytest.mark.parametrize("kind", [pl.DataFrame, pa.table])
def test_any_frame_of_numbers_is_a_matrix(kind):
    data = solvers.Dataset(kind({"a": A[:, 0], "b": A[:, 1]}), kind({"y": ["yes", "no", "yes"]})["y"])
    assert held(data) == (("a", "b"), A.tolist(), Y)


def zipped(content, method=zipfile.ZIP_DEFLATED):
    with zipfile.ZipFile(out := io.BytesIO(), "w", method) as archive:
        archive.writestr("data", content)
    return out.getvalue()


@pytest.mark.parametrize(
    "pack",
    [bytes, gzip.compress, zipped, lambda b: zipped(b, zipfile.ZIP_BZIP2), lambda b: zipped(b, zipfile.ZIP_LZMA)],
)
def test_parquet_from_pandas_and_from_polars_however_it_is_packed(read, pack):
    pl.DataFrame(COLUMNS).write_parquet(out := io.BytesIO())
    for content in (out.getvalue(), pd.DataFrame(COLUMNS, index=[7, 3, 9, 4]).to_parquet()):
        assert held(read(pack(content), missing="drop")) == EXPECTED


def test_parquet_that_cannot_be_read_gets_the_cause(read, monkeypatch):
    content = pd.DataFrame(COLUMNS).to_parquet()
    with pytest.raises(ValueError, match="cut off"):
        read(content[:-20])
    with pytest.raises(ValueError, match="'a' holds lists"):
        read(pd.DataFrame({"a": [[1], [2]], "y": [1, 2]}).to_parquet())
    monkeypatch.setitem(sys.modules, "pyarrow", None)
    with pytest.raises(ValueError, match='the extra "parquet"'):
        read(content)


def test_a_categorical_of_numbers_is_one_hot_unless_it_is_the_target(read):
    frame = pd.DataFrame({"dose": pd.Categorical([10, 20, 30]), "code": ["1", "2", "5"], "y": pd.Categorical(Y)})
    expected = (("dose=10", "dose=20", "dose=30", "code"), np.c_[np.eye(3), [1, 2, 5]].tolist(), Y)
    assert held(solvers.load_dataset(frame)) == held(read(frame.to_parquet())) == expected
    assert "taken as numbers" in solvers.Dataset(frame[["dose"]], Y).notes[0]


def test_differing_indices_get_a_note_and_a_frame_of_text_labels_is_read():
    frame, labels = pd.DataFrame(A), pd.DataFrame({"y": ["yes", "no", "yes"]})
    data = solvers.Dataset(frame, labels)
    assert data.y.tolist() == Y and len(data.notes) == 1
    assert "paired by position" in solvers.Dataset(frame, labels["y"][::-1]).notes[0]


@pytest.mark.parametrize("as_frame", [False, True])
def test_a_bunch(as_frame):
    iris, diabetes = datasets.load_iris(as_frame=as_frame), datasets.load_diabetes(as_frame=as_frame)
    data = solvers.load_dataset(diabetes)
    assert held(data) == (tuple(diabetes.feature_names), np.asarray(diabetes.data).tolist(), list(diabetes.target))
    assert np.array_equal(solvers.load_dataset(iris, positive="versicolor").y > 0, iris.target == 1)
    assert held(solvers.load_dataset(Bunch(data=sp.csr_matrix(A), target=Y)))[1:] == (A.tolist(), Y)
