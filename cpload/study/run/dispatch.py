"""Hand jobs to this machine's cores or to a Dask cluster, and take each run as it ends."""

import logging
import threading
from collections.abc import Callable, Generator, Sequence
from concurrent.futures import CancelledError, ThreadPoolExecutor, as_completed
from functools import cache
from itertools import islice
from typing import Any

from cpload.base.errors import InputError, show
from cpload.solving.settings import usable_cores
from cpload.study.run.pool import Pool
from cpload.study.run.runs import Job, Run, code_version

CONNECT_SECONDS = 10
IN_FLIGHT = 1000  # jobs on the scheduler at a time

Runs = Generator[Run, None, None]


def runs_at_once(workers: int) -> int:
    """The most runs of `workers` threads that this machine has cores for."""
    return max(1, usable_cores() // workers)


def run_locally(jobs: Sequence[Job], at_once: int) -> Runs:
    pool, threads = Pool(), ThreadPoolExecutor(at_once)
    try:
        for future in as_completed([threads.submit(pool.run, job) for job in jobs]):
            yield future.result()
    finally:
        threads.shutdown(wait=False, cancel_futures=True)
        pool.close()


def run_on_cluster(jobs: Sequence[Job], address: str, tell: Callable[[str], None]) -> Runs:
    """Dask gives the jobs of a lost worker to the others."""
    with _connect(address) as client:
        import distributed

        if not client.nthreads():
            tell("The cluster has no workers yet. Waiting for one to join.")
        waiting, sent, ends = iter(jobs), {}, distributed.as_completed(loop=client.loop)

        def send(count: int) -> None:
            for job in islice(waiting, count):
                future = client.submit(_run_here, job, pure=False)
                sent[future.key] = job
                ends.add(future)

        try:
            send(IN_FLIGHT)
            for future in ends:
                job = sent.pop(future.key)
                try:
                    yield future.result()
                except distributed.KilledWorker:
                    yield job.failed("crashed: each worker that took this run died")
                future.release()
                send(1)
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


_pool = Pool()  # of a Dask worker. Its processes end with the worker.


@cache
def _cores(workers: int) -> threading.Semaphore:
    return threading.Semaphore(runs_at_once(workers))


def _run_here(job: Job) -> Run:
    if job.blank.version != code_version():
        problem = f"a worker has cpload {code_version()}, and this machine has {job.blank.version}"
        raise InputError(problem, "Install the same cpload and ortools everywhere, and restart the workers.")
    with _cores(job.blank.workers):
        return _pool.run(job)
