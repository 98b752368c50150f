"""Tables that mislead a reader: identifiers, doubtful targets, quotes, and spreadsheets' habits."""

import io
import re

import numpy as np
import openpyxl
import pytest
from openpyxl.styles import Font
from sklearn.linear_model import LogisticRegression

import solvers
from solvers.arrays import dense
from solvers.data.files import body
from solvers.data.files.detect import read_bytes
from solvers.data.files.reading import Reading, checked_options
from solvers.data.limits import UPLOAD_LIMITS

N = 40
RANDOM = np.random.default_rng(0)
NOISE, LABELS = RANDOM.normal(size=N).round(2), np.arange(N) % 2
COUNT, CODES = np.arange(1, N + 1), RANDOM.integers(10**6, 10**9, N)


def table(header, *columns):
    return "\n".join([*[header] * bool(header), *(",".join(map(str, row)) for row in zip(*columns, strict=True))])


def says(data, pattern):
    return any(re.search(pattern, note) for note in data.notes)


@pytest.mark.parametrize(
    ("name", "values"),
    [
        (None, COUNT),
        (None, CODES),
        (None, np.r_[CODES[:-3], CODES[:3]]),
        (None, RANDOM.permutation(COUNT)),
        ("", np.r_[0:20, 0:20]),
        ("X", COUNT),
        ("V1", COUNT),
        ("rownames", COUNT),
        ("row.names", np.r_[1:20, 21:42]),
        ("Teilnehmer", COUNT),
        ("Matrikel", COUNT + 1000),
        ("Sample code number", CODES),
        ("PatientID", np.r_[CODES[:-2], CODES[:2]]),
    ],
)
def test_an_identifier_is_left_out_by_its_values_and_can_be_kept(read, name, values):
    text = table(None if name is None else f"{name},a,label", values, NOISE, LABELS)
    data = read(text)
    assert data.X.tolist() == NOISE[:, None].tolist()
    assert says(data, r"taken for an identifier.*keep=")
    assert read(text, keep=0).X[:, 0].tolist() == values.tolist()


@pytest.mark.parametrize(
    ("name", "values", "in_doubt"),
    [
        ("year", COUNT + 1980, False),
        (None, COUNT + 1980, False),
        ("dose", COUNT * 5, False),
        (None, COUNT * 5, False),
        ("dose", COUNT, True),
        ("x1", COUNT, True),
        ("age", COUNT + 17, False),
        ("month", np.arange(N) % 12 + 1, False),
        ("NO", 3 + 0.75 * COUNT, False),
        ("NO", RANDOM.permutation(COUNT) * 3, False),
        ("index", 1 + COUNT / 64, False),
        ("population", CODES, True),
        (None, CODES // 1000 * 1000, False),
        ("X", np.arange(N) % 20, False),
        ("student marks", RANDOM.permutation(100)[:N], False),
        ("store_id", COUNT % 5, True),
    ],
)
def test_a_feature_that_looks_a_little_like_one_stays(read, name, values, in_doubt):
    data = read(table(name and f"{name},a,label", values, NOISE, LABELS))
    assert data.X[:, 0].tolist() == values.tolist()
    assert says(data, "in doubt.*drop=") == in_doubt


def test_large_numbers_that_the_target_follows_stay_and_so_does_a_lone_count(read):
    assert read(table(None, CODES, NOISE, CODES / 1e6 + NOISE)).n_features == 2
    assert read(table(None, COUNT, NOISE)).X[:, 0].tolist() == COUNT.tolist()
    assert solvers.load_dataset(np.c_[COUNT, NOISE, LABELS]).n_features == 2


@pytest.mark.parametrize(
    ("text", "likelier"),
    [
        (table(None, CODES, np.array(["B", "M"])[LABELS], NOISE, NOISE**2), "column 2"),
        (table("Survived,age,fare", LABELS, COUNT % 7, NOISE), "Survived"),
        (table("age,psa,train", COUNT % 7, NOISE, LABELS), "psa"),
    ],
    ids=["class second", "by name", "a split last"],
)
def test_the_last_column_is_the_target_but_a_likelier_one_is_named(read, text, likelier):
    assert says(read(text), f"the last column. If you meant '{likelier}'.*target=")
    assert not says(read(text, target=likelier), "If you meant")


PASSENGERS = table(
    "PassengerId,Survived,Age,Deck,Ticket,Port",
    COUNT,
    LABELS,
    ["" if i == 3 else 20 + i % 9 for i in range(N)],
    ["" if i % 4 else "C" for i in range(N)],
    ["PC 17" if i == 11 else 100 + i % 7 for i in range(N)],
    ["SCQ"[i % 3] for i in range(N)],
)


def test_one_refusal_lists_every_open_choice(read):
    with pytest.raises(ValueError) as refusal:
        read(PASSENGERS)
    for choice in ("'PC 17' among numbers", 'missing="drop"', "'Deck' lacks 30", "3 classes", "meant 'Survived'"):
        assert choice in str(refusal.value)
    data = read(PASSENGERS, target="Survived", drop=["Ticket", "Deck"], missing="drop")
    assert (data.n_samples, data.feature_names) == (39, ("Age", "Port=C", "Port=Q", "Port=S"))


def test_a_refusal_leaves_its_rows_its_bad_cells_and_remedies_that_work():
    def attempt(**options):
        reading = Reading("file", checked_options(options))
        try:
            return reading, read_bytes(PASSENGERS.encode(), reading)
        except ValueError:
            return reading, None

    reading, _ = attempt()
    assert {(13, 4), (5, 2)} <= reading.excerpt.marked
    assert reading.excerpt.rows[13][4] == "PC 17" and reading.excerpt.rows[2][0] == "1"
    answers = {name: value for each in reading.questions for name, value in next(iter(each.remedies.values())).items()}
    assert attempt(**answers)[1] is not None


def test_doubts_about_the_header_and_the_decimal_mark_join_the_same_refusal(read):
    with pytest.raises(ValueError, match=r"(?s)names or data.*decimal or thousands.*missing value"):
        read("1;oops;1 / 3,125;4;-1 / 5,250;?;1 / 6,500;7;1")


def test_spaces_then_one_tab(read):
    text = "\n".join(f'{20 + i}.0   {4 + i % 3}   {100 + 7 * i}.   {70 + i % 5}\t"model {i} sedan"' for i in range(12))
    data = read(text, target=0)
    assert (data.X.shape, data.X[1].tolist(), data.y[1]) == ((12, 3), [5, 107, 71], 21)
    assert read("town\tphone\ty / a\t555 12 34\t1 / a\t555 12 35\t2", drop="phone").n_features == 1


@pytest.mark.parametrize("later", ['"a",3,1', 'a",3,1', "a,3,1"])
def test_a_stray_quote_never_merges_rows(read, later):
    with pytest.raises(ValueError, match=r"Line 3 .* quote"):
        read(f'kind,w,y / "a",1,0 / "b,2,1 / {later} / b,4,0')


def test_a_quoted_cell_may_span_lines_and_later_lines_keep_their_numbers(read):
    text = 'remark,w,y / "one, two, three, / and ""four""",1,0 / b,2,1 / b,3,1'
    data = read(text, drop="remark")
    assert data.X.tolist() == [[1], [2], [3]] and says(data, "Line 2 .* spans 2 lines")
    with pytest.raises(ValueError, match=r"Line 5 \(data row 3\)"):
        read(text.replace("b,3", "b,?"))


def test_single_quotes_are_quotes_and_apostrophes_are_not(read):
    text = "'GPA' 'PSI' 'GRADE' / 2.6 0 0 / 3.1 1 1"
    assert read(text, target="GRADE").feature_names == read(text, target="'GRADE'").feature_names == ("GPA", "PSI")
    assert read("who,y / 't Hooft,1 / O'Neil,2 / 't Hooft,3").feature_names == ("who='t Hooft", "who=O'Neil")


def test_na_can_be_a_category(read):
    text = "region,size,y / NA,1,0 / EU,NA,1 / NA,2,1 / EU,1,0"
    with pytest.raises(ValueError, match="If 'NA' is a category of 'region'"):
        read(text)
    data = read(text, categorical=["region", "size"], missing="drop")
    assert (data.n_samples, data.feature_names) == (3, ("region=EU", "region=NA", "size=1", "size=2"))


def test_several_classes_can_be_positive(read):
    text = "a,y / 5,0 / 3,1 / 8,2 / 1,0 / 2,4"
    assert read(text, positive=[1, 2, 4]).y.tolist() == [-1, 1, 1, -1, 1]
    assert read("a,y / 1,p / 2,q / 3,r", positive={"p", "r"}).y.tolist() == [1, -1, 1]
    with pytest.raises(ValueError, match="and some not"):
        read(text, positive=[0, 1, 2, 4])
    with pytest.raises(ValueError, match="No target is '3'"):
        read(text, positive=[1, 3])


def test_a_column_constant_to_rounding_is_not_scaled_up():
    X = solvers.Dataset([[0.1 + 0.2, 1e-20, 1], [0.3, 2e-20, 1 + 1e-12], [0.3, 3e-20, 1]], [1, 2, 3]).standardize().X
    assert X[:, 0] == pytest.approx(0.3) and X[:, 1:].std(axis=0) == pytest.approx(1)


def sheet(rows, change=lambda sheet: None):
    book, out = openpyxl.Workbook(), io.BytesIO()
    for row in rows:
        book.active.append(row)
    change(book.active)
    book.save(out)
    return out.getvalue()


def test_serial_dates_are_left_out(read):
    data = read(sheet([["Order date", "salary", "y"], [45001, 45001, 0], [45001, 45300, 1], [45009, 46000, 1]]))
    assert data.feature_names == ("salary",) and says(data, r"'Order date' \(dates, as serial numbers\)")


def test_a_units_row_of_dashes_is_skipped(read):
    data = read(sheet([["a", "b", "y"], ["-", "–", "-"], [1, 2, 0], [3, 4, 1]]))
    assert data.X.tolist() == [[1, 2], [3, 4]] and says(data, "Row 2 is taken for units")


def test_formatted_cells_in_the_last_column_count_for_nothing():
    def embolden(cells):
        for row in range(1, 2500):
            cells[f"XFD{row}"].font = Font(bold=True)

    content = sheet([["a", "y"], *([i % 7, i % 2] for i in range(2500))], embolden)
    assert read_bytes(content, Reading("file", limits=UPLOAD_LIMITS)).X.shape == (2500, 1)


def test_a_formula_with_no_saved_value_is_named(read):
    content = sheet([["a", "b", "twice"], [1, 5, "=2*A2"], [2, 3, "=2*A3"], [4, 4, "=2*A4"]])
    for options in ({}, {"missing": "drop"}):
        with pytest.raises(ValueError, match=r"Row 2 .*'twice'.* formula with no saved value"):
            read(content, **options)
    assert read(content, drop="twice").y.tolist() == [5, 3, 4]


@pytest.mark.parametrize(
    ("row", "message"),
    [
        ("1,4o,1", r"Line 252 \(data row 251\), column 2 \('b'\) holds '4o' among numbers"),
        ("1,NA,1", r"Line 252 \(data row 251\), column 2 \('b'\) holds 'NA', a missing value \(1 in all\)"),
        ("1,1e999,1", r"Line 252 .* holds '1e999'"),
        ("1,1_0,1", r"Line 252 .* holds '1_0' among numbers"),
        ('1,"2,5",1', "mixes decimal points and commas"),
        ("1,2", "Line 252 has 2 cells"),
        ("1,2,3,4", "Line 252 has 4 cells"),
    ],
)
def test_a_bad_cell_deep_in_a_file_gets_the_same_message(read, monkeypatch, row, message):
    monkeypatch.setattr(body, "_SLAB", 100)
    monkeypatch.setattr(body, "_SLAB_PER_COLUMN", 100)
    with pytest.raises(ValueError, match=message):
        read("a,b,y\n" + "1,2.5,1\n" * 250 + row + "\n" + "3,4.5,0\n" * 50)


def test_numbers_are_read_to_the_last_bit_across_slabs(read, monkeypatch):
    monkeypatch.setattr(body, "_SLAB", 2000)
    monkeypatch.setattr(body, "_SLAB_PER_COLUMN", 100)
    numbers = RANDOM.normal(size=(300, 3)) * 10.0 ** RANDOM.integers(-300, 300, (300, 3))
    data = read(table("a,b,y", *numbers.T).replace("\n", "\n\n", 100))
    assert np.array_equal(np.c_[data.X, data.y], numbers)


REAL = {
    "SAheart.data": ({}, (462, 9), None),
    "auto-mpg-2.data": ({"target": "mpg", "missing": "drop"}, (392, 7), ["meant 'mpg'", 'missing="drop"']),
    "breast-cancer-wisconsin.data": ({"missing": "drop"}, (683, 9), ['missing="drop"']),
    "concrete.csv": ({}, (1030, 8), None),
    "credit-g.arff": ({}, (1000, 61), None),
    "ex6data1.mat": ({}, (51, 2), None),
    "glass.data": ({}, (214, 9), None),
    "processed.cleveland.data": ({"missing": "drop", "positive": [1, 2, 3, 4]}, (297, 13), ["missing=", "positive="]),
    "prostate.data": ({"target": "lpsa", "drop": "train"}, (97, 8), None),
    "wdbc.data": ({"target": 1}, (511, 30), None),
    "weather.numeric.arff": ({}, (14, 7), None),
}


@pytest.mark.parametrize("name", REAL)
def test_a_teaching_file_is_read_or_refused_with_all_that_it_needs(reference_data, name):
    (options, shape, needs), path = REAL[name], reference_data / "tables" / name
    assert solvers.load_dataset(path, **options).X.shape == shape
    if needs:
        with pytest.raises(ValueError) as refusal:
            solvers.load_dataset(path)
        assert all(need in str(refusal.value) for need in needs)
    else:
        assert says(solvers.load_dataset(path), "If you meant") == ("target" in options)


def test_without_their_case_numbers_wdbc_can_be_fitted_and_glass_is_as_numpy_reads_it(reference_data):
    wdbc = solvers.load_dataset(reference_data / "tables" / "wdbc.data", target=1)
    fit = LogisticRegression(C=1e3 / 511, fit_intercept=False, solver="newton-cholesky", tol=1e-10).fit(wdbc.X, wdbc.y)
    value = np.logaddexp(0, -wdbc.y * fit.decision_function(wdbc.X)).mean() + 5e-4 * np.sum(fit.coef_**2)
    problem = solvers.Problem(wdbc, "logistic", solvers.Ridge(1e-3))
    assert solvers.optimum(problem).value == pytest.approx(value)
    assert value < solvers.solve(problem, "a-coder").objective < 0.145  # unscaled, it spends its budget on the way
    glass = reference_data / "tables" / "glass.data"
    assert np.array_equal(dense(solvers.load_dataset(glass).X), np.loadtxt(glass, delimiter=",")[:, 1:-1])
