"""The top of a table: headers of numbers, preambles and comments."""

import numpy as np
import pytest
from support.files import ods, xls

import solvers

ROWS = [[1.5, 7.25, 1.6], [2.25, 2.5, 2.75], [0.5, 0.25, 0.75], [3.5, 1.25, 3.75], [4.5, 4.25, 4.0]]
LANDS = ["Aland", "Bland", "Cland", "Dland", "Eland"]
PLAIN = "\n".join(",".join(map(str, row)) for row in ROWS)
NAMED = "\n".join(f"{land},{line}" for land, line in zip(LANDS, PLAIN.splitlines(), strict=True))


def table(data):
    return np.c_[data.X, data.y].tolist()


def notes(data):
    return "\n".join(data.notes)


@pytest.mark.parametrize(
    "text",
    [
        f"land,2019,2020,2021\n{NAMED}",
        f",2019,2020,2021\n{NAMED}",
        f"land,2020,2010,2000\n{NAMED}",
        f"1990,1995,2010\n{PLAIN}",
        f"land;2019;2020;2021\n{NAMED.replace(',', ';').replace('.', ',')}",
    ],
)
def test_years_name_the_columns(read, text):
    data = read(text)
    assert table(data) == ROWS and all(name.isdigit() for name in data.feature_names)


@pytest.mark.parametrize(
    "text",
    [
        f"sample,400,450,520\n{NAMED}",
        f"400.5,402.5,404.5\n{PLAIN}",
        f"dose,0.1,1,10\n{NAMED}",
        f"item,1,2,3\n{NAMED}",
        f"1,2,3\n{PLAIN}",
        f"7157,672,1956\n{PLAIN}",
        f"land,2019,2020,total\n{NAMED}".replace("2019,2020", "10,20"),
    ],
)
def test_other_numbers_that_are_unlike_the_rows_get_a_question(read, text):
    with pytest.raises(ValueError, match=r"Line 1 .* could be column names or data"):
        read(text)
    assert table(read(text, header=True)) == ROWS


def test_a_first_row_that_is_only_a_little_odd_is_data_with_a_note(read):
    data = read(f"Zland,1.5,2.25,4\n{NAMED}")
    assert data.n_samples == 6 and "header=True" in notes(data)


@pytest.mark.parametrize(
    "text",
    ["1,2,3 / 4,5,6 / 7,8,9", "0,0,0 / " + PLAIN, "1990,1994,3 / 1985,2001,7 / 2003,2004,5", "2001,1,5.5 / 2002,1,6.5"],
)
def test_ordinary_numbers_are_data(read, text):
    data = read(text)
    assert data.n_samples == len(text.replace(" / ", "\n").splitlines()) and "header=" not in notes(data)


def test_random_tables_with_no_header_are_not_asked_about(read):
    random = np.random.default_rng(0)
    for _ in range(60):
        values = random.lognormal(size=(random.integers(8, 40), random.integers(2, 9))).round(random.integers(1, 4))
        assert table(read("\n".join(",".join(map(str, row)) for row in values))) == values.tolist()


PREAMBLES = {
    "pairs": '"Source","Our survey",\n\n"Updated","2024-01-31",\n\n',
    "numbers": "Station,17\nHeight,120.5\n",
    "longer than the table": "".join(f"Setting {i},on\n" for i in range(30)),
    "wider than the table": "Made by,us,on,a,rainy,day\n",
    "padded": "Source,Our survey,,\nUpdated,2024,,\n,,,\n",
    "and a title": "Source,Our survey\n\nUpdated,today\n\nResults,,,\n,,,\n",
    "and groups of columns": "Source,Our survey\nPlace,Values,,\n",
    "as wide as the table": "Source,Survey,By,Us\nUpdated,today,At,noon\n\n",
    "other delimiter": "Source: our survey; second wave\nUnits; per cent\n",
}


@pytest.mark.parametrize("names", ["a,b,c", "2019,2020,2021"])
@pytest.mark.parametrize("preamble", PREAMBLES)
def test_a_preamble_is_skipped_and_the_header_can_be_named_by_its_line(read, preamble, names):
    text, line = f"{PREAMBLES[preamble]}land,{names}\n{NAMED}", PREAMBLES[preamble].count("\n") + 1
    for options in ({}, {"header": True}, {"header": line}):
        data = read(text, **options)
        assert (table(data), data.feature_names) == (ROWS, tuple(names.split(",")[:2]))
        assert f"Column names are from line {line}." in data.notes


@pytest.mark.parametrize("write", [xls, ods])
def test_a_preamble_in_a_sheet(read, write):
    rows = [["Source", "Ours"], [], ["Year", 2024], [], ["land", 2019, 2020, 2021]]
    content = write(Data=rows + [[land, *row] for land, row in zip(LANDS, ROWS, strict=True)])
    for options in ({}, {"header": 5}):
        assert (table(data := read(content, **options)), data.feature_names) == (ROWS, ("2019", "2020"))


@pytest.mark.parametrize(
    ("above", "line"),
    [("1,2\n" * 6, 7), ("one,two,three\nfour,five,six\nseven,eight,nine\n", 4), ("key,value\n" * 300, 301)],
    ids=["a table", "as wide", "very long"],
)
def test_a_preamble_that_cannot_be_told_gets_the_offer_of_a_line(read, above, line):
    with pytest.raises(ValueError, match=rf"header={line}\)"):
        read(f"{above}a,b,c\n{PLAIN}")
    assert table(read(f"{above}a,b,c\n{PLAIN}", header=line)) == ROWS


def test_years_below_a_row_that_groups_the_columns_are_offered_as_the_header(read):
    assert "(header=2)" in notes(read(f"place,early,middle,late\nland,2019,2020,2021\n{NAMED}"))


def test_a_preamble_and_no_header(read):
    with pytest.raises(ValueError, match="header=False"):
        read(f"Source,Ours,Today,Here\n{PLAIN}")
    assert table(read(f"Source,Ours,Today,Here\n{PLAIN}", header=False)) == ROWS


def test_a_named_line_may_follow_an_open_quote_and_must_exist(read):
    assert table(read(f'"12 inches\na;b\na,b,c\n{PLAIN}', header=3)) == ROWS
    for line in (2, 99):
        with pytest.raises(ValueError, match=f"Line {line} is empty or past the end"):
            read(f"Title\n\na,b,c\n{PLAIN}", header=line)
    for wrong in (-1, 2.5, "five"):
        with pytest.raises(ValueError, match="header must be True, False or the number of a line"):
            read(PLAIN, header=wrong)


def test_one_and_zero_still_mean_true_and_false(read):
    assert table(read(f"Title\na,b,c\n{PLAIN}", header=1)) == table(read(PLAIN, header=0)) == ROWS


@pytest.mark.parametrize("delimiter", [" ", "\t", ",", ";"])
@pytest.mark.parametrize(
    "comments",
    [
        "# Monthly means\n#   monthly mean\n#   of gas\n",
        "# Monthly means here\n#\n",
        "#Monthly gas means\n#taken at the pole\n",
        "% Monthly means\n%\n% at sea\n",
        "// Monthly means\n// at sea\n",
        "! Monthly means\n\n",
        "# Taken at sea, by our ship, in May\n",
        "#####\n# Oslo, Norway, 2020\n#####\n",
    ],
)
def test_prose_gives_no_names_and_costs_no_row(read, comments, delimiter):
    rows = PLAIN.replace(",", delimiter)
    data = read(comments + rows)
    assert (table(data), data.feature_names) == (ROWS, ("column 1", "column 2"))
    data = read(comments + delimiter.join("abc") + "\n" + rows)
    assert (table(data), data.feature_names) == (ROWS, ("a", "b"))


@pytest.mark.parametrize("comments", ["# Station\n#\n# a,b,   c\n#\n", "# a, b, c\n", "# a,b,c\n# cm,kg,s\n"])
def test_a_comment_can_name_the_columns(read, comments):
    data = read(comments + PLAIN)
    assert (table(data), data.feature_names) == (ROWS, ("a", "b"))


def test_the_words_of_a_comment_are_offered_as_names(read):
    text = "# Our data\n# a b c\n#\n" + PLAIN.replace(",", " ")
    assert "(header=2)" in notes(read(text))
    assert (table(data := read(text, header=2)), data.feature_names) == (ROWS, ("a", "b"))


@pytest.mark.parametrize("delimiter", [" ", ","])
@pytest.mark.parametrize("comment", ["#", "# two words", "% a new day begins", "#later"])
def test_a_comment_among_the_rows_is_skipped(read, comment, delimiter):
    data = read(f"a,b,c\n{PLAIN}".replace("\n0.5", f"\n{comment}\n0.5").replace(",", delimiter))
    assert table(data) == ROWS and "Line 4 is a comment, and is skipped." in data.notes


def test_a_hash_may_be_a_name_or_start_a_cell(read):
    assert read("#,a,b / 1,5,7 / 2,3,9 / 3,4,4").feature_names == ("a",)
    assert read("# a b / 1 5 7 / 2 3 9 / 3 4 4").feature_names == ("a",)
    assert read("#t,a,b / s,m,m / 1,5,7 / 8,3,9").feature_names == ("#t", "a")
    assert read("unit,a,b / %,,7 / kg,3,9 / kg,5,8", missing="fill").n_samples == 3
    assert read("% fat,a,b / 1,5,7 / 8,3,9").feature_names == ("% fat", "a")
    assert read("#f00,1,5 / #0f0,2,7 / #f00,4,9").y.tolist() == [5, 7, 9]
    assert read("#N/A,1,5 / 3,2,7 / 5,4,9", missing="fill").X.tolist() == [[4, 1], [3, 2], [5, 4]]


def test_the_options_are_kept_with_the_data(tmp_path):
    (path := tmp_path / "t").write_text(f"Title\na,b,c\n{PLAIN}\n1,*,2")
    data = solvers.load_dataset(path, header=2, na_values="*", missing="drop")
    assert table(solvers.load_dataset(path, **data.read_options)) == table(data) == ROWS
