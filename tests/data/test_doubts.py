"""Cells and columns that could be read in two ways: marks for missing, ranges, and doubtful targets."""

import json

import numpy as np
import pandas as pd
import pytest
from support.files import in_memory
from support.states import new, raced

import solvers
from explorer.cli import main
from explorer.setup import draft
from explorer.sharing import experiment, script
from solvers.arrays import dense
from solvers.data.limits import LIMITS


def notes(data):
    return "\n".join(data.notes)


def with_mark(mark):
    return f"a,b,y\n1,2,5\n3,{mark},6\n5,6,8\n7,4,9\n"


@pytest.mark.parametrize("mark", ["***", ":", "..", "n.d.", "x", "<LOD", "22 b"])
def test_any_mark_can_be_missing_and_the_refusal_offers_that(read, mark):
    with pytest.raises(ValueError, match="among numbers") as refusal:
        read(with_mark(mark))
    assert f"na_values=[{mark!r}]" in str(refusal.value)
    with pytest.raises(ValueError, match=r"Line 3 .*column 2 .* a missing value"):
        read(with_mark(mark), na_values=[mark])
    assert read(with_mark(mark), na_values=[mark], missing="fill").X[:, 1].tolist() == [2, 4, 6, 4]
    assert read(with_mark(mark), na_values=mark, missing="drop").y.tolist() == [5, 8, 9]


ARFF = "@relation r\n@attribute a real\n@attribute b real\n@attribute y real\n@data\n"
CODED = pd.DataFrame({"a": [1, 3, 5, 7], "b": [2, -999, 6, 4], "y": [5, 6, 8, 9]})
X, Y = CODED[["a", "b"]].to_numpy(), CODED["y"].to_numpy()


@pytest.mark.parametrize(
    ("content", "mark"),
    [
        (with_mark("-999.00"), -999),
        (with_mark("-999"), "-999.0"),
        (with_mark("-99,9").replace("3,-99,9,6", "3;-99#9;6").replace(",", ";").replace("#", ","), "-99,9"),
        (with_mark("*").partition("\n")[2].replace("1,2,5\n3,*,6", "3,*,6\n1,2,5"), "*"),
        (ARFF + with_mark("*").partition("\n")[2], "*"),
        ("5 1:1 2:2\n6 1:3 2:*\n8 1:5 2:6\n9 1:7 2:4", "*"),
        ("5 1:1 2:2\n* 1:3 2:3\n8 1:5 2:6\n9 1:7 2:4", "*"),
        ("5 1:1 2:2\n6 1:3 2:-999\n8 1:5 2:6\n9 1:7 2:4", -999),
        (CODED.to_parquet(), -999),
        (CODED.replace(-999, -99.9).astype("float32").to_parquet(), -99.9),
        (in_memory(lambda out: CODED.replace(-999, "*").to_excel(out, index=False)), "*"),
        (in_memory(lambda out: np.savez(out, X=X, y=Y)), -999),
    ],
    ids=range(12),
)
def test_marks_hold_in_every_kind_of_file(read, content, mark):
    data = read(content, na_values=[mark], missing="drop")
    assert (dense(data.X).tolist(), data.y.tolist()) == ([[1, 2], [5, 6], [7, 4]], [5, 8, 9])


def test_marks_hold_in_categories_and_leave_the_header_and_a_frame_alone(read):
    text = "x,kind,y / 1,p,5 / 2,x,6 / 4,q,8 / x,p,9"
    data = read(text, na_values="x", missing="drop")
    assert (data.feature_names, data.y.tolist()) == (("x", "kind=p", "kind=q"), [5, 8])
    data = read(with_mark(-999), na_values=-999, categorical="b", missing="drop")
    assert data.feature_names == ("a", "b=2", "b=4", "b=6")
    assert solvers.load_dataset(CODED, na_values=-999, missing="drop").n_samples == 3 and CODED["b"][1] == -999


def test_marks_that_cannot_be_used_are_refused(read):
    for marks in ({"b": ["*"]}, [["*"]], [None]):
        with pytest.raises(ValueError, match="na_values must be a list"):
            read(with_mark("*"), na_values=marks)
    with pytest.raises(ValueError, match="Zero cannot mark"):
        read("1 1:1 / -1 2:1", na_values=0)


def test_a_mark_that_passes_for_a_number_or_a_category_gets_a_note(read):
    assert "na_values=[-999]" in notes(read(with_mark(-999)))
    assert "na_values" not in notes(read("a,y / -999,5 / -950,6 / 3,8"))
    assert "na_values=['..']" in notes(read("a,b,y / " + "1,..,5 / 2,..,7 / " * 3 + "3,4.5,6"))


def test_marks_on_the_command_line_add_up(tmp_path, capsys):
    (path := tmp_path / "t").write_text("Title\n" + with_mark("***") + "1,-9,3\n2,true,1\n")
    reading = ["header=2", "na_values=***", "na_values=-9", "na_values=true", "missing=drop"]
    flags = [word for pair in reading for word in ("--read", pair)]
    assert main(["solve", str(path), "--loss", "squared", "--json", *flags]) == 0
    assert json.loads(capsys.readouterr().out)["n_samples"] == 3


def test_remedies_add_up_and_travel_in_a_script_and_a_saved_experiment(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "t.csv").write_bytes(content := b"Title\na,b,y\n1,:,0\n2,3,1\n7 b,1,1\n4,4,0\n5,2,1\n")
    options = {"header": 2, "missing": "drop"}
    for question in draft.attempt("t.csv", content, options).reading.questions:
        options = draft.corrected(options, next(each for each in question.remedies.values() if "na_values" in each))
    state = new(methods=["fista"], max_passes=5)
    state.use_data(data := draft.attempt("t.csv", content, options).data)
    state.settings.scaling = "none"
    saved = experiment.dump(experiment.Experiment(state.settings.to_dict(), data, None, []))
    kept = experiment.parse(saved, LIMITS).own_data.read_options
    assert kept == {"header": 2, "missing": "drop", "na_values": ["7 b", ":"]}
    exec(script.script(raced(state).outcome), namespace := {})
    assert namespace["data"].X.tolist() == data.X.tolist() == [[2, 3], [4, 4], [5, 2]]


def with_column(cells):
    return "age,n,y\n" + "\n".join(f"{cell},{i % 3},{i * i}" for i, cell in enumerate(cells))


@pytest.mark.parametrize(
    "cells",
    [
        ["50-", "55-", "60-", "65-"],
        ["0-", "5-", "10-", "15-", "20-", "25+"],
        ["<50", "50-", "60-", "70+"],
        ["0.5–", "1.0–", "1.5–"],
        ["(1)", "(2)", "(3)"],
        ["<18", "18-24", "25-34", "35-64", "65+"],
        ["1-2", "3-4", "5-6"],
    ],
)
def test_ranges_are_categories(read, cells):
    data = read(with_column(cells))
    assert set(data.feature_names) == {"n", *(f"age={cell}" for cell in cells)}
    assert dense(data.X)[:, :-1].sum(axis=1).tolist() == [1] * len(cells)


@pytest.mark.parametrize("odd", ["65+", "<18", "1-2"])
def test_a_range_among_numbers_gets_a_question(read, odd):
    with pytest.raises(ValueError, match=r"among numbers.*categorical="):
        read(with_column([20, 30, odd, 40]))


def test_an_accountants_negative_numbers_are_read_with_a_note(read):
    data = read(with_column(["12.50", "3.25-", "(7)"]))
    assert data.X[:, 0].tolist() == [12.5, -3.25, -7] and "read as negative numbers" in notes(data)
    assert read(with_column(["50-", "55-"]), keep="age").X[:, 0].tolist() == [-50, -55]


def test_codes_padded_with_zeros_get_a_note(read):
    assert "'02134', which are read as numbers" in notes(read(with_column(["10001", "02134", "10001"])))


def columns(**named):
    return pd.DataFrame(named).to_csv(index=False)


A, B, COUNT = [3.5, 1.25, 4.5, 1.5, 9.5, 2.5], [7, 1, 8, 2, 8, 3], [1, 2, 3, 4, 5, 6]


@pytest.mark.parametrize(
    ("text", "doubt"),
    [
        (columns(X=B, Y=B[::-1], wind=A, area=A[::-1]), "coordinate. If you meant 'area'"),
        (columns(x=A, y=B, z=A[::-1]), "coordinate. If you meant 'z'"),
        (columns(depth=A, gold=A[::-1], x=B, y=B[::-1]), "coordinate. If you meant 'gold'"),
        (columns(price=A, **{"class": B}, survived=[0, 1] * 3), "If you meant 'price' or 'survived'"),
        (columns(a=A, b=B, launch_id=[x * 7 for x in COUNT]), "named like an identifier. If you meant 'b'"),
        (columns(a=A, b=B, run=COUNT), "counts the rows, as an identifier does. If you meant 'b'"),
        (columns(a=A, b=B, longitude=A[::-1]), "named like a coordinate"),
        (columns(a=A, b=B, year=[2001, 2001, 2002, 2002, 2003, 2003]), "looks like a date"),
        (columns(rownames=COUNT, hours=A), "'rownames' counts the rows, and is the only feature"),
        (columns(obs=COUNT[:3], hours=A[:3]), "'obs' counts the rows"),
        (columns(day=[45000 + x for x in B], a=A, y=B), "'day' may hold dates"),
    ],
    ids=lambda value: "" if "\n" in value else value,
)
def test_a_doubtful_target_or_feature_gets_a_note(read, text, doubt):
    assert doubt in notes(read(text))


@pytest.mark.parametrize("text", [columns(x=A, y=B), columns(x=A, y=B, label=[0, 1] * 3), columns(a=A, b=B, c=A)])
def test_an_ordinary_table_raises_no_doubt(read, text):
    assert "=" not in notes(read(text))
