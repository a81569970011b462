"""One solve, as the dashboard sees it while a worker runs it."""

from __future__ import annotations

import threading
import time
import traceback
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, Literal

from planner.language import Message

if TYPE_CHECKING:
    from planner.core.layout import Layout
    from planner.core.plan import Plan
    from planner.models.problem import Problem

# A worker that has not answered Stop by then is replaced, and the last plan it sent is kept.
STOP_GRACE_SECONDS = 1.0
# Where there is a today it gets longer, since the plan's actions are still to be ranked.
_RANKING_SECONDS_FOR_A_POINT = 1e-4


@dataclass(frozen=True)
class Progress:
    layout: Layout | None = None
    objective: float | None = None
    bound: float = float("inf")


@dataclass(eq=False)
class Job:
    problem: Problem
    start: Layout | None = None
    # Owners take turns in the queue, and batch jobs give way to someone who is watching.
    owner: str = ""
    batch: bool = False
    on_done: Callable[[Job], None] = lambda _: None

    # Whether a plan from the model's stopgap will do, if its kernels are not yet compiled.
    stopgap: bool = False
    state: Literal["queued", "preparing", "running", "done"] = "queued"
    progress: Progress = field(default_factory=Progress)
    plan: Plan | None = None
    error: Message | None = None
    began: float | None = None
    stopped: bool = False
    interrupt: Callable[[], None] = lambda: None
    _done: threading.Event = field(default_factory=threading.Event)
    _lock: threading.Lock = field(default_factory=threading.Lock)

    @property
    def done(self) -> bool:
        return self._done.is_set()

    @property
    def elapsed(self) -> float:
        return 0.0 if self.began is None else time.monotonic() - self.began

    @property
    def grace(self) -> float:
        points = len(self.problem.points) * bool(self.problem.existing.any())
        return STOP_GRACE_SECONDS + _RANKING_SECONDS_FOR_A_POINT * points

    def wait(self, seconds: float | None = None) -> bool:
        return self._done.wait(seconds)

    def advance(self, state: Literal["preparing", "running"]) -> bool:
        """False if the job has ended meanwhile."""
        with self._lock:
            if self.state != "done":
                self.state = state
                self.began = time.monotonic() if state == "running" else None
            return self.state != "done"

    def update(self, news: Progress) -> None:
        self.progress = news if news.layout else replace(news, layout=self.progress.layout)

    def stop(self) -> None:
        """End the solve and keep its best plan. Returns at once; `wait` for the end."""
        self.stopped = True
        if self.state != "running":
            self.finish()
        self.interrupt()

    def best_so_far(self) -> Plan | None:
        from planner.planning.results import checked_plan

        progress = self.progress
        if progress.layout is None:
            return None
        return checked_plan(self.problem, progress.layout, progress.bound, self.elapsed)

    def finish(self, plan: Plan | None = None, error: Message | None = None) -> None:
        with self._lock:
            if self.state == "done":
                return
            self.state = "done"
        try:
            self.plan, self.error = plan or self.best_so_far(), error
            self.on_done(self)
        except Exception:
            # The pool's thread must live on to serve the next job.
            traceback.print_exc()
        finally:
            self._done.set()
