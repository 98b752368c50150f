"""Compute a thing once, however many threads ask for it."""

import threading
from collections import OrderedDict
from collections.abc import Callable, Hashable, Mapping
from typing import Any, Generic, TypeVar, cast

import numpy as np

T = TypeVar("T")
_MISSING: Any = object()


class _Slot:
    def __init__(self) -> None:
        self.lock = threading.Lock()
        self.value = _MISSING


class Memo:
    """Values by key, the least recently used dropped past `size`. Different keys never wait on each other."""

    def __init__(self, size: int = 64) -> None:
        self._size = size
        self._lock = threading.Lock()
        self._slots: OrderedDict[Hashable, _Slot] = OrderedDict()

    def get(self, key: Hashable, compute: Callable[[], T]) -> T:
        with self._lock:
            slot = self._slots.get(key) or self._slots.setdefault(key, _Slot())
            self._slots.move_to_end(key)
            if slot.value is not _MISSING:
                return cast(T, slot.value)
            if len(self._slots) > self._size:
                self._slots.popitem(last=False)
        with slot.lock:
            if slot.value is _MISSING:
                slot.value = compute()
            return cast(T, slot.value)

    def peek(self, key: Hashable) -> Any:
        """The value if it is ready, else None. Never waits."""
        slot = self._slots.get(key)
        return None if slot is None or slot.value is _MISSING else slot.value

    def facts(self) -> dict[str, Any]:
        """The named values that are worth telling another process: numbers and vectors, but no matrix or object."""
        with self._lock:
            values = {key: slot.value for key, slot in self._slots.items() if isinstance(key, str)}
        return {key: value for key, value in values.items() if _plain(value) and getattr(value, "ndim", 0) < 2}

    def learn(self, facts: Mapping[str, Any]) -> None:
        """Take another process's `facts`, except those that are known here already. Never waits."""
        with self._lock:
            for key, value in facts.items():
                if (slot := self._slots.setdefault(key, _Slot())).value is _MISSING:
                    slot.value = value

    def __reduce__(self) -> tuple[type, tuple[int]]:
        # A copy sent to another process starts empty: locks do not travel.
        return Memo, (self._size,)


def _plain(value: Any) -> bool:
    if type(value) in (tuple, dict):
        return len(value) <= 16 and all(map(_plain, value.values() if isinstance(value, dict) else value))
    return isinstance(value, int | float | str | np.generic | np.ndarray)


class once(Generic[T]):
    """A cached property kept in the owner's `memo`.

    Before Python 3.12 `functools.cached_property` holds one lock for all instances, so one visitor's
    large problem would stall everybody else's.
    """

    def __init__(self, compute: Callable[[Any], T]) -> None:
        self._compute = compute
        self.__doc__ = compute.__doc__

    def __get__(self, owner: Any, kind: type | None = None) -> T:
        if owner is None:
            return cast(T, self)
        memo, name = owner.memo, self._compute.__name__
        return known if (known := memo.peek(name)) is not None else memo.get(name, lambda: self._compute(owner))
