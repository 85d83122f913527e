"""The study of `stablefit new`, and the ordinary events that must not leave an old table in place."""

import os
import re
import shutil
import signal
import subprocess
import sys
import time
from importlib import import_module
from pathlib import Path

import pandas as pd
import pytest
from support import ROOT, snakemake

from stablefit.cli.new import new
from stablefit.pipeline.locks import clear_dead_locks
from stablefit.pipeline.planning import CHANGED

TARGETS = ["results/paper/mine/table1.csv", "results/paper/mine/verdicts.json"]
DOWNSTREAM = {"aggregate", "tabulate", "compare"}
EXTRAS = """
printed: {table: {source: slopes, match: {wild: wild}}}
applications:
  line:
    data: {file: data.csv, column: y, on: [x]}
    fits: {one: {model: regression, estimators: [theil_sen]}}
"""
FILES = {
    "code/helper.py": "FACTOR = 1\n",
    "printed/mine/table.csv": "wild,replications,estimator,parameter,statistic,value\n"
    "0,99,theil_sen,x1,mean,2.0\n",
    "data.csv": "x,y\n1,1.5\n2,3.5\n3,2.5\n4,6.5\n",
}


def edit(folder, name, old, new):
    """The file gets an old date, as after `mv`, `cp -p` or unzipping."""
    file = folder / "config" / name
    assert old in file.read_text()
    file.write_text(file.read_text().replace(old, new))
    os.utime(file, (1e9, 1e9))


def prepare(folder):
    new(folder)
    for name, text in FILES.items():
        (folder / "config" / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / "config" / name).write_text(text)
    edit(folder, "papers/mine.yaml", "[ls, lad, theil_sen]", "[theil_sen]")
    edit(folder, "papers/mine.yaml", "replications: 500", "replications: 2e1")
    edit(folder, "papers/mine.yaml", "\n# The tables", f"{EXTRAS}# The tables")
    paper = folder / "config/papers/mine.yaml"
    paper.write_text(paper.read_text().partition("# Numbers for your own")[0])
    edit(folder, "code/estimator.py", "import numpy as np", "import numpy as np\nfrom helper import FACTOR")
    edit(folder, "code/estimator.py", "np.median(slopes)", "np.median(slopes) * (1 / FACTOR)")
    return folder


@pytest.fixture(scope="module")
def built(tmp_path_factory):
    folder = prepare(tmp_path_factory.mktemp("study"))
    assert "Verdicts on the printed numbers" in snakemake(folder, *TARGETS)
    return folder


@pytest.fixture
def folder(built, tmp_path):
    """A copy without Snakemake's own records."""
    return shutil.copytree(built, tmp_path / "copy", ignore=shutil.ignore_patterns(".snakemake"))


def planned(folder):
    return set(re.findall(r"^(?:local)?rule (\w+):", snakemake(folder, *TARGETS, "--dry-run"), re.MULTILINE))


@pytest.mark.slow
def test_a_copy_is_up_to_date(folder):
    assert planned(folder) == set()


ESTIMATOR = {"estimate_mine_theil_sen", "fit_data", *DOWNSTREAM}
SAMPLES = {"simulate", "estimate_mine_theil_sen", *DOWNSTREAM}


@pytest.mark.parametrize(
    ("name", "old", "new", "rules"),
    [
        ("code/helper.py", "1", "2", ESTIMATOR),
        pytest.param("papers/mine.yaml", "n: 60", "n: 70", SAMPLES, marks=pytest.mark.slow),
        pytest.param("printed/mine/table.csv", "2.0", "3.0", {"compare"}, marks=pytest.mark.slow),
        pytest.param("data.csv", "6.5", "7.5", {"fetch_data", "fit_data", "compare"}, marks=pytest.mark.slow),
        pytest.param("code/estimator.py", "Return", "Give", ESTIMATOR, marks=pytest.mark.slow),
        pytest.param("code/generator.py", "10", "20", SAMPLES, marks=pytest.mark.slow),
    ],
)
def test_an_edit_is_seen_whatever_its_date(folder, name, old, new, rules):
    edit(folder, name, old, new)
    assert planned(folder) == rules


@pytest.mark.slow
def test_an_edit_is_seen_by_results_that_are_dated_in_the_future(folder):
    for file in folder.glob("results/**/*"):
        os.utime(file, (time.time() + 7200,) * 2)
    edit(folder, "code/helper.py", "1", "2")
    assert planned(folder) == ESTIMATOR


@pytest.mark.slow
def test_what_a_paper_no_longer_has_is_removed(folder):
    edit(folder, "papers/mine.yaml", "  table1:", "  table9:")
    edit(folder, "papers/mine.yaml", "  line:", "  other:")
    snakemake(folder, "results/paper/mine/summary.csv")
    assert [file.parent.name for file in sorted(folder.glob("results/paper/mine/*/values.json"))] == [
        "other",
        "slopes",
    ]
    assert not list(folder.glob("results/paper/mine/table1.*"))


@pytest.mark.slow
def test_touch_accepts_an_edit_and_the_next_edit_is_seen(folder):
    edit(folder, "code/helper.py", "1", "1.0")
    edit(folder, "printed/mine/table.csv", "2.0", "3.0")
    snakemake(folder, *TARGETS, "--touch")
    assert planned(folder) == set()
    shutil.rmtree(folder / ".snakemake")
    assert planned(folder) == set()
    edit(folder, "code/helper.py", "1.0", "2")
    assert planned(folder) == ESTIMATOR


@pytest.mark.slow
@pytest.mark.parametrize("flags", [["--forceall"], ["--forcerun", "estimate_mine_theil_sen"], []])
def test_a_job_that_is_forced_or_whose_file_was_deleted_fits_again(folder, flags):
    (file,) = folder.glob("results/paper/mine/slopes/estimates/*/*.parquet")
    if not flags:
        file.unlink()
    snakemake(folder, str(file.relative_to(folder)), *flags)
    (log,) = folder.glob("results/paper/logs/mine/slopes/estimates/*/*.log")
    assert "New fits: 60 of 60" in log.read_text()


def run(folder, *arguments, python=sys.executable):
    command = [python, "-m", "snakemake", "--cores", "2", "--scheduler", "greedy", *arguments]
    done = subprocess.run(command, cwd=folder, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    return done.stdout + done.stderr


@pytest.mark.slow
def test_a_workflow_that_includes_ours_keeps_its_own_rules_wildcards_and_keys(folder):
    (folder / "Snakefile").write_text(f"""
rule own:
    input: "notes/a-b.c.txt", {TARGETS[0]!r}
    output: "done.txt"
    shell: "cat {{input}} > {{output}}"
rule note:
    output: "notes/{{source}}.txt"
    params: key=config["mykey"]
    shell: "echo {{params.key}} > {{output}}"
include: {str(ROOT / "workflow/Snakefile")!r}
""")
    run(folder, "--config", "mykey=7")
    assert (folder / "done.txt").read_text().startswith("7\n")
    assert "Nothing to be done" in run(folder, "--config", "mykey=7")


@pytest.mark.slow
def test_a_space_in_pythons_path_stops_no_job(folder):
    (folder / "my env").symlink_to(sys.prefix)
    (folder / TARGETS[0]).unlink()
    run(folder, TARGETS[0], "--snakefile", ROOT / "Snakefile", python=folder / "my env/bin/python")
    assert (folder / TARGETS[0]).exists()


@pytest.mark.slow
def test_only_a_lock_of_a_dead_run_of_ours_is_removed(folder):
    """The live run has ours as a module."""
    (folder / "Snakefile").write_text(f"""
module study:
    snakefile: {str(ROOT / "workflow/Snakefile")!r}
use rule * from study as study_*
""")
    edit(
        folder,
        "code/helper.py",
        "1",
        "1; open('started', 'w'); import time; time.sleep(99 * (len(open('wait').read())))",
    )
    (folder / "wait").write_text("x")
    command = [sys.executable, "-m", "snakemake", "--cores", "1", "--scheduler", "greedy", TARGETS[0]]
    with subprocess.Popen(command, cwd=folder, start_new_session=True, stderr=subprocess.DEVNULL) as live:
        while not (folder / "started").exists():
            assert live.poll() is None
            time.sleep(0.1)
        try:
            assert "cannot be locked" in snakemake(folder, TARGETS[0], check=False)
        finally:
            os.killpg(live.pid, signal.SIGKILL)
    (folder / "wait").write_text("")
    snakemake(folder, TARGETS[0])


def test_another_workflows_lock_is_never_taken_for_dead(tmp_path):
    (tmp_path / "locks").mkdir()
    for name, text in {
        "0.input": "theirs",
        "0.output": "x",
        "1.input": f"a\npart/{CHANGED}",
        "1.output": "y",
    }.items():
        (tmp_path / f"locks/{name}.lock").write_text(text)
    clear_dead_locks(tmp_path, CHANGED)
    assert sorted(file.name for file in tmp_path.glob("locks/*")) == ["0.input.lock", "0.output.lock"]


def command(name, folder, *flags, **keywords):
    words = [sys.executable, "-m", "stablefit", name, folder, "--cores", "2", *flags]
    done = subprocess.run(words, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True, **keywords)
    return done.returncode, done.stdout


@pytest.mark.slow
def test_the_plan_says_what_the_run_then_does_in_a_few_lines(folder):
    edit(folder, "papers/mine.yaml", "2e1", "30")
    edit(folder, "papers/mine.yaml", "0.05, 0.2]", "0.05, 0.1, 0.2]")
    _, plan = command("plan", folder)
    jobs = re.search(r"1 new cell, 60 new fits and (\d+ jobs)", plan)[1]
    status, account = command("reproduce", folder)
    assert status == 0 and f"Built 60 new fits, 1 table and 2 figures, in {jobs}" in account
    assert len(account.splitlines()) < 15 and "Failed fits: 0 of 120" in account and "Report: " in account
    assert "rule simulate" in Path(account.rpartition("Full log: ")[2].strip()).read_text()
    assert "Nothing to be done" in command("plan", folder)[1]
    assert "Building DAG" in command("reproduce", folder, "--verbose")[1]


@pytest.mark.slow
def test_a_failure_shows_its_cause_first(folder):
    edit(folder, "code/estimator.py", "np.median", "median")
    status, output = command("reproduce", folder, "--", TARGETS[0])
    lines = [line for line in output.splitlines() if " jobs done" not in line]
    assert status == 1 and lines[0].startswith("The estimator theil_sen crashed on replication 0")
    assert "NameError" in output and ".replay('slopes', 'theil_sen', replication=0, wild=0)" in output
    edit(folder, "papers/mine.yaml", "function: estimate", "function: estimat")
    status, output = command("reproduce", folder)
    assert status == 1 and len(output.splitlines()) == 1 and "Did you mean 'estimate'" in output


@pytest.mark.slow
def test_without_r_nothing_is_started(folder):
    (folder / "config/code/own.R").write_text("estimate <- function(y, X) list(x1 = 1)")
    edit(folder, "papers/mine.yaml", "code/estimator.py", "code/own.R")
    status, output = command("reproduce", folder, env=os.environ | {"PATH": str(folder)})
    assert status == 1 and len(output.splitlines()) == 1 and "no Rscript" in output


@pytest.mark.slow
def test_work_that_cannot_fit_the_disk_is_refused(folder):
    edit(folder, "papers/mine.yaml", "n: 60", "n: 1e7")
    edit(folder, "papers/mine.yaml", "2e1", "1e5")
    assert "would write 24,000.0 GB" in snakemake(folder, *TARGETS, "--dry-run", check=False)


@pytest.mark.slow
def test_if_every_fit_fails_all_is_written_and_the_run_fails(folder):
    edit(folder, "code/estimator.py", "    i, j =", "    1 / (y.size - 60)\n    i, j =")
    for _ in range(2):
        output = snakemake(folder, "mine", check=False)
        assert "every fit of theil_sen in the study mine/slopes failed" in output
        assert (
            "ZeroDivisionError" in output and "1 / (y.size - 60)" in output and "Error in rule" not in output
        )
    assert pd.read_csv(folder / TARGETS[0])["failed"].sum() > 0
    assert (folder / "reports/paper/mine/index.html").exists()


@pytest.mark.slow
def test_as_a_module_with_a_prefix_beside_a_hosts_config(tmp_path):
    prepare(tmp_path / "part")
    (tmp_path / "config").mkdir()
    (tmp_path / "config/config.yaml").write_text("samples: [a, b]\nstablefit: {seed: 7}\n")
    (tmp_path / "Snakefile").write_text(f"""
configfile: "config/config.yaml"
module study:
    snakefile: {str(ROOT / "workflow/Snakefile")!r}
    config: config
    prefix: "part"
use rule * from study as study_*
onsuccess:
    study.conclude()
""")
    command = [sys.executable, "-m", "snakemake", "--cores", "2", "--scheduler", "greedy", "study_mine"]
    first, second = (subprocess.run(command, cwd=tmp_path, capture_output=True, text=True) for _ in range(2))
    assert first.returncode == 0 and "Report: " in first.stderr, first.stderr
    assert "Theil-Sen" in (tmp_path / "part/reports/paper-seed7/mine/index.html").read_text()
    assert "Nothing to be done" in second.stdout + second.stderr and not (tmp_path / "results").exists()


@pytest.mark.slow
def test_ctrl_c_leaves_snakemake_time_to_clean_up(tmp_path):
    """A slow handler stands in for the cancelling of cluster jobs."""
    (tmp_path / "snakemake").mkdir()
    (tmp_path / "config").mkdir()
    (tmp_path / "config/config.yaml").touch()
    (tmp_path / "snakemake/__init__.py").touch()
    (tmp_path / "snakemake/__main__.py").write_text(
        "import pathlib, time\ntry:\n    pathlib.Path('started').touch()\n    time.sleep(60)\n"
        "except KeyboardInterrupt:\n    time.sleep(2)\n    pathlib.Path('cancelled').touch()\n"
    )
    process = subprocess.Popen(
        [sys.executable, "-m", "stablefit", "reproduce", tmp_path],
        start_new_session=True,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.default_int_handler),
    )
    while not (tmp_path / "started").exists():
        assert process.poll() is None
        time.sleep(0.05)
    os.killpg(process.pid, signal.SIGINT)
    process.wait()
    assert (tmp_path / "cancelled").exists()


def test_our_names_replace_none_of_snakemakes():
    rules = "".join(
        file.read_text() for file in [ROOT / "workflow/Snakefile", *ROOT.glob("workflow/rules/*")]
    )
    names = set(re.findall(r"^def (\w+)", rules, re.MULTILINE))
    for targets in re.findall(r"^ *(?:for )?([\w, ]+?) (?:=|in) ", rules, re.MULTILINE):
        names.update(re.findall(r"\w+", targets))
    assert {"PLAN", "paper", "reported"} <= names
    import_module("snakemake.api")  # the next module cannot be imported first
    assert not names & {"copy", *vars(import_module("snakemake.workflow"))}


def test_an_unknown_paper_is_answered_with_the_list_and_a_study_is_never_overwritten(tmp_path):
    command = [sys.executable, "-m", "stablefit", "reproduce", tmp_path / "run", "--paper", "wu"]
    done = subprocess.run(command, capture_output=True, text=True)
    assert done.returncode == 2 and "kunitomo2005, wu2018" in done.stderr
    with pytest.raises(ValueError, match="exists already"):
        new(prepare(tmp_path))
