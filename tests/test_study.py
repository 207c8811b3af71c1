import csv
import subprocess
import sys
import threading
import time
from concurrent import futures

import pytest

import getcad
from getcad.study import cluster as cluster_runs
from getcad.study import executors
from getcad.study.plan import Task, load_study

STUDY = """base = "beam.toml"
[set]
name = "=1+1"
domain.elements = [24, 12]
[grid]
"optimize.volume_fraction" = [0.45, 0.55, 1.5]
"""


def test_a_grid_and_its_starts_are_crossed(cli, tmp_path):
    (tmp_path / "s.toml").write_text(
        "starts = 2\n" + STUDY + "load = [[{ where = { face = 'x_max' }, force = [0, 1] }]]"
    )
    runs = load_study(tmp_path / "s.toml").runs
    assert [
        (run.task.keys["optimize"]["volume_fraction"], run.task.keys["gaussians"]["seed"]) for run in runs[:3]
    ] == [(0.45, 0), (0.45, 1), (0.55, 0)]
    assert len({run.label for run in runs}) == 6
    (tmp_path / "s.toml").write_text(STUDY.replace("fraction", "fractoin"))
    assert 'did you mean "volume_fraction"' in cli("sweep", "s.toml").err


@pytest.fixture
def cluster(tmp_path):
    """A scheduler and two worker processes on loopback, in a folder that holds none of the study's files."""
    distributed = pytest.importorskip("distributed")
    (tmp_path / "elsewhere").mkdir()
    with distributed.LocalCluster(
        n_workers=0, host="127.0.0.1", dashboard_address="127.0.0.1:0"
    ) as scheduler:
        command = [sys.executable, "-m", "dask", "worker", scheduler.scheduler_address, "--host", "127.0.0.1"]
        command += ["--nthreads", "1", "--no-nanny", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
        workers = [
            subprocess.Popen(command, cwd=tmp_path / "elsewhere", stderr=subprocess.DEVNULL) for _ in range(2)
        ]
        try:
            with distributed.Client(scheduler, set_as_default=False) as client:
                client.wait_for_workers(2, timeout=60)
                yield client, workers
        finally:
            for worker in workers:
                worker.kill()
                worker.wait()


@pytest.mark.slow
def test_a_cluster_that_loses_a_worker_gives_the_local_table(cli, tmp_path, cluster, monkeypatch):
    client, workers = cluster
    (tmp_path / "s.toml").write_text(STUDY)

    def kill_a_busy_worker():
        deadline = time.monotonic() + 60
        while not all(client.processing().values()) and time.monotonic() < deadline:
            time.sleep(0.05)
        workers[0].kill()

    killer = threading.Thread(target=kill_a_busy_worker)
    killer.start()
    assert cli("sweep", "s.toml", "--out", "far", "--scheduler", client.scheduler.address).code == 1
    killer.join()
    assert len(client.processing()) == 1
    assert cli("sweep", "s.toml", "--out", "near").code == 1
    table = (tmp_path / "near" / "results.csv").read_text()
    assert table == (tmp_path / "far" / "results.csv").read_text()
    rows = list(csv.DictReader(table.splitlines()))
    assert [row["status"] for row in rows] == ["passed", "passed", "error"] and "less than 1" in rows[2][
        "message"
    ]
    assert float(rows[0]["compliance"]) > float(rows[1]["compliance"])
    assert (tmp_path / "near" / "mass-stiffness.png").exists() and rows[0]["folder"] in (
        tmp_path / "near" / "gallery.html"
    ).read_text()
    repeated = []
    monkeypatch.setattr(executors, "perform", lambda task, _: repeated.append(task) or "=cmd()")
    cli("sweep", "s.toml", "--out", "near")
    assert [task.keys["optimize"]["volume_fraction"] for task in repeated] == [1.5]
    assert "'=cmd()" in (tmp_path / "near" / "results.csv").read_text()


def test_a_study_never_waits_without_a_timeout(monkeypatch):
    """On Windows such a wait ignores Ctrl-C."""
    timeouts = []
    monkeypatch.setattr(executors, "perform", lambda *_: time.sleep(0.05) or "failed")
    monkeypatch.setattr(executors, "wait", lambda *given: timeouts.append(given[1]) or futures.wait(*given))
    assert list(executors.locally({"a": Task({}, {"a.stl": b""})}, 1)) == [("a", "failed")]
    assert timeouts and all(timeout < 1 for timeout in timeouts)


@pytest.fixture
def threads(monkeypatch):
    """A cluster within this process, whose worker sees what a test patches."""
    distributed = pytest.importorskip("distributed")
    monkeypatch.setattr(cluster_runs, "POLL_SECONDS", 0.02)
    options = {"host": "127.0.0.1", "protocol": "tcp", "dashboard_address": "127.0.0.1:0"}
    with distributed.LocalCluster(n_workers=1, threads_per_worker=1, processes=False, **options) as found:
        yield found


@pytest.mark.slow
def test_geometry_goes_to_a_cluster_once(threads, monkeypatch):
    content, sent, submit = bytes(300_000), [], type(threads.get_client()).submit
    monkeypatch.setattr(cluster_runs, "perform", lambda task: str(len(task.files["a.step"])))
    monkeypatch.setattr(
        "distributed.Client.submit", lambda *given, **more: sent.append(given[2:]) or submit(*given, **more)
    )
    tasks = {label: Task({}, {"a.step": content}) for label in "abc"}
    assert dict(cluster_runs.on_cluster(tasks, threads.scheduler_address)) == dict.fromkeys("abc", "300000")
    assert sum(len(repr(arguments)) > 300_000 for arguments in sent) == 1


@pytest.mark.slow
def test_a_worker_with_another_version_is_refused(threads, monkeypatch):
    monkeypatch.setattr(cluster_runs, "release", lambda: "getcad 9")
    with pytest.raises(getcad.InputError, match=r"the worker .* has getcad 0.*, and this is getcad 9"):
        list(cluster_runs.on_cluster({"a": Task({}, {})}, threads.scheduler_address))


@pytest.mark.slow
def test_a_lost_scheduler_is_an_error_that_says_so(threads, monkeypatch):
    monkeypatch.setattr(cluster_runs, "_CONNECT_SECONDS", 1)
    monkeypatch.setattr(cluster_runs, "perform", lambda _: time.sleep(0.5) or "done")
    runs = cluster_runs.on_cluster({label: Task({}, {}) for label in "abc"}, threads.scheduler_address)
    next(runs)
    threads.sync(threads.scheduler.close)
    with pytest.raises(getcad.InputError, match=r"was lost .* keeps the finished runs"):
        list(runs)
