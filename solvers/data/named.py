"""The data sets that go by a name: bundled or downloaded."""

from pathlib import Path

from solvers.data.bundled import BUNDLED, load_bundled
from solvers.data.dataset import Dataset
from solvers.data.download import DOWNLOADS, SAMPLED, load_download

_GIVE_WAY = {"breast-cancer", "diabetes", "digits", "ten-copies", *SAMPLED}
"""Programs already read files of their own by these names: the LIBSVM collection has another `diabetes`."""


def is_named(source: object) -> bool:
    """Whether `load_dataset(source)` means one of our sets, and not a file."""
    known = isinstance(source, str) and source in BUNDLED | DOWNLOADS
    return known and not (source in _GIVE_WAY and Path(str(source)).is_file())


def load_named(name: str) -> Dataset:
    return load_bundled(name) if name in BUNDLED else load_download(name)
