"""The shipped example (a user's own study, estimator and data), run undisturbed and then disturbed."""

import contextlib
import os
import re
import resource
import shutil
import signal
import subprocess
import sys
import time

import pandas as pd
import pytest
from support import ROOT, snakemake, write_config

pytestmark = pytest.mark.slow
TABLES = [f"results/paper/mine/table{number}.csv" for number in (1, 2)] + ["results/paper/comparison.csv"]


def prepare(folder):
    shutil.copytree(ROOT / "examples", write_config(folder / "config"), dirs_exist_ok=True)
    (folder / "config/papers/moving_average.yaml").unlink()
    return folder


def start(folder, *flags, **keywords):
    command = [sys.executable, "-m", "stablefit", "reproduce", str(folder), "--cores", "2", "--", *flags]
    return subprocess.Popen(
        command, start_new_session=True, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL, **keywords
    )


def tables(folder):
    return [(folder / table).read_bytes() for table in TABLES]


def first_finished(folder, process):
    """The estimator whose job Snakemake first reports as done."""
    while True:
        log = "".join(file.read_text() for file in folder.glob(".snakemake/log/*.stablefit.log"))
        if found := re.search(r"Finished jobid: \d+ \(Rule: estimate_[a-z]+_(\w+)", log):
            return found[1]
        assert process.poll() is None
        time.sleep(0.02)


@pytest.fixture(scope="module")
def undisturbed(tmp_path_factory):
    folder = prepare(tmp_path_factory.mktemp("calm"))
    assert "rule estimate_mine_theil_sen" in snakemake(folder, "--cores", "1")
    return folder


def test_the_example_gets_its_chapter(undisturbed):
    errors = pd.read_csv(undisturbed / TABLES[0])
    assert (
        list(errors.columns[1:4]) == ["theil_sen", "lad", "rank"]
        and errors["theil_sen"].between(0.03, 0.3).all()
    )
    assert pd.read_csv(undisturbed / TABLES[1])["mle"][0] == pytest.approx(0.8, abs=0.1)
    assert "Theil-Sen" in (undisturbed / "reports/paper/index.html").read_text()


def test_snakemakes_own_report(undisturbed):
    snakemake(undisturbed, "--report", "report.html")
    assert "table1.csv" in (undisturbed / "report.html").read_text()


def test_cores_and_chunks_change_no_byte(undisturbed, tmp_path):
    snakemake(prepare(tmp_path), *TABLES, "--cores", "16", "--config", "chunk=77")
    assert tables(tmp_path) == tables(undisturbed)


def test_killed_runs_resume_and_a_live_one_keeps_its_lock(undisturbed, tmp_path, rng):
    process = start(prepare(tmp_path), *TABLES)
    name = first_finished(tmp_path, process)
    os.killpg(process.pid, signal.SIGSTOP)
    assert "cannot be locked" in snakemake(tmp_path, *TABLES, check=False)
    pieces = {file: file.stat().st_mtime_ns for file in tmp_path.glob(f"results/**/.pieces/*/{name}@*")}
    for delay in (0, *rng.uniform(2, 7, 3)):
        time.sleep(delay)
        with contextlib.suppress(ProcessLookupError):
            os.killpg(process.pid, signal.SIGKILL)
        process.wait()
        time.sleep(0.3)
        process = start(tmp_path, *TABLES)
    assert process.wait() == 0
    assert tables(tmp_path) == tables(undisturbed)
    assert pieces and pieces == {file: file.stat().st_mtime_ns for file in pieces}


def test_a_write_that_runs_out_of_room_leaves_nothing(tmp_path):
    target = "results/paper/mine/slopes/samples-0.json"
    process = start(
        prepare(tmp_path),
        target,
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (10**5, 10**5)),
    )
    assert process.wait() != 0 and not list(tmp_path.glob("results/**/*samples@*"))
    assert "no room" in (tmp_path / "results/paper/logs/mine/slopes/samples-0.log").read_text()
