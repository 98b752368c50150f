"""Parquet files, read by pyarrow."""

from typing import Any

from solvers.data.dataset import Dataset
from solvers.data.files.frames import from_frame
from solvers.data.files.reading import Reading, quoted
from solvers.data.files.tabular import to_dataset
from solvers.data.limits import Limits

_DELTA_TEXT = {"DELTA_BYTE_ARRAY", "DELTA_LENGTH_BYTE_ARRAY"}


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
        frame = _frame(pa.py_buffer(content), reading)
    except (pa.ArrowException, OSError, UnicodeError, LookupError, TypeError, AttributeError, OverflowError) as error:
        if isinstance(error, pa.ArrowNotImplementedError) or "Not yet implemented" in str(error):
            raise ValueError(f"This Parquet file uses what pyarrow cannot read ({str(error)[:150]}).") from None
        raise ValueError("This Parquet file is cut off or damaged.") from None
    return to_dataset(from_frame(frame, reading), reading)


def _measure_texts(file: Any, columns: list[str], largest: int, limits: Limits) -> None:
    """Hold delta-encoded texts to the limit. Each may repeat the one before for free, and be as long as `largest`."""
    size, step = 0, max(1, limits.unpacked_bytes // 16 // max(largest, 1))
    for column in columns:
        for batch in file.iter_batches(min(step, 2**16), columns=[column], use_threads=False):
            limits.check(unpacked_bytes=(size := size + batch.nbytes))


def _frame(buffer: Any, reading: Reading) -> Any:
    import pyarrow as pa
    import pyarrow.parquet as pq

    file = pq.ParquetFile(buffer)
    schema, groups = file.schema_arrow, [file.metadata.row_group(i) for i in range(file.num_row_groups)]
    for field in schema:
        if pa.types.is_nested(field.type) or pa.types.is_fixed_size_binary(field.type):
            raise ValueError(
                f"The column {quoted(field.name)} holds lists, records or bytes. Give each entry a column."
            )
    rows = max(file.metadata.num_rows, sum(group.num_rows for group in groups))
    size = sum(group.total_byte_size for group in groups)
    reading.limits.check(rows=rows, columns=len(schema), entries=rows * len(schema), unpacked_bytes=size)
    # As a dictionary, a text that many rows repeat is held once. pyarrow cannot read the delta encodings as one.
    texts = [each.path for each in file.schema if each.physical_type == "BYTE_ARRAY"]
    chunks = [group.column(j) for group in groups for j in range(group.num_columns)]
    delta = {each.path_in_schema for each in chunks if _DELTA_TEXT & set(each.encodings)}
    if delta:
        largest = max(each.total_uncompressed_size for each in chunks if each.path_in_schema in delta)
        _measure_texts(file, sorted(delta), largest, reading.limits)
    file, batches, rows, size = pq.ParquetFile(buffer, read_dictionary=sorted(set(texts) - delta)), [], 0, 0
    for batch in file.iter_batches(max(1, 2**22 // max(len(schema), 1)), use_threads=False):
        rows, size = rows + batch.num_rows, size + batch.nbytes  # the footer may understate them
        reading.limits.check(rows=rows, entries=rows * len(schema), unpacked_bytes=size)
        batch.validate(full=True)
        batches.append(batch)
    frame = pa.Table.from_batches(batches, file.schema_arrow).to_pandas(ignore_metadata=True)
    saved = schema.pandas_metadata or {}  # it may still list columns that were dropped later
    coded = {each["field_name"] for each in saved.get("columns", ()) if each["pandas_type"] == "categorical"}
    coded |= {field.name for field in schema if pa.types.is_dictionary(field.type)}
    if index := [name for name in saved.get("index_columns", ()) if name in schema.names]:
        reading.notes.append(f"The frame's index ({', '.join(map(quoted, index))}) is not used.")
    kinds = dict.fromkeys(texts, object) | dict.fromkeys(coded, "category")
    return frame.astype({name: kind for name, kind in kinds.items() if name in frame.columns}).drop(columns=index)
