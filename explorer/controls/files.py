"""Files into and out of the browser."""

import base64
import binascii
from collections.abc import Callable
from typing import Any

import param
from panel.reactive import ReactiveHTML

from solvers.data.limits import UPLOAD_LIMITS

_CSS = """
label { display: block; box-sizing: border-box; padding: 14px; border: 2px dashed var(--de-line); border-radius: 8px;
  text-align: center; cursor: pointer; color: var(--de-text); }
label:hover, label:focus-within { border-color: var(--de-accent); }
input { position: absolute; opacity: 0; width: 1px; height: 1px; }
"""


class Upload(ReactiveHTML):
    """Sends a file in pieces, each when the last is acknowledged. One large message would close the websocket."""

    prompt = param.String()
    piece = param.Dict({})
    wanted = param.Dict({}, doc="The upload's number and the offset to send from.")

    _template = """<label id="zone" ondragover="${script('over')}" ondrop="${script('drop')}">
      <input id="chooser" type="file" onchange="${script('chosen')}"></input><span id="caption"></span></label>"""
    _stylesheets = [_CSS]  # noqa: RUF012
    _scripts = {  # noqa: RUF012
        "render": "caption.textContent = data.prompt",
        "over": "event.preventDefault()",
        "drop": "event.preventDefault(); state.file = event.dataTransfer.files[0]; self.offer()",
        "chosen": "state.file = chooser.files[0]; self.offer(); chooser.value = ''",
        "offer": """if (state.file) {
            state.number = Math.random()
            data.piece = {number: state.number, name: state.file.name, size: state.file.size}
          }""",
        "wanted": """
          const file = state.file, number = data.wanted.number, offset = data.wanted.offset
          if (number !== state.number) return
          caption.textContent = offset < 0 ? data.prompt : `Uploading: ${Math.floor(100 * offset / file.size)}%`
          if (offset < 0) return
          const reader = new FileReader()
          reader.onloadend = () => { data.piece = {number, offset, text: (reader.result ?? "").split(",").pop()} }
          reader.readAsDataURL(file.slice(offset, offset + 2 ** 21))
        """,
    }

    def __init__(self, done: Callable[[str, bytes], None], failed: Callable[[str], None], **params: Any) -> None:
        super().__init__(sizing_mode="stretch_width", margin=(4, 4), **params)
        self._done, self._failed = done, failed
        self._file: tuple[str, int] = ("", 0)
        self._received = bytearray()
        self.param.watch(self._arrived, "piece")

    def _arrived(self, event: Any) -> None:
        piece, offset = event.new, -1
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
        self.wanted = {"number": piece.get("number"), "offset": offset}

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


class Saver(ReactiveHTML):
    """Hands a file to the browser to save. Panel's own button would make the file on the event loop."""

    file = param.Dict({})
    saved = param.Integer(0)

    _template = "<span></span>"
    _scripts = {  # noqa: RUF012
        "file": """
          if (!data.file.name) return
          const text = atob(data.file.text), bytes = new Uint8Array(text.length)
          for (let i = 0; i < text.length; i++) bytes[i] = text.charCodeAt(i)
          const link = document.createElement("a")
          link.href = URL.createObjectURL(new Blob([bytes], {type: "application/octet-stream"}))
          link.download = data.file.name
          link.click()
          setTimeout(() => URL.revokeObjectURL(link.href), 60000)
          data.saved = data.file.number
        """
    }

    def __init__(self) -> None:
        super().__init__(width=0, height=0, margin=0)
        self._count = 0
        self.param.watch(self._forget, "saved")

    def save(self, name: str, content: bytes) -> None:
        self._count += 1
        self.file = {"number": self._count, "name": name, "text": base64.b64encode(content).decode()}

    def _forget(self, event: Any) -> None:
        if event.new == self._count:
            self.file = {}
