"""Jobs in worker processes: what travels, and how they end."""

import os
import re
import subprocess
import sys
import threading
import time
from functools import partial
from multiprocessing.connection import Connection

import numpy as np
import psutil
import pytest
from support.browser import ROOT

import solvers
from explorer.workers import pool
from explorer.workers.job import Job
from explorer.workers.jobs import Jobs
from explorer.workers.resources import RESOURCES
from explorer.workers.worker import report
from solvers.running.optimum import known_optimum


class Desk:
    """A tab's jobs, and all that they have said."""

    def __init__(self):
        self.results, self.errors, self.news = [], [], []
        self.jobs = Jobs(lambda: None, self.errors.append)

    def start(self, work, name="The job", **options):
        self.jobs.start(name, work, self.results.append, news=self.news.append, **options)
        return self

    def until(self, condition):
        deadline = time.monotonic() + 120
        while not condition():
            assert time.monotonic() < deadline
            time.sleep(0.01)
            self.jobs.deliver()
        return self

    def finish(self):
        return self.until(lambda: not self.jobs.pending)

    def stuck(self, name="The job", **options):
        """Start a job that holds the GIL for ever, and return its process."""
        self.start(lambda: (report(os.getpid()), re.match("(a*)*b", "a" * 99)), name, **options)
        return psutil.Process(self.until(lambda: self.news).news.pop())


def gone(process):
    return not process.is_running()


def test_a_problem_comes_back_as_itself_with_what_was_found_out():
    problem = solvers.Problem(solvers.synthetic(30, 4), "squared", solvers.Ridge(0.1))

    def work():
        report(os.getpid())
        return solvers.optimum(problem) and problem.lambda_max and problem, solvers.load_dataset("sonar")

    desk = Desk().start(work).finish()
    assert desk.results == [(problem, solvers.load_dataset("sonar"))] and desk.news != [os.getpid()]
    X, y = problem.data.X, problem.data.y
    assert known_optimum(problem).x == pytest.approx(np.linalg.solve(X.T @ X / 30 + 0.1 * np.eye(4), X.T @ y / 30))
    assert problem.memo.peek("lambda_max") == pytest.approx(np.abs(X.T @ y).max() / 30)


def test_large_arrays_arrive_whole():
    data = solvers.synthetic(3000, 100)
    (copy,) = Desk().start(lambda: solvers.Dataset(data.X.T, data.X[0])).finish().results
    assert np.array_equal(copy.X, data.X.T) and not copy.X.flags.writeable


def test_a_refusal_is_passed_on_and_a_fault_is_logged(caplog):
    desk = Desk().start(partial(solvers.synthetic, 0, 1)).finish().start(lambda: {}["key"]).finish()
    assert "at least 1" in desk.errors[0] and "Something went wrong (KeyError)" in desk.errors[1]
    assert "KeyError: 'key'" in caplog.text


def test_a_job_that_holds_the_gil_delays_no_other_and_ends_when_replaced():
    heavy = Desk()
    process = heavy.stuck()
    assert Desk().start(lambda: 1).finish().results == [1] and not gone(process)
    heavy.start(lambda: 2).finish().until(lambda: gone(process))
    assert (heavy.results, heavy.errors) == ([2], [])


def test_a_job_ends_with_its_problem_or_its_tab():
    desk = Desk()
    follower, other = desk.stuck("The study", follows_problem=True), desk.stuck()
    desk.jobs.problem_changed()
    desk.until(lambda: gone(follower))
    assert desk.errors == ["The study was stopped, because the problem has changed."] and not gone(other)
    desk.jobs.close()
    desk.until(lambda: gone(other))


def test_budgets_of_time_and_memory(monkeypatch):
    monkeypatch.setattr(RESOURCES, "shared", True)
    monkeypatch.setattr(RESOURCES, "memory", 10**12)
    desk = Desk()
    process = desk.stuck(seconds=1)
    desk.finish().until(lambda: gone(process))
    monkeypatch.setattr(type(RESOURCES), "memory_a_job", 6e8)
    desk.start(lambda: (np.ones(80_000_000), time.sleep(99))).finish()
    monkeypatch.setattr(RESOURCES, "memory", 2 * RESOURCES.held())
    desk.start(lambda: np.ones(12_000_000)).finish()
    assert "limit of 1 s" in desk.errors[0] and "limit of 0.6 GB" in desk.errors[1] and "memory" in desk.errors[2]


def test_tabs_that_ask_for_the_same_thing_share_one_job_even_if_the_first_leaves():
    def work():
        report("begun")
        time.sleep(pool.QUICK_SECONDS / 2)
        return time.time_ns()

    first, second = (Desk().start(work, share="the same") for _ in range(2))
    first.until(lambda: first.news).jobs.close()
    later = second.finish() and Desk().start(work, share="the same").finish()
    assert second.results == later.results != [] and second.news == later.news == ["begun"]


def test_work_that_cannot_leave_the_process_is_done_in_it():
    lock = threading.Lock()
    desk = Desk().start(lambda: (report(lock.locked()), os.getpid())[1]).finish()
    assert (desk.results, desk.news) == ([os.getpid()], [False])


SCRIPT = """
import re, time, solvers
from explorer.workers.jobs import Jobs
print("once")

@solvers.register
class Mine(solvers.Method):
    name = "mine"

jobs = Jobs(lambda: None, print)
jobs.start("One", lambda: solvers.METHODS["mine"].__name__, print)
while jobs.pending:
    time.sleep(0.01)
    jobs.deliver()
jobs.start("Two", lambda: re.match("(a*)*b", "a" * 99))
time.sleep(0.3)
"""


def test_a_script_needs_no_main_guard_keeps_its_methods_and_exits_while_a_job_runs(tmp_path):
    (tmp_path / "script.py").write_text(SCRIPT)
    environment = {**os.environ, "PYTHONPATH": str(ROOT)}
    done = subprocess.run(
        [sys.executable, tmp_path / "script.py"], env=environment, capture_output=True, text=True, timeout=120
    )
    assert (done.stdout.split(), done.stderr) == (["once", "Mine"], "")


def queue(running, waiting):
    """A pool with no processes, in which jobs of these owners and budgets have run or waited for ten minutes."""
    made, then = pool.Pool(), time.monotonic() - 600
    made._running, made._waiting = (
        [Job("", None, seconds, owner, at_once=pool.MAX_A_TAB, queued=then) for owner, seconds in jobs]
        for jobs in (running, waiting)
    )
    return made


def test_no_tab_and_no_crowd_of_long_jobs_takes_every_worker():
    def order(running, waiting):
        return [job.owner for job in queue(running, waiting)._eligible()]

    assert order([("a", 60)] * pool.MAX_A_TAB, [("a", 60), ("b", 60)]) == ["b"]
    assert order([("a", 60)], [("long", 999), ("a", 60), ("b", 60)]) == ["b", "a", "long"]
    assert order([(k, 999) for k in range(pool.MAX_LONG)], [("long", 999), ("short", 60)]) == ["short"]


def test_a_paused_race_gives_way_to_one_that_waits_and_a_working_one_does_not():
    full = queue([(k, 999) for k in range(pool.MAX_LONG)], [("newcomer", 999)])
    full._make_room()
    assert not any(job.evicted for job in full._running)
    full._running[1].stirred -= 2 * pool.IDLE_SECONDS
    full._make_room()
    assert [job.owner for job in full._running if job.evicted] == [1]


@pytest.mark.parametrize(("rank", "spares"), [(0, 1), (-1, 0)])
def test_no_spare_worker_starts_while_a_racer_compiles(monkeypatch, rank, spares):
    busy = queue([("compiler", 120)], [])
    busy._running[0].rank = rank
    monkeypatch.setattr(busy, "_serve", lambda: None)
    busy.keep_ready(2)
    assert busy._starting == spares


def test_an_idle_workers_death_is_survived_where_polling_its_pipe_raises(monkeypatch):
    """Linux reports a closed pipe as readable. Windows raises."""
    fcntl, termios = pytest.importorskip("fcntl"), pytest.importorskip("termios")
    Desk().start(os.getpid).finish()
    workers, poll = [each._handle for each in list(pool.POOL._processes) if each._handle], Connection.poll

    def poll_as_windows(connection, timeout=0.0):
        if (ready := poll(connection, timeout)) and not fcntl.ioctl(connection, termios.FIONREAD, bytes(4)).strip(
            b"\0"
        ):
            raise BrokenPipeError
        return ready

    monkeypatch.setattr(Connection, "poll", poll_as_windows)
    for each in workers:
        each.kill()
    desk = Desk().until(lambda: all(map(gone, workers)))
    for number in range(3):
        desk.start(partial(int, number)).finish()
    assert (desk.results, desk.errors) == ([0, 1, 2], [])
