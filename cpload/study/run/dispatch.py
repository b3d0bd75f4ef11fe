"""Hand jobs to this machine's cores or to a Dask cluster, and take each run as it ends."""

import logging
import multiprocessing
import threading
from collections.abc import Callable, Generator, Sequence
from concurrent.futures import CancelledError, ThreadPoolExecutor, as_completed
from functools import cache
from itertools import islice
from typing import Any

from cpload.base.errors import InputError, show
from cpload.base.words import count
from cpload.solving.settings import usable_cores
from cpload.study.run.pool import Pool, hold_back_ctrl_c
from cpload.study.run.runs import Job, Run, code_version

CONNECT_SECONDS = 10
IN_FLIGHT = 1000  # jobs on the scheduler at a time

Runs = Generator[Run, None, None]
Tell = Callable[[str], None]
Start = Callable[[Sequence[Job], Tell], Runs]

_making_a_pool = threading.Lock()


def runs_at_once(workers: int) -> int:
    """The most runs of `workers` threads that this machine has cores for."""
    return max(1, usable_cores() // workers)


def start(jobs: Sequence[Job], tell: Tell, *, at_once: int | None, scheduler: str | None) -> Runs:
    if scheduler is not None:
        return run_on_cluster(jobs, scheduler, tell)
    workers = jobs[0].blank.workers
    if (most := runs_at_once(workers)) < (at_once or 1):
        tell(f"Running {most} at a time: this machine has {count(usable_cores(), 'core')}.")
    if workers > usable_cores():
        tell(f"Each run has {workers} workers on {count(usable_cores(), 'core')}, which slows them.")
    return run_locally(jobs, min(at_once or most, most))


def run_locally(jobs: Sequence[Job], at_once: int) -> Runs:
    pool, threads = Pool(at_once), ThreadPoolExecutor(at_once, initializer=hold_back_ctrl_c)
    try:
        for future in as_completed([threads.submit(pool.run, job) for job in jobs]):
            yield future.result()
    finally:
        threads.shutdown(wait=False, cancel_futures=True)
        pool.close()


def run_on_cluster(jobs: Sequence[Job], address: str, tell: Tell) -> Runs:
    """Dask gives the jobs of a lost worker to the others."""
    with _connect(address) as client:
        import distributed

        if not client.nthreads():
            tell("The cluster has no workers yet. Waiting for one to join.")
        waiting = ((client.submit(_run_here, job, pure=False), job) for job in jobs)
        try:
            sent = dict(islice(waiting, IN_FLIGHT))
            ends = distributed.as_completed(sent, loop=client.loop)
            for future in ends:
                job = sent.pop(future)
                try:
                    yield future.result()
                except distributed.KilledWorker:
                    yield job.failed("crashed: each worker that took this run died")
                future.release()
                sent.update(following := dict(islice(waiting, 1)))
                ends.update(following)
        except InputError:
            raise
        except (CancelledError, OSError) as error:
            remedy = "Start it again and repeat the command."
            raise InputError(f"the scheduler at {show(address)} is gone", remedy) from error
        except Exception as error:
            remedy = "Install the same cpload for the scheduler and every worker."
            raise InputError(f"the cluster cannot run the jobs ({error})", remedy) from error


def _connect(address: str) -> Any:
    try:
        import distributed
    except ImportError:
        raise InputError("--scheduler needs Dask", "Install cpload with its 'cluster' extra.") from None
    remedy = "Give the address that `dask scheduler` prints, such as tcp://HOST:8786."
    if not address.strip():  # Dask would start a cluster of its own
        raise InputError("the scheduler's address is empty", remedy)
    for name in ("distributed", "distributed.client"):  # they log tracebacks for what is raised anyway
        logging.getLogger(name).setLevel(logging.CRITICAL)
    try:
        return distributed.Client(address, timeout=CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError, RuntimeError, TypeError):
        raise InputError(f"no Dask scheduler answers at {show(address)}", remedy) from None


@cache
def _pool(workers: int) -> Pool:
    """The processes of a Dask worker. They end with it, so it may have them although it is a daemon."""
    multiprocessing.current_process().daemon = False
    return Pool(runs_at_once(workers))


def _run_here(job: Job) -> Run:
    if job.blank.version != code_version():
        problem = f"a worker has cpload {code_version()}, and this machine has {job.blank.version}"
        raise InputError(problem, "Install the same cpload and ortools everywhere, and restart the workers.")
    with _making_a_pool:
        pool = _pool(job.blank.workers)
    return pool.run(job)
