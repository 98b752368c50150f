"""Parquet files, read by pyarrow."""

from typing import Any

from solvers.data.dataset import Dataset
from solvers.data.files import isolated
from solvers.data.files.frames import from_frame
from solvers.data.files.reading import Reading, quoted
from solvers.data.files.tabular import to_dataset
from solvers.data.limits import Limits


def looks_like(content: bytes) -> bool:
    return content.startswith(b"PAR1") and (content.endswith(b"PAR1") or b"\x00" in content[:4096])


def read(content: bytes, reading: Reading) -> Dataset:
    reading.format = "Parquet"
    try:
        import pyarrow as pa
    except ImportError:
        raise ValueError(
            'Parquet files need pyarrow, which the extra "parquet" brings. Install it (pip install pyarrow), '
            "or save the data as CSV."
        ) from None
    try:
        frame = _frame(content, reading)
    except (pa.ArrowException, OSError, UnicodeError, LookupError, TypeError, AttributeError, OverflowError) as error:
        if _is_unsupported(error):
            raise ValueError(f"This Parquet file uses what pyarrow cannot read ({str(error)[:150]}).") from None
        raise ValueError("This Parquet file is cut off or damaged.") from None
    return to_dataset(from_frame(frame, reading), reading)


def _is_unsupported(error: Exception) -> bool:
    return isinstance(error, NotImplementedError) or "Not yet implemented" in str(error)


def _measure_texts(file: Any, sizes: dict[str, int], limits: Limits) -> None:
    """Hold delta-encoded texts to the limit. Each may repeat the one before for free, and be as long as its column."""
    size = 0
    for column, longest in sizes.items():
        step = max(1, limits.unpacked_bytes // 16 // max(longest, 1))
        for batch in file.iter_batches(min(step, 2**16), columns=[column], use_threads=False):
            limits.check(unpacked_bytes=(size := size + batch.nbytes))


def _counted(file: Any, limits: Limits) -> Any:
    """Return the data frame, counted as it is read, since the footer may understate its size."""
    import pyarrow as pa

    width, batches, rows, size = max(len(file.schema_arrow), 1), [], 0, 0
    for batch in file.iter_batches(max(1, 2**22 // width), use_threads=False):
        rows, size = rows + batch.num_rows, size + batch.nbytes
        limits.check(rows=rows, entries=rows * width, unpacked_bytes=size)
        batch.validate(full=True)
        batches.append(batch)
    return pa.Table.from_batches(batches, file.schema_arrow).to_pandas(ignore_metadata=True)


def _frame(content: bytes, reading: Reading) -> Any:
    import pyarrow as pa
    import pyarrow.parquet as pq

    file = pq.ParquetFile(buffer := pa.py_buffer(content))
    schema, groups = file.schema_arrow, [file.metadata.row_group(i) for i in range(file.num_row_groups)]
    for field in schema:
        if pa.types.is_nested(field.type) or pa.types.is_fixed_size_binary(field.type):
            raise ValueError(
                f"The column {quoted(field.name)} holds lists, records or bytes. Give each entry a column."
            )
    rows = max(file.metadata.num_rows, sum(group.num_rows for group in groups))
    size = sum(group.total_byte_size for group in groups)
    reading.limits.check(rows=rows, columns=len(schema), entries=rows * len(schema), unpacked_bytes=size)
    # As a dictionary, a text that many rows repeat is held once.
    texts = [each.path for each in file.schema if each.physical_type == "BYTE_ARRAY"]
    try:
        frame = _counted(pq.ParquetFile(buffer, read_dictionary=texts), reading.limits)
    except (pa.ArrowException, OSError) as error:
        if not _is_unsupported(error):
            raise
        # pyarrow cannot read the delta encodings as a dictionary.
        delta = isolated.parse("delta_columns", content, reading)
        _measure_texts(file, delta, reading.limits)
        frame = _counted(pq.ParquetFile(buffer, read_dictionary=sorted(set(texts) - delta.keys())), reading.limits)
    saved = schema.pandas_metadata or {}  # it may still list columns that were dropped later
    coded = {each["field_name"] for each in saved.get("columns", ()) if each["pandas_type"] == "categorical"}
    coded |= {field.name for field in schema if pa.types.is_dictionary(field.type)}
    if index := [name for name in saved.get("index_columns", ()) if name in schema.names]:
        reading.notes.append(f"The frame's index ({', '.join(map(quoted, index))}) is not used.")
    kinds = dict.fromkeys(texts, object) | dict.fromkeys(coded, "category")
    return frame.astype({name: kind for name, kind in kinds.items() if name in frame.columns}).drop(columns=index)
