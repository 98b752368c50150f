"""Files from spreadsheets, Stata, SPSS, SAS, R and MATLAB, and MatrixMarket and idx."""

import datetime
import gzip
import io
import zipfile

import numpy as np
import openpyxl
import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq
import pytest
import scipy.io
import scipy.sparse as sp
from support import files
from support.files import WRITERS, in_memory, zipped

import solvers
from solvers.arrays import dense
from solvers.data.files import isolated
from solvers.data.files.detect import read_bytes
from solvers.data.files.reading import Reading

FRAME = pd.DataFrame({"A": [1.5, 0, -3.25, 8], "B": [20.0, 7, 0, 7], "Y": [0.5, 2, 3.75, 1]})
X, Y = FRAME[["A", "B"]].to_numpy(), FRAME["Y"].to_numpy()


def held(data):
    return data.feature_names, dense(data.X).tolist(), data.y.tolist()


def numbers(data):
    return np.c_[dense(data.X), data.y].tolist()


@pytest.mark.parametrize("kind", WRITERS)
def test_what_is_written_is_read_back_and_refused_when_cut_off(kind):
    (name, write), reading = WRITERS[kind], Reading("file")
    data = read_bytes(gzip.compress(content := write(FRAME)), reading)
    assert (reading.format, numbers(data)) == (name, FRAME.to_numpy().tolist())
    assert name in ("MATLAB", "MatrixMarket", "idx") or data.feature_names == ("A", "B")
    with pytest.raises(ValueError, match="cut off"):
        read_bytes(content[: len(content) // 4 if kind == "xls" else len(content) * 9 // 10 - 1], Reading("file"))


def test_the_sas_file_of_these_tests_is_one_that_pandas_reads_too():
    assert pd.read_sas(io.BytesIO(files.sas7bdat(FRAME)), format="sas7bdat").equals(FRAME)


@pytest.mark.parametrize("write", [files.xls, files.ods])
def test_a_workbook_with_a_cover_a_margin_and_a_choice_of_sheets(read, write):
    rows = [[], [None, "Results"], [None, "size", "kind", "label"], [None, 1, "p", "yes"], [None, 2.5, "q", "no"]]
    content = write(Cover=[["Read me"]], First=rows, Second=[["a", "y"], [1, 5], [None, 6], [3, 8]])
    assert held(read(content)) == (("size", "kind=p", "kind=q"), [[1, 1, 0], [2.5, 0, 1]], [1, -1])
    with pytest.raises(ValueError, match=r"Row 3 .*column 1 \('a'\) is empty"):
        read(content, sheet="Second")


def test_ods_repeats_are_spelt_out_and_empty_ones_count_for_nothing(read):
    cell = '<table:table-cell table:number-columns-repeated="{}"{}/>'.format
    row = '<table:table-row table:number-rows-repeated="{}">{}</table:table-row>'.format
    sevens = row(2, cell(3, ' office:value-type="float" office:value="7"') + cell(16000, ""))
    content = files.ods(Data=[["a", "b", "y"], sevens, [1, 2, 3], row(10**6, cell(16000, ""))])
    assert numbers(read(content)) == [[7, 7, 7], [7, 7, 7], [1, 2, 3]]


def edited_xlsx(rows, old, new):
    book = openpyxl.Workbook()
    for row in rows:
        book.active.append(row)
    with zipfile.ZipFile(io.BytesIO(in_memory(book.save))) as archive:
        members = {name: archive.read(name) for name in archive.namelist()}
    assert old in members["xl/worksheets/sheet1.xml"]
    return zipped({name: content.replace(old, new) for name, content in members.items()})


def test_xlsx_with_a_wrong_size_an_empty_result_or_rows_out_of_order(read):
    rows = [["a", "y"], [1, 5], [2, 6], [4, 8]]
    assert numbers(read(edited_xlsx(rows, b'ref="A1:B4"', b'ref="A1:A2"'))) == rows[1:]
    with pytest.raises(ValueError, match=r"Row 3 .* is empty"):
        read(edited_xlsx(rows, b't="n"><v>2</v>', b't="str"><f>""</f><v></v>'))
    with pytest.raises(ValueError, match="out of order"):
        read(edited_xlsx(rows, b'<row r="4"', b'<row r="2"'))


SURVEY = pd.DataFrame(
    {
        "sex": [1.0, 2, 2, 1, 2],
        "age": [30.0, 99, 50, 40, 60],
        "mood": [1.0, 2, 5, 3, 4],
        "day": [datetime.date(2024, 1, day) for day in (1, 1, 2, 3, 3)],
        "voted": [1.0, 2, 2, 1, 1],
    }
)
LABELS = {"sex": {1: "male", 2: "female"}, "mood": {1: "low", 5: "high"}, "voted": {1: "yes", 2: "no"}}


@pytest.mark.parametrize("kind", ["sav", "dta"])
def test_value_labels_missing_codes_and_dates(read, kind):
    if kind == "sav":
        content = files.readstat(kind, SURVEY, variable_value_labels=LABELS, missing_ranges={"age": [99]})
    else:
        coded = SURVEY.assign(age=[30, "a", 50, 40, 60])
        content = files.readstat(kind, coded, variable_value_labels=LABELS, missing_user_values={"age": ["a"]})
    data = read(content, missing="fill")
    expected = [[0, 1, 30, 1], [1, 0, 45, 2], [1, 0, 50, 5], [0, 1, 40, 3], [1, 0, 60, 4]]
    assert held(data) == (("sex=female", "sex=male", "age", "mood"), expected, [1, -1, -1, 1, 1])
    assert any("only some have labels: 1 is 'low', 5 is 'high'" in note for note in data.notes)


def test_labels_give_way_to_the_options(read):
    labels = LABELS | {"age": {99: "refused"}}
    content = files.readstat("sav", SURVEY, variable_value_labels=labels)
    data = read(content, keep="sex", categorical="mood", na_values="refused", missing="drop", task="regression")
    assert data.feature_names == ("sex", "age", "mood=3", "mood=4", "mood=high", "mood=low")
    assert (dense(data.X)[:, :2].tolist(), data.y.tolist()) == ([[1, 30], [2, 50], [1, 40], [2, 60]], [1, 2, 1, 1])


def test_two_codes_with_one_label_stay_apart(read):
    content = files.readstat("sav", SURVEY[["sex", "age"]], variable_value_labels={"sex": {1: "other", 2: "other"}})
    assert read(content).feature_names == ("sex=other (1)", "sex=other (2)")


def test_r_factors_and_missing_values(read):
    frame = pd.DataFrame(
        {
            "name": pd.Categorical(list("vwxyz")),
            "dose": pd.Categorical(["20", "10", "20", None, "10"], ["20", "10"]),
            "count": pd.array([1, None, 3, 4, 8], "Int32"),
            "smokes": pd.array([True, False, None, True, False], "boolean"),
            "y": pd.Categorical(["yes", "no", "no", "yes", "no"], ["yes", "no"]),
        }
    )
    expected = (("dose=10", "dose=20", "count", "smokes"), [[0, 1, 1, 1], [1, 0, 8, 0]], [1, -1])
    assert held(read(files.rds(frame), missing="drop")) == expected


def test_an_r_workspace_with_several_tables_gets_a_question(read):
    content = files.rda(first=FRAME, second=FRAME * 2)
    with pytest.raises(ValueError, match=r"'first', 'second'.*sheet="):
        read(content)
    assert numbers(read(content, sheet="second")) == (FRAME * 2).to_numpy().tolist()


def test_an_r_list_of_a_matrix_and_targets_saved_as_text(read):
    content = files.rds({"x": X, "y": Y}, file_format="ascii", compression=None)
    assert numbers(read((content.decode() + "\n\n").encode("utf-16"))) == FRAME.to_numpy().tolist()


def test_sparse_matlab_4(read):
    data = read(files.matlab_4(A=sp.csc_matrix(X), b=Y, title="four rows"))
    assert sp.issparse(data.X) and numbers(data) == FRAME.to_numpy().tolist()


def test_sparse_matrix_market_takes_its_targets_from_a_column_or_a_second_file(read):
    data = read(files.matrix_market(sp.coo_matrix(FRAME[["Y", "A", "B"]].to_numpy())), target=0)
    assert sp.issparse(data.X) and numbers(data) == FRAME.to_numpy().tolist()
    pair = {"well.mtx": files.matrix_market(sp.coo_matrix(X)), "well_b.mtx": files.matrix_market(Y[:, None])}
    assert numbers(read(zipped(pair))) == FRAME.to_numpy().tolist()


def test_a_symmetric_pattern_is_mirrored(read):
    text = "%%MatrixMarket\u00a0matrix coordinate pattern symmetric\r\n% two edges\r\n3 3 2\r\n2 1\r\n3 2\r\n"
    assert numbers(read(text, task="regression")) == [[0, 1, 0], [1, 0, 1], [0, 1, 0]]


@pytest.mark.parametrize(("field", "entry"), [("real", "1,5"), ("real", "1.5D+02"), ("integer", "1.5"), ("real", "")])
def test_matrix_market_takes_no_part_of_a_number_for_the_whole(read, field, entry):
    with pytest.raises(ValueError, match=r"Line 4 .* is not an entry"):
        read(f"%%MatrixMarket matrix coordinate {field} general\n2 2 2\n1 1 3\n2 2 {entry}\n")


IMAGES, DIGITS = np.arange(24, dtype=np.uint8).reshape(4, 2, 3) * 10, np.array([7, 2, 1, 7], np.uint8)


def test_idx_images_find_their_labels_beside_them_or_in_the_same_archive(read, tmp_path):
    pair = {"train-images-idx3-ubyte.gz": IMAGES, "train-labels-idx1-ubyte.gz": DIGITS}
    pair = {name: gzip.compress(files.idx(array)) for name, array in pair.items()}
    for name, content in pair.items():
        (tmp_path / name).write_bytes(content)
    others = {"t10k-images-idx3-ubyte": files.idx(IMAGES[::-1]), "t10k-labels-idx1-ubyte": files.idx(DIGITS[::-1])}
    for data in (
        solvers.load_dataset(tmp_path / "train-images-idx3-ubyte.gz"),
        read(zipped(pair)),
        read(zipped(pair | others), sheet="train-images-idx3-ubyte"),
    ):
        assert numbers(data) == np.c_[IMAGES.reshape(4, 6), DIGITS].tolist()


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (files.idx(IMAGES), "idx file holds 4 images, and no labels"),
        (files.idx(DIGITS), "idx file holds only 4 labels"),
        (zipped({"xl/workbook.bin": ""}), "xlsb"),
        (b"**COMPRESSED** " * 9, "SAS CPORT"),
        (b"SQLite format 3\0", "SQLite"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_what_cannot_be_read_is_named(read, content, message):
    with pytest.raises(ValueError, match=message):
        read(content)


@pytest.mark.parametrize(
    ("library", "message"),
    [("import os; os.abort()", "cut off or damaged"), ("import absent_library", "No module named 'absent_library'")],
)
def test_a_parser_that_crashes_or_is_absent_gets_a_message(tmp_path, monkeypatch, library, message):
    (tmp_path / "python_calamine.py").write_text(library)
    monkeypatch.syspath_prepend(tmp_path)
    with pytest.raises(ValueError, match=message):
        isolated.parse("sheets", b"", Reading("file", format="xls"), cells=0)


SAVE = {
    "mat": lambda arrays: in_memory(lambda out: scipy.io.savemat(out, arrays, oned_as="column")),
    "npz": lambda arrays: in_memory(lambda out: np.savez(out, **arrays)),
}


@pytest.mark.parametrize("kind", SAVE)
@pytest.mark.parametrize(
    ("other", "matrix", "targets"),
    [
        ("X", "Xval", "yval"),
        ("X", "X_test", "y_test"),
        ("X", "X_train", "y_train"),
        ("x_train", "x_test", "y_test"),
        ("data", "test_data", "test_labels"),
        ("trainX", "testX", "testY"),
        ("A", "A2", "b2"),
    ],
)
def test_targets_are_never_paired_with_another_matrix_of_their_size(read, kind, other, matrix, targets):
    content = SAVE[kind]({other: X + 1, matrix: X, targets: Y})
    with pytest.raises(ValueError, match="sheet="):
        read(content)
    assert numbers(read(content, sheet=matrix)) == numbers(read(content, target=targets)) == FRAME.to_numpy().tolist()
    assert read(content, sheet=other, target=targets).X.tolist() == (X + 1).tolist()


@pytest.mark.parametrize("kind", SAVE)
@pytest.mark.parametrize(
    "arrays",
    [
        {"Xval": X + 1, "yval": Y + 1, "X": X, "y": Y},
        {"X_test": X + 1, "y_test": Y + 1, "X_train": X, "y_train": Y},
        {"X_train": X, "y_train": Y, "y": Y + 1},
        {"x": np.ones(4), "A": X, "b": Y},
        {"X": X, "y_train": Y},
    ],
    ids=lambda arrays: " ".join(arrays),
)
def test_arrays_are_paired_by_their_names(read, kind, arrays):
    assert numbers(read(SAVE[kind](arrays))) == FRAME.to_numpy().tolist()


def test_a_pairing_that_no_name_supports_is_asked_about_or_noted(read):
    with pytest.raises(ValueError, match="target="):
        read(SAVE["npz"]({"X_train": X, "y_test": Y}))
    assert "would fit 'Z' too" in " ".join(read(SAVE["npz"]({"X": X, "Z": X + 1, "w": Y})).notes)


@pytest.mark.parametrize("encoding", ["PLAIN", "DELTA_BYTE_ARRAY", "DELTA_LENGTH_BYTE_ARRAY"])
@pytest.mark.parametrize("version", ["1.0", "2.0"])
def test_parquet_in_any_encoding_reads_as_in_pandas(read, encoding, version):
    table = pa.table({"kind": ["u", "v", "v", "u"], "n": [3, 1, 4, 1], "a": X[:, 0], "y": Y})
    encodings = {"kind": encoding, "n": "DELTA_BINARY_PACKED", "a": "BYTE_STREAM_SPLIT"}
    options = {"use_dictionary": False, "column_encoding": encodings, "data_page_version": version, "row_group_size": 3}
    content = in_memory(lambda out: pq.write_table(table, out, **options))
    expected = pd.get_dummies(pd.read_parquet(io.BytesIO(content)))[["kind_u", "kind_v", "n", "a", "y"]]
    assert numbers(read(content)) == expected.to_numpy(float).tolist()


def test_parquet_that_still_describes_a_dropped_column(read):
    table = pa.Table.from_pandas(FRAME.assign(gone=pd.Categorical(list("uvuv"))).set_axis(list("pqrs")))
    content = in_memory(lambda out: pq.write_table(table.select(["A", "B", "Y"]), out))
    assert numbers(read(content)) == FRAME.to_numpy().tolist()
