"""Time and memory to read a9a, and ten times a9a, in each format.

python -m benchmarks.reading
"""

import gzip
import tempfile
import tracemalloc
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import pandas as pd
from sklearn.datasets import dump_svmlight_file

import solvers
from benchmarks.common import begin, cpu_time, table


def write(folder: Path, copies: int) -> dict[str, Path]:
    data = solvers.load_dataset("a9a")
    X, y = np.tile(data.X.toarray().astype(np.int8), (copies, 1)), np.tile(data.y, copies).astype(int)
    paths = {kind: folder / f"{copies}.{kind}" for kind in ("libsvm", "libsvm.gz", "csv", "npz")}
    dump_svmlight_file(X.astype(np.int32), y, str(paths["libsvm"]), zero_based=False)
    paths["libsvm.gz"].write_bytes(gzip.compress(paths["libsvm"].read_bytes(), 1))
    pd.DataFrame(X).add_prefix("x").assign(label=y).to_csv(paths["csv"], index=False)
    np.savez_compressed(paths["npz"], X=X, y=y)
    return paths


def cost(path: Path) -> tuple[float, float]:
    seconds = cpu_time(lambda: solvers.load_dataset(path))
    tracemalloc.start()
    solvers.load_dataset(path)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return seconds, peak / 1e6


def rows() -> Iterator[list[object]]:
    with tempfile.TemporaryDirectory() as folder:
        small, large = write(Path(folder), 1), write(Path(folder), 10)
        solvers.load_dataset(small["libsvm"])  # compiles
        for kind in small:
            (seconds, memory), (more_seconds, more_memory) = cost(small[kind]), cost(large[kind])
            yield [kind, seconds, memory, more_seconds / seconds, more_memory / memory]


if __name__ == "__main__":
    begin()
    table(["Format", "a9a, s", "a9a, MB", "Time at ten times", "Memory at ten times"], rows())
