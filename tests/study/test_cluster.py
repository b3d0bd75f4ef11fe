"""A real Dask scheduler and two workers, all on 127.0.0.1."""

import csv
import json
import shutil
import subprocess
import sys
import time
from dataclasses import replace
from pathlib import Path

import pytest

from cpload import InputError, write_scenario
from cpload.solving.settings import Settings
from cpload.study.generate.generator import generate
from cpload.study.generate.recipe import Recipe
from cpload.study.run.cases import Case
from cpload.study.run.dispatch import run_on_cluster

distributed = pytest.importorskip("distributed")

LOOPBACK = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
RUNS = 40


def wait_for(condition):
    patience = time.monotonic() + 120
    while not condition():
        assert time.monotonic() < patience
        time.sleep(0.02)


@pytest.fixture(scope="module")
def cluster(tmp_path_factory):
    folder, started = tmp_path_factory.mktemp("cluster"), []

    def start(role, *arguments):
        command = [sys.executable, "-m", f"distributed.cli.dask_{role}", *arguments, *LOOPBACK]
        started.append(subprocess.Popen(command, cwd=folder, stderr=subprocess.DEVNULL))

    try:
        note = folder / "scheduler.json"
        start("scheduler", "--port", "0", "--scheduler-file", note.name)
        wait_for(lambda: note.exists() and note.read_text().endswith("}"))
        address = json.loads(note.read_text())["address"]
        # A nanny, which `dask worker` has by default, makes its worker a daemon process.
        for name, nanny in (("doomed", "--no-nanny"), ("survivor", "--nanny")):
            start("worker", address, "--name", name, "--nthreads", "1", nanny, "--local-directory", name)
        with distributed.Client(address, set_as_default=False) as client:
            client.wait_for_workers(2, timeout=120)
            yield address, client, started[1]
    finally:
        for process in started:
            process.kill()
            process.wait()


def test_a_worker_killed_midway_loses_no_run_and_no_worker_reads_a_file(cluster, tmp_path):
    address, client, doomed = cluster
    table, folder = tmp_path / "runs.csv", tmp_path / "lines"
    folder.mkdir()
    write_scenario(generate(Recipe(machines=20, parts=40, operations=(25, 25))).scenario, folder / "a.json")

    def rows():
        return list(csv.DictReader(Path(table).read_text().splitlines())) if table.exists() else []

    command = [sys.executable, "-m", "cpload", "compare", folder, "--methods", "rules", "--seeds", str(RUNS)]
    study = subprocess.Popen([*command, "--scheduler", address, "--out", table], stdout=subprocess.DEVNULL)
    try:
        wait_for(lambda: any(client.processing().values()) or study.poll() is not None)
        shutil.rmtree(folder)
        wait_for(lambda: len(rows()) >= 3 or study.poll() is not None)
        assert all(client.processing().values())
        doomed.kill()
        assert len(rows()) < RUNS
        assert study.wait(120) == 0
    finally:
        study.kill()
    assert sorted(int(row["seed"]) for row in rows()) == list(range(RUNS))
    assert all(row["value"] for row in rows())
    assert len(client.nthreads()) == 1


def test_a_worker_with_other_code_is_refused(cluster):
    job = Case("a", generate(Recipe()).scenario).job(Settings(method="h1"))
    with pytest.raises(InputError, match="same cpload"):
        list(run_on_cluster([replace(job, blank=replace(job.blank, version="0"))], cluster[0], print))


def test_an_empty_address_starts_no_cluster():
    with pytest.raises(InputError, match="empty"):
        list(run_on_cluster([], " ", print))
