"""A file, from the browser to the server."""

import base64
import binascii
from collections.abc import Callable
from typing import Any

from explorer.drawing import form
from solvers.data.limits import UPLOAD_LIMITS


class Upload:
    """Takes a file in pieces, asking for each in turn. One large message would close the websocket."""

    def __init__(self, done: Callable[[str, bytes], None], failed: Callable[[str], None], prompt: str = "") -> None:
        self._done, self._failed, self._prompt = done, failed, prompt
        self._file: tuple[str, int] = ("", 0)
        self._received = bytearray()
        self._wanted: dict[str, Any] = {}
        """The upload's number, and the offset to send from."""

    def node(self) -> form.Node:
        return form.control("upload", self._prompt, "", self._arrived, name="upload", **self._wanted)

    def _arrived(self, piece: Any) -> None:
        if not isinstance(piece, dict):
            return
        offset = -1
        try:
            self._take(piece)
            if len(self._received) < self._file[1]:
                offset = len(self._received)
            else:
                self._done(self._file[0], bytes(self._received))
        except ValueError as error:
            self._failed(str(error))
        if offset < 0:
            self._file, self._received = ("", 0), bytearray()
        self._wanted = {"number": piece.get("number"), "offset": offset}

    def _take(self, piece: dict[str, Any]) -> None:
        try:
            if "size" in piece:
                UPLOAD_LIMITS.check(file_bytes=piece["size"])
                self._file, self._received = (str(piece["name"])[:120], int(piece["size"])), bytearray()
                return
            part = base64.b64decode(piece["text"], validate=True)
            if not part or piece["offset"] != len(self._received) or len(self._received) + len(part) > self._file[1]:
                raise KeyError
        except (KeyError, TypeError, binascii.Error):
            raise ValueError("The upload was interrupted. Try again.") from None
        self._received += part
