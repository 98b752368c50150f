import os
import threading
import time

import pandas as pd
import pytest
from support import cases

import solvers
from solvers.methods import registry

GRID = {"multiplier": [0.5, 1, 64]}
PROBLEM = cases.problem("squared", "lasso", "sparse")


def test_every_cell_equals_its_own_solve():
    table = solvers.sweep(PROBLEM, ["ista", ("svrg", {"m": [30, 60]}), "prox-newton"], GRID, seeds=[3, 4])
    assert table["method"].value_counts().to_dict() == {"svrg": 12, "ista": 6, "prox-newton": 2}
    for row in table[table["method"] == "svrg"].itertuples():
        alone = solvers.solve(PROBLEM, "svrg", multiplier=row.multiplier, m=row.m, seed=row.seed)
        assert (row.status, row.passes, row.objective) == (alone.status, alone.passes, alone.objective)
    assert list(table.query("method == 'ista' and seed == 3")["status"]) == ["converged", "converged", "diverged"]


def test_a_failed_cell_keeps_the_others():
    table = solvers.sweep(PROBLEM, ["acdm", "fista"], {"multiplier": [1, -1]})
    assert list(table["status"]) == ["failed", "failed", "converged", "failed"]
    assert "needs a smooth" in table["message"][0] and "multiplier must be" in table["message"][3]


def test_cancelling_keeps_the_finished_rows():
    cancel, seen = threading.Event(), []

    def progress(row, done, total):
        seen.append((row["status"], done, total))
        cancel.set()

    table = solvers.sweep(PROBLEM, "ista", {"multiplier": [1, 1e-9]}, max_passes=1e12, progress=progress, cancel=cancel)
    assert seen == [("converged", 1, 2)]
    assert list(table["status"]) == ["converged", "stopped"]


def test_a_misspelt_option_is_refused_at_once():
    with pytest.raises(ValueError, match="Did you mean 'multiplier'"):
        solvers.sweep(PROBLEM, "ista", {"multipler": [1]})


def test_a_dask_cluster_gives_the_local_results_and_gets_the_data_once(monkeypatch):
    distributed = pytest.importorskip("distributed")

    class Fragile(solvers.Method):
        name = "fragile"

        def iterate(self):
            raise RuntimeError(f"in process {os.getpid()}")

    monkeypatch.setitem(registry._methods, "fragile", Fragile)
    Fragile.label = "Fragile"
    arguments = (PROBLEM, ["ista", "fragile", "svrg"], GRID)
    local = solvers.sweep(*arguments, seeds=2)
    options = {"n_workers": 2, "threads_per_worker": 1, "host": "127.0.0.1", "dashboard_address": "127.0.0.1:0"}
    with distributed.LocalCluster(**options) as cluster, distributed.Client(cluster) as client:
        copies = set()

        def problems(dask_worker):
            held = [plugin.contents[0] for plugin in dask_worker.plugins.values() if hasattr(plugin, "contents")]
            return [(os.getpid(), id(problem)) for problem in held]

        def progress(*_):
            copies.update(copy for held in client.run(problems).values() for copy in held)

        remote = solvers.sweep(*arguments, seeds=2, client=client, progress=progress)
        assert not any(client.run(problems).values())

        cancel, endless = threading.Event(), {"multiplier": [1e-9, 2e-9]}

        def cancel_once_both_are_busy():
            while sum(client.run(lambda dask_worker: dask_worker.state.executing_count).values()) < 2:
                time.sleep(0.05)
            time.sleep(0.5)
            cancel.set()

        threading.Thread(target=cancel_once_both_are_busy, daemon=True).start()
        cancelled = solvers.sweep(PROBLEM, "ista", endless, max_passes=1e12, client=client, cancel=cancel)
        assert list(cancelled["status"]) == ["stopped"] * 2
        assert client.submit(abs, -1).result(timeout=60) == 1  # so a worker is free again
    assert len(copies) == len({worker for worker, _ in copies}) == 2
    pd.testing.assert_frame_equal(remote.drop(columns=["time", "message"]), local.drop(columns=["time", "message"]))
    failure = remote.query("method == 'fragile'")["message"].iloc[0]
    assert failure.startswith("RuntimeError") and not failure.endswith(str(os.getpid()))


def test_a_relative_tolerance_alone_replaces_the_default():
    (row,) = solvers.sweep(PROBLEM, "ista", rtol=1e-10).itertuples()
    assert (
        row.iterations
        == solvers.solve(PROBLEM, "ista", rtol=1e-10).iterations
        > solvers.solve(PROBLEM, "ista").iterations
    )
