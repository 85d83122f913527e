"""The study of `stablefit new`, and the ordinary events that must not leave an old table in place."""

import os
import re
import shutil
import signal
import subprocess
import sys
import time
from importlib import import_module

import pandas as pd
import pytest
from support import ROOT, snakemake

from stablefit.cli.new import new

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
        assert "ZeroDivisionError" in output and "Error in rule" not in output
    assert pd.read_csv(folder / TARGETS[0])["failed"].sum() > 0
    assert (folder / "reports/paper/mine/index.html").exists()


@pytest.mark.slow
def test_a_mistake_in_an_estimator_fails_its_job_with_the_traceback(folder):
    edit(folder, "code/estimator.py", "np.median", "median")
    output = snakemake(folder, TARGETS[0], check=False)
    assert "NameError" in output and "estimator.py" in output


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
    assert {"PLAN", "method", "reported"} <= names
    import_module("snakemake.api")  # the next module cannot be imported first
    assert not names & {"copy", *vars(import_module("snakemake.workflow"))}


def test_an_unknown_paper_is_answered_with_the_list_and_a_study_is_never_overwritten(tmp_path):
    command = [sys.executable, "-m", "stablefit", "reproduce", tmp_path / "run", "--paper", "wu"]
    done = subprocess.run(command, capture_output=True, text=True)
    assert done.returncode == 2 and "kunitomo2005, wu2018" in done.stderr
    with pytest.raises(ValueError, match="exists already"):
        new(prepare(tmp_path))
