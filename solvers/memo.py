"""Compute a thing once, however many threads ask for it."""

import threading
from collections import OrderedDict
from collections.abc import Callable, Hashable
from typing import Any, Generic, TypeVar, cast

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
            slot = self._slots.setdefault(key, _Slot())
            self._slots.move_to_end(key)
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

    def __reduce__(self) -> tuple[type, tuple[int]]:
        # A copy sent to another process starts empty: locks do not travel.
        return Memo, (self._size,)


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
        return cast(Memo, owner.memo).get(self._compute.__name__, lambda: self._compute(owner))
