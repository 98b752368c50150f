"""Write the parts of docs/ that come from the code: the methods' cards, and the other declarations.

python -m scripts.build_docs
"""

import inspect
import itertools
from pathlib import Path
from typing import Any

import param

import solvers
from explorer.setup.settings import Settings
from solvers.methods.atlas import FAMILIES
from solvers.methods.options import Choice, Option
from solvers.methods.registry import is_built_in
from solvers.problems.losses import LOSSES
from solvers.problems.penalties import PENALTIES

DOCS = Path(__file__).parents[1] / "docs"
MARK = "<!-- The rest of this page is written by `python -m scripts.build_docs`. -->"


def _code(value: Any) -> str:
    return f"`{value!r}`".replace("'", '"')


def _row(*cells: str) -> str:
    return "| " + " | ".join(cell.replace("|", r"\|") for cell in cells) + " |"


def _option(name: str, option: Option[Any]) -> str:
    others = f" Or {', '.join(map(_code, option.choices[1:]))}." if isinstance(option, Choice) else ""
    return _row(f"`{name}`", "automatic" if option.default is None else _code(option.default), option.help + others)


def _card(kind: type[solvers.Method]) -> list[str]:
    """What a caller needs. The rest of the card is on the Methods page."""
    card, options = kind.card, [*itertools.starmap(_option, kind.options.items())]
    return [
        f"### {kind.name}",
        f"**{kind.label}.** {kind.purpose} {card.reference}",
        *[f"**Departures.** {card.departures}"] * bool(card.departures),
        *["\n".join([_row("Option", "Default", "Meaning"), _row(*["---"] * 3), *options])] * bool(options),
    ]


def methods() -> str:
    families: dict[str, list[type[solvers.Method]]] = {family.name: [] for family in FAMILIES}
    for kind in filter(is_built_in, solvers.METHODS.values()):
        families[kind.family].append(kind)
    index = [_row("Family", "Methods"), _row("---", "---")]
    parts = []
    for family, kinds in families.items():
        index.append(_row(family, ", ".join(f"[{kind.name}](#{_anchor(kind.name)})" for kind in kinds)))
        parts += [f"## {family}", *(part for kind in kinds for part in _card(kind))]
    return "\n\n".join(["\n".join(index), *parts])


def _anchor(name: str) -> str:
    """GitHub drops the plus signs, and numbers the heading that then repeats another."""
    return name.replace("++", "-1")


def settings() -> str:
    rows = [_row("Setting", "Default", "Meaning"), _row(*["---"] * 3)]
    for name, setting in Settings.param.objects().items():
        if name not in ("name", "methods"):
            choices = (
                f" One of {', '.join(map(_code, setting.objects))}." if isinstance(setting, param.Selector) else ""
            )
            rows.append(_row(f"`{name}`", _code(setting.default), setting.doc + choices))
    return "\n".join(rows)


def problems() -> str:
    rows = [_row("Loss", "At one sample"), _row("---", "---")]
    rows += [_row(_code(name), f"$`{kind.from_settings({}).formula}`$") for name, kind in LOSSES.items()]
    rows += ["", _row("Penalty", "g(x)"), _row("---", "---")]
    for kind in PENALTIES.values():
        if kind.__name__ in solvers.__all__:
            about = " ".join((inspect.getdoc(kind) or "").partition("\n\n")[0].split())
            rows.append(_row(f"`{kind.__name__}({', '.join(inspect.signature(kind).parameters)})`", about))
    return "\n".join(rows)


def pages() -> dict[Path, str]:
    """Each page as it should stand."""
    writers = {"methods": methods, "notebooks": settings, "library": problems}
    tails = {DOCS / f"{name}.md": write() for name, write in writers.items()}
    return {path: f"{path.read_text('utf-8').partition(MARK)[0]}{MARK}\n\n{tail}\n" for path, tail in tails.items()}


if __name__ == "__main__":
    for path, text in pages().items():
        path.write_text(text, "utf-8")
