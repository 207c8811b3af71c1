import csv
import subprocess
import sys
import threading
import time

import pytest

from getcad.study import executors
from getcad.study.plan import load_study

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
