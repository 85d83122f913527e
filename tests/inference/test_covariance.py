import guide_designs as designs
import numpy as np
import pytest
import statsmodels.api as sm
from numpy.testing import assert_allclose
from support import classic, coverage

import stablefit as sf
from stablefit.estimators.catalogue import METHODS
from stablefit.models.model import law_scores

GROUPS = np.arange(400) // 10


def test_least_squares_agrees_with_statsmodels(rng):
    y, x, _ = designs.clustered(rng)
    theirs = sm.OLS(y, sm.add_constant(x))
    assert_allclose(sf.fit_regression(y, x, method="ls", cov_type="HC").bse, theirs.fit(cov_type="HC1").bse)
    y = rng.normal(size=20)
    assert_allclose(
        sf.fit_regression(y[:20], x[:20], method="ls").pvalues, sm.OLS(y[:20], theirs.exog[:20]).fit().pvalues
    )


@pytest.mark.parametrize("method", ["mle", "lad", "rank", "ls", "mel", "cqmle"])
@pytest.mark.parametrize(
    ("design", "options"),
    [
        (designs.unequal_spread, {"cov_type": "HC"}),
        (designs.autocorrelated, {"cov_type": "HAC"}),
        (designs.clustered, {"cov_type": "cluster", "groups": GROUPS}),
    ],
)
def test_robust_intervals_cover(design, options, method, rng):
    assert 0.88 <= coverage(design, rng, 120, method=method, **options) <= 0.995


@pytest.mark.parametrize(
    "method",
    [m for m in METHODS if m.public and m.model != "autoregression"],
    ids=lambda m: f"{m.model}-{m.name}",
)
def test_on_clean_data_the_robust_errors_are_the_usual_ones(method, rng):
    y, X, _ = designs.clean(rng, 1000, 1, 1.4)

    def fit(**options):
        if method.model == "law":
            return sf.fit_law(y - X[:, 0], method=method.name, **options)
        return sf.fit_regression(y, X + 3, method=method.name, **options)

    usual, robust = fit(), fit(cov_type="HC")
    assert robust.params.equals(usual.params) and robust.cov_type == "HC"
    assert_allclose(robust.bse, usual.bse, rtol=0.3)


@pytest.mark.parametrize(("cov_type", "groups"), [("HAC", None), ("cluster", np.arange(1200) // 4)])
@pytest.mark.parametrize("method", ["mle", "quantile"])
def test_repeating_each_value_adds_no_information(method, cov_type, groups, rng):
    x = sf.Stable(1.3).rvs(300, rng)
    robust = sf.fit_law(np.repeat(x, 4), method=method, cov_type=cov_type, groups=groups)
    assert np.exp(np.log(robust.bse / sf.fit_law(x, method=method).bse).mean()) == pytest.approx(1, abs=0.25)


def test_engel():
    data = classic("engel")
    usual, robust = (
        sf.fit_regression(data.foodexp, data.income, method="lad", cov_type=kind).bse["income"]
        for kind in ("nonrobust", "HC")
    )
    assert usual == pytest.approx(0.0119, rel=0.05) and robust == pytest.approx(
        0.0373, rel=0.05
    )  # quantreg's


@pytest.mark.parametrize("alpha", [0.5, 1, 1.6])
def test_the_fast_scores_are_the_exact_ones(alpha):
    law, x = sf.Stable(alpha, 0.4, scale=2, loc=1), np.linspace(-20, 30, 21)
    assert_allclose(law_scores(law, x), law.score(x), rtol=1e-3, atol=1e-4)


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"cov_type": "robust"}, "'nonrobust' or 'HC'"),
        ({"cov_type": "cluster"}, "go together"),
        ({"groups": GROUPS}, "go together"),
        ({"cov_type": "cluster", "groups": GROUPS[1:]}, "400"),
        ({"cov_type": "cluster", "groups": GROUPS * 0}, "two"),
    ],
)
def test_mistakes(options, cause, rng):
    with pytest.raises(ValueError, match=cause):
        sf.fit_regression(*designs.clustered(rng)[:2], **options)
