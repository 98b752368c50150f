"""From bytes as they were saved to bytes or text that can be parsed."""

import bz2
import codecs
import copy
import gzip
import io
import lzma
import zipfile
import zlib
from collections.abc import Callable, Iterator
from typing import Any

from solvers.data.files.reading import Reading, quoted
from solvers.data.limits import Limits

_COMPRESSED: dict[tuple[bytes, ...], tuple[str, Callable[[Any], Any]]] = {
    (b"\x1f\x8b",): ("gzip", gzip.open),
    tuple(b"BZh%d1AY&SY" % level for level in range(1, 10)): ("bzip2", bz2.open),
    (b"\xfd7zXZ\x00",): ("xz", lzma.open),
}
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_HELD_UNCHECKED = 64 * 2**20
FORMATS = "CSV, TSV, xlsx, xls, ods, ARFF, LIBSVM, Parquet, Stata, SPSS, SAS, R, MATLAB, npz, MatrixMarket or idx"
DAMAGED = (OSError, EOFError, zlib.error, lzma.LZMAError, zipfile.BadZipFile, NotImplementedError, RuntimeError)
"""What the standard library raises for a cut-off, corrupt or encrypted archive."""


def decompressed(content: bytes, reading: Reading) -> bytes:
    for magic, (name, opener) in _COMPRESSED.items():
        if content.startswith(magic):
            try:
                # Past a modest size the stream is only measured, so a huge one is refused before it is held.
                parts, size = [], 0
                with opener(io.BytesIO(content)) as stream:
                    while part := stream.read(2**22):
                        size += len(part)
                        reading.limits.check(unpacked_bytes=size)
                        parts.append(part)
                        if size > _HELD_UNCHECKED:
                            parts.clear()
                return b"".join(parts) if size <= _HELD_UNCHECKED else opener(io.BytesIO(content)).read(size)
            except DAMAGED:
                raise ValueError(f"This {name} file is cut off or damaged.") from None
    return content


def archive(content: bytes, limits: Limits) -> zipfile.ZipFile:
    """A zip file whose members fit the limit."""
    try:
        opened = zipfile.ZipFile(io.BytesIO(content))
        size = sum(member.file_size for member in opened.infolist())
        if size <= limits.unpacked_bytes:
            for member in opened.infolist():
                _measure(opened, member)
    except (*DAMAGED, ValueError, OverflowError):
        raise ValueError("This archive is cut off or damaged, or needs a password.") from None
    limits.check(unpacked_bytes=size)
    return opened


def extracted(opened: zipfile.ZipFile, name: str) -> bytes:
    try:
        return opened.read(name)
    except DAMAGED:
        raise ValueError("This zip archive is damaged or needs a password.") from None


def _measure(opened: zipfile.ZipFile, member: zipfile.ZipInfo) -> None:
    """Hold a member to the size that the directory gives. `zipfile` would unpack all of it first, and cut it after."""
    raw = copy.copy(member)
    raw.compress_type, raw.file_size = zipfile.ZIP_STORED, member.compress_size
    del raw.CRC
    with opened.open(raw) as stream:
        packed = stream.read()
    if member.compress_type == zipfile.ZIP_STORED:
        return
    if member.compress_type == zipfile.ZIP_DEFLATED:
        parts = inflated(packed, -zlib.MAX_WBITS)
    elif member.compress_type == zipfile.ZIP_BZIP2:
        parts = _drained(bz2.BZ2Decompressor(), packed)
    elif member.compress_type == zipfile.ZIP_LZMA:  # a version, five bytes of properties, and no size
        parts = _drained(lzma.LZMADecompressor(lzma.FORMAT_ALONE, 2**28), packed[4:9] + b"\xff" * 8 + packed[9:])
    else:
        raise NotImplementedError
    size = 0
    for part in parts:
        if (size := size + len(part)) > member.file_size:
            raise zipfile.BadZipFile


def _drained(unpacker: Any, packed: bytes) -> Iterator[bytes]:
    while not unpacker.eof and (part := unpacker.decompress(packed, 2**22)):
        packed = b""
        yield part


def inflated(packed: bytes | memoryview, window: int = zlib.MAX_WBITS) -> Iterator[bytes]:
    """A zlib stream's content, at most 17 MB at a time."""
    unpacker = zlib.decompressobj(window)
    for start in range(0, len(packed), 2**14):
        if not unpacker.eof:
            yield unpacker.decompress(packed[start : start + 2**14])


def lines(text: str | bytes, start: int = 0) -> Iterator[str]:
    """The lines of a text, or of its UTF-8, from an offset on, without their ends and without a copy of the whole."""
    feed: Any = "\n" if isinstance(text, str) else b"\n"
    while start < len(text):
        end = text.find(feed, start + 2**16) + 1 or len(text)
        piece = text[start:end]
        yield from (piece if isinstance(piece, str) else piece.decode()).removesuffix("\n").split("\n")
        start = end


def normalised(content: bytes, reading: Reading) -> bytes:
    """The text in UTF-8, with plain line feeds. Most large files are that already, and are not copied."""
    if reading.options.encoding or not content.isascii() or any(map(content.__contains__, (b"\r", b"\x00", b"\x1a"))):
        return _decoded(content, reading).encode(errors="replace")
    return content


def _decoded(content: bytes, reading: Reading) -> str:
    encoding = reading.options.encoding or _encoding(content, reading)
    try:
        text = content.decode(encoding)
    except LookupError:
        raise ValueError(f"Unknown encoding {quoted(encoding)}.") from None
    except UnicodeError as error:
        line = content.count(b"\n", 0, getattr(error, "start", 0)) + 1
        remedies = {f"Read as {name}": {"encoding": name} for name in ("cp1252", "latin-1")}
        why = f"Line {line} is not valid {encoding}. Give the file's encoding (encoding=...)."
        raise reading.refusal(why, remedies) from None
    text = text.rstrip("\x1a\x00").replace("\ufeff", "")
    if "\x00" in text:
        line = text.count("\n", 0, text.index("\x00")) + 1
        raise ValueError(f"Line {line} holds a NUL byte, so this is damaged or not a text file. Save it as {FORMATS}.")
    return text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n") if "\r" in text else text


def _encoding(content: bytes, reading: Reading) -> str:
    if marked := next((name for mark, name in _MARKS if content.startswith(mark)), None):
        return marked
    head = content[:4096]
    for name, high, low in (("utf-16-le", head[1::2], head[::2]), ("utf-16-be", head[::2], head[1::2])):
        if high.count(0) > len(high) / 2 and low.count(0) < len(low) / 10:
            return name
    if content.isascii() or content.startswith(codecs.BOM_UTF8):
        return "utf-8"
    if b"\x00" in head:
        return "latin-1"  # which decodes anything, and leaves the NUL to be refused
    try:
        content.decode("utf-8")
    except UnicodeDecodeError:
        from charset_normalizer import from_bytes

        patched = content.decode("utf-8", "replace")
        if len(patched) - len(patched.encode("ascii", "ignore")) > 2 * patched.count("\ufffd"):
            return "utf-8"  # with a stray byte, whose line is then named

        # Mostly digits give a detector little to go on, so the commonest code page wins unless it reads badly.
        match = from_bytes(content, cp_isolation=["cp1252"], threshold=0.3).best() or from_bytes(content).best()
        name = match.encoding if match else "latin-1"
        reading.notes.append(f"The text is not UTF-8, and is read as {name}. If names look wrong, give the encoding.")
        return name
    return "utf-8"
