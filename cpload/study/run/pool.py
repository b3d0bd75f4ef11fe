"""Run jobs in worker processes, so that a crash or a hang costs one row and not the study."""

import os
import pickle
import subprocess
import sys
import tempfile
import threading
from contextlib import suppress
from typing import IO, Any, cast

from cpload.study.run.runs import Job, Run

COMMAND = [sys.executable, "-P", "-m", "cpload.study.run.worker"]
ONE_THREAD = dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"), "1")
START_SECONDS = 600.0  # to import, and to compile the kernels on a slow machine
GRACE_SECONDS = 10.0  # past the time limit, before a run counts as hung
GRACE_AN_OPERATION = 2e-4


class Pool:
    """As many processes as there are threads that call `run`. Each is kept for the next job."""

    def __init__(self) -> None:
        self._idle: list[_Process] = []
        self._all: set[_Process] = set()
        self._closed = False
        self._lock = threading.Lock()

    def run(self, job: Job) -> Run:
        with self._lock:
            if self._closed:
                return job.failed("the study was stopped")
            process = self._idle.pop() if self._idle and self._idle[-1].alive else _Process()
            self._all.add(process)
        run, usable = process.run(job)
        with self._lock:
            if usable:
                self._idle.append(process)
            else:
                self._all.discard(process)
                process.close()
        return run

    def close(self) -> None:
        """End every process, also in the middle of a run."""
        with self._lock:
            self._closed = True
            for process in self._all:
                process.kill()
            for process in self._idle:
                process.close()


class _Process:
    def __init__(self) -> None:
        self._errors = tempfile.TemporaryFile()  # noqa: SIM115  (it lives as long as the process)
        self._child = subprocess.Popen(
            COMMAND,
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=self._errors,
            env=os.environ | ONE_THREAD | {"PYTHONPATH": os.pathsep.join(sys.path)},
            start_new_session=True,  # Ctrl-C must not cut a run short and let it pass for whole
        )
        self._jobs, self._answers = cast(IO[bytes], self._child.stdin), cast(IO[bytes], self._child.stdout)
        self._hung = ""

    @property
    def alive(self) -> bool:
        return self._child.poll() is None

    def run(self, job: Job) -> tuple[Run, bool]:
        """The run, and whether this process can take another."""
        allowed = job.settings.time_limit * 1.1 + GRACE_SECONDS + GRACE_AN_OPERATION * job.blank.operations
        try:
            self._exchange(START_SECONDS, job)
            return self._exchange(min(allowed, threading.TIMEOUT_MAX))
        except (OSError, EOFError, pickle.UnpicklingError):
            return job.failed(self._hung or self._last_words()), False

    def kill(self) -> None:
        self._child.kill()

    def close(self) -> None:
        self.kill()
        self._child.wait()
        for stream in (self._jobs, self._answers, self._errors):
            with suppress(OSError):
                stream.close()

    def _exchange(self, seconds: float, job: Job | None = None) -> Any:
        def give_up() -> None:
            self._hung = f"hung: no answer in {seconds:.0f} s"
            self.kill()

        watchdog = threading.Timer(seconds, give_up)
        watchdog.daemon = True
        watchdog.start()
        try:
            if job:
                pickle.dump(job, self._jobs)
                self._jobs.flush()
            return pickle.load(self._answers)
        finally:
            watchdog.cancel()

    def _last_words(self) -> str:
        with suppress(subprocess.TimeoutExpired):
            self._child.wait(2)
        status = self._child.returncode
        if status is not None and status < 0:
            return f"crashed: ended by signal {-status}"
        self._errors.seek(0)
        lines = self._errors.read().decode(errors="replace").strip().splitlines()
        return f"crashed: {lines[-1] if lines else f'exit status {status}'}"
