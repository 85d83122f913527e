"""The words of each flag. No stored number depends on them, so editing one reruns no job."""

from stablefit.errors import marked

NOT_CONVERGED = "the fit did not converge"

_WORDS = {
    "alpha_at_floor": "alpha ended on the floor of its search, 0.2: the data may be tied, or not stable",
    "scale_collapsed": "the scale collapsed towards zero: with so many tied values the likelihood has no "
    "maximum",
    "spiky": "below alpha = 0.5 the likelihood has many peaks, and the search may have missed the highest",
    "unit_root": "a root lies on or inside the unit circle, so the method's theory does not hold; fit the "
    "series' changes, or let `method='mle'` search for a noncausal model",
    "no_sign_change": "the line search found no sign change, so these are the LAD slopes; try other scores",
    "nearly_normal": "the noise is nearly normal, so the order of noncausality cannot be identified; pass "
    "`noncausal=0`",
    "root_near_zero": "a root lies near zero, which only shifts time; lower the order, or pass `noncausal=0`",
    "outside_hull": "no weights meet the restrictions, so this is a GMM estimate; try fewer frequencies",
    "on_boundary": "a parameter ended on the edge of its range: the family may not suit the data",
    "alpha_at_two": "alpha is 2, the normal law: beta has no effect there, and neither has a standard error",
    "beta_at_limit": "beta is on its boundary, where it has no standard error",
    "no_curvature": "the information matrix is singular here, so there are no standard errors",
    "near_boundary": "alpha or beta lies near its boundary, where their standard errors mislead; for an MLE "
    "use `conf_int`, with the default `cov_type`",
    "sharp_peak": "at so small an alpha, and this n, the slopes' intervals are unreliable; pass "
    "`method='lad'`",
    "high_leverage": "a few rows have very high leverage, so the slopes' intervals are too short; check them",
    "very_heavy_tails": "under such heavy tails intervals can be too short for phi, and too long for const; "
    "pass `method='mle'`",
    "light_tails": "the noise looks normal, and then trimming makes the intervals a little too short; pass "
    "`trim_residuals=0`",
    "many_restrictions": "with so few observations for each restriction, the tests reject too often",
    "close_orders": "another order of noncausality fits nearly as well, which the intervals do not allow "
    "for; if you know the order, pass it, as in `noncausal=0`",
    "few_rows": "with fewer than ten rows for each coefficient the intervals are too short; pass "
    "`method='lad'`, or `method='rank'` with `scores='wilcoxon'`",
    "no_maximum": "with so few rows for each coefficient, the likelihood grows without limit as alpha falls "
    "and the fit passes through some of them, so alpha was held at 1; to choose it, pass for example "
    "`fixed={'noise.alpha': 1.5}`; or pass `method='rank'`",
    "sorted_rows": "the rows are sorted by the response or a regressor, so their differences are biased or "
    "say little, and the slopes may be far off; shuffle the rows, or pass `method='mle'`",
    "extreme_quantile": "so few rows lie beyond this quantile (under ten, or under five a coefficient) that "
    "its intervals are too short; pass a quantile nearer to 0.5, or use `method='mle'` and "
    "`predict_interval`",
    "alpha_near_one": "alpha is near 1 or below, where the noise has no mean. Near 1 the S1 location runs "
    "off to infinity, so that location and its standard error mean little; use `parameterization='S0'`",
    "weak_instruments": "the instruments are weak (first-stage F below 23): they say little about a "
    "regressor, so the estimates are biased and the intervals too short; find stronger ones, or more rows",
}
FLAGS = {name: marked(text) for name, text in _WORDS.items()}
