"""The starter study's article, and what the workflow makes again when an exhibit changes."""

import re
import shutil
import subprocess

import pytest
import yaml
from support import ROOT, snakemake

from stablefit.cli.main import main
from stablefit.pipeline.files import read_csv

pytestmark = pytest.mark.slow
MINE = "results/paper/mine"
ALL = [f"{MINE}/{name}" for name in ("tables.json", "figures.json", "macros.tex")]


@pytest.fixture(scope="module")
def built(tmp_path_factory):
    """The starter study, with the further exhibits of the manual's page."""
    folder = tmp_path_factory.mktemp("starter")
    main(["new", str(folder)])
    page, file = (ROOT / "docs/exhibits.md").read_text(encoding="utf-8"), folder / "config/papers/mine.yaml"
    (folder / "config/code/plot.py").write_text(re.search(r"```py\n(.*?)```", page, re.DOTALL)[1])
    paper = yaml.safe_load(file.read_text())
    for example in map(yaml.safe_load, re.findall(r"```yaml\n(.*?)```", page, re.DOTALL)):
        for key in example.keys() - {"style"}:
            paper[key] |= example[key]
    file.write_text(yaml.safe_dump(paper, sort_keys=False))
    snakemake(folder, *ALL)
    return folder


@pytest.fixture
def study(built, tmp_path):
    return shutil.copytree(built, tmp_path / "study")


def remade(study, *arguments):
    """The exhibits and the estimates that a run writes."""

    def dates():
        files = [file for file in (study / MINE).rglob("*") if file.suffix in (".pdf", ".tex", ".parquet")]
        return {(file.stem, file.stat().st_mtime_ns) for file in files}

    before = dates()
    snakemake(study, *arguments)
    return {name for name, _ in dates() - before}


def edit(study, file, old, new):
    text = (study / "config" / file).read_text()
    assert old in text
    (study / "config" / file).write_text(text.replace(old, new))


@pytest.mark.skipif(not (shutil.which("pdflatex") and shutil.which("pdffonts")), reason="no TeX")
def test_the_article_compiles_with_no_overfull_box_and_quotes_the_run(study):
    def output(*command):
        return subprocess.run(command, cwd=study, capture_output=True, check=True, input=b"").stdout.decode()

    for _ in range(2):
        log = output("pdflatex", "-halt-on-error", "article")
    assert not re.search("Overfull|Warning|scaled down", log)
    assert "Type 3" not in output("pdffonts", "article.pdf")
    rmse = float(read_csv(study / MINE / "table1.csv")[-1]["ls"])
    assert f"The largest is {rmse:.3f}," in " ".join(output("pdftotext", "article.pdf", "-").split())
    assert r"\valBiasAtFiveSE}" in (study / MINE / "macros.tex").read_text()


def test_a_style_a_label_or_own_code_redraws_only_what_it_touches(study):
    edit(study, "papers/mine.yaml", "height: 50mm", "height: 55mm")
    edit(study, "papers/mine.yaml", "caption: The errors", "caption: Those errors")
    assert remade(study, *ALL) == {"figure1"}
    edit(study, "papers/mine.yaml", "x1: Slope", "x1: Gradient")
    edit(study, "code/plot.py", '"."', '"+"')
    assert remade(study, *ALL) == {"figure1", "agreement"}


def test_one_figure_can_be_asked_for_and_is_not_left_stale(study):
    first, figure = (study / MINE / "figure1.png").read_bytes(), f"{MINE}/figure1.png"
    edit(study, "papers/mine.yaml", "font_size: 8", "font_size: 9")
    assert remade(study, figure) == {"figure1"} and (study / figure).read_bytes() != first
    edit(study, "papers/mine.yaml", "font_size: 9", "font_size: 8")
    (study / MINE / "table2.csv").unlink()
    assert remade(study, *ALL) == {"figure1", "table2"} and (study / figure).read_bytes() == first


def test_touch_accepts_the_exhibits_and_force_makes_them_again(study):
    edit(study, "papers/mine.yaml", "Theil-Sen", "Theil and Sen")
    edit(study, "papers/mine.yaml", "font_size: 8", "font_size: 9")
    snakemake(study, *ALL, "--touch")
    assert "Nothing to be done" in snakemake(study, *ALL)
    assert remade(study, *ALL, "--forcerun", "make_tables") == {"table1", "table2"}
