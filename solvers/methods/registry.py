"""Every method by name."""

import re
from collections.abc import Mapping
from types import MappingProxyType
from typing import TypeVar

from solvers import checks
from solvers.methods.base import Method
from solvers.problems import declared

M = TypeVar("M", bound=type[Method])

RESERVED = frozenset({"tol", "max_passes", "max_iter", "max_time", "seed", "x0", "record_every", "callback"})
"""The keywords of `solve`, which an option cannot share."""

FIRST_NAMES = frozenset(
    """prox-newton asvrg-admm davis davis-admm svrg-admm a-bcpg bcpg bcpg-armijo bcpg-nesterov acdm apcg rcdm
    a-coder abcgd ada-a-coder vr-a-coder ada-vr-a-coder coder ista fista aepg aepg-spider prox-sarah
    sgp-spider spiderboost apg foforth optm katyusha mig saga sgd svrg svrg++ varag vrada""".split()  # noqa: SIM905
)
"""The names that have always been taken. Programs may use any other, so a later built-in gives way to theirs."""

_methods: dict[str, type[Method]] = {}
METHODS: Mapping[str, type[Method]] = MappingProxyType(_methods)


def register(method: M) -> M:
    """Make a `Method` subclass available to `solve` and the dashboard. Running its cell again replaces it."""
    if not (isinstance(method, type) and issubclass(method, Method)):
        raise ValueError("Only a subclass of solvers.Method can be registered.")
    name = vars(method).get("name")
    if not isinstance(name, str) or not re.fullmatch(r"[\w+.-]+", name):
        raise ValueError(f'{method.__name__} needs a name without spaces, such as name = "my-method".')
    if name in FIRST_NAMES and name in _methods:
        raise ValueError(f"{name!r} is a built-in method. Choose another name.")
    if taken := sorted((RESERVED | {"x", "step", "steps", "passes"}) & method.options.keys()):
        raise ValueError(f"An option cannot be called {taken[0]!r}: that name already has a meaning.")
    if "label" not in vars(method):
        method.label = name
    _methods[name] = method
    return method


def is_built_in(method: type[Method]) -> bool:
    return method.__module__.startswith("solvers.methods.")


def find(name: object) -> type[Method]:
    if isinstance(name, str) and name not in _methods and (known := _also_called(name)):
        meant = " or ".join(f"{kind.name!r} ({kind.label})" for kind in known)
        raise ValueError(f"Unknown method {name!r}. Did you mean {meant}?")
    return _methods[checks.one_of("method", name, _methods)]


def _also_called(name: str) -> list[type[Method]]:
    """The methods that have this label or, if none does, this alias. Case, spaces and hyphens do not count."""

    def plain(text: str) -> str:
        return re.sub(r"[\s_-]", "", text.casefold())

    labelled = [kind for kind in _methods.values() if plain(name) in (plain(kind.name), plain(kind.label))]
    return labelled or [kind for kind in _methods.values() if plain(name) in map(plain, kind.aka)]


def discover() -> None:
    """Import every file in every family's folder."""
    declared.discover("solvers.methods")
