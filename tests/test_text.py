"""Users' text stays text."""

import pytest

from stablefit.compiled.atomic import atomic
from stablefit.pipeline.exhibits.markup import literal, to_html, to_latex
from stablefit.pipeline.files import read_csv, write_csv


def test_html_is_escaped_inside_and_outside_formulas():
    page = to_html(r"<script>a</script> $x < \text{<script>}$ `<b>`")
    assert "<script" not in page and "<b>" not in page and "<math" in page


def test_latex_is_escaped_outside_formulas():
    assert (
        to_latex(r"5% of R&D_\input{x} $a_1$ 中")
        == r"5\% of R\&D\_\textbackslash{}input\{x\} $a_1$ {[}U+4E2D{]}"
    )


def test_prices_and_literal_names_are_no_formulas():
    assert to_html("from $5 to $6") == "from $5 to $6"
    assert to_html(literal("$a$")) == "$a$"


def test_csv_text_cannot_run_as_a_formula(tmp_path):
    write_csv(tmp_path / "t.csv", ["a", "b", "c"], [["=1+1", -2.5, 'x,"y"']])
    assert read_csv(tmp_path / "t.csv") == [{"a": "'=1+1", "b": "-2.5", "c": 'x,"y"'}]


def test_a_failed_write_leaves_the_old_file(tmp_path):
    (tmp_path / "f").write_text("old")
    with pytest.raises(OSError, match="full"), atomic(tmp_path / "f") as scratch:
        scratch.write_text("ne")
        raise OSError("full")
    assert [path.read_text() for path in tmp_path.iterdir()] == ["old"]
