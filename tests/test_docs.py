import doctest
import inspect
import re
import runpy
import shlex
import warnings

import numpy as np
import pandas as pd
import pytest
from support import ROOT, snakemake

import stablefit
from stablefit import Stable
from stablefit.cli.main import main

PAGES = [ROOT / "README.md", ROOT / "config" / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
ALL_PAGES = [*PAGES, *(ROOT / "docs").glob("[!_]*/*.md")]
WARNINGS = {}  # that a page's examples mean to raise


@pytest.mark.parametrize(
    "page", [page for page in PAGES if "```python" in page.read_text()], ids=lambda page: page.name
)
def test_examples_run(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    names = {}
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", stablefit.FitWarning)
        exec("\n".join(re.findall(r"```python\n(.*?)```", page.read_text(), re.DOTALL)), names)
    assert all(each.converged for each in names.values() if isinstance(each, stablefit.Fit))
    expected = WARNINGS.get(page.name, "(?!)")
    assert not [str(each.message) for each in caught if not re.search(expected, str(each.message))]


def commands(start):
    """The shell examples that begin so. Those for a cluster are the Slurm test's."""
    blocks = [
        block for page in PAGES for block in re.findall(r"```sh\n(.*?)```", page.read_text(), re.DOTALL)
    ]
    lines = [shlex.split(line, comments=True) for block in blocks for line in block.splitlines()]
    return [words[1:] for words in lines if " ".join(words).startswith(start) and "--profile" not in words]


@pytest.mark.parametrize("arguments", commands("stablefit"), ids=" ".join)
def test_command_line_examples_run(arguments, tmp_path, monkeypatch, rng):
    monkeypatch.chdir(tmp_path)
    names = ["Close", "Volume", "fund", "market", "size"]
    levels = np.exp(0.01 * Stable(1.5).rvs((300, 5), rng).cumsum(axis=0))
    for file in ("prices.csv", "returns.csv", "volume.csv"):
        pd.DataFrame(levels, pd.date_range("1997", periods=300, name="Date"), names).to_csv(file)
    assert main(arguments) == 0


@pytest.mark.parametrize("arguments", commands("snakemake"), ids=" ".join)
@pytest.mark.slow
def test_workflow_examples_have_a_plan(arguments, tmp_path):
    assert "Job stats" in snakemake(tmp_path, "--dry-run", *arguments)


def test_the_readmes_table_counts_the_verdicts_that_every_full_run_is_held_to():
    counts = pd.read_csv(ROOT / ".ci/verdicts.csv").value_counts(["paper", "verdict"])
    header, _, *rows = (
        re.search(r"\| Paper \|.*?\n\n", (ROOT / "README.md").read_text(), re.DOTALL)[0].strip().split("\n")
    )
    verdicts, shown = [each.strip().replace(" ", "_") for each in header.split("|")[2:-1]], {}
    for row in rows:
        title, *numbers = row.split("|")[1:-1]
        paper = title.split()[0].lower() + re.search(r"\d{4}", title)[0]
        shown |= {(paper, verdict): int(n) for verdict, n in zip(verdicts, numbers, strict=True) if int(n)}
    assert shown == counts.to_dict()


def test_links_lead_somewhere():
    links = [
        page.parent / link
        for page in ALL_PAGES
        for link in re.findall(r"\]\(([^):#]+)[#)]", page.read_text())
    ]
    assert links and not [link for link in links if not link.exists()]


def test_the_pages_from_the_code_are_current():
    pages = runpy.run_path(str(ROOT / "docs" / "generate.py"))["pages"]()
    stale = [path.name for path, text in pages.items() if not path.exists() or path.read_text() != text]
    assert not stale, "run python docs/generate.py"
    assert set((ROOT / "docs" / "methods").iterdir()) <= set(pages)


@pytest.mark.parametrize("name", stablefit.__all__)
def test_public_docstrings_have_examples_that_run(name, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    value, runner = getattr(stablefit, name), doctest.DocTestRunner(optionflags=doctest.NORMALIZE_WHITESPACE)
    if inspect.isfunction(value):
        assert all(f"{section}\n" in value.__doc__ for section in ("Parameters", "Returns", "Examples"))
    assert value.__doc__
    for test in doctest.DocTestFinder().find(value, name, globs={}):
        assert not runner.run(test).failed
