"""The papers' other data sets, fetched from the LIBSVM collection (Chang and Lin) on first use and then kept."""

import contextlib
import os
import shutil
import tempfile
import uuid
from collections.abc import Callable
from pathlib import Path
from typing import IO, NamedTuple

from platformdirs import user_cache_path

from solvers import checks
from solvers.data.dataset import Dataset
from solvers.data.files.detect import read_bytes
from solvers.data.files.reading import Options, Reading
from solvers.data.limits import LIMITS
from solvers.data.sampling import read_sample
from solvers.memo import Memo

COLLECTION = "https://www.csie.ntu.edu.tw/~cjlin/libsvmtools/datasets/"
CREDIT = "From the LIBSVM collection (Chang and Lin), whose pages name each set's source and terms."
TIMEOUT_SECONDS = 6.0


class Remote(NamedTuple):
    """The collection publishes no checksums, so a download is checked by its shape and its labels."""

    path: str
    rows: int
    columns: int
    labels: tuple[str, str] = ("-1", "1")


class Large(NamedTuple):
    """A set of the AEPG paper, of which only a sample is ever held in memory."""

    path: str
    rows: int
    columns: int
    classes: int


SAMPLED = {
    "cifar10": Large("multiclass/cifar10.bz2", 50000, 3072, 10),
    "gisette": Large("binary/gisette_scale.bz2", 6000, 5000, 2),
    "mnist": Large("multiclass/mnist.scale.bz2", 60000, 780, 10),
    "news20": Large("multiclass/news20.bz2", 15935, 62061, 20),
    "sector": Large("multiclass/sector/sector.scale.bz2", 6412, 55197, 105),
}
_WHOLE = {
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
DOWNLOADS: dict[str, Remote | Large] = {**_WHOLE, **SAMPLED}

progress: dict[str, str] = {}
"""How each download that is under way is going, for a page to show."""

_loaded = Memo()


def cache_path(name: str) -> Path:
    folder = os.environ.get("DESCENT_DATA_DIR") or user_cache_path("descent-explorer") / "data"
    return Path(folder) / Path(DOWNLOADS[name].path).name


def load_download(name: str) -> Dataset:
    """The whole set or, of a large one, the default sample."""
    path = cache_path(checks.one_of("data set", name, DOWNLOADS))
    if name in SAMPLED:
        return _loaded.get(path, lambda: sample_dataset(name))
    return _loaded.get(path, lambda: _load(name, lambda file: _read_whole(name, file)))


def sample_dataset(name: str, n: int = 2000, d: int = 500, *, seed: int = 0) -> Dataset:
    """`n` random rows and `d` random columns of cifar10, gisette, mnist, news20 or sector, as the AEPG paper takes.

    The file is downloaded on first use. The upper half of its classes, in the order of their numbers, is +1.
    """
    large = SAMPLED[checks.one_of("set to sample", name, SAMPLED)]
    n, d = checks.whole("n", n, at_least=1), checks.whole("d", d, at_least=1)
    seed = checks.whole("seed", seed, at_least=0)
    if n > large.rows or d > large.columns:
        raise ValueError(f"{name} has {large.rows:,} rows and {large.columns:,} columns. Lower n or d to fit.")
    return _load(name, lambda file: read_sample(file, name, (large.rows, large.columns), large.classes, (n, d), seed))


def _read_whole(name: str, file: IO[bytes]) -> Dataset:
    remote = _WHOLE[name]
    reading = Reading(name, Options(format="libsvm", zero_based=False, n_features=remote.columns))
    data = read_bytes(file.read(), reading)
    if data.n_samples != remote.rows or tuple(reading.classes) != remote.labels:
        raise ValueError(f"It should have {remote.rows:,} rows, labelled {' and '.join(remote.labels)}.")
    return data


def _load(name: str, read: Callable[[IO[bytes]], Dataset]) -> Dataset:
    """From the data folder, or else from the network. `read` refuses a file that is not this set."""
    path, fault = cache_path(name), ""
    try:
        try:
            with path.open("rb") as file:
                progress[name] = f"Reading {name}…"
                return read(file)
        except (FileNotFoundError, NotADirectoryError):
            pass
        except OSError as error:
            fault = f"{path} cannot be read: {error.strerror}. "
        except ValueError as error:
            fault = f"{path} is not {name}. {error} "
        try:
            data = _download(name, path, read)
        except ValueError as error:
            raise ValueError(f"{fault}{error}") from None
        data.notes += (f"{fault}A fresh download is used instead.",) * bool(fault)
        return data
    finally:
        progress.pop(name, None)


def _download(name: str, path: Path, read: Callable[[IO[bytes]], Dataset]) -> Dataset:
    import http.client

    base = os.environ.get("DESCENT_DATA_URL", COLLECTION)
    address = f"{(base or COLLECTION).rstrip('/')}/{DOWNLOADS[name].path}"
    remedy = f"The bundled sets need no network. To use {name} offline, save {address} in the folder {path.parent}."
    if not base:
        raise ValueError(f"Downloads are switched off here. {remedy}")
    with contextlib.ExitStack() as stack:
        try:
            file = stack.enter_context(tempfile.TemporaryFile())
            _fetch(name, address, file)
        except (OSError, http.client.HTTPException) as error:
            reason = str(getattr(error, "reason", None) or error).rstrip(".")
            raise ValueError(f"Could not download {name}: {reason}. {remedy}") from None
        progress[name] = f"Reading {name}…"
        file.seek(0)
        try:
            data = read(file)
        except ValueError as error:
            raise ValueError(
                f"The download of {name} is not that data set, and was not kept. {error} {remedy}"
            ) from None
        try:
            _keep(file, path)
        except OSError as error:
            data.notes += (f"The download could not be kept in {path.parent}: {error.strerror}.",)
    return data


def _fetch(name: str, address: str, file: IO[bytes]) -> None:
    import ssl
    import urllib.request

    import truststore
    from tqdm import tqdm

    # The system's own certificates, as a browser would use. Python's default has none on some Macs and, from 3.13,
    # refuses chains that lack optional extensions.
    trust = truststore.SSLContext(ssl.PROTOCOL_TLS_CLIENT)
    size, progress[name] = 0, f"Downloading {name}…"
    with urllib.request.urlopen(address, timeout=TIMEOUT_SECONDS, context=trust) as response:
        total = getattr(response, "length", None)
        with tqdm(desc=name, total=total, unit="B", unit_scale=True, disable=None, leave=False) as bar:
            while part := response.read1(2**16):
                size += len(part)
                LIMITS.check(file_bytes=max(size, total or 0))
                file.write(part)
                bar.update(len(part))
                progress[name] = f"Downloading {name}: " + (f"{size / total:.0%}" if total else f"{size / 1e6:.1f} MB")
    if total and size < total:
        raise ValueError(f"The download of {name} was cut off after {size:,} of {total:,} bytes. Try again.")


def _keep(file: IO[bytes], path: Path) -> None:
    """Put the file in place in one step. It is created in the ordinary way, so the umask decides who may read it."""
    path.parent.mkdir(parents=True, exist_ok=True)
    partial = path.with_name(f"{path.name}.{uuid.uuid4().hex}.part")
    try:
        with partial.open("wb") as copy:
            file.seek(0)
            shutil.copyfileobj(file, copy)
        with contextlib.suppress(FileNotFoundError):  # what was there may be somebody's own file
            path.replace(path.with_name(f"{path.name}.old"))
        partial.replace(path)
    finally:
        partial.unlink(missing_ok=True)
