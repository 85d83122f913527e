import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from scipy import stats

import stablefit as sf
from stablefit.inference.hypotheses import joint_test, read_hypothesis

NAMES = ("const", "a", "a b", "C(g)[T.x, y]", "I(a ** 2)", "noise.alpha", "2020")


@pytest.mark.parametrize(
    ("text", "rows"),
    [
        ("a", [[0, 1, 0, 0, 0, 0, 0, 0]]),
        ("a = a b", [[0, 1, -1, 0, 0, 0, 0, 0]]),
        ("2*(a - 1) == const/4 + 1e-1", [[-0.25, 2, 0, 0, 0, 0, 0, 2.1]]),
        ("-C(g)[T.x, y] = I(a**2)", [[0, 0, 0, -1, -1, 0, 0, 0]]),
        ("a = const = 3", [[0, 1, 0, 0, 0, 0, 0, 3], [1, 0, 0, 0, 0, 0, 0, 3]]),
        ("(noise.alpha=1.5), (`2020` = 2020)", [[0, 0, 0, 0, 0, 1, 0, 1.5], [0, 0, 0, 0, 0, 0, 1, 2020]]),
        (["a", "const = 1"], [[0, 1, 0, 0, 0, 0, 0, 0], [1, 0, 0, 0, 0, 0, 0, 1]]),
        ({"a b": 2}, [[0, 0, 1, 0, 0, 0, 0, 2]]),
    ],
)
def test_text_becomes_its_matrix(text, rows):
    hypothesis = read_hypothesis(NAMES, text)
    assert_allclose(np.c_[hypothesis.matrix, hypothesis.targets], rows)


@pytest.mark.parametrize(
    ("R", "r", "cause"),
    [
        ("ab = 0", 0, "'ab' is no parameter"),
        ("a * const = 0", 0, "linear"),
        ("a / 0 = 1", 0, "linear"),
        ("a > 0", 0, "no parameter"),
        ("a = ", 0, "write equations"),
        ("2 a = 0", 0, "write equations"),
        ("", 0, "write equations"),
        ("2020 = 0", 0, "backticks"),
        ("a = 1", 2, "takes no r"),
        (pd.Series({"b": 1}), 0, "'b' is no parameter"),
    ],
)
def test_bad_hypotheses(R, r, cause):
    with pytest.raises(ValueError, match=cause):
        read_hypothesis(NAMES, R, r)


def test_a_name_that_is_also_an_expression_needs_backticks():
    names = ("a", "b", "a-b")
    with pytest.raises(ValueError, match="both a parameter and an expression"):
        read_hypothesis(names, "a-b = 0")
    assert read_hypothesis(names, "a - b, `a-b`").matrix.tolist() == [[1, -1, 0], [0, 0, 1]]


@pytest.fixture
def frame(rng):
    frame = pd.DataFrame(rng.normal(size=(80, 3)), columns=["a", "b", "y"])
    return frame.assign(y=frame.y + frame.a + frame.b)


def test_labels_decide_and_not_their_order(frame):
    fit = sf.fit_regression("y ~ a + b", frame, method="ls")
    one = fit.wald_test([0, 1, -2], 1)
    for R in (pd.Series({"b": -2, "a": 1, "const": 0}), pd.Series({"b": -2, "a": 1}), pd.Series([0, 1, -2])):
        assert fit.wald_test(R, 1) == one
    two, R = fit.wald_test("a = 1, b = 2"), pd.DataFrame([[0, 1], [1, 0]], ["first", "second"], ["b", "a"])
    assert fit.wald_test(R, pd.Series({"second": 2, "first": 1})) == two
    assert fit.wald_test(np.eye(3)[1:], pd.Series({"b": 2, "a": 1})) == two


@pytest.mark.parametrize("cov_type", ["nonrobust", "HC", "HAC"])
def test_t_test_tells_the_story_of_the_fit(frame, cov_type):
    fit = sf.fit_regression("y ~ a + b", frame, method="ls", cov_type=cov_type)
    each = fit.t_test(np.eye(3))
    assert_allclose([each.tvalue, each.pvalue], [fit.tvalues, fit.pvalues])
    assert_allclose(each.conf_int(0.1), fit.conf_int(0.1))
    gap, cov = fit.t_test("a = b + 0.1"), fit.cov_params()
    assert gap.sd**2 == pytest.approx(cov.a.a + cov.b.b - 2 * cov.a.b)
    assert gap.statistic == pytest.approx((fit.params.a - fit.params.b - 0.1) / gap.sd)
    assert gap.pvalue == pytest.approx(fit.wald_test("a = b + 0.1").pvalue)
    assert "a - b = 0.1" in repr(gap)


def test_a_covariance_from_few_clusters_gives_hotellings_exact_test(rng):
    hypothesis, pvalues = read_hypothesis(("a", "b", "c"), "a, b, c"), []
    for x in rng.normal(size=(1000, 7, 3)):
        pvalues.append(joint_test(hypothesis, x.mean(axis=0), np.cov(x.T) / 7, 6, wishart=True).pvalue)
    assert stats.kstest(pvalues, "uniform").pvalue > 0.01
