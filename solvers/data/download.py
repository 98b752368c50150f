"""The papers' other data sets, fetched from the LIBSVM collection (Chang and Lin) on first use and then kept."""

import contextlib
import http.client
import os
import tempfile
import urllib.request
from pathlib import Path
from typing import NamedTuple

from platformdirs import user_cache_path
from tqdm import tqdm

from solvers import checks
from solvers.data.dataset import Dataset
from solvers.data.files.detect import read_bytes
from solvers.data.files.reading import Options, Reading
from solvers.data.limits import LIMITS
from solvers.memo import Memo

COLLECTION = "https://www.csie.ntu.edu.tw/~cjlin/libsvmtools/datasets/"
TIMEOUT_SECONDS = 6.0


class Remote(NamedTuple):
    """The collection publishes no checksums, so a download is checked by its shape and its labels."""

    path: str
    rows: int
    columns: int
    labels: tuple[str, str] = ("-1", "1")


DOWNLOADS = {
    "a1a": Remote("binary/a1a", 1605, 123),
    "colon-cancer": Remote("binary/colon-cancer.bz2", 62, 2000),
    "covtype": Remote("binary/covtype.libsvm.binary.scale.bz2", 581012, 54, ("1", "2")),
    "heart_scale": Remote("binary/heart_scale", 270, 13),
    "ijcnn1": Remote("binary/ijcnn1.bz2", 49990, 22),
    "leu": Remote("binary/leu.bz2", 38, 7129),
    "madelon": Remote("binary/madelon", 2000, 500),
    "phishing": Remote("binary/phishing", 11055, 68, ("0", "1")),
    "splice": Remote("binary/splice", 1000, 60),
    "w8a": Remote("binary/w8a", 49749, 300),
}

progress: dict[str, str] = {}
"""How each download that is under way is going, for a page to show."""

_loaded = Memo()


def cache_path(name: str) -> Path:
    folder = os.environ.get("DESCENT_DATA_DIR") or user_cache_path("descent-explorer") / "data"
    return Path(folder) / Path(DOWNLOADS[name].path).name


def load_download(name: str) -> Dataset:
    path = cache_path(checks.one_of("data set", name, DOWNLOADS))
    return _loaded.get(path, lambda: _load(name, path))


def _load(name: str, path: Path) -> Dataset:
    with contextlib.suppress(OSError, ValueError):  # not there yet, or spoilt: fetch it again
        return _verified(name, path.read_bytes())
    try:
        content = _fetch(name, path)
        progress[name] = f"Reading {name}…"
        data = _verified(name, content)
    finally:
        progress.pop(name, None)
    with contextlib.suppress(OSError):  # without a writable cache the data still serve this process
        path.parent.mkdir(parents=True, exist_ok=True)
        with tempfile.NamedTemporaryFile(dir=path.parent, delete=False) as partial:
            partial.write(content)
        Path(partial.name).replace(path)
    return data


def _verified(name: str, content: bytes) -> Dataset:
    remote = DOWNLOADS[name]
    reading = Reading(name, Options(format="libsvm", zero_based=False, n_features=remote.columns))
    try:
        data = read_bytes(content, reading)
        if data.n_samples != remote.rows or tuple(reading.classes) != remote.labels:
            raise ValueError(f"It should have {remote.rows:,} rows, labelled {' and '.join(remote.labels)}.")
    except ValueError as error:
        raise ValueError(f"The download of {name} is not that data set, and was not kept. {error}") from None
    return data


def _fetch(name: str, path: Path) -> bytes:
    base = os.environ.get("DESCENT_DATA_URL", COLLECTION)
    remedy = f"The bundled sets need no network. To use {name} offline, put {path.name} in the data cache folder."
    if not base:
        raise ValueError(f"Downloads are switched off here. {remedy}")
    content, progress[name] = bytearray(), f"Downloading {name}…"
    try:
        with urllib.request.urlopen(f"{base.rstrip('/')}/{DOWNLOADS[name].path}", timeout=TIMEOUT_SECONDS) as response:
            total = getattr(response, "length", None)
            with tqdm(desc=name, total=total, unit="B", unit_scale=True, disable=None, leave=False) as bar:
                while part := response.read1(2**16):
                    content += part
                    LIMITS.check(file_bytes=max(len(content), total or 0))
                    bar.update(len(part))
                    share = f"{len(content) / total:.0%}" if total else f"{len(content) / 1e6:.1f} MB"
                    progress[name] = f"Downloading {name}: {share}"
    except (OSError, http.client.HTTPException) as error:
        raise ValueError(f"Could not download {name}: {getattr(error, 'reason', None) or error}. {remedy}") from None
    if total and len(content) < total:
        raise ValueError(f"The download of {name} was cut off after {len(content):,} of {total:,} bytes. Try again.")
    return bytes(content)
