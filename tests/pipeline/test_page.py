"""The manual's page of findings."""

import shutil

import pytest
from support import ROOT

from stablefit.display.markup import to_markdown
from stablefit.pipeline.files import read_json, write_json
from stablefit.pipeline.report.page import main, stale_lines


def test_a_last_digit_may_differ_but_no_word_or_count():
    old = "Holds: 0.712 ± 0.0099 in 3 cases, of 1,144."
    assert not stale_lines(old, "Holds: 0.713 ± 0.010 in 3 cases, of 1,145.")
    for was, now in [("0.712", "0.715"), ("0.712", "-0.712"), ("3 cases", "4 cases"), ("Holds", "Fails")]:
        assert stale_lines(old, old.replace(was, now)) == [f"- {old}", f"+ {old.replace(was, now)}"]
    assert stale_lines(old, f"{old}\nMore.") == ["+ More."]


def test_markdown_keeps_text_as_text():
    assert to_markdown("P&L ($) *a* <b> | $x_1$ `c_d`") == r"P\&L (\$) \*a\* \<b\> \| $x_1$ `c_d`"


def test_the_check_passes_until_a_verdict_changes(tmp_path):
    stored = ROOT / "tests/release/stored-0.1"
    results = shutil.copytree(stored / "results/paper", tmp_path / "results")
    arguments = [str(results), str(tmp_path / "findings.md"), "--config", str(stored / "config")]
    main(arguments)
    assert (
        "Of 2 printed numbers, 1 agrees with ours and 1 is explained"
        in (tmp_path / "findings.md").read_text()
    )
    main([*arguments, "--check"])
    records = read_json(results / "old/verdicts.json")
    write_json(results / "old/verdicts.json", [record | {"verdict": "agrees"} for record in records])
    with pytest.raises(SystemExit, match=r"(?s)stale.*2 agree with ours.*findings\.png does not show"):
        main([*arguments, "--check"])
