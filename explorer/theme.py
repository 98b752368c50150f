"""Colours and styles, light and dark. Nothing here is fetched from anywhere."""

from dataclasses import dataclass
from pathlib import Path

FONT = "system-ui, -apple-system, Segoe UI, Roboto, Helvetica Neue, Liberation Sans, Arial, sans-serif"


@dataclass(frozen=True)
class Theme:
    page: str
    surface: str
    text: str
    muted: str
    line: str
    grid: str
    accent: str
    on_accent: str
    error: str
    good: str


LIGHT = Theme(
    "#F1F3F6", "#FFFFFF", "#1B2430", "#566273", "#C9D0DA", "#E8EBF0", "#0B63A5", "#FFFFFF", "#B3261E", "#16704A"
)
DARK = Theme(
    "#11151B", "#1B212B", "#E6EAF0", "#A3AEBD", "#414B5A", "#2A323F", "#6DB6F2", "#0B1620", "#FF9B93", "#6FD3A3"
)


def theme(dark: bool) -> Theme:
    return DARK if dark else LIGHT


def variables(dark: bool) -> dict[str, str]:
    """Styles for the outermost element. Custom properties reach into every component below it."""
    colours = {f"--de-{name.replace('_', '-')}": value for name, value in vars(theme(dark)).items()}
    return {
        **colours,
        "--bokeh-base-font": FONT,
        "color-scheme": "dark" if dark else "light",
        "color": theme(dark).text,
        "background": theme(dark).page,
    }


def static(*names: str) -> str:
    """The text of these files in static/."""
    return "\n".join(Path(__file__).with_name("static").joinpath(name).read_text(encoding="utf-8") for name in names)


CARD = {"background": "var(--de-surface)", "border-radius": "8px", "min-width": "0"}

# Panel adds its own rules after these, hence the !important. Each arrow is half of a square of gradient.
WIDGET = """
:host { --color: var(--de-text) !important; --background-color: var(--de-surface) !important;
  --border-color: var(--de-line) !important; --padding-horizontal: 8px; --border-radius: 6px; color: var(--de-text); }
.bk-input { color: inherit; min-height: 2.15em !important; height: 2.15em; font: inherit; text-overflow: ellipsis; }
select.bk-input:not([size]) { padding-right: 20px !important; background-size: 5px 5px !important;
  background-position: right 12px center, right 7px center !important;
  background-image: linear-gradient(45deg, transparent 50%, var(--de-muted) 50%),
    linear-gradient(135deg, var(--de-muted) 50%, transparent 50%) !important; }
.bk-input-group > label { color: var(--de-muted); font-size: 0.92em; white-space: nowrap; }
.bk-description > .bk-icon { width: 14px !important; height: 14px !important;
  background-color: var(--de-muted) !important; }
.noUi-target { background: var(--de-line) !important; border: none !important; box-shadow: none !important; }
.noUi-connect { background: var(--de-accent) !important; }
.noUi-handle { background: var(--de-text) !important; border: none !important; box-shadow: none !important; }
input[type=checkbox] { accent-color: var(--de-accent); }
.bk-btn { font: inherit; padding: 4px 9px !important; box-shadow: none !important; color: var(--de-text) !important;
  background: var(--de-surface) !important; border: 1px solid var(--de-line) !important; }
.bk-btn:hover, .bk-btn.bk-active { background: var(--de-grid) !important; }
.bk-btn.bk-btn-primary { font-weight: 600; color: var(--de-on-accent) !important;
  background: var(--de-accent) !important; border-color: var(--de-accent) !important; }
.bk-btn[disabled] { opacity: 0.45; }
.bk-btn:focus { outline: none !important; }
.bk-btn:focus-visible { outline: 2px solid var(--de-accent) !important; outline-offset: -1px; }
"""

QUIET = """.bk-btn { border-color: transparent !important; padding: 4px 5px !important;
  color: var(--de-muted) !important; }"""

TEXT = """
:host { color: var(--de-text); line-height: 1.45; }
h1 { font-size: 1.3em; margin: 0; white-space: nowrap; }
h2 { font-size: 1.15em; margin: 0 0 4px; }
h3 { font-size: 0.85em; margin: 0; letter-spacing: 0.06em; text-transform: uppercase; color: var(--de-muted); }
p { margin: 4px 0; }
a { color: var(--de-accent); }
progress { accent-color: var(--de-accent); }
.muted { color: var(--de-muted); }
.error { color: var(--de-error); font-weight: 600; }
.good { color: var(--de-good); }
.line { white-space: nowrap; overflow: hidden; text-overflow: ellipsis; }
.swatch { display: inline-block; width: 18px; height: 4px; border-radius: 2px; margin-right: 7px;
  vertical-align: middle; }
"""
