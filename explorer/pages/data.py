"""Upload a file, see what was understood, correct it, and use it."""

from typing import Any

import panel as pn

from explorer.controls.files import Upload
from explorer.model.state import State
from explorer.views import reading as shown
from explorer.widgets import button, card, escape, text, widget
from solvers import Dataset
from solvers.data.files.detect import read_bytes
from solvers.data.files.reading import Reading, checked_options
from solvers.data.limits import UPLOAD_LIMITS

_AUTOMATIC = {"Automatic": ""}
_TEXT, _TABLES = ("", "LIBSVM", "CSV"), ("CSV", "xlsx")
_ENCODINGS = ("utf-8", "utf-16", "cp1252", "cp1250", "cp1251", "mac-roman", "shift-jis", "gb18030", "euc-kr")
# Each correction's label, help, fixed choices, and the formats that it applies to.
_CORRECTIONS: dict[str, tuple[str, str, dict[str, Any], tuple[str, ...] | None]] = {
    "target": ("Target", "The column to predict.", {}, None),
    "positive": ("Positive class", "This class becomes +1, and every other -1.", {}, None),
    "task": (
        "Targets are",
        "Whether labels such as 0/1 are mapped.",
        {"Classes": "classification", "Numbers": "regression"},
        None,
    ),
    "missing": (
        "Missing cells",
        "Drop their rows, or fill in the column's mean.",
        {"Drop the rows": "drop", "Fill in": "fill"},
        None,
    ),
    "sheet": ("Sheet", "The sheet to read.", {}, ("xlsx",)),
    "header": ("Header", "Whether the first row names the columns.", {"Yes": True, "No": False}, _TABLES),
    "delimiter": (
        "Delimiter",
        "What separates the cells.",
        {"Comma": ",", "Semicolon": ";", "Tab": "\t", "Bar": "|", "Space": " "},
        ("CSV",),
    ),
    "decimal": ("Decimal mark", "Whether a half is 0.5 or 0,5.", {"Point": ".", "Comma": ","}, _TABLES),
    "zero_based": ("First index", "The index of the first column.", {"0": True, "1": False}, ("LIBSVM",)),
    "encoding": ("Encoding", "Try another if names look wrong.", {name: name for name in _ENCODINGS}, _TEXT),
    "format": ("Format", "How to read a text file.", {"LIBSVM": "libsvm", "CSV": "csv"}, _TEXT),
}
_COLUMN_LISTS = {
    "drop": ("Leave out", "Columns that are not features."),
    "categorical": ("Read as categories", "Columns to one-hot encode although they hold numbers."),
    "keep": ("Keep", "Columns to use although they look like identifiers or dates."),
}
_MAX_LISTED = 300
_INTRODUCTION = f"""<h2>Your own data</h2>
<p>LIBSVM (plain, gz, bz2 or xz), CSV, TSV, xlsx or npz, up to {UPLOAD_LIMITS.file_bytes / 1e6:.0f} MB.
A table has a row for each sample.
The target is the column called label, target, class or y, or else the last.</p>
<p>You will see what was understood, and can correct it, before anything changes. The file stays in this tab's
memory: no other visitor can see it.</p>"""


class DataPage(pn.viewable.Viewer):
    def __init__(self, state: State) -> None:
        super().__init__()
        self._state, self._file, self._attempt = state, ("", b""), 0
        self._data: Dataset | None = None
        self._quiet = False
        self._fields = {
            name: widget(pn.widgets.Select, label=label, description=help, options=_AUTOMATIC | choices, width=150)
            for name, (label, help, choices, _) in _CORRECTIONS.items()
        } | {
            name: widget(pn.widgets.MultiSelect, label=label, description=help, size=4, width=150, css=[_LIST])
            for name, (label, help) in _COLUMN_LISTS.items()
        }
        for control in self._fields.values():
            control.visible = False
            control.param.watch(lambda _: None if self._quiet else self._read(), "value")
        self._use = button(
            "Use these data", "Race on this file", self._apply, color="primary", disabled=True, align="start"
        )
        self._preview = text(_INTRODUCTION, css=[shown.CSS], css_classes=["data-preview"], margin=10)

    def _received(self, name: str, content: bytes) -> None:
        self._file, self._quiet = (name, content), True
        for option, control in self._fields.items():
            control.value = [] if option in _COLUMN_LISTS else ""
        self._quiet = False
        self._read()

    def _refused(self, message: str) -> None:
        self._attempt += 1
        self._present(Reading("Not uploaded", format="none"), None, message)

    def _read(self) -> None:
        self._attempt += 1
        (name, content), attempt = self._file, self._attempt
        self._use.disabled, self._preview.object = True, f"<h2>{escape(name)}</h2><p>Reading…</p>"
        options = checked_options(
            {option: control.value for option, control in self._fields.items() if control.value != ""}
        )
        reading = Reading(name, options, UPLOAD_LIMITS)

        def finish(data: Dataset | None, error: str = "") -> None:
            if attempt == self._attempt:
                self._present(reading, data, error)

        self._state.frames.submit(
            lambda: read_bytes(content, reading) if attempt == self._attempt else None,
            finish,
            lambda why: finish(None, why),
        )

    def _present(self, reading: Reading, data: Dataset | None, error: str) -> None:
        self._data, self._quiet = data, True
        self._use.disabled, self._preview.object = data is None, shown.preview(reading, data, error)
        columns = list(dict.fromkeys([*reading.columns[:_MAX_LISTED], *reading.columns[-1:]]))
        found = {"target": columns, "positive": reading.classes, "sheet": reading.sheets[:_MAX_LISTED]}
        for name, control in self._fields.items():
            chosen = control.value not in ("", [])
            if name in _COLUMN_LISTS:
                control.options = list(dict.fromkeys([*columns, *control.value]))
                applies = bool(columns) and reading.format in _TABLES
            elif name in found:
                control.options = _AUTOMATIC | {f"{item} ": item for item in (*found[name], *[control.value] * chosen)}
                applies = bool(found[name])
            else:
                applies = reading.format in (_CORRECTIONS[name][3] or ("LIBSVM", "npz", *_TABLES))
            control.visible = applies or chosen
        self._quiet = False

    def _apply(self) -> None:
        if self._data is not None:
            self._state.use_data(self._data)
            self._state.page = "Race"

    def __panel__(self) -> Any:
        controls = card(
            Upload(self._received, self._refused, prompt="Drop a data file here, or click to choose one"),
            self._use,
            pn.FlexBox(*self._fields.values(), sizing_mode="stretch_width", margin=0, align_content="flex-start"),
            width=345,
            sizing_mode="stretch_height",
            styles={"overflow-y": "auto", "flex": "none"},
        )
        return pn.Row(
            controls, card(self._preview, styles={"overflow-y": "auto"}), sizing_mode="stretch_both", margin=0
        )


_LIST = "select.bk-input { height: 6.5em; padding: 2px 4px; }"
page = DataPage
