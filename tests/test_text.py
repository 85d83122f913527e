"""Users' text stays text."""

import pytest

from stablefit.display.markup import literal, to_html, to_latex, to_plain
from stablefit.display.style import to_matplotlib
from stablefit.pipeline.files import read_csv, write_csv
from stablefit.util.atomic import atomic


def test_html_is_escaped_inside_and_outside_formulas():
    page = to_html(r"<script>a</script> $x < \text{<script>}$ `<b>`")
    assert "<script" not in page and "<b>" not in page and "<math" in page


def test_latex_is_escaped_outside_formulas():
    assert to_latex(r"5% of R&D_\input{x} $a_1$") == r"5\% of R\&D\_\textbackslash{}input\{x\} $a_1$"


def test_prices_and_literal_names_are_no_formulas():
    assert to_html("from $5 to $6") == "from $5 to $6"
    assert to_html(literal("$a$")) == "$a$"


@pytest.mark.parametrize(
    "text", ["P&L ($) & fees ($)", "Cost [$] and tax [$]", "($m) or ($bn)", "5$, 6$", "US$/EUR, CA$/EUR"]
)
def test_dollars_that_can_hold_no_formula_stay_dollars(text):
    assert "<math" not in to_html(f"{text}.")
    assert to_latex(text).count(r"\$") == to_matplotlib(text).count(r"\$") == 2
    assert to_html(f"{text} and $(0, 1]$").count("<math") == 1


def test_greek_letters_and_signs_become_formulas():
    assert to_latex("β ≤ Ω²") == r"$\beta$ $\leq$ $\mathrm{\Omega}$${}^{2}$"
    assert to_latex("$x^β < 5%$") == r"$x^{\ensuremath{\beta}} < 5\%$"
    assert "U+" not in to_latex("".join(map(chr, [*range(0x388, 0x38B), *range(0x3A3, 0x3CF)])))


def test_a_figure_shows_a_formula_that_it_cannot_draw_as_typed():
    assert to_matplotlib(r"$\alpha$, $\nosuch$") == r"$\alpha$, \nosuch"


def test_csv_text_cannot_run_as_a_formula(tmp_path):
    write_csv(tmp_path / "t.csv", ["a", "b", "c"], [["=1+1", -2.5, 'x,"y"']])
    assert read_csv(tmp_path / "t.csv") == [{"a": "'=1+1", "b": "-2.5", "c": 'x,"y"'}]


def test_a_failed_write_leaves_the_old_file(tmp_path):
    (tmp_path / "f").write_text("old")
    with pytest.raises(OSError, match="full"), atomic(tmp_path / "f") as scratch:
        scratch.write_text("ne")
        raise OSError("full")
    assert [path.read_text() for path in tmp_path.iterdir()] == ["old"]


def test_plain_text_writes_formulas_in_one_line():
    text = to_plain(r"$n^{1/2}$, $\phi_2$, $\sqrt{n}$, $\frac{a+1}{b}$, $n \le 1$, $\hat\mu$, $5%$")
    assert text == "n^(1/2), \u03d5_2, √n, (a+1)/b, n ≤ 1, μ\u0302, 5%"
