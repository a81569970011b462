"""A bounded pool of warm worker processes, with a queue in which owners take turns."""

import contextlib
import os
import pickle
import subprocess
import sys
import threading
import traceback
from collections.abc import Sequence
from itertools import count
from pathlib import Path
from typing import Any

from planner.jobs.job import Job
from planner.jobs.pickling import dump
from planner.language import msg

CORES = min(os.cpu_count() or 2, 16)
_KEPT_WARM = 2
_CRASHED = msg(
    "The solver's process ended unexpectedly, perhaps for lack of memory. "
    "Your work is saved: solve again."
)
_BROKEN_PIPE = (EOFError, OSError, ValueError, pickle.UnpicklingError)


def worker_environment() -> dict[str, str]:
    """The package may be a checkout that was never installed."""
    path = [str(Path(__file__).parents[2]), os.environ.get("PYTHONPATH", "")]
    return os.environ | {"PYTHONPATH": os.pathsep.join(filter(None, path))}


class _Process:
    def __init__(self) -> None:
        # -P keeps the current folder out.
        self.popen = subprocess.Popen(
            [sys.executable, "-P", "-m", "planner.jobs.worker"],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            env=worker_environment(),
        )
        self._sending = threading.Lock()

    def send(self, *request: Any) -> None:
        assert self.popen.stdin is not None
        with self._sending:
            dump(request, self.popen.stdin)
            self.popen.stdin.flush()

    def receive(self) -> Any:
        assert self.popen.stdout is not None
        return pickle.load(self.popen.stdout)

    def close(self) -> None:
        self.popen.kill()
        self.popen.wait()
        for pipe in filter(None, (self.popen.stdin, self.popen.stdout)):
            with contextlib.suppress(OSError):
                pipe.close()


class Pool:
    """One worker more than batches may use, so that a what-if never waits for a sweep."""

    def __init__(self, warm: Sequence[str] = (), batch_workers: int = CORES) -> None:
        self.batch_workers, self._kinds = batch_workers, list(warm)
        self._changed = threading.Condition()
        self._queue: list[Job] = []
        self._running: list[Job] = []
        self._last_served: dict[str, int] = {}
        self._turns = count(1)
        self._processes: dict[int, _Process] = {}
        self._idle: set[int] = set()
        self._compiling: set[str] = set()
        self._compiled: set[str] = set()
        self._closed = False
        for slot in range(batch_workers + 1):
            threading.Thread(target=self._serve, args=(slot,), daemon=True).start()

    def submit(self, job: Job) -> Job:
        kind = job.problem.scenario.model.kind
        if not job.batch and kind in self._kinds and kind not in self._compiled:
            from planner.planning.solving import has_stopgap

            job.stopgap = has_stopgap(job.problem)
        with self._changed:
            self._queue.append(job)
            self._changed.notify_all()
        # Nothing would run it, and whoever waits for it would keep the program from ending.
        if self._closed:
            job.stop()
        return job

    def close(self) -> None:
        with self._changed:
            self._closed = True
            self._changed.notify_all()
            jobs, processes = list(self._queue), list(self._processes.values())
        for job in jobs:
            job.stop()
        for process in processes:
            process.popen.kill()

    @property
    def process_ids(self) -> list[int]:
        return [process.popen.pid for process in list(self._processes.values())]

    def _next_job(self) -> Job | None:
        self._queue = [job for job in self._queue if job.state != "done"]
        batches_full = sum(job.batch for job in self._running) >= self.batch_workers
        # Compiling the same kernels twice at once would only slow both.
        held = [
            job
            for job in self._queue
            if job.problem.scenario.model.kind in self._compiling and not job.stopgap
        ]
        for job in held:
            job.advance("preparing")
        return min(
            (job for job in self._queue if job not in held and not (job.batch and batches_full)),
            key=lambda job: (job.batch, self._last_served.get(job.owner, 0)),
            default=None,
        )

    def _next_to_warm(self, slot: int, loaded: set[str]) -> str | None:
        """Slot 0 compiles the first model and is then free; slot 1 compiles the others.

        The rest only load from the cache what has been compiled.
        """
        for place, kind in enumerate(self._kinds if slot < _KEPT_WARM else []):
            if kind not in loaded:
                compiles = slot == min(place, 1)
                return kind if compiles or kind in self._compiled else None
        return None

    def _take(self, slot: int, loaded: set[str]) -> Job | str | None:
        with self._changed:
            self._idle.add(slot)
            while not self._closed:
                # The lowest slots are the warmest.
                if slot == min(self._idle) and (job := self._next_job()):
                    self._queue.remove(job)
                    self._running.append(job)
                    self._last_served[job.owner] = next(self._turns)
                    work: Job | str | None = job
                else:
                    work = self._next_to_warm(slot, loaded)
                    self._compiling |= {work} - self._compiled if work else set()
                if work:
                    self._idle.discard(slot)
                    self._changed.notify_all()
                    return work
                self._changed.wait()
        return None

    def _serve(self, slot: int) -> None:
        loaded: set[str] = set()
        while work := self._take(slot, loaded):
            try:
                process = self._process(slot)
                if isinstance(work, str):
                    process.send("warm", work)
                    process.receive()
                else:
                    _run(process, work)
            # Whatever it was, the job must end and this thread live on.
            except Exception as error:
                if not isinstance(error, _BROKEN_PIPE):
                    traceback.print_exc()
                if dead := self._processes.pop(slot, None):
                    dead.close()
                if isinstance(work, Job):
                    loaded.clear()
                    work.finish(error=None if work.stopped else _CRASHED)
            with self._changed:
                if isinstance(work, str):
                    loaded.add(work)
                    self._compiled.add(work)
                    self._compiling.discard(work)
                else:
                    self._running.remove(work)
                self._changed.notify_all()
        if last := self._processes.pop(slot, None):
            last.close()

    def _process(self, slot: int) -> _Process:
        if slot in self._processes and self._processes[slot].popen.poll() is not None:
            self._processes.pop(slot).close()
        if slot not in self._processes:
            self._processes[slot] = _Process()
        return self._processes[slot]


def _run(process: _Process, job: Job) -> None:
    answered = threading.Event()

    def enforce_stop() -> None:
        with contextlib.suppress(*_BROKEN_PIPE):
            if not answered.is_set():
                process.send("stop")
        # A worker that is still compiling is left to finish: it will stop as soon as it starts.
        if not answered.wait(job.grace) and job.began is not None:
            process.popen.kill()

    if not job.advance("preparing"):
        return
    try:
        process.send("solve", job.problem, job.start, job.stopgap)
        job.interrupt = lambda: threading.Thread(target=enforce_stop, daemon=True).start()
        if job.stopped:
            job.interrupt()
        while (answer := process.receive())[0] not in ("plan", "error"):
            if answer[0] == "started":
                job.advance("running")
            else:
                job.update(answer[1])
    finally:
        answered.set()
    job.finish(**{answer[0]: answer[1]})
