"""What several test files share."""

import os
import shutil
import subprocess
import sys
import warnings
from pathlib import Path

import numpy as np
import pytest
import yaml

from stablefit.laws.autoregression import Factors
from stablefit.pipeline.config.loading import load_plan
from stablefit.pipeline.steps.aggregate import aggregate
from stablefit.pipeline.steps.estimate import Estimation, estimate
from stablefit.pipeline.steps.simulate import simulate
from stablefit.pipeline.steps.store import remove_others
from stablefit.pipeline.steps.values import write_values

ROOT = Path(__file__).resolve().parent.parent


def series(phi, noise, n, rng):
    return Factors.of(np.array(phi, dtype=float)).invert(noise.rvs(n + 400, rng))[200:-200]


def market_file(name):
    path = Path(os.environ.get("STABLEFIT_DATA", "")) / name
    if "STABLEFIT_DATA" not in os.environ or not path.is_file():
        pytest.skip(f"{name} is not in the folder that STABLEFIT_DATA names")
    return path


def write_config(folder, **papers):
    """A config folder with the project's settings and these papers."""
    (folder / "papers").mkdir(parents=True, exist_ok=True)
    shutil.copy(ROOT / "config" / "config.yaml", folder)
    for name, paper in papers.items():
        text = paper if isinstance(paper, str) else yaml.safe_dump(paper, sort_keys=False)
        (folder / "papers" / f"{name}.yaml").write_text(text, encoding="utf-8")
    return folder


def run_study(folder, name="s", **overrides):
    """The values of a study of folder/config/papers/mine.yaml, run in this process as the scripts do."""
    plan = load_plan(folder / "config", overrides)
    study, results = plan.papers["mine"].studies[name], folder / "results" / plan.settings.run / "mine"
    for number in study.chunks:
        simulate(study.chunk(number), results / name / f"samples-{number}.json")
        for each in study.estimators:
            estimate(
                Estimation(each, study.chunk(number)), results / study.estimate_files([each.name])[number]
            )
    remove_others(results / name, [results / file for file in study.estimate_files()], len(study.chunks))
    write_values(found := aggregate(study, results), results / name / "values.json")
    return found


def run_design(folder, model, design, replications, estimators, overrides=(), **more):
    study = {"model": model, "design": design, "replications": replications, "estimators": estimators}
    write_config(folder / "config", mine={"title": "Mine", "studies": {"s": study | more}})
    return run_study(folder, **dict(overrides))


def snakemake(folder, *arguments, check=True, env=None):
    """Run the workflow in `folder`, and return all that it printed. Its market files are in folder/market."""
    command = [
        sys.executable,
        "-m",
        "snakemake",
        "--snakefile",
        str(ROOT / "Snakefile"),
        "--cores",
        "2",
        *arguments,
    ]
    environment = os.environ | {"STABLEFIT_DATA": str(folder / "market")} | (env or {})
    done = subprocess.run(command, cwd=folder, env=environment, capture_output=True, text=True, timeout=900)
    assert (done.returncode == 0) == check, done.stdout + done.stderr
    return done.stdout + done.stderr


def classic(name):
    import pandas as pd

    return pd.read_csv(market_file(f"classic/{name}.csv"))


def coverage(design, rng, samples, **options):
    """The share of samples whose interval holds the first slope."""
    import stablefit as sf

    covered = 0
    with warnings.catch_warnings(action="ignore", category=sf.FitWarning):
        for _ in range(samples):
            y, X, slope = design(rng)
            lower, upper = sf.fit_regression(y, X, **options).t_test("x1 = 0").conf_int().ravel()
            covered += lower <= slope <= upper
    return covered / samples
