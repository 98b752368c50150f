"""The script that calls one parser, within a budget of time and memory. It imports nothing of `solvers`.

It reads a pickled request from standard input, and writes a pickled outcome and result to standard output.
"""

import faulthandler
import io
import os
import pickle
import sys
import warnings
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

Allow = Callable[[int], None]
"""Starts the budget afresh, with room for so many cells beyond what the file's size accounts for."""

_BYTES, _BYTES_PER_CELL = 200 * 10**6, 64
_SECONDS, _SECONDS_PER_CELL = 15.0, 1e-5


def sheets(content: bytes, allow: Allow, cells: int) -> dict[str, tuple[tuple[int, int], list[list[Any]]]]:
    """Return each sheet of an xls or ods workbook: the position of its first filled cell, and its rows from there."""
    from python_calamine import CalamineWorkbook, SheetTypeEnum

    allow(2 * cells)
    book = CalamineWorkbook.from_filelike(io.BytesIO(content))
    names = [each.name for each in book.sheets_metadata if each.typ == SheetTypeEnum.WorkSheet]
    found = {name: book.get_sheet_by_name(name) for name in names}
    return {name: (sheet.start or (0, 0), sheet.to_python()) for name, sheet in found.items()}


def statistics(content: bytes, allow: Allow, kind: str, rows: int, entries: int, encoding: str | None) -> Any:
    """Return the shape, data frame and value labels of a Stata, SPSS or SAS file. Past the limits, only the shape."""
    import pandas  # noqa: F401 - pyreadstat would import it later, at the cost of the budget
    import pyreadstat

    read, options = getattr(pyreadstat, f"read_{kind}"), {"encoding": encoding} if encoding and kind != "por" else {}
    allow(0)
    _, about = read(io.BytesIO(content), metadataonly=True, **options)
    height, width = max(about.number_rows or 0, 0), max(about.number_columns or 0, 1)
    if height > (most := min(rows, entries // width)):
        return (height, width), None, {}
    allow((height or 25_000) * width)  # where the file gives no count, pyreadstat reserves 100,000 rows of floats
    frame, about = read(io.BytesIO(content), row_limit=most + 1, **options)
    return (max(height, len(frame)), width), frame, about.variable_value_labels


def matrix_market(content: bytes, allow: Allow, cells: int) -> Any:
    from scipy.io import mmread
    from threadpoolctl import threadpool_limits

    mmread(io.BytesIO(b"%%MatrixMarket matrix array real general\n1 1\n1\n"))  # loads the parser, so it can be limited
    allow(cells)
    with threadpool_limits(1):
        return mmread(io.BytesIO(content))


def delta_columns(content: bytes, allow: Allow) -> dict[str, int]:
    """Return the bytes in the largest chunk of each delta-encoded text column of a Parquet file.

    pyarrow aborts the process if a chunk's description is damaged.
    """
    import pyarrow as pa
    import pyarrow.parquet as pq

    allow(0)
    about = pq.read_metadata(pa.BufferReader(content))
    chunks = [about.row_group(i).column(j) for i in range(about.num_row_groups) for j in range(about.num_columns)]
    delta = {c.path_in_schema for c in chunks if {"DELTA_BYTE_ARRAY", "DELTA_LENGTH_BYTE_ARRAY"} & set(c.encodings)}
    chunks.sort(key=lambda chunk: chunk.total_uncompressed_size)
    return {c.path_in_schema: c.total_uncompressed_size for c in chunks if c.path_in_schema in delta}


def r_objects(content: bytes, allow: Allow, longest: int, encoding: str | None) -> Any:
    """Return an R file's object as nested pairs of values and attributes. Code and environments have no values.

    rdata's own conversion would lose columns of the same name, and the class of dates.
    """
    from rdata.conversion import convert_char
    from rdata.parser import DEFAULT_ALTREP_MAP, RObjectType, parse_data

    def bounded(expand: Any) -> Any:
        def expand_sequence(state: Any) -> Any:  # R stores 1:n as three numbers
            if state.value[0] > longest:
                raise MemoryError
            return expand(state)

        return expand_sequence

    def text(node: Any) -> str | None:
        found = convert_char(node, default_encoding=encoding or parsed.extra.encoding or "utf-8")
        return found.decode("latin-1") if isinstance(found, bytes) else found

    def tagged(node: Any) -> Iterator[tuple[str | None, Any]]:
        while node is not None and node.info.type is RObjectType.LIST:
            yield text((node.tag.referenced_object or node.tag).value) if node.tag else None, plain(node.value[0])
            node = node.value[1]

    def plain(node: Any) -> tuple[Any, dict[str | None, Any]]:
        kind = node.info.type.name
        values: Any = None
        if kind == "LIST":
            values = dict(tagged(node))
        elif kind in ("STR", "VEC"):
            values = tuple(map(text, node.value)) if kind == "STR" else [plain(each) for each in node.value]
        elif kind in ("LGL", "INT", "REAL"):
            values = node.value
        return values, dict(tagged(node.attributes))

    allow(0)
    expanders = {name: bounded(each) if b"seq" in name else each for name, each in DEFAULT_ALTREP_MAP.items()}
    parsed = parse_data(content, altrep_constructor_dict=expanders)
    return plain(parsed.object)


def _allow(cells: int) -> None:
    faulthandler.dump_traceback_later(_SECONDS + _SECONDS_PER_CELL * cells, exit=True)
    if sys.platform == "linux":  # other systems do not enforce a limit on memory
        import resource

        held = int(Path("/proc/self/statm").read_text().split()[5]) * resource.getpagesize()
        wanted, ceiling = held + _BYTES + _BYTES_PER_CELL * cells, resource.getrlimit(resource.RLIMIT_DATA)[1]
        resource.setrlimit(resource.RLIMIT_DATA, (wanted if ceiling < 0 else min(wanted, ceiling), ceiling))
        resource.setrlimit(resource.RLIMIT_CORE, (0, 0))


def main() -> None:
    sys.path[:], parser, content, most_cells, arguments = pickle.load(sys.stdin.buffer)
    answer = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)  # whatever a library prints must stay out of the answer
    warnings.simplefilter("ignore")

    def allow(cells: int) -> None:
        _allow(min(cells + len(content), 2 * most_cells))

    try:
        reply = pickle.dumps(("read", globals()[parser](content, allow, **arguments)))
    except ImportError as error:
        reply = pickle.dumps(("not installed", str(error)))
    except MemoryError:
        reply = pickle.dumps(("too large", None))
    except NotImplementedError as error:
        reply = pickle.dumps(("unsupported", str(error)))
    except Exception as error:
        reply = pickle.dumps(("failed", str(error)))
    answer.write(reply)
    answer.flush()
    os._exit(0)  # unloading the libraries would only take time


if __name__ == "__main__":
    main()
