"""The jobs of one tab, each under a name, with what to do on the event loop when they answer."""

import time
from collections.abc import Callable, Hashable
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from typing import Any, TypeVar

from explorer.workers import compiling
from explorer.workers.job import Job
from explorer.workers.pool import POOL, do_here

T = TypeVar("T")

_BRIEF = ThreadPoolExecutor(2, thread_name_prefix="brief")


def _briefly(job: Job) -> None:
    with compiling.delegated():
        do_here(job)


@dataclass(eq=False)
class _Ticket:
    job: Job
    done: Callable[[Any], None]
    failed: Callable[[str], None]
    news: Callable[[Any], None] | None
    follows_problem: bool
    heard: int = 0


class Jobs:
    def __init__(self, wake: Callable[[], None], report: Callable[[str], None]) -> None:
        self._wake, self._report = wake, report
        self._tickets: dict[str, _Ticket] = {}
        self._closed = False

    def start(
        self,
        name: str,
        work: Callable[[], T],
        done: Callable[[T], None] = lambda _: None,
        failed: Callable[[str], None] | None = None,
        *,
        seconds: float = 60.0,
        news: Callable[[Any], None] | None = None,
        share: Hashable = None,
        follows_problem: bool = False,
        brief: bool = False,
    ) -> None:
        """Do `work` in a worker, in place of this tab's earlier job of the same name.

        `done` gets its result, `failed` a message, and `news` whatever it reports on the way. `seconds` is its budget
        of CPU time. Jobs with the same `share` are done once for all tabs. One that `follows_problem` ends when the
        problem changes. A `brief` job, which no visitor can make slow, is done on a thread instead.
        """
        if self._closed:
            return
        if brief:
            _BRIEF.submit(_briefly, job := Job(name, work, seconds, None))
        else:
            job = POOL.submit(name, work, seconds, id(self), share)
        self.cancel(name)
        self._tickets[name] = _Ticket(job, done, failed or self._report, news, follows_problem)
        self._wake()

    def tell(self, name: str, order: Any) -> None:
        """Send the job something, which it finds with `worker.orders`."""
        if ticket := self._tickets.get(name):
            ticket.job.orders.append(order)

    def cancel(self, name: str) -> None:
        """End the job. None of its callbacks is called."""
        if ticket := self._tickets.pop(name, None):
            POOL.release(ticket.job)

    def busy(self, name: str) -> bool:
        return name in self._tickets

    def queued(self, name: str) -> bool:
        """Whether the job is still waiting for a worker."""
        return name in self._tickets and self._tickets[name].job.began is None

    @property
    def held_up(self) -> str:
        """Says so if a job has had to wait for a worker."""
        jobs, now = [ticket.job for ticket in self._tickets.values()], time.monotonic()
        late = next((job for job in jobs if job.began is None and now > job.queued + 5), None)
        return f"{late.name} is waiting its turn, since the server is busy." if late else ""

    def problem_changed(self) -> None:
        for name, ticket in list(self._tickets.items()):
            if ticket.follows_problem:
                self.cancel(name)
                ticket.failed(f"{name} was stopped, because the problem has changed.")

    @property
    def pending(self) -> bool:
        return bool(self._tickets)

    @property
    def answered(self) -> bool:
        """Whether `deliver` has anything to do."""
        return any(each.job.done or len(each.job.news) > each.heard for each in self._tickets.values())

    def deliver(self) -> None:
        for name, ticket in list(self._tickets.items()):
            job, done = ticket.job, ticket.job.done
            while len(job.news) > ticket.heard and self._tickets.get(name) is ticket:
                # A shared job keeps its news for the tabs that join it later.
                item = job.news.popleft() if job.key is None else job.news[ticket.heard]
                ticket.heard += job.key is not None
                if ticket.news:
                    ticket.news(item)
            if done and self._tickets.get(name) is ticket:
                self.cancel(name)
                if job.error is None:
                    ticket.done(job.result)
                else:
                    ticket.failed(job.error)

    def reopen(self) -> None:
        self._closed = False

    def close(self) -> None:
        self._closed = True
        for name in list(self._tickets):
            self.cancel(name)
