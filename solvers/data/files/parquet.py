"""Parquet files, read by pyarrow."""

from typing import Any

from solvers.data.dataset import Dataset
from solvers.data.files.frames import from_frame
from solvers.data.files.reading import Reading, quoted
from solvers.data.files.tabular import to_dataset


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
    except (pa.ArrowException, OSError, UnicodeError, LookupError, TypeError, AttributeError, OverflowError):
        raise ValueError("This Parquet file is cut off or damaged.") from None
    return to_dataset(from_frame(frame, reading), reading)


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
    # As a dictionary, a text that many rows repeat is held once.
    texts = [each.path for each in file.schema if each.physical_type == "BYTE_ARRAY"]
    file, batches, rows, size = pq.ParquetFile(buffer, read_dictionary=texts), [], 0, 0
    for batch in file.iter_batches(max(1, 2**22 // max(len(schema), 1)), use_threads=False):
        rows, size = rows + batch.num_rows, size + batch.nbytes  # the footer may understate them
        reading.limits.check(rows=rows, entries=rows * len(schema), unpacked_bytes=size)
        batch.validate(full=True)
        batches.append(batch)
    frame = pa.Table.from_batches(batches, file.schema_arrow).to_pandas(ignore_metadata=True)
    saved = schema.pandas_metadata or {}
    coded = {each["field_name"] for each in saved.get("columns", ()) if each["pandas_type"] == "categorical"}
    coded |= {field.name for field in schema if pa.types.is_dictionary(field.type)}
    if index := [name for name in saved.get("index_columns", ()) if isinstance(name, str)]:
        reading.notes.append(f"The frame's index ({', '.join(map(quoted, index))}) is not used.")
    kinds = dict.fromkeys(set(texts) & set(frame.columns), object) | dict.fromkeys(coded, "category")
    return frame.astype(kinds).drop(columns=index)
