import csv
import os
import subprocess
import sys
import threading
import time
from pathlib import Path

import psutil
import pytest

from needlemg import DeviceError
from needlemg.batch import archive
from needlemg.formats.writing import write
from needlemg.workers import dispatch


@pytest.fixture
def folder(tmp_path, myopathic_sites):
    for at, site in enumerate(myopathic_sites):
        write(tmp_path / "in" / "=patient" / f"site{at}.hea", site)
    write(tmp_path / "in" / "loose.edf", myopathic_sites[0])
    (tmp_path / "in" / "=patient" / "cut.hea").write_text("cut 1 20000")
    (tmp_path / "in" / "subjects.csv").write_text("subject,label\nA01,normal\n")
    return tmp_path / "in"


def rows(out):
    return list(csv.DictReader((out / "results.csv").read_text("utf-8-sig").splitlines()))


@pytest.mark.workers
def test_every_recording_and_subject_is_in_one_table_and_a_bad_file_is_listed(run, folder):
    ran = run("batch", folder, "--out", folder / "out")
    assert (ran.status, "cut.hea" in ran.err) == (0, True)
    table = rows(folder / "out")
    assert [row["kind"] for row in table] == ["recording", "failed", *["recording"] * 5, "subject"]
    assert (table[-1]["subject"], table[-1]["finding"]) == ("'=patient", "myopathic")
    assert "could not be read" in table[-1]["warnings"]
    assert "is cut" in table[1]["error"]
    assert "6 from an earlier run" in run("batch", folder, "--out", folder / "out").out
    assert rows(folder / "out") == table


def test_it_resumes_after_an_interruption_and_notices_a_changed_file(run, folder, tmp_path, monkeypatch):
    analysed, real = [], archive.tabulated

    def interrupted_once(path, settings):
        analysed.append(path.name)
        if len(analysed) == 5:
            raise KeyboardInterrupt
        return real(path, settings)

    monkeypatch.setattr(archive, "tabulated", interrupted_once)
    arguments = ("batch", folder, "--out", tmp_path / "out", "--jobs", 1)
    assert run(*arguments).status == 130
    signal_file = folder / "=patient" / "site0.dat"
    signal_file.write_bytes(signal_file.read_bytes())
    assert run(*arguments).status == 0
    assert analysed[5:] == ["cut.hea", "site0.hea", "site2.hea", "site3.hea", "site4.hea"]
    assert rows(tmp_path / "out")[-1]["finding"] == "myopathic"


def test_a_dask_cluster_gives_the_same_table(run, folder, tmp_path):
    distributed = pytest.importorskip("distributed")
    run("batch", folder, "--out", tmp_path / "here", "--jobs", 1)
    options = {"n_workers": 1, "threads_per_worker": 1, "host": "127.0.0.1", "dashboard_address": "127.0.0.1:0"}
    with distributed.LocalCluster(**options, local_directory=tmp_path) as cluster:
        assert run("batch", folder, "--out", tmp_path / "there", "--scheduler", cluster.scheduler_address).status == 0
        with distributed.Client(cluster) as client:
            assert sum(client.run(lambda dask_worker: dask_worker.state.executed_count).values()) >= 7
    assert rows(tmp_path / "there") == rows(tmp_path / "here")


def test_a_cluster_answers_in_the_order_asked_when_the_first_job_finishes_last(tmp_path):
    distributed = pytest.importorskip("distributed")

    def job(path):
        time.sleep(path.name == "slow")
        return path.name, ""

    names = ["slow", "quick 0", "quick 1", "quick 2"]
    options = {"n_workers": 1, "threads_per_worker": 2, "host": "127.0.0.1", "dashboard_address": "127.0.0.1:0"}
    with distributed.LocalCluster(**options, local_directory=tmp_path) as cluster:
        answers = list(dispatch.on_cluster(job, list(map(Path, names)), cluster.scheduler_address))
    assert [name for name, _ in answers] == names


def test_a_file_that_kills_its_worker_is_the_only_one_that_fails():
    def job(path):
        if path.name == "fatal":
            os._exit(1)
        time.sleep(0.1)
        return path.name, ""

    answers = list(dispatch.on_cores(job, list(map(Path, ["a", "b", "fatal", "c"])), 2))
    assert [name for name, _ in answers] == ["a", "b", None, "c"]
    assert "fatal crashed" in answers[2][1]


def test_a_damaged_result_of_an_earlier_run_is_made_again(run, folder, tmp_path):
    arguments = ("batch", folder, "--out", tmp_path / "out", "--jobs", 1)
    run(*arguments)
    table = rows(tmp_path / "out")
    next((tmp_path / "out" / ".analyses").iterdir()).write_text("{")
    (tmp_path / "out" / ".0123abcd.draft.csv").touch()  # as a kill leaves it
    assert (run(*arguments).status, rows(tmp_path / "out")) == (0, table)
    assert sorted(os.listdir(tmp_path / "out")) == [
        ".analyses",
        "contractions.csv",
        "firings.csv",
        "methods.txt",
        "results.csv",
        "units.csv",
    ]


@pytest.mark.skipif(os.name != "posix", reason="needs symbolic links")
def test_a_record_whose_files_are_links_into_a_store_is_read(run, record_path, tmp_path):
    (tmp_path / "in").mkdir()
    for at, path in enumerate(record_path.parent.iterdir()):
        (stored := tmp_path / f"object-{at}").write_bytes(path.read_bytes())
        (tmp_path / "in" / path.name).symlink_to(stored)
    run("batch", tmp_path / "in", "--out", tmp_path / "out", "--jobs", 1)
    assert [row["unit_count"] for row in rows(tmp_path / "out")] == ["4"]


def test_a_cluster_with_no_workers_or_a_scheduler_that_dies_is_a_plain_failure(tmp_path, monkeypatch):
    distributed = pytest.importorskip("distributed")
    monkeypatch.setattr(dispatch, "_PATIENCE_S", 2)
    options = {"threads_per_worker": 1, "host": "127.0.0.1", "dashboard_address": "127.0.0.1:0", "processes": False}
    with distributed.LocalCluster(n_workers=0, protocol="tcp", **options, local_directory=tmp_path) as cluster:
        with pytest.raises(DeviceError, match="no workers"):
            list(dispatch.on_cluster(str, [Path("a")], cluster.scheduler_address))
        threading.Timer(1, lambda: cluster.sync(cluster.scheduler.close)).start()
        with pytest.raises(DeviceError, match="went away"):
            list(dispatch.on_cluster(str, [Path("a")], cluster.scheduler_address))


def test_the_workers_end_when_the_process_that_started_them_is_killed():
    program = """
import os, time, pathlib
from needlemg.workers import dispatch
job = lambda path: (time.sleep(600 * (path.name == "slow")), "")
for _ in dispatch.on_cores(job, [pathlib.Path("quick"), pathlib.Path("slow")], 2):
    print(flush=True)
"""
    with subprocess.Popen([sys.executable, "-c", program], stdout=subprocess.PIPE, stderr=subprocess.DEVNULL) as parent:
        parent.stdout.readline()
        children = psutil.Process(parent.pid).children()
        parent.kill()

    def running():
        return [each for each in children if each.is_running() and each.status() != psutil.STATUS_ZOMBIE]

    assert len(children) >= 2
    assert any(time.sleep(0.1) or not running() for _ in range(300))
