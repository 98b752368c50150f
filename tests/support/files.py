"""Small files in each binary format, written from a data frame."""

import io
import struct
import tempfile
import zipfile
from pathlib import Path
from xml.sax.saxutils import escape

import numpy as np
import pyreadstat
import rdata
import scipy.io
import xlwt


def in_memory(write):
    """Return what `write` puts in the stream that it is given."""
    write(out := io.BytesIO())
    return out.getvalue()


def on_disk(write):
    """Return what `write` puts at the path that it is given."""
    with tempfile.TemporaryDirectory() as folder:
        write(path := Path(folder) / "file")
        return path.read_bytes()


def zipped(members):
    with zipfile.ZipFile(out := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in members.items():
            archive.writestr(name, content)
    return out.getvalue()


def rows_of(frame):
    return [list(frame.columns), *frame.astype(object).to_numpy().tolist()]


def xls(**sheets):
    book = xlwt.Workbook()
    for name, rows in sheets.items():
        sheet = book.add_sheet(name)
        for i, row in enumerate(rows):
            for j, value in enumerate(row):
                if value is not None:
                    sheet.write(i, j, value)
    return in_memory(book.save)


def ods_row(row):
    def cell(value):
        if value is None:
            return "<table:table-cell/>"
        if isinstance(value, str):
            return f'<table:table-cell office:value-type="string"><text:p>{escape(value)}</text:p></table:table-cell>'
        return f'<table:table-cell office:value-type="float" office:value="{value}"/>'

    return f"<table:table-row>{''.join(map(cell, row))}</table:table-row>"


def ods(**sheets):
    """A row is a list of values, or its XML."""
    prefix = "urn:oasis:names:tc:opendocument:xmlns"
    spaces = " ".join(f'xmlns:{name}="{prefix}:{name}:1.0"' for name in ("office", "table", "text"))
    written = {name: "".join(r if isinstance(r, str) else ods_row(r) for r in rows) for name, rows in sheets.items()}
    tables = "".join(f'<table:table table:name="{name}">{rows}</table:table>' for name, rows in written.items())
    body = f"<office:body><office:spreadsheet>{tables}</office:spreadsheet></office:body>"
    return zipped(
        {
            "mimetype": "application/vnd.oasis.opendocument.spreadsheet",
            "META-INF/manifest.xml": f'<manifest:manifest xmlns:manifest="{prefix}:manifest:1.0"/>',
            "content.xml": f"<office:document-content {spaces}>{body}</office:document-content>",
        }
    )


def readstat(kind, frame, **options):
    return on_disk(lambda path: getattr(pyreadstat, f"write_{kind}")(frame, str(path), **options))


def sas7bdat(frame):
    """A 32-bit file of numbers, with one page of descriptions and one of rows. No Python library writes the format."""
    (n, d), size = frame.shape, 4096

    def block(length, *fields):
        content = bytearray(length)
        for at, form, *values in fields:
            struct.pack_into("<" + form, content, at, *values)
        return content

    names = b"".join(name.encode().ljust(8) for name in frame.columns)
    parts = [
        block(480, (0, "I", 0xF7F7F7F7), (20, "II", 8 * d, n), (36, "I", d), (52, "I", size), (60, "I", n)),
        block(12, (0, "II", 0xF6F6F6F6, d)),
        block(44 + 8 * d, (0, "IH", 0xFFFFFFFD, 32 + 8 * d), (32, f"{8 * d}s", names)),
        block(
            20 + 8 * d,
            (0, "IH", 0xFFFFFFFF, 8 + 8 * d),
            *((12 + 8 * j, "HHH", 0, 28 + 8 * j, len(name)) for j, name in enumerate(frame.columns)),
        ),
        block(
            20 + 12 * d, (0, "IH", 0xFFFFFFFC, 8 + 12 * d), *((12 + 12 * j, "IIHB", 8 * j, 8, 0, 1) for j in range(d))
        ),
        *(block(52, (0, "I", 0xFFFFFBFE)) for _ in range(d)),
    ]
    descriptions, end = block(size, (16, "HHH", 0, len(parts), len(parts))), size
    for k, part in enumerate(parts):
        descriptions[end - len(part) : end] = part
        end -= len(part)
        struct.pack_into("<II", descriptions, 24 + 12 * k, end, len(part))
    rows = block(size, (16, "HH", 256, n), (24, f"{n * d}d", *frame.to_numpy(float).ravel()))
    magic = bytes(12) + bytes.fromhex("c2ea8160b31411cfbd92080009c7318c181f1011")
    fields = (0, "32s", magic), (32, "8s", b"\x22\x22\0\x22\x22\x01\x021"), (70, "B", 20), (84, "8s", b"SAS FILE")
    head = block(1024, *fields, (196, "III", 1024, size, 2), (216, "8s", b"9.0401M0"))
    return bytes(head + descriptions + rows)


def rds(value, **options):
    return on_disk(lambda path: rdata.write_rds(path, value, **options))


def rda(**objects):
    return on_disk(lambda path: rdata.write_rda(path, objects))


def matlab_4(**arrays):
    return in_memory(lambda out: scipy.io.savemat(out, arrays, format="4"))


def matrix_market(matrix):
    return in_memory(lambda out: scipy.io.mmwrite(out, matrix))


def idx(array):
    code = {"uint8": 0x08, "int16": 0x0B, "int32": 0x0C, "float64": 0x0E}[array.dtype.name]
    head = struct.pack(f">HBB{array.ndim}I", 0, code, array.ndim, *array.shape)
    return head + array.astype(array.dtype.newbyteorder(">")).tobytes()


WRITERS = {
    "xls": ("xls", lambda frame: xls(Data=rows_of(frame))),
    "ods": ("ods", lambda frame: ods(Data=rows_of(frame))),
    "dta": ("Stata", lambda frame: in_memory(lambda out: frame.to_stata(out, write_index=False, version=114))),
    "dta-118": ("Stata", lambda frame: in_memory(lambda out: frame.to_stata(out, write_index=False, version=118))),
    "sav": ("SPSS", lambda frame: readstat("sav", frame)),
    "zsav": ("SPSS", lambda frame: readstat("sav", frame, compress=True)),
    "por": ("SPSS", lambda frame: readstat("por", frame)),
    "xpt": ("SAS", lambda frame: readstat("xport", frame)),
    "sas7bdat": ("SAS", sas7bdat),
    "rds": ("R", lambda frame: rds(frame, compression=None)),
    "rda": ("R", lambda frame: rda(table=frame)),
    "mat-4": ("MATLAB", lambda frame: matlab_4(X=frame.to_numpy(float)[:, :-1], y=frame.to_numpy(float)[:, -1])),
    "mtx": ("MatrixMarket", lambda frame: matrix_market(frame.to_numpy(float))),
    "idx": ("idx", lambda frame: idx(frame.to_numpy(np.float64))),
}
"""For each kind of file, the format that it is reported as and a function that writes a frame of numbers."""
