"""The worker process: `python -m planner.jobs.worker`.

It reads pickled requests from its parent on standard input and answers on standard output:
("warm", kind) with ("ready",); ("solve", problem, start, stopgap) with ("started",), some
("progress", Progress) and then ("plan", Plan) or ("error", Message). ("stop",) ends a solve early.
"""

import contextlib
import gc
import os
import pickle
import queue
import signal
import threading
import traceback
from typing import IO, Any

import psutil

from planner.core.errors import InputError
from planner.core.layout import Layout
from planner.jobs.job import Progress
from planner.jobs.memory import give_memory_back, tune_memory
from planner.language import msg
from planner.models.problem import Problem
from planner.planning.solving import is_compiled, solve_problem, stopgap_plan, warm_up
from planner.solvers.run import Run

_SECONDS_BETWEEN_REPORTS = 0.15
_SECONDS_BETWEEN_LOOKS = 0.02


class _Worker:
    def __init__(self, answers: IO[bytes]) -> None:
        self.answers, self.sending = answers, threading.Lock()
        self.requests: queue.Queue[tuple[Any, threading.Event]] = queue.Queue()

    def listen(self, requests: IO[bytes]) -> None:
        stop = threading.Event()
        try:
            while True:
                request = pickle.load(requests)
                if request[0] == "stop":
                    stop.set()
                else:
                    stop = threading.Event()
                    self.requests.put((request, stop))
                del request
        finally:
            # The parent has gone, so nobody wants the answer.
            os._exit(0)

    def send(self, *answer: Any) -> None:
        with self.sending:
            pickle.dump(answer, self.answers, pickle.HIGHEST_PROTOCOL)
            self.answers.flush()

    def serve(self) -> None:
        while True:
            self.answer(*self.requests.get())
            gc.collect()
            give_memory_back()

    def answer(self, request: Any, stop: threading.Event) -> None:
        try:
            if request[0] == "warm":
                warm_up(request[1])
                # The compiler's objects last for good, and would slow every collection.
                gc.collect()
                gc.freeze()
                self.send("ready")
            elif not (request[3] and self.stop_the_gap(request[1], stop)):
                self.solve(request[1], request[2], stop)
        except InputError as error:
            self.send("error", error.message)
        except MemoryError:
            self.send("error", msg("The computer ran out of memory. Use fewer sites or points."))
        except Exception as error:
            traceback.print_exc()
            self.send(
                "error",
                msg("The solver failed ({error}). Try the Quick method.", error=repr(error)),
            )

    def stop_the_gap(self, problem: Problem, stop: threading.Event) -> bool:
        if is_compiled(problem.scenario.model.kind):
            return False
        self.send("started")
        if plan := stopgap_plan(problem, stop):
            self.send("plan", plan)
        return plan is not None

    def solve(self, problem: Problem, start: Layout | None, stop: threading.Event) -> None:
        warm_up(problem.scenario.model.kind)
        self.send("started")
        news: queue.Queue[Run] = queue.Queue()
        finished = threading.Event()

        def report() -> None:
            sent = None
            while not finished.wait(_SECONDS_BETWEEN_REPORTS if sent else _SECONDS_BETWEEN_LOOKS):
                runs = [news.get() for _ in range(news.qsize())]
                if runs:
                    layout, objective, bound = runs[-1].standing()
                    self.send(
                        "progress", Progress(None if layout is sent else layout, objective, bound)
                    )
                    sent = layout

        reporter = threading.Thread(target=report, daemon=True)
        reporter.start()
        try:
            plan = solve_problem(problem, start=start, watch=news.put, stop=stop)
        finally:
            finished.set()
            reporter.join()
        self.send("plan", plan)


def main() -> None:
    requests, answers = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    # On Windows a library that loads looks at standard input, and hangs if a thread is reading it.
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    # A stray print must not corrupt the answers, and Ctrl+C is the parent's to handle.
    os.dup2(2, 1)
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    # The page and the browser come first, or a plan is found long before it is seen.
    with contextlib.suppress(psutil.Error):
        psutil.Process().nice(getattr(psutil, "BELOW_NORMAL_PRIORITY_CLASS", 10))
    tune_memory()
    worker = _Worker(answers)
    threading.Thread(target=worker.listen, args=(requests,), daemon=True).start()
    worker.serve()


if __name__ == "__main__":
    main()
