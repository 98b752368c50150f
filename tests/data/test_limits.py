"""Small files that stand for huge data, and text that would make a pattern backtrack, under caps on memory and time."""

import bz2
import gzip
import io
import json
import struct
import subprocess
import sys
import zipfile
import zlib
from pathlib import Path

import numpy as np
import openpyxl
import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq
import pytest
import scipy.io
import scipy.sparse as sp
from support import files

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="the caps are Linux's")

ROOT = Path(__file__).parents[2]
MEGABYTES, SECONDS = 450, 20

# One process imports everything, and forks a capped child for each file.
READER = f"""
import os, resource, sys
from pathlib import Path
import openpyxl, pandas, pyarrow.parquet, scipy.io
from explorer.sharing import experiment
from explorer.teaching import lesson
from solvers.data.files.detect import read_bytes
from solvers.data.files.reading import Reading
from solvers.data.limits import UPLOAD_LIMITS

for path in (Path(line.strip()) for line in sys.stdin):
    if child := os.fork():
        if status := os.waitpid(child, 0)[1]:
            print("ended with status", status, flush=True)
        continue
    held = int(Path("/proc/self/statm").read_text().split()[5]) * resource.getpagesize()
    resource.setrlimit(resource.RLIMIT_DATA, (held + {MEGABYTES} * 10**6,) * 2)
    resource.setrlimit(resource.RLIMIT_CPU, ({SECONDS},) * 2)
    try:
        if path.suffix == ".descent":
            experiment.parse(path.read_bytes(), UPLOAD_LIMITS)
        elif path.suffix == ".toml":
            lesson.read(path)
        else:
            read_bytes(path.read_bytes(), Reading("file", limits=UPLOAD_LIMITS))
        print("read", flush=True)
    except Exception as error:
        print(type(error).__name__, repr(str(error)[:300]), flush=True)
    os._exit(0)
"""


@pytest.fixture(scope="module")
def capped(tmp_path_factory):
    folder = tmp_path_factory.mktemp("capped")
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True}
    with subprocess.Popen([sys.executable, "-W", "ignore", "-c", READER], cwd=ROOT, **pipes) as reader:

        def read(name, content):
            (path := folder / name).write_bytes(content.encode() if isinstance(content, str) else content)
            print(path, file=reader.stdin, flush=True)
            return reader.stdout.readline()

        yield read


def deflated(piece, copies):
    """A raw deflate stream of many copies of a piece, which is packed only once."""
    packer = zlib.compressobj(wbits=-15)
    return (packer.compress(piece) + packer.flush(zlib.Z_FULL_FLUSH)) * copies + packer.flush()


def zip_of(name, stream, method, size, crc=0):
    with zipfile.ZipFile(out := io.BytesIO(), "w") as archive:
        archive.writestr(name, stream)
        member = archive.filelist[0]
        member.compress_type, member.file_size, member.CRC = method, size, crc
    return out.getvalue()


def understated(method, megabytes=300):
    with zipfile.ZipFile(out := io.BytesIO(), "w", method) as archive:
        with archive.open("data.csv", "w") as member:
            for _ in range(megabytes):
                member.write(bytes(10**6))
        archive.filelist[0].file_size = 100
    return out.getvalue()


def huge_index(piece, copies):
    crc = 0
    for _ in range(copies):
        crc = zlib.crc32(piece, crc)
    return zip_of("experiment.json", deflated(piece, copies), zipfile.ZIP_DEFLATED, len(piece) * copies, crc)


def packed(piece, copies, head=b""):
    return gzip.compress(head) + gzip.compress(piece) * copies


def mat(change):
    scipy.io.savemat(out := io.BytesIO(), {"X": np.array([["a"]], dtype=object)})
    return change(out.getvalue())


def mat_bomb(content):
    stream = b"\x78\x9c" + deflated(bytes(10**7), 200)
    return content[:128] + struct.pack("<II", 15, len(stream)) + stream


def workbook(cells):
    openpyxl.Workbook().save(plain := io.BytesIO())
    with zipfile.ZipFile(plain) as source, zipfile.ZipFile(out := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as target:
        for name in source.namelist():
            target.writestr(name, source.read(name).replace(b"<sheetData>", b"<sheetData>" + cells))
    return out.getvalue()


def npz(**arrays):
    np.savez_compressed(out := io.BytesIO(), **arrays)
    return out.getvalue()


def patched(content, old, new):
    assert old in content
    return content.replace(old, new, 1)


def repeated_ods(rows, columns):
    cell = f'<table:table-cell table:number-columns-repeated="{columns}" office:value-type="float" office:value="1"/>'
    return files.ods(Data=[f'<table:table-row table:number-rows-repeated="{rows}">{cell}</table:table-row>'])


def far_xls():
    """Two cells in opposite corners, further apart than Excel allows."""
    content = files.xls(Data=[[1.5], [], [None] * 9 + [1.5]])
    return patched(content, struct.pack("<HHH", 10, 2, 9), struct.pack("<HHH", 10, 65535, 1000))


def r_sequence(length):
    """R's compact form of 1:length."""

    def symbol(name):
        return struct.pack(">III", 1, 0x40009, len(name)) + name

    head = b"X\n" + struct.pack(">IIII", 3, 0x40202, 0x30500, 5) + b"UTF-8" + struct.pack(">II", 238, 2)
    about = symbol(b"compact_intseq") + struct.pack(">I", 2) + symbol(b"base") + struct.pack(">5I", 2, 13, 1, 13, 254)
    return head + about + struct.pack(">II3dI", 14, 3, length, 1, 1, 254)


def repeated_text():
    """600 MB of text, of which the delta encoding keeps one megabyte."""
    texts = pa.chunked_array([pa.array(["x" * 10**6] * 10)] * 60)
    options = {"use_dictionary": False, "column_encoding": {"a": "DELTA_BYTE_ARRAY"}, "data_page_size": 10**9}
    return files.in_memory(lambda out: pq.write_table(pa.table({"a": texts, "y": np.arange(600)}), out, **options))


def with_rows(kind, rows):
    """A file of 77 rows, whose header gives another number."""
    content = files.WRITERS[kind][1](pd.DataFrame(np.ones((77, 5)), columns=list("abcde")))
    return content.replace(struct.pack("<I", 77), struct.pack("<I", rows))


MARKET = "%%MatrixMarket matrix "
ARFF = "@relation r\n" + "".join(f"@attribute a{j} real\n" for j in range(10_000)) + "@data\n"
HUGE = {
    "deflate-understated": (lambda: zip_of("a.csv", deflated(bytes(10**7), 200), zipfile.ZIP_DEFLATED, 100), "damaged"),
    "bzip2-understated": (lambda: understated(zipfile.ZIP_BZIP2), "damaged"),
    "zip": (lambda: zip_of("a.csv", deflated(bytes(10**7), 200), zipfile.ZIP_DEFLATED, 2 * 10**9), "limit"),
    "gzip": (lambda: packed(b"0" * 10**7, 200), "limit"),
    "bzip2": (lambda: bz2.compress(bytes(10**7)) * 200, "limit"),
    "json.descent": (lambda: huge_index(b"[{}," * 250_000, 300), "limit"),
    "objects.descent": (lambda: huge_index(b"[{}," * 250_000, 15), "limit"),
    "spaced-cells": (lambda: packed((b"0 " * 99 + b"1\n") * 1000, 600), "entries, and the limit"),
    "padded-cells": (lambda: packed((b" 0" * 100 + b"\n") * 1000, 600), "entries, and the limit"),
    "quoted-cells": (lambda: packed((b"0," * 99 + b'"1"\n') * 1000, 600), "entries, and the limit"),
    "one-line": (lambda: packed(b"0 " * 10**6, 40), "columns, and the limit"),
    "one-later-line": (lambda: packed(b"0," * 10**6, 30, b"1,2\n" * 300), "columns, and the limit"),
    "empty-lines": (lambda: packed(b"\n" * 10**6, 100, b"1,2\n3,4\n"), "rows, and the limit"),
    "rows": (lambda: packed(b"1,2\n" * 10**6, 25), "rows, and the limit"),
    "libsvm-entries": (lambda: packed(b"1 " + b"1:1 " * 10**5 + b"\n", 405), "entries, and the limit"),
    "libsvm-line": (lambda: packed(b"1:1 " * 10**6, 15, b"1 "), "columns, and the limit"),
    "libsvm-index": (lambda: "1 1999999999:1", "limit"),
    "sparse-arff": (lambda: ARFF + "{}\n" * 10**5, "entries, and the limit"),
    "matlab-packed": (lambda: mat(mat_bomb), "limit"),
    "matlab-cells": (lambda: mat(lambda b: b[:160] + struct.pack("<II", 6000, 6000) + b[168:]), "damaged"),
    "npz": (lambda: npz(X=np.zeros((7000, 7000), bool), y=np.zeros(7000)), "entries, and the limit"),
    "npz-sparse": (lambda: npz(data=[], indices=[], indptr=[0], shape=[10**9, 1], format="csc"), "limit"),
    "parquet": (
        lambda: pd.DataFrame(np.zeros((10**6, 41), bool)).add_prefix("x").to_parquet(),
        "entries, and the limit",
    ),
    "xlsx-row": (lambda: workbook(b"<row>" + b"<c/>" * 10**7 + b"</row>"), "limit"),
    "xlsx-corner": (lambda: workbook(b'<row><c r="XFD1"><v>1</v></c></row>' * 3000), "entries, and the limit"),
    "xlsx-far-row": (lambda: workbook(b'<row r="999999999999"><c><v>1</v></c></row>'), "rows, and the limit"),
    "ods-repeats": (lambda: repeated_ods(90_000, 1000), "entries, and the limit"),
    "ods-rows": (lambda: repeated_ods(10**9, 2), "rows, and the limit"),
    "xls-corner": (far_xls, "limit"),
    "stata": (lambda: with_rows("dta", 10**9), "rows, and the limit"),
    "spss": (lambda: with_rows("sav", 10**9), "rows, and the limit"),
    "sas": (lambda: with_rows("sas7bdat", 10**9), "rows, and the limit"),
    "r-sequence": (lambda: r_sequence(2 * 10**9), "limit"),
    "matrix-market-dense": (lambda: MARKET + "array real general\n100000 100000\n1\n", "entries, and the limit"),
    "matrix-market-sparse": (lambda: MARKET + "coordinate real general\n2 2000000000 1\n1 1 1\n", "limit"),
    "matrix-market-short": (lambda: MARKET + "coordinate real general\n9000 9000 39000000\n1 1 1\n", "cut off"),
    "idx": (lambda: struct.pack(">4I", 0x803, 10**6, 1000, 1000), "entries, and the limit"),
    "matlab-4": (lambda: struct.pack("<5i", 0, 10**5, 10**5, 0, 2) + b"X\0", "entries, and the limit"),
    "matlab-4-sparse": (lambda: files.matlab_4(X=sp.coo_matrix((2, 2 * 10**9))), "columns, and the limit"),
    "parquet-delta": (repeated_text, "limit"),
}


@pytest.mark.parametrize("name", HUGE)
@pytest.mark.slow
def test_what_is_too_large_is_refused_before_it_is_held(capped, name):
    build, cause = HUGE[name]
    outcome = capped(name, build())
    assert outcome.startswith("ValueError") and cause in outcome


N = 200_000
TABLE = "a,b,y\n1,2,0\n3,4,1\n"
SLOW = {
    "comments": "% \n" * N + TABLE,
    "unspaced-comments": "#a\n" * N + TABLE,
    "brackets-in-a-comment": "# " + "(" * N + "\n" + TABLE,
    "preamble": "a,b\n\n" * N + TABLE,
    "ranges": TABLE + "1," + "1" * (N // 2) + "-,1\n",
    "matrix-market": MARKET + "array real general\n" + "%\n" * N + "1 1\n" + " " * N + "1" * N + "x\n",
    "blanks": " " * N + "\n" * N + TABLE,
    "percent-signs": "%" * N + "x\n" + TABLE,
    "quotes": TABLE + '"' * N + "\n",
    "open-quotes": TABLE + '1," "x\n' * (N // 10),
    "apostrophes": "'a," * N + "\n" + TABLE,
    "doubled-apostrophes": "'' " * N + "\n" + TABLE,
    "digits": TABLE + "1," + "1" * (N // 2) + "x,1\n",
    "separators": "a;y\n" + "".join(f"{'1.' * 190}{i}x;1\n" for i in range(1000)),
    "name": "a_" * (N // 4) + "," + TABLE[2:],
    "same-names": "a," * 3000 + "y\n" + ("1," * 3000 + "1\n") * 2,
    "repeated-headers": TABLE * (N // 10),
    "remarks": TABLE + "a note\n" * N,
    "libsvm-spaces": "1 1:1\n1" + " " * N + "1:1 x\n",
    "libsvm-label": "1" * N + " " + "1" * N + "\n1 1:1\n",
    "libsvm-colons": "1 1:1\n1 " + "1:" * N,
    "arff-name": "@relation r\n@attribute " + "' " * N + "\n@data\n1",
    "arff-escapes": "@relation r\n@attribute a string\n@attribute y real\n@data\n'" + "\\'" * N,
    "arff-spaces": "@relation r\n@attribute a real\n@attribute y real\n@data\n{0" + " " * N + "1" + " " * N,
    "many-arrays": npz(**{f"{name}{i}": np.ones((2, 2)) for name in "Xy" for i in ["", *range(1000)]}),
    "key.toml": "a." * N + "a = 1",
    "inline-key.toml": "b = {" + "'a' . " * N + "a = 1}",
    "nested.toml": "a = " + "[" * N,
    "brackets.toml": "[" * N,
    "commas.toml": ',"\\' * N,
    "nested.descent": huge_index(b"[" * N, 1),
    "digits.descent": huge_index(json.dumps({"format": 10**4000}).encode(), 1),
}


@pytest.mark.parametrize("name", SLOW)
def test_no_text_takes_quadratic_time(capped, name):
    assert capped(name, SLOW[name]).startswith(("read", "ValueError"))
