"""The report of a made-up paper, as HTML and as a PDF."""

import html
import json
import math
import os
import re
import shutil
import subprocess

import pytest
import yaml

from stablefit.display.style import save_figure
from stablefit.pipeline.config.cells import identity
from stablefit.pipeline.config.loading import load_plan
from stablefit.pipeline.exhibits.jobs import recipe_of, update_exhibits
from stablefit.pipeline.exhibits.labels import Labels
from stablefit.pipeline.exhibits.tables import make_table
from stablefit.pipeline.files import write_json
from stablefit.pipeline.report import pdf
from stablefit.pipeline.report.chapters import Chapter, readable_notes
from stablefit.pipeline.report.documents import Report, code_name, write_report
from stablefit.pipeline.report.overview import draw_overview
from stablefit.pipeline.steps.values import Value, Values, write_values
from stablefit.util.atomic import write_text

needs_tex = pytest.mark.skipif(not shutil.which("pdflatex"), reason="pdflatex is not installed")
needs_text = pytest.mark.skipif(not shutil.which("pdftotext"), reason="pdftotext is not installed")
LABELS = {"ls": "Least squares", "n": "$n$", "sd": "SD", "b": "A slope whose label runs on and on " * 3 + "b"}
VERDICTS = ["agrees", "agrees", "inconclusive", "differs", "explained"]
CLAIM = {"claim": "c", "text": "It converges", "verdict": "fails", "quantity": "sd", "figure": "0.71 ± 0.02"}
CLAIM |= {
    "place": "Section 4, Figure 2",
    "needs": "below 0.5",
    "fields": {"n": 20, "law": "t", "parameter": "b"},
    "cases": 2,
    "holding": 1,
    "failing": 1,
    "exhibits": ["table1"],
}


def write_verdicts(folder, values):
    records = [
        {"table": "table1", "row": row, "verdict": verdict, "reason": f"reason {row}", "cause": ""}
        | {"printed": 1.25, "unit": 0.01, "ours": value.value, "lower": 1.111, "upper": math.inf}
        | {"fields": value.fields, "selector": value.fields}
        for row, (verdict, value) in enumerate(zip(VERDICTS, values, strict=False), 1)
    ]
    records[-1] |= {"cause": "A misprint", "reason": "A misprint", "reproduced": 1.249}
    records[2] |= {"obstacle": "print_noise"}
    write_json(folder / "verdicts.json", records)
    test = {
        "table": "table1",
        "reading": "",
        "cells": 5,
        "statistic": 40.0,
        "expected": 5.0,
        "pvalue": 0.0002,
    }
    test |= {"verdict": "differs", "reason": "its cells miss"}
    write_json(folder / "findings.json", {"claims": [CLAIM], "tables": [test], "numbers": {"gap": "0.42"}})


def report(folder, title="Mine", *, findings=False, method=(), size=(3, 2)):
    """Write the report of one paper into `folder`, and return its HTML."""
    cells = [{"k": k, "n": 10 * n, "law": "t"} for k in range(size[0]) for n in range(1, size[1] + 1)]
    values = [Value(cell, "ls", "b", "sd", 1.2345, 0.012, 100, source="s") for cell in cells]
    note = f"ls failed 2 times, most often in {identity(cells[1])}: not converged"
    write_values(Values(values, [note]), folder / "mine/s/values.json")
    write_json(folder / "mine/verdicts.json", [])
    table = {"kind": "table", "source": "s", "rows": ["parameter", "k"], "columns": "n"}
    content = {"title": title, "method": list(method), "labels": LABELS, "exhibits": {"table1": table}}
    content["evidence"] = {"s": {"file": "s.py"}}
    if findings:
        write_verdicts(folder / "mine", values)
        content["claims"] = {"c": {"text": "It converges", "source": "s", "where": {}, "below": 0.5}}
        content["deviations"] = [
            {"title": "A misprint", "text": "The gap is {{gap}}.", "error": True, "searched": True},
            {"title": "It is slow", "text": "The paper does not say.", "finding": True},
        ]
    write_text(folder / "config/s.py", "def s(run): ...")
    write_text(folder / "config/config.yaml", "{preset: paper, seed: 1, presets: {paper: {}}}")
    write_text(folder / "config/papers/mine.yaml", yaml.safe_dump(content))
    plan = load_plan(folder / "config")
    paper = plan.papers["mine"]
    recipes = [recipe_of(paper, each) for each in paper.exhibits.tables]
    update_exhibits(make_table, recipes, paper.labels, folder / "mine/tables.json")
    if findings:
        save_figure(draw_overview([Chapter(paper, folder / "mine")]), folder / "verdicts")
    spec = Report([paper], plan.settings, folder, [plan.settings_file, paper.file])
    write_report(spec, folder / "index.html", folder / "report.tex")
    return (folder / "index.html").read_text(encoding="utf-8")


def visible(page):
    return " ".join(
        html.unescape(re.sub("<[^>]*>", "", page.partition("<main>")[2].partition("</main>")[0])).split()
    )


def pdf_text(folder):
    done = subprocess.run(["pdftotext", folder / "report.pdf", "-"], capture_output=True, check=True)
    return done.stdout.decode()


def test_a_report_opens_with_findings_counted_from_the_run(tmp_path):
    text = visible(report(tmp_path, findings=True))
    opening = text.partition("How to read")[0]
    assert "The one claim fails. Of 5 printed numbers, 2 agree with ours, 1 is explained, 1 is inc" in opening
    assert "It converges. Section 4, Figure 2" in opening and "A misprint. It explains one number." in opening
    assert "Our own findings It is slow." in opening and "The paper's Monte Carlo error10never" in opening
    assert "Claim 1. It converges. (Made in Section 4, Figure 2.)" in text
    assert re.search(r"Table 1: differs. Reason 4. 4k = 1, n = 201.251.2341.111 to ∞", text)
    assert "SD: 0.71 ± 0.02 in the worst case (n = 20, for A slope" in text
    assert "The claim needs it to be below 0.5. Of 2 cases, it holds in 1 and fails in 1." in text
    assert "The gap is 0.42. We found this cause by trying several" in text
    assert "< 0.001" in text and "differs: its cells miss" in text


def test_the_picture_has_a_mark_for_each_verdict(tmp_path):
    report(tmp_path, findings=True)
    picture = draw_overview([Chapter(load_plan(tmp_path / "config").papers["mine"], tmp_path / "mine")])
    assert [each.get_width() for each in picture.axes[0].patches] == [2, 1, 1, 1]
    assert {"Mine", "Table 1", "differs"} <= {text.get_text() for text in picture.axes[0].texts}


def test_a_study_without_printed_numbers_hears_nothing_of_them(tmp_path):
    page = report(tmp_path, "P&L ($) & fees ($)")
    assert "<h1>P&amp;L ($) &amp; fees ($)</h1>" in page
    for text in (page, (tmp_path / "report.tex").read_text()):
        assert not re.search("printed|scan|Findings", text)


def test_a_warning_names_its_cell_in_words(tmp_path):
    assert "Least squares failed 2 times, most often at k = 0, n = 20: not converged." in visible(
        report(tmp_path)
    )


def test_a_warning_with_the_configs_keys_loses_them():
    cells = [{"n": n, "noise.law": "t"} for n in (10, 20)]
    note = "ls failed 4 times, most often at n = 20, noise.law = t: no fit: none"
    (words,) = readable_notes([note], cells, Labels(LABELS))
    assert words == "Least squares failed 4 times, most often at $n$ = 20: no fit: none."


PROBE = """<script>addEventListener("load", () => {
  const cell = document.querySelector(".faint td[tabindex]"), note = cell.querySelector(".tip");
  const hidden = !note.offsetHeight;
  cell.focus();
  const box = note.getBoundingClientRect(), shown = note.innerText;
  scrollTo(0, 1e6);
  document.title = JSON.stringify({
    hidden, shown,
    inside: box.height > 0 && box.left >= 0 && box.right <= innerWidth && box.bottom <= innerHeight,
    contents: scrollY > 0 && Math.abs(document.querySelector("nav").getBoundingClientRect().top) < 2,
    links: [...document.links].every(link => document.getElementById(link.hash.slice(1))),
    images: [...document.images].every(image => image.naturalWidth > 0),
    narrow: document.documentElement.scrollWidth <= innerWidth,
    alone: !performance.getEntriesByType("resource").length}) })</script>"""


@pytest.mark.slow
@pytest.mark.skipif(not shutil.which("chromium"), reason="Chromium is not installed")
@pytest.mark.parametrize("width", [500, 1300])
def test_in_a_browser_a_cell_shows_its_band_and_the_contents_stay(tmp_path, width):
    (tmp_path / "page.html").write_text(
        report(tmp_path, findings=True, size=(20, 30)) + PROBE, encoding="utf-8"
    )
    flags = """--headless --disable-gpu --disable-quic --no-first-run --disable-background-networking
        --disable-component-update --disable-sync --dump-dom""".split()  # noqa: SIM905
    flags += [f"--user-data-dir={tmp_path / 'profile'}", f"--window-size={width},800"]
    if os.geteuid() == 0:
        flags.append("--no-sandbox")
    command = ["chromium", *flags, (tmp_path / "page.html").as_uri()]
    dom = subprocess.run(command, capture_output=True, text=True, timeout=120, check=True).stdout
    found = json.loads(html.unescape(re.search("<title>(.*)</title>", dom)[1]))
    assert all(found.values()), found
    assert "The test accepts 1.111 to" in found["shown"] and "Agrees: reason 1." in found["shown"]


@needs_tex
@needs_text
def test_the_pdf_keeps_signs_greek_and_its_margins_without_a_unicode_engine(tmp_path, monkeypatch, capsys):
    monkeypatch.setattr(pdf, "unicode_engine", lambda: None)
    method = ["β ≤ 2, $β_1 ≥ 95%$, Μελέτη, Привет", 'Wałęsa "a" «b»']
    report(tmp_path, "P&L ($) & fees ($)", findings=True, method=method, size=(20, 30))
    assert "(Cyrillic) as code points" in pdf.try_pdf(tmp_path / "report.tex", "log")
    text = pdf_text(tmp_path)
    assert "P&L ($) & fees ($)" in text and "β ≤ 2" in text and "95%" in text and "U+03" not in text
    assert text.count("1.234") >= 20 * 30  # no column is lost
    assert "Overfull" not in capsys.readouterr().err


@pytest.mark.slow
@needs_tex
@needs_text
@pytest.mark.skipif(not pdf.unicode_engine(), reason="neither XeLaTeX nor LuaLaTeX is installed")
def test_a_unicode_engine_sets_other_scripts(tmp_path):
    report(tmp_path, "Привет мир", method=["Μελέτη"])
    assert pdf.try_pdf(tmp_path / "report.tex", "log") == ""
    assert {"Привет", "мир", "Μελέτη"} <= set(pdf_text(tmp_path).split())


@needs_tex
def test_a_failure_of_tex_names_its_cause_and_leaves_no_old_pdf(tmp_path):
    report(tmp_path, method=[r"We have $\nosuch$."])
    (tmp_path / "report.pdf").write_text("old")
    message = pdf.try_pdf(tmp_path / "report.tex", "log")
    assert "Undefined control sequence" in message and r"\nosuch" in message and "index.html" in message
    assert not (tmp_path / "report.pdf").exists()


@pytest.mark.skipif(not shutil.which("git"), reason="git is not installed")
def test_only_a_repository_that_tracks_the_code_gives_its_commit(tmp_path):
    def git(*arguments):
        command = ["git", "-c", "user.name=a", "-c", "user.email=a@example.org", *arguments]
        return subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, check=True).stdout

    source = tmp_path / "__init__.py"
    source.write_text("")
    assert "checksum" in (outside := code_name(tmp_path))
    git("init")
    git("commit", "--allow-empty", "-m", "A user's project, with our wheel somewhere in it")
    assert code_name(tmp_path) == outside
    git("add", ".")
    git("commit", "-m", "Ours")
    assert code_name(tmp_path).endswith(f"commit {git('rev-parse', 'HEAD')[:12]}")
    source.write_text("a = 1")
    assert code_name(tmp_path).endswith("with uncommitted changes")
