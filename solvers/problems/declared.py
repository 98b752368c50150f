"""How a loss, a penalty or a kind of problem declares itself. Menus, links, flags, scripts and docs read this."""

import importlib
import pkgutil
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from typing import Any, ClassVar, Generic, NamedTuple, TypeVar

Values = Mapping[str, Any]


@dataclass(frozen=True, eq=False)
class Setting:
    """A plain value that a user chooses. The type of its default is its type."""

    name: str
    label: str
    default: float | int | bool | str
    help: str
    choices: Mapping[str, str] = field(default_factory=dict)
    """By label."""
    symbol: str = ""
    """What stands before its value in a caption. Without one, it is left out."""
    when: tuple[str, str] | None = None
    """Another setting, and the value that it must have for this one to matter."""


class Lineup(NamedTuple):
    methods: tuple[str, ...]
    max_passes: int | None = None


NONCONVEX_LINEUP = Lineup(("aepg", "aepg-spider", "spiderboost", "prox-sarah"), 400)


class Declared:
    name: ClassVar[str]
    """In links and on the command line."""
    label: ClassVar[str]
    settings: ClassVar[tuple[Setting, ...]] = ()
    lineup: ClassVar[Lineup | None] = None
    """Who races when it is picked, if the usual methods do not suit."""
    follows: ClassVar[Mapping[str, Any]] = {}
    """The settings that should change with it when it is picked."""
    place: ClassVar[int] = 100
    """In its menu."""

    @classmethod
    def chosen(cls, values: Values) -> dict[str, Any]:
        """The values of its own settings, less those that do not matter given the others."""
        own = {each.name: values.get(each.name, each.default) for each in cls.settings}
        return {
            each.name: own[each.name] for each in cls.settings if not each.when or own[each.when[0]] == each.when[1]
        }

    @classmethod
    def from_settings(cls, values: Values) -> Any:
        return cls(**cls.chosen(values))


D = TypeVar("D", bound=Declared)
C = TypeVar("C", bound=type)


class Registry(Mapping[str, type[D]], Generic[D]):
    """Declarations by name, in the order of their menu."""

    def __init__(self) -> None:
        self._entries: dict[str, type[D]] = {}

    def add(self, entry: C) -> C:
        """As a class decorator."""
        entries: dict[str, Any] = {**self._entries, vars(entry)["name"]: entry}
        self._entries = dict(sorted(entries.items(), key=lambda item: item[1].place))
        return entry

    def __getitem__(self, name: str) -> type[D]:
        return self._entries[name]

    def __iter__(self) -> Iterator[str]:
        return iter(self._entries)

    def __len__(self) -> int:
        return len(self._entries)


def discover(package: str) -> None:
    """Import every file of a package, so that what they declare is registered."""
    for module in pkgutil.walk_packages(importlib.import_module(package).__path__, f"{package}."):
        importlib.import_module(module.name)
