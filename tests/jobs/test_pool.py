import json
import os
import pickle
import re
import sys
import threading
import time
from contextlib import closing
from dataclasses import replace
from pathlib import Path

import psutil
import pytest

from planner import load_scenario, solve
from planner.analysis.grid import grid
from planner.jobs.batch import IN_THIS_PROCESS, Batch, Solvers, on_dask, on_pool, parcel_of
from planner.jobs.job import Job
from planner.jobs.pool import Pool
from planner.planning.preparing import prepare
from planner.store.database import Database
from tests.support import CASES, ROOT

QUICK = load_scenario(CASES / "small" / "max-cover-wait.toml")
ENDLESS = load_scenario(ROOT / "data" / "cote-divoire" / "max-cover.toml").changed(
    {"solve.seconds": 3600}
)
CELLS = grid({"model.centres": [1, 2, -1], "travel.limit": [3, 5]})


@pytest.fixture
def pool():
    with closing(Pool(batch_workers=1)) as made:
        yield made


def under_way(pool):
    job = pool.submit(Job(prepare(ENDLESS)))
    while job.progress.layout is None:
        assert not job.wait(0.02), job.error
    return job


def test_stop_keeps_the_best_plan_and_the_same_worker_solves_on(pool):
    job = under_way(pool)
    streamed = job.progress.objective
    job.stop()
    job.wait()
    assert (job.error, job.plan.status) == (None, "feasible")
    assert streamed * (1 - 1e-9) <= job.plan.objective <= job.plan.bound
    following = pool.submit(Job(prepare(QUICK)))
    following.wait()
    assert following.plan.objective == 9912


def test_a_job_given_to_a_closed_pool_ends_at_once(pool):
    pool.close()
    job = pool.submit(Job(prepare(QUICK), batch=True))
    assert (job.done, job.stopped, job.plan) == (True, True, None)


def test_stop_answers_even_if_the_worker_is_frozen(pool):
    job = under_way(pool)
    psutil.Process(pool.process_ids[0]).suspend()
    job.stop()
    job.wait()
    assert (job.error, job.plan.status) == (None, "feasible")


def test_a_killed_worker_gives_a_message_and_the_next_solve_works(pool):
    job = under_way(pool)
    psutil.Process(pool.process_ids[0]).kill()
    job.wait()
    assert "ended unexpectedly" in job.error
    assert job.plan.objective > 0
    following = pool.submit(Job(prepare(QUICK)))
    following.wait()
    assert (following.error, following.plan.objective) == (None, 9912)


def test_owners_take_turns_on_a_bounded_pool():
    with closing(Pool(batch_workers=0)) as pool:
        blocker, order = under_way(pool), []
        jobs = [
            pool.submit(Job(prepare(QUICK), owner=who, on_done=lambda job: order.append(job.owner)))
            for who in "aaabbc"
        ]
        blocker.stop()
        for job in jobs:
            job.wait()
        assert "".join(order) == "abcaba"
        assert len(pool.process_ids) == 1


def test_a_what_if_does_not_wait_for_a_batch(pool):
    batch = [pool.submit(Job(prepare(ENDLESS), batch=True)) for _ in range(2)]
    watched = pool.submit(Job(prepare(QUICK)))
    watched.wait()
    assert (watched.plan.objective, batch[0].done, batch[1].state) == (9912, False, "queued")


def objectives(outcomes):
    return [outcomes[index].objective for index in range(len(CELLS))]


def test_a_stopped_batch_resumes_without_solving_again(tmp_path, pool):
    memory, asked, enough = Database(tmp_path), [], threading.Event()

    def two_then_stall(problem, stop, start):
        asked.append(problem)
        if len(asked) > 2:
            enough.set()
            stop.wait()
        return IN_THIS_PROCESS.solve(problem, stop, start)

    first = Batch(QUICK, CELLS, Solvers(two_then_stall, 1), memory)
    enough.wait()
    first.stop()
    while first.running:
        time.sleep(0.01)
    assert sorted(first.outcomes) == [0, 1]
    second = Batch(QUICK, CELLS, on_pool(pool), memory)
    outcomes = second.wait()
    assert (second.resumed, outcomes[3].objective, outcomes[4].status) == (2, 9912, "invalid")
    assert second.plan(3)[1].status == "optimal"


def test_changed_data_is_never_answered_from_memory(tmp_path):
    memory, file = Database(tmp_path), tmp_path / "demand.csv"
    for people in (100, 2500):
        file.write_text(f"id,x,y,population\na,5,5,{people}\n")
        outcomes = Batch(QUICK.changed({"demand.file": file}), [{}], IN_THIS_PROCESS, memory).wait()
        assert outcomes[0].objective == people


def test_dask_gives_the_same_answers(tmp_path):
    from distributed import LocalCluster

    (tmp_path / "dask").mkdir()
    here = Batch(QUICK, CELLS, IN_THIS_PROCESS, Database(tmp_path)).wait()
    loopback = {
        "host": "127.0.0.1",
        "dashboard_address": None,
        "scheduler_kwargs": {"dashboard_address": "127.0.0.1:0"},
    }
    with (
        LocalCluster(n_workers=1, threads_per_worker=1, **loopback) as cluster,
        on_dask(cluster.scheduler_address) as solvers,
    ):
        there = Batch(QUICK, CELLS, solvers, Database(tmp_path / "dask")).wait()
        assert cluster.scheduler.n_tasks == 4
    assert objectives(there) == objectives(here)


def test_a_problem_travels_without_paths_of_this_system(tmp_path):
    start = tmp_path / "start.json"
    start.write_text(json.dumps(solve(QUICK).to_dict()))
    parcel = parcel_of(prepare(QUICK.changed({"solve.start": start})))
    assert not re.search(b"(Posix|Windows)Path", parcel)
    assert pickle.loads(parcel)[1].servers.any()


@pytest.mark.skipif(sys.platform != "linux", reason="looks in /proc")
def test_no_thread_of_a_worker_waits_on_standard_input(pool):
    assert pool.submit(Job(prepare(QUICK))).wait(200)
    assert Path(f"/proc/{pool.process_ids[0]}/fd/0").readlink() == Path(os.devnull)


class OnItsWay:
    """Does something in the middle of being sent, as another thread might."""

    def __init__(self, act):
        self.act = act

    def __reduce__(self):
        self.act()
        return int, ()


def test_a_problem_may_be_used_while_it_is_sent(pool):
    problem = replace(prepare(QUICK))
    vars(problem)["first"] = OnItsWay(lambda: problem.districts)
    vars(problem)["second"] = 0
    job = pool.submit(Job(problem))
    assert job.wait(240) and job.plan.objective == solve(QUICK).objective


def test_a_job_that_cannot_be_sent_fails_alone(pool):
    broken = replace(prepare(QUICK))
    vars(broken)["part"] = OnItsWay(lambda: 1 / 0)
    jobs = [pool.submit(Job(each)) for each in (broken, broken, prepare(QUICK))]
    assert all(job.wait(240) for job in jobs)
    assert [bool(job.plan) for job in jobs] == [False, False, True] and jobs[0].error
