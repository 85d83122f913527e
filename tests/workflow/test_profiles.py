"""The profiles' commands, against mocks that print what each scheduler's manual describes."""

import os
import shutil
import subprocess
import sys

import pytest
import yaml
from support import ROOT

from stablefit.cli.new import new

PROFILES = ROOT / "workflow" / "profiles"
NO_HISTORY = (
    """[ "$2" = -x ] && { echo 'qstat: PBS is not configured to maintain job history' >&2; exit 1; }\n"""
)


def run(command, mocks, folder):
    for name, body in mocks.items():
        (folder / name).write_text(f"#!/bin/sh\n{body}\n")
        (folder / name).chmod(0o755)
    path = {"PATH": f"{folder}{os.pathsep}{os.environ['PATH']}"}
    return subprocess.run(
        command, shell=True, env=os.environ | path, cwd=folder, capture_output=True, text=True
    )


@pytest.mark.parametrize(
    ("profile", "mocks", "status"),
    [
        ("pbs", {"qstat": "echo '    job_state = R'"}, "running"),
        ("pbs", {"qstat": "echo '    job_state = F'; echo '    Exit_status = 0'"}, "success"),
        ("pbs", {"qstat": "echo '    job_state = F'; echo '    Exit_status = -29'"}, "failed"),
        ("pbs", {"qstat": "echo 'qstat: cannot connect to server' >&2; exit 1"}, "running"),
        ("pbs", {"qstat": "echo '    job_state = C'; echo '    exit_status = 1'"}, "failed"),
        ("pbs", {"qstat": NO_HISTORY + "echo '    job_state = Q'"}, "running"),
        ("pbs", {"qstat": NO_HISTORY + "echo 'qstat: Unknown Job Id 7' >&2; exit 153"}, "success"),
        ("sge", {"qstat": "echo 'job_number: 7'"}, "running"),
        ("sge", {"qstat": "exit 1", "qacct": "exit 1"}, "running"),
        ("sge", {"qstat": "exit 1", "qacct": "echo 'failed 0'; echo 'exit_status 0'"}, "success"),
        ("sge", {"qstat": "exit 1", "qacct": "echo 'failed 37 : h_rt'; echo 'exit_status 137'"}, "failed"),
        ("lsf", {"bjobs": "echo PEND"}, "running"),
        ("lsf", {"bjobs": "echo DONE"}, "success"),
        ("lsf", {"bjobs": "echo EXIT"}, "failed"),
    ],
)
def test_a_killed_job_counts_as_failed(profile, mocks, status, tmp_path):
    command = yaml.safe_load((PROFILES / profile / "config.yaml").read_text())["cluster-generic-status-cmd"]
    done = run(f"{command} '7'", mocks, tmp_path)
    assert (done.returncode, done.stdout) == (0, f"{status}\n")


def test_lsf_gives_a_bare_job_number_or_fails(tmp_path):
    submit = yaml.safe_load((PROFILES / "lsf" / "config.yaml").read_text())["cluster-generic-submit-cmd"]
    assert (
        run(f"{submit} job", {"bsub": "echo 'Job <123> is submitted to queue <q2>.'"}, tmp_path).stdout
        == "123\n"
    )
    assert run(f"{submit} job", {"bsub": "exit 255"}, tmp_path).returncode


SUBMIT = 'for script; do :; done; sh "$script" >/dev/null 2>&1; '  # runs the job at once


@pytest.mark.slow
@pytest.mark.parametrize(
    ("profile", "mocks"),
    [
        (
            "pbs",
            {"qsub": SUBMIT + "echo 7.host", "qstat": NO_HISTORY + "echo 'Unknown Job Id' >&2; exit 153"},
        ),
        ("sge", {"qsub": SUBMIT + "echo 7", "qstat": "exit 1", "qacct": "echo 'exit_status  0'"}),
        ("lsf", {"bsub": SUBMIT + "echo 'Job <7> is submitted'", "bjobs": "echo DONE"}),
    ],
)
def test_a_relative_profile_works_with_another_directory(profile, mocks, tmp_path):
    new(tmp_path / "study")
    shutil.copytree(PROFILES / profile, tmp_path / "mine")
    target = "results/quick/mine/slopes/samples-0.json"
    flags = (
        f"--profile mine --directory study --seconds-between-status-checks 1 {target} --config preset=quick"
    )
    done = run(
        f"timeout 200 '{sys.executable}' -m snakemake --snakefile '{ROOT}/Snakefile' {flags}", mocks, tmp_path
    )
    assert done.returncode == 0 and (tmp_path / "study" / target).exists(), done.stderr
