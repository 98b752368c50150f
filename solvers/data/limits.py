"""How large a data set may be. Each limit is checked before the memory that it guards is allocated."""

from typing import NamedTuple


class LimitError(ValueError):
    """The data are larger than a limit."""


class Limits(NamedTuple):
    file_bytes: int
    unpacked_bytes: int
    rows: int
    columns: int
    entries: int
    """Nonzeros of sparse data, or cells of a table."""

    def check(self, **sizes: float) -> None:
        for name, size in sizes.items():
            if size > (limit := getattr(self, name)):
                if name.endswith("bytes"):
                    what = "The file" if name == "file_bytes" else "Unpacked, the file"
                    raise LimitError(f"{what} is larger than the limit of {limit / 1e6:,.6g} MB.")
                raise LimitError(f"The data have at least {size:,.0f} {name}, and the limit is {limit:,}.")


LIMITS = Limits(2 * 10**9, 2 * 10**9, 10**7, 10**7, 2 * 10**8)
"""From Python and the command line."""

UPLOAD_LIMITS = Limits(100 * 10**6, 400 * 10**6, 2 * 10**6, 2 * 10**6, 4 * 10**7)
"""In the page, where visitors share one machine's memory."""
