"""From bytes as they were saved to bytes or text that can be parsed."""

import bz2
import codecs
import gzip
import io
import lzma
import re
import zipfile
import zlib
from collections.abc import Callable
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
_HELD_UNCHECKED = 128 * 2**20
FORMATS = "LIBSVM (plain, gz, bz2 or xz), CSV, TSV, xlsx or npz"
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
                        parts += [part] * (size <= _HELD_UNCHECKED)
                return b"".join(parts) if size <= _HELD_UNCHECKED else opener(io.BytesIO(content)).read()
            except DAMAGED:
                raise ValueError(f"This {name} file is cut off or damaged.") from None
    return content


def archive(content: bytes, limits: Limits) -> zipfile.ZipFile:
    """A zip file whose members fit the limit. Python never reads a member past its declared size."""
    try:
        opened = zipfile.ZipFile(io.BytesIO(content))
    except (*DAMAGED, ValueError):
        raise ValueError("This archive is cut off or damaged.") from None
    limits.check(unpacked_bytes=sum(member.file_size for member in opened.infolist()))
    return opened


def decoded(content: bytes, reading: Reading) -> str:
    """The text, with plain line feeds."""
    encoding = reading.options.encoding or _encoding(content, reading)
    try:
        text = content.decode(encoding)
    except LookupError:
        raise ValueError(f"Unknown encoding {quoted(encoding)}.") from None
    except UnicodeError as error:
        line = content.count(b"\n", 0, getattr(error, "start", 0)) + 1
        raise ValueError(f"Line {line} is not valid {encoding}. Give the file's encoding (encoding=...).") from None
    text = text.rstrip("\x1a\x00").replace("\ufeff", "")
    if "\x00" in text:
        line = text.count("\n", 0, text.index("\x00")) + 1
        raise ValueError(f"Line {line} holds a NUL byte, so this is damaged or not a text file. Save it as {FORMATS}.")
    return text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")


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
        if len(re.findall("[^\x00-\x7f]", patched)) > 2 * patched.count("\ufffd"):
            return "utf-8"  # with a stray byte, whose line is then named

        # Mostly digits give a detector little to go on, so the commonest code page wins unless it reads badly.
        match = from_bytes(content, cp_isolation=["cp1252"], threshold=0.3).best() or from_bytes(content).best()
        name = match.encoding if match else "latin-1"
        reading.notes.append(f"The text is not UTF-8, and is read as {name}. If names look wrong, give the encoding.")
        return name
    return "utf-8"
