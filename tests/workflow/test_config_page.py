"""The examples of config/README.md, added up to one paper."""

import re
import shutil

import pandas as pd
import pytest
import yaml
from support import ROOT, snakemake, write_config

from stablefit.pipeline.config.loading import load_plan

PAGE = (ROOT / "config/README.md").read_text(encoding="utf-8")


def merged(first, second):
    if not (isinstance(first, dict) and isinstance(second, dict)):
        return second
    return first | {key: merged(first.get(key), value) for key, value in second.items()}


@pytest.fixture
def folder(tmp_path):
    """A block whose first line names a file is that file."""
    paper, config = {}, write_config(tmp_path / "config")
    for block in re.findall(r"```(?:yaml|py|text)\n(.*?)```", PAGE, re.DOTALL):
        if named := re.fullmatch(r"# (\S+)\n(.*)", block, re.DOTALL):
            (config / named[1]).parent.mkdir(parents=True, exist_ok=True)
            (config / named[1]).write_text(named[2])
        elif not block.startswith("import "):
            paper = merged(paper, yaml.safe_load(block.replace(" on:", ' "on":')))
    (config / "papers/NAME.yaml").write_text(yaml.safe_dump(paper, sort_keys=False))
    shutil.copytree(ROOT / "examples/data", config / "data")
    return tmp_path


def test_they_are_a_valid_config(folder):
    plan = load_plan(folder / "config")
    assert plan.papers["NAME"].sources == ["slopes", "centres", "fund", "efficiencies"]


@pytest.mark.slow
def test_they_build(folder):
    assert "Verdicts on the claims: holds 1." in snakemake(folder, "NAME")
    assert pd.read_csv(folder / "results/paper/NAME/table2.csv")["close"].between(0.2, 0.95).all()


def keys(schema):
    if isinstance(schema, dict):
        yield from schema.get("properties", {})
        for part in schema.values():
            yield from keys(part)


def test_every_key_is_explained():
    page = PAGE + (ROOT / "docs/exhibits.md").read_text(encoding="utf-8")
    for name in ("config", "paper", "cell", "exhibit"):
        for key in keys(yaml.safe_load((ROOT / f"workflow/schemas/{name}.schema.yaml").read_text())):
            assert re.search(rf"`{key}[`:]|\b{key}:", page), key
