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
    low: str
    """The shade that builds up towards the bottom of a landscape."""
    first_class: str = "#A8720A"
    second_class: str = "#7B4FA6"


LIGHT = Theme(
    "#F1F3F6",
    "#FFFFFF",
    "#1B2430",
    "#566273",
    "#C9D0DA",
    "#E8EBF0",
    "#0B63A5",
    "#FFFFFF",
    "#B3261E",
    "#16704A",
    "#5B7A99",
)
DARK = Theme(
    "#11151B",
    "#1B212B",
    "#E6EAF0",
    "#A3AEBD",
    "#414B5A",
    "#2A323F",
    "#6DB6F2",
    "#0B1620",
    "#FF9B93",
    "#6FD3A3",
    "#8FA9C4",
    "#E2B04A",
    "#C3A1E6",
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
