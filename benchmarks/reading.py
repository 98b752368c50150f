"""Time and memory to read each format, at one size and at ten times the rows, and plain CSV against pandas.

python -m benchmarks.reading
"""

import gzip
import tempfile
import time
import tracemalloc
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd
from scipy.io import savemat
from sklearn.datasets import dump_svmlight_file

import solvers
from benchmarks.common import begin, table


def seconds(work: Callable[[], object], repeats: int = 3) -> tuple[float, float]:
    """The least wall time and the least CPU time. Both readers use threads."""
    times = []
    for _ in range(repeats):
        start = time.perf_counter(), time.process_time()
        work()
        times.append((time.perf_counter() - start[0], time.process_time() - start[1]))
    wall, cpu = np.min(times, axis=0)
    return wall, cpu


def megabytes(path: Path) -> float:
    tracemalloc.start()
    solvers.load_dataset(path)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak / 1e6


def plain(folder: Path) -> Iterator[list[object]]:
    """45 MB of each kind, and a tenth of its rows."""
    random = np.random.default_rng(0)
    kinds = {
        "50 columns of 6 digits": (pd.DataFrame(random.normal(size=(9800, 50))), "%.6g"),
        "20 columns of 17 digits": (pd.DataFrame(random.normal(size=(11_500, 20))), None),
        "3 columns of 6 digits": (pd.DataFrame(random.normal(size=(164_000, 3))), "%.6g"),
        "124 columns of 0 and 1": (pd.DataFrame(random.integers(0, 2, (18_200, 124))), None),
    }
    small, large = folder / "small.csv", folder / "large.csv"
    for kind, (frame, form) in kinds.items():
        header, _, rows = frame.add_prefix("x").to_csv(index=False, float_format=form).partition("\n")
        small.write_text(f"{header}\n{rows}")
        large.write_text(f"{header}\n{rows * 10}")
        tenth, ours = (seconds(partial(solvers.load_dataset, path), 5) for path in (small, large))
        theirs = seconds(partial(pd.read_csv, large), 5)
        growth = [ours[1] / tenth[1], megabytes(large) / megabytes(small)]
        yield [kind, ours[0], theirs[0], ours[0] / theirs[0], ours[1] / theirs[1], *growth]


def write(folder: Path, copies: int) -> dict[str, Path]:
    data = solvers.load_dataset("a9a")
    X, y = np.tile(data.X.toarray().astype(np.int8), (copies, 1)), np.tile(data.y, copies).astype(int)
    kinds = ("libsvm", "libsvm.gz", "csv", "arff", "parquet", "mat", "npz")
    paths = {kind: folder / f"{copies}.{kind}" for kind in kinds}
    dump_svmlight_file(X.astype(np.int32), y, str(paths["libsvm"]), zero_based=False)
    paths["libsvm.gz"].write_bytes(gzip.compress(paths["libsvm"].read_bytes(), 1))
    frame = pd.DataFrame(X).add_prefix("x").assign(label=y)
    rows = frame[: data.n_samples].to_csv(index=False, header=False) * copies
    paths["csv"].write_text(",".join(frame.columns) + "\n" + rows)
    paths["arff"].write_text("".join(["@relation a9a\n", *(f"@attribute {c} real\n" for c in frame), "@data\n", rows]))
    frame.to_parquet(paths["parquet"])
    savemat(paths["mat"], {"X": X, "y": y}, do_compression=True)
    np.savez_compressed(paths["npz"], X=X, y=y)
    return paths


def formats(folder: Path) -> Iterator[list[object]]:
    small, large = write(folder, 1), write(folder, 10)
    for kind in small:
        once, tenfold = (seconds(partial(solvers.load_dataset, paths[kind]))[1] for paths in (small, large))
        memory = megabytes(small[kind])
        yield [kind, once, memory, tenfold / once, megabytes(large[kind]) / memory]


if __name__ == "__main__":
    begin()
    tenfold = ["Time at ten times", "Memory at ten times"]
    with tempfile.TemporaryDirectory() as name:
        table(["CSV of 45 MB", "Ours, s", "pandas, s", "Ratio", "Ratio of CPU time", *tenfold], plain(Path(name)))
        table(["Format", "a9a, s", "a9a, MB", *tenfold], formats(Path(name)))
