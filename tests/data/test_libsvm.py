import bz2
import gzip
import lzma

import numpy as np
import pytest
from support.reference import libsvm_set

import solvers
from solvers.arrays import dense

T = "1 1:1 / 1 1:1 / 1 1:1 / -1 1:1"


def test_the_base_is_detected_shown_and_can_be_overridden(read):
    zero = read("1 0:1 2:3 / -1 1:2")
    assert dense(zero.X).tolist() == [[1, 0, 3], [0, 2, 0]] and "zero-based" in zero.notes[0]
    assert read(T).n_features == 1 and "one-based" in read(T).notes[0]
    assert read(T, zero_based=True).n_features == 2
    assert read(T, n_features=5).n_features == 5


def test_no_entry_is_lost_in_an_untidy_file(read):
    data = read(b"# made by hand\r\n+1 qid:3 1:1\t3:2 # first\r\n\r\n-1\r\n1 \r\n-1\t3:1 1:2 \r\n1 2:5e-1")
    assert dense(data.X).tolist() == [[1, 0, 2], [0, 0, 0], [0, 0, 0], [2, 0, 1], [0, 0.5, 0]]
    assert data.y.tolist() == [1, -1, 1, -1, 1]


@pytest.mark.parametrize("pack", [gzip.compress, bz2.compress, lzma.compress])
def test_compressed_whole_and_cut_off(read, pack):
    packed = pack(b"1 1:2\n-1 2:3\n")
    assert dense(read(packed).X).tolist() == [[2, 0], [0, 3]]
    with pytest.raises(ValueError, match="cut off"):
        read(packed[:-6])


@pytest.mark.parametrize(("low", "high"), [("0", "1"), ("1", "2"), ("no", "yes"), ("spam", "ham")])
def test_labels_are_mapped_and_the_mapping_shown(read, low, high):
    data = read(f"{high} 1:1 / {low} 1:2", **({"positive": "ham"} if high == "ham" else {}))
    assert data.y.tolist() == [1, -1]
    assert f"'{high}' is +1; '{low}' is -1" in data.notes[-1]


def test_numbers_stay_numbers_for_regression(read):
    assert read("0 1:1 / 1 1:2", task="regression").y.tolist() == [0, 1]
    assert read("3.5 1:1 / 2 1:2").y.tolist() == [3.5, 2]


def test_one_class_and_three(read):
    with pytest.raises(ValueError, match="needs two classes, but every target is 1"):
        solvers.Problem(read("1 1:1 / 1 1:2"))
    three = "1 1:1 / 2 1:2 / 3 1:3"
    with pytest.raises(ValueError, match="Pick the positive class"):
        solvers.Problem(read(three))
    assert read(three, positive=2).y.tolist() == [-1, 1, -1]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("1 2:1 / 1 1:4 1:5", "Line 2: index 1 appears twice"),
        ("1 1:1 / -1 2000000000:1", "Line 2: .* limit of 10,000,000 columns"),
        ("1 1:1 / -1 2e9:1", "Line 2: .* limit"),
        ("1 1:1 / -1 " + "9" * 400 + ":1", "Line 2: .* limit"),
        ("1 1:1 / -1 1:nan", "Line 2, column 1: 'nan'"),
        ("1 1:1 / -1 1:0,5", "Line 2, column 1: .* decimal point"),
        ("1 1:1 / -1 -1:2", "Line 2: '-1:2' is not an entry"),
        ("1 1:1 / -1 1:2 3", "Line 2: '3' is not an entry"),
        ("1 1:1 / -1 1:", "Line 2: '1:' is not an entry"),
        ("1 1:1 / 1:2 2:1", "Line 2 .* label is missing"),
        ("1 1:1 / 1,2 1:2", "Line 2: the label '1,2'"),
        ("1 1:1 / ? 1:2", "Line 2: the label '.' is missing"),
        ("", "empty"),
    ],
)
def test_faults_are_named_with_their_line(read, text, message):
    with pytest.raises(ValueError, match=message):
        read(text)


def test_missing_values_can_be_dropped_or_filled(read):
    text = "1 1:2 / -1 1:? 2:1 / -1 1:4"
    assert dense(read(text, missing="drop").X).tolist() == [[2, 0], [4, 0]]
    assert dense(read(text, missing="fill").X).tolist() == [[2, 0], [3, 1], [4, 0]]


@pytest.mark.parametrize("name", ["a9a", "phishing", "housing_scale", "w8a"])
def test_real_files_read_as_in_scikit_learn(reference_data, name):
    ours, theirs = solvers.load_dataset(reference_data / "libsvm" / f"{name}.xz"), libsvm_set(reference_data, name)
    assert (ours.X != theirs.X).nnz == 0
    assert np.array_equal(ours.y, theirs.y)
