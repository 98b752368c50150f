"""The current data set, and a file of one's own: see what was understood, correct it, and use it."""

import re
from functools import partial
from html import escape
from typing import Any

from explorer.controls.files import Upload
from explorer.drawing import form
from explorer.race.state import State
from explorer.setup import draft, presets
from explorer.setup.draft import Draft
from explorer.setup.profile import Profile, profile
from explorer.setup.scene import LAYOUTS, Scene
from explorer.setup.settings import OWN_DATA
from explorer.views import reading as parts
from explorer.views.base import Page
from explorer.views.fields import field
from solvers import Dataset
from solvers.data import download
from solvers.data.bundled import BUNDLED
from solvers.data.files.reading import Reading
from solvers.data.files.unpack import FORMATS
from solvers.data.limits import UPLOAD_LIMITS

_READING, _DESCRIBING = "Reading the file", "Describing the data"
_TEXT, _TABLES = ("", "LIBSVM", "CSV", "ARFF", "Stata", "SPSS", "SAS", "R"), ("CSV", "xlsx", "xls", "ods")
_ENCODINGS = ("utf-8", "utf-16", "cp1252", "latin-1", "cp1250", "cp1251", "mac-roman", "shift-jis", "gb18030", "euc-kr")
# Each correction's label, help, fixed choices, and the formats that it applies to.
_CORRECTIONS: dict[str, tuple[str, str, dict[str, Any], tuple[str, ...] | None]] = {
    "target": ("Target", "The column to predict.", {}, ()),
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
    "sheet": ("Sheet", "The sheet, data frame or matrix to read.", {}, ()),
    "header": (
        "Header",
        "Whether the first row names the columns, or which line does.",
        {"Yes": True, "No": False} | {f"Line {line}": line for line in range(2, 101)},
        _TABLES,
    ),
    "delimiter": (
        "Delimiter",
        "What separates the cells.",
        {"Comma": ",", "Semicolon": ";", "Tab": "\t", "Bar": "|", "Space": " "},
        ("CSV",),
    ),
    "decimal": ("Decimal mark", "Whether a half is 0.5 or 0,5.", {"Point": ".", "Comma": ","}, _TABLES),
    "zero_based": ("First index", "The index of the first column.", {"0": True, "1": False}, ("LIBSVM",)),
    "encoding": ("Encoding", "Try another if names look wrong.", {name: name for name in _ENCODINGS}, _TEXT),
    "format": ("Format", "How to read a text file.", {"LIBSVM": "libsvm", "CSV": "csv"}, ("LIBSVM", "CSV")),
}
_EXAMPLES = {
    "Exam table": ("simulated-exam.csv", "Simulated exam results as CSV, with an identifier and a text column"),
    "Sparse rows": ("simulated-sparse.libsvm", "Simulated sparse samples in the LIBSVM format"),
}
_MAX_LISTED = 300
_BRIEF_ENTRIES = 2_000_000
_INTRODUCTION = (
    f"<h2>Your own data</h2><p>{FORMATS}, up to {UPLOAD_LIMITS.file_bytes / 1e6:.0f} MB. You see what was understood "
    "before anything changes. No other visitor can see the file.</p>"
)


class DataPage(Page):
    def __init__(self, state: State) -> None:
        self._upload = Upload(self._received, self._too_large, "Drop a data file here, or click to choose one")
        self._file = ("", b"")
        self._options: dict[str, Any] = {}
        self._draft: Draft | None = None
        self._drafting = False
        """Whether the file is on show, and not the current data set."""
        self._described: Dataset | None = None
        self._profile: Profile | None = None
        super().__init__(state)

    def _received(self, name: str, content: bytes) -> None:
        self._file, self._draft, self._drafting = (name, content), None, True
        self._read({})

    def _example(self, name: str) -> None:
        self._received(name, (draft.EXAMPLES / name).read_bytes())

    def _too_large(self, why: str) -> None:
        self._discard()
        self._draft, self._drafting = draft.refused("Not uploaded", why), True

    def _discard(self) -> None:
        self.state.jobs.cancel(_READING)
        self._file, self._options, self._draft, self._drafting = ("", b""), {}, None, False

    def _read(self, options: dict[str, Any]) -> None:
        self._options, work = options, partial(draft.attempt, *self._file, options)
        self.state.jobs.start(_READING, work, self._show, lambda why: self._show(draft.refused(self._file[0], why)))

    def _show(self, attempt: Draft | None) -> None:
        self._draft, self._drafting = attempt, True
        self.refresh()

    def _correct(self, changes: dict[str, Any]) -> None:
        self._read(draft.corrected(self._options, changes))

    def _set(self, option: str, value: Any) -> None:
        self._correct({option: value})

    def _set_categories(self, names: list[str]) -> None:
        self._read(draft.corrected(self._options | {"categorical": []}, {"categorical": names}))

    def _set_marks(self, typed: str) -> None:
        # A comma between digits is a decimal comma, as in -99,9.
        marks = [mark.strip() for mark in re.split(r"(?<!\d),|,(?!\d)", typed[:2000]) if mark.strip()]
        self._read(draft.corrected(self._options | {"na_values": []}, {"na_values": marks}))

    def _toggle(self, name: str) -> None:
        out = self._draft and name in self._draft.reading.left_out
        self._correct({"keep" if out else "drop": [name]})

    def _use(self) -> None:
        if self._draft and self._draft.data is not None:
            self._drafting = False
            self.state.reset()
            self.state.use_data(self._draft.data)
            self.state.param.update(lesson=None, page="Race", scene=Scene(LAYOUTS["Fit"]))

    def _test_on(self) -> None:
        state, test = self.state, self._draft.data if self._draft else None
        if test is None:
            return

        def use(joined: Dataset) -> None:
            self._discard()
            state.own_data = joined
            state.settings.assign({"held_out": float(test.n_samples), "measure": "held_out_loss"})
            state.param.update(page="Race", scene=Scene(LAYOUTS["Fit"]))

        work = partial(draft.with_test_rows, state.own_data, max(0, int(state.settings.held_out)), test)
        state.jobs.start(_READING, work, use, lambda why: self._show(draft.refused(self._file[0], why)))

    def content(self) -> form.Node:
        examples = [form.button(label, help, partial(self._example, name)) for label, (name, help) in _EXAMPLES.items()]
        aside = form.box(
            "aside card",
            form.text(_INTRODUCTION, css=parts.CSS),
            self._upload.node(),
            form.text("Or try an example:", "muted"),
            form.box("row", *examples),
        )
        return form.box(
            "split data-page", aside, form.box("stack", *(self._file_cards if self._drafting else self._cards)())
        )

    def _cards(self) -> list[form.Child]:
        """The current data set, as the methods get it."""
        state, menu = self.state, field(self.state.settings, "dataset")
        fault = form.text(escape(state.error), "error", role="alert") if state.error else None
        if state.building or not (preview := state.preview):
            title = form.text("<h2>Loading the data…</h2>" if state.building else "<h2>No data set</h2>")
            return [form.box("card", form.box("row spread", title, menu), fault)]
        if not preview.problem.uses_data:
            title = form.text("<h2>No data set</h2><p>The race's problem is a formula, which needs none.</p>")
            back = partial(
                state.settings.assign, presets.following(state.settings.to_dict(), "dataset", state.settings.dataset)
            )
            return [
                form.box("card", title, form.button("Use the last data set", "Race on the last data set again", back))
            ]
        data, source = preview.problem.data, preview.settings["dataset"]
        if data is not self._described:
            self._described, self._profile = data, None
            brief = max(data.nnz, *data.X.shape) <= _BRIEF_ENTRIES
            self.state.jobs.start(_DESCRIBING, partial(profile, data), self._profiled, brief=brief)
        known, own = self._profile, source == OWN_DATA and self._draft and self._draft.data is self.state.own_data
        size = parts.size(known) if known else "Counting…"
        title = form.text(f"<h2>{escape(data.name)}</h2><p><b>{size}.</b> This is the current data set.</p>")
        again = form.button("Change how it is read", "Go back to the file", partial(self._show, self._draft))
        about = form.text(parts.notes([*data.notes, *_credit(source, data)]) + _licence(source), "about")
        summary = form.box("card", form.box("row spread", title, again if own else None, menu), fault, about)
        return [summary, *((parts.first_rows(known), parts.charts(known)) if known else ())]

    def _profiled(self, found: Profile) -> None:
        self._profile = found
        self.refresh()

    def _file_cards(self) -> list[form.Child]:
        attempt, busy = self._draft or Draft(Reading(self._file[0])), self.state.jobs.busy(_READING)
        reading, known = attempt.reading, attempt.profile
        if busy:
            standing = "Reading…"
        elif known:
            standing = f"<b>{reading.format}: {parts.size(known)}.</b> Not in use yet."
        else:
            standing = '<span class="error">Not read.</span> Your current data and curves are untouched.'
        actions = form.box(
            "row",
            form.button("Use these data", "Fit this file", self._use, primary=True, disabled=busy or not known),
            self.state.settings.dataset == OWN_DATA
            and attempt.data is not self.state.own_data
            and form.button(
                "Test on them", "Hold this file out from your data", self._test_on, disabled=busy or not known
            ),
            form.button("Discard", "Forget this file, and show the current data set", self._discard),
        )
        title = form.text(f"<h2>{escape(reading.name)}</h2><p>{standing}</p>", role="status")
        doubted = {each.text for each in reading.doubts}
        summary = form.box(
            "card",
            form.box("row spread", title, actions),
            *(parts.question(each, self._correct, True) for each in reading.questions),
            *(parts.question(each, self._correct, False) for each in reading.doubts),
            form.text(
                parts.notes([*(note for note in reading.notes if note not in doubted), *_remarks(attempt)]), "about"
            ),
            _undecided(reading) and self._classes(reading),
        )
        if reading.excerpt.columns:
            rows: form.Child = parts.columns(reading, partial(self._set, "target"), self._toggle)
        else:
            rows = parts.first_rows(known) if known else bool(reading.excerpt.rows) and parts.lines(reading)
        readable = bool(self._draft and self._file[1])
        return [summary, rows, readable and self._corrections(reading), parts.charts(known) if known else None]

    def _classes(self, reading: Reading) -> form.Child:
        given = self._options.get("positive", [])
        chosen, classes = given if isinstance(given, list) else [given], {name: name for name in reading.classes}
        help = "These become +1, and every other class -1."
        applies = (len(classes) > 1 and self._options.get("task") != "regression") or bool(chosen)
        offered = classes | {name: name for name in chosen}
        return applies and form.several("Positive classes", help, chosen, offered, partial(self._set, "positive"))

    def _corrections(self, reading: Reading) -> form.Node:
        columns = list(dict.fromkeys([*reading.columns[:_MAX_LISTED], *reading.columns[-1:]]))
        found = {"target": columns, "sheet": reading.sheets[:_MAX_LISTED] if len(reading.sheets) > 1 else []}
        fields: list[form.Child] = []
        for name, (label, help, fixed, formats) in _CORRECTIONS.items():
            value = self._options.get(name)
            if (
                value is not None
                or found.get(name)
                or (reading.format in formats if formats is not None else reading.format)
            ):
                listed = (
                    dict.fromkeys(each for each in [*found[name], value] if each is not None) if name in found else {}
                )
                # Positions stand for the values, since a column may be called anything.
                choices = [("Automatic", None), *fixed.items(), *((str(each)[:60], each) for each in listed)]
                if name == "header" and value not in (None, *fixed.values()):  # a later line, from a question's button
                    choices.append((f"Line {value}", value))
                values = [each for _, each in choices]
                options = [form.Option(text, i) for i, (text, _) in enumerate(choices)]
                fields.append(form.choice(label, help, values.index(value), options, partial(self._pick, name, values)))
        if reading.format:
            marks = ", ".join(self._options.get("na_values", ()))
            help = "More marks of a missing value, such as *** or -999, with a comma and a space between them."
            fields.append(form.entry("Marks for missing", help, marks, self._set_marks))
        fields.append(not _undecided(reading) and self._classes(reading))
        if reading.excerpt.columns:
            named = [form.Option(name[:60], name) for name in columns if name != reading.target]
            chosen, help = self._options.get("categorical", ()), "Columns to one-hot encode although they hold numbers."
            fields.append(form.several("Read as categories", help, chosen, named, self._set_categories))
        return form.box("card", form.text("<h2>How it is read</h2>"), form.box("fields", *fields))

    def _pick(self, option: str, values: list[Any], index: int) -> None:
        self._set(option, values[index])


def _undecided(reading: Reading) -> bool:
    """Whether the positive classes are likely to be the user's next choice."""
    return 2 < len(reading.classes) <= 10


def _credit(source: str, data: Dataset) -> list[str]:
    if source in download.DOWNLOADS:
        return [] if any(download.CREDIT in note for note in data.notes) else [download.CREDIT]
    return [] if source in (*BUNDLED, OWN_DATA) else ["Generated here from the settings and the data seed."]


def _licence(source: str) -> str:
    if not (known := BUNDLED.get(source)):
        return ""
    link = f' <a href="{known.url}" target="_blank" rel="noopener">{known.url}</a>' if known.url else ""
    return f"<p>Licence: {escape(known.licence)}.{link}</p>"


def _remarks(attempt: Draft) -> list[str]:
    """What the targets mean for the race."""
    if not attempt.profile or len(classes := attempt.profile.classes) == 2:
        return []
    if len(classes) == 1:
        return ["Every target is the same: that is one class, and classification needs two."]
    hint = " To classify, pick the positive classes." if attempt.reading.classes else ""
    return [f"The targets will be fitted as numbers.{hint}"]


page = DataPage
