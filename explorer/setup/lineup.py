"""The racers' names and colours."""

import contextlib
import math
import zlib
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import solvers

PALETTE = ("#0A7BC2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#785EF0", "#8C8C8C")
"""Okabe and Ito's colours for colour-blind viewers, with violet and grey for their yellow and black, each of
which vanishes on one of the two backgrounds."""

_BY_COLOUR = (
    ("a-coder", "vrada", "davis-admm", "aepg", "gd", "frank-wolfe", "subgradient"),
    ("ada-a-coder", "davis", "a-bcpg", "aepg-spider", "optm", "heavy-ball", "mirror-descent", "adam"),
    ("vr-a-coder", "katyusha", "bcpg", "asvrg-admm", "spiderboost", "foforth", "cg", "sdca", "adagrad"),
    ("fista", "mig", "bcpg-nesterov", "svrg-admm", "prox-sarah", "apg"),
    ("rcdm", "svrg", "bcpg-armijo", "sgp-spider", "l-bfgs", "admm", "rmsprop"),
    ("ada-vr-a-coder", "coder", "saga", "svrg++", "bfgs"),
    ("apcg", "varag", "sgd"),
    ("ista", "acdm", "prox-newton"),
)
"""Methods that usually race each other have different colours."""
_FAVOURITES = {name: colour for colour, names in enumerate(_BY_COLOUR) for name in names}


@dataclass(frozen=True)
class Entrant:
    method: str
    options: Mapping[str, Any]
    label: str
    colour: str

    @property
    def kind(self) -> type[solvers.Method]:
        return solvers.METHODS[self.method]


def entrants(methods: Sequence[Mapping[str, Any]]) -> list[Entrant]:
    """A method keeps its own colour unless one earlier in the line-up has taken it."""
    free, seen, result = list(range(len(PALETTE))), Counter[str](), []
    for entry in methods:
        name, options = entry["method"], entry["options"]
        favourite = _FAVOURITES.get(name, zlib.crc32(name.encode()) % (len(PALETTE) - 1))
        free.remove(colour := favourite if favourite in free else free[0])
        text = label(name, options)
        seen[text] += 1
        result.append(Entrant(name, dict(options), text + f" #{seen[text]}" * (seen[text] > 1), PALETTE[colour]))
    return result


def label(method: str, options: Mapping[str, Any]) -> str:
    """The method's name, with the options that differ from its defaults."""
    kind = solvers.METHODS[method]
    changed = {
        name: value for name, value in options.items() if name in kind.options and value != kind.options[name].default
    }
    factor = changed.pop("multiplier", None)
    details = ", ".join(_detail(name, value) for name, value in changed.items())
    return kind.label + (f" {times(factor)}" if factor is not None else "") + f" ({details})" * bool(details)


def times(factor: Any) -> str:
    if isinstance(factor, str) and "@" in factor:
        with contextlib.suppress(ValueError):
            parts = [part.partition("@") for part in factor.split(";")]
            return ", ".join(times(float(each)) + f" after {k}" * bool(k) for each, _, k in parts)
    if not isinstance(factor, int | float):
        return f"×{factor}"
    halvings = 0 < factor < 1 and math.log2(factor).is_integer()
    return f"×1/{1 / factor:g}" if halvings else f"×{factor:g}"


def _detail(name: str, value: Any) -> str:
    if isinstance(value, bool):
        return ("" if value else "no ") + name.replace("_", " ")
    return f"{name}={value:g}" if isinstance(value, int | float) else str(value)
