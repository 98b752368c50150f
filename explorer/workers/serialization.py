"""Objects on their way between the server and a worker.

Arrays travel outside the pickle and in short pieces, so that no copy of a large one ever holds the GIL. A data set or
problem that the other side has already is only named, and brings along what has been worked out about it meanwhile.
"""

import io
import pickle
from collections.abc import Callable
from multiprocessing.connection import Connection
from pathlib import Path
from typing import Any, NamedTuple

import cloudpickle
import numpy as np

from solvers.data import bundled
from solvers.data.bundled import BUNDLED, load_bundled
from solvers.data.dataset import Dataset
from solvers.problems.base import BaseProblem
from solvers.running.optimum import adopt, known_optimum

PIECE = 2**18

Shared = list[Dataset | BaseProblem]
"""What both sides hold, in the same order. Packing and unpacking add to it."""


class Parcel(NamedTuple):
    kind: str
    parts: list[Any]
    """The pickle, and then each array's bytes."""

    @property
    def size(self) -> int:
        return sum(len(part) for part in self.parts)


def is_stored(name: str) -> bool:
    """Whether this is a bundled set that any process can read at once, with nothing to import."""
    return name in BUNDLED and Path(bundled.__file__).with_name(f"{name}.npz").exists()


class _Packer(cloudpickle.Pickler):
    def __init__(self, file: io.BytesIO, arrays: list[Any], shared: Shared) -> None:
        super().__init__(file, protocol=5, buffer_callback=lambda buffer: arrays.append(buffer.raw()))
        self._places = {id(each): place for place, each in enumerate(shared)}
        self.met: dict[int, Dataset | BaseProblem] = {}

    def persistent_id(self, item: Any) -> int | str | None:
        if not isinstance(item, Dataset | BaseProblem):
            return None
        self.met[id(item)] = item
        if isinstance(item, Dataset) and is_stored(item.name) and load_bundled(item.name) is item:
            return item.name
        return self._places.get(id(item))


class _Unpacker(pickle.Unpickler):
    def __init__(self, parts: list[Any], shared: Shared) -> None:
        super().__init__(io.BytesIO(parts[0]), buffers=parts[1:])
        self._shared = shared

    def persistent_load(self, name: int | str) -> Dataset | BaseProblem:
        return load_bundled(name) if isinstance(name, str) else self._shared[name]


def pack(kind: str, content: Any, shared: Shared, *, share: bool = False) -> Parcel:
    """With `share`, the data sets and problems in it are only named in what comes back."""
    file, arrays = io.BytesIO(), list[Any]()
    packer = _Packer(file, arrays, shared)
    packer.dump(content)
    if packer.met:
        met = [*packer.met.values()]
        met += [each.data for each in met if isinstance(getattr(each, "data", None), Dataset)]  # type: ignore[union-attr]
        packer.dump([(each, each.memo.facts(), isinstance(each, BaseProblem) and known_optimum(each)) for each in met])
        shared += met * share
    else:
        packer.dump([])
    return Parcel(kind, [file.getbuffer(), *arrays])


def unpack(parcel: Parcel, shared: Shared, *, share: bool = False) -> Any:
    unpacker = _Unpacker(parcel.parts, shared)
    content, met = unpacker.load(), unpacker.load()
    for each, facts, best in met:
        each.memo.learn(facts)
        if best:
            adopt(each, best)
    shared += [each for each, _, _ in met] * share
    return content


def send(pipe: Connection, parcel: Parcel) -> None:
    pipe.send((parcel.kind, [len(part) for part in parcel.parts]))
    for part in parcel.parts:
        for start in range(0, len(part), PIECE):
            pipe.send_bytes(part[start : start + PIECE])


def receive(pipe: Connection, takes: Callable[[int], bool] = lambda _: True) -> Parcel:
    kind, sizes = pipe.recv()
    if not takes(sum(sizes)):
        raise MemoryError
    parts = [memoryview(np.empty(size, np.uint8).data) for size in sizes]
    for part in parts:
        for start in range(0, len(part), PIECE):
            pipe.recv_bytes_into(part, start)
    return Parcel(kind, parts)
