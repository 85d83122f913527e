"""What a fit found, in a few sentences."""

import re
from collections.abc import Mapping, Sequence

from stablefit.cli.messages import sentence
from stablefit.cli.report.series_plots import has_order
from stablefit.cli.results import Outcome
from stablefit.cli.tables import LAW_NAMES
from stablefit.fitting.results.fit import Fit
from stablefit.inference.checks import is_dependent, sizes
from stablefit.laws.stable.law import Stable

_NAMED_AT_MOST = 4
_CLOSE_AIC = 2


def _value(outcome: Outcome, name: str) -> str:
    text, (lower, upper) = f"{outcome.fit.params[name]:.3g}", outcome.record["conf_int"][name]
    if name in outcome.fit.estimate.fixed:
        return f"{text} (held fixed)"
    if lower is None or upper is None:
        return text
    digits = next((count for count in range(3, 9) if f"{lower:.{count}g}" != f"{upper:.{count}g}"), 3)
    return f"{outcome.fit.params[name]:.{digits}g} (95% interval {lower:.{digits}g} to {upper:.{digits}g})"


def _sign(outcome: Outcome, name: str) -> int | None:
    """0 if the interval holds zero, and None if there is no interval."""
    lower, upper = outcome.record["conf_int"][name]
    if lower is None or upper is None or name in outcome.fit.estimate.fixed:
        return None
    return (lower > 0) - (upper < 0)


def _tails(outcome: Outcome) -> list[str]:
    """Of a stable law whose parameters the fit has."""
    prefix = outcome.fit.model.noise_prefix
    alpha, beta = f"{prefix}alpha", f"{prefix}beta"
    if alpha not in outcome.record["params"] or not isinstance(outcome.fit.law, Stable):
        return []
    index, upper = outcome.fit.params[alpha], outcome.record["conf_int"][alpha][1]
    if index == 2 or (upper is not None and upper >= 2):
        meaning = "the data do not rule out the normal law, which has alpha = 2"
    elif index > 1:
        meaning = "the tails are heavier than the normal law's (alpha = 2), and this law has no variance"
    else:
        meaning = "the tails are so heavy that this law has no mean"
    whose = "The noise's" if prefix else "The"
    sentences = [f"{whose} tail index alpha is {_value(outcome, alpha)}: {meaning}."]
    if not prefix and index < 2 and (sign := _sign(outcome, beta)) is not None:
        side = {
            -1: "the lower tail is the heavier",
            0: "neither tail is clearly the heavier",
            1: "the upper tail is the heavier",
        }
        sentences.append(f"The skewness beta is {_value(outcome, beta)}: {side[sign]}.")
    return sentences


def _extremes(outcome: Outcome) -> list[str]:
    rows = {row["level"]: row for row in outcome.quantiles}
    level, count = (0.01, 100) if outcome.fit.nobs >= 100 else (0.05, 20)
    low, high = rows[level], rows[round(1 - level, 2)]
    text = f"By the fitted law, one value in {count} lies below {low['fitted']:.3g}"
    text += f" and one above {high['fitted']:.3g}"
    if outcome.fit.nobs >= count:
        text += f"; in the data these points are {low['empirical']:.3g} and {high['empirical']:.3g}"
    return [f"{text}."]


def _coefficients(outcome: Outcome) -> list[str]:
    names = [name for name in outcome.fit.model.coefficient_names if name != "const"]
    names = [name for name in names if name in outcome.record["params"]]
    if len(names) <= _NAMED_AT_MOST:
        sentences = []
        for name in names:
            ending = ", so it may well be zero" if _sign(outcome, name) == 0 else ""
            subject = name if re.fullmatch(r"phi\d+", name) else f"of {name}"
            sentences.append(f"The coefficient {subject} is {_value(outcome, name)}{ending}.")
        return sentences
    if all(_sign(outcome, name) is None for name in names):
        return [f"The table gives the {len(names)} coefficients; this method has no intervals for them."]
    clear = [name for name in names if _sign(outcome, name)]
    text = f"The 95% intervals of {len(clear)} of the {len(names)} coefficients exclude zero"
    if 0 < len(clear) <= 2 * _NAMED_AT_MOST:
        text += f": {', '.join(f'{name} ({outcome.fit.params[name]:.3g})' for name in clear)}"
    return [f"{text}."]


def _what_was_fitted(outcome: Outcome, name: str) -> str:
    fit, record = outcome.fit, outcome.record
    model = f"a {fit.estimator.model}"
    if "order" in record:
        model = f"an autoregression of order {record['order']}"
    elif fit.source.formula:
        model = f"the regression {fit.source.formula}"
    elif outcome.quantiles:
        family = getattr(fit.estimator, "family", "stable")
        model = LAW_NAMES.get(family, f"the {family} law")
    return sentence(f"{model} was fitted to {fit.nobs:,} values of {name} by {fit.estimator.title}")


def of_fit(outcome: Outcome, name: str) -> list[str]:
    sentences = [_what_was_fitted(outcome, name)]
    if outcome.quantiles:
        return [*sentences, *_tails(outcome), *_extremes(outcome)]
    if outcome.record.get("noncausal_order"):
        sentences.append(
            "The fit is noncausal: a value depends on later shocks as well, so the coefficients are not "
            "those of an ordinary forecast from the past."
        )
    return [*sentences, *_coefficients(outcome), *_tails(outcome)]


def of_rivals(fits: Mapping[str, Fit]) -> list[str]:
    ranked = sorted(
        (family for family in fits if fits[family].converged), key=lambda family: fits[family].aic
    )
    if len(ranked) < 2:
        return []
    behind = {family: fits[family].aic - fits[ranked[0]].aic for family in ranked[1:]}
    text = f"Of {len(ranked)} laws fitted by maximum likelihood, {LAW_NAMES[ranked[0]]} fits best by AIC"
    if behind[ranked[1]] < _CLOSE_AIC:
        return [f"{text}, but {LAW_NAMES[ranked[1]]} is about as good."]
    other = "stable" if "stable" in behind else ranked[1]
    return [f"{text}; {LAW_NAMES[other]} is {behind[other]:,.1f} points behind."]


def of_volatility(fit: Fit) -> list[str]:
    if not has_order(fit.noise_sample):
        return []
    if is_dependent(sizes(fit.noise_sample)):
        return [
            "The volatility clusters: large values come together, so one law describes an "
            "average of calm and wild spells."
        ]
    return ["There is no sign that the volatility clusters."]


def of_methods(outcomes: Sequence[Outcome]) -> list[str]:
    """How far the methods differ in the first parameter that means the same for all."""
    common = [
        name
        for name in outcomes[0].record["params"]
        if all(name in each.record["params"] for each in outcomes)
    ]
    common = [name for name in common if name != "const"]
    if len(outcomes) < 2 or not common:
        return []
    values = {outcome.label: outcome.fit.params[common[0]] for outcome in outcomes}
    least, most = min(values, key=values.__getitem__), max(values, key=values.__getitem__)
    return [
        f"The {len(outcomes)} methods' estimates of {common[0]} run from {values[least]:.4g} ({least}) to "
        f"{values[most]:.4g} ({most})."
    ]


def of_many(fits: Sequence[tuple[str, Outcome]], count: int) -> list[str]:
    """Of one fit to each of `count` series; those that failed are not among the `fits`."""
    fit = fits[0][1].fit
    fitted = f"each of {count} series" if len(fits) == count else f"{len(fits)} of {count} series"
    sentences = [f"The {fit.estimator.model} was fitted to {fitted} by {fit.estimator.title}."]
    name = next((name for name in fit.params.index if name != "const"), "const")
    values = {label: outcome.fit.params[name] for label, outcome in fits if name in outcome.record["params"]}
    if len(values) > 1:
        least, most = min(values, key=values.__getitem__), max(values, key=values.__getitem__)
        sentences.append(
            f"The estimate of {name} runs from {values[least]:.3g} for {least} "
            f"to {values[most]:.3g} for {most}."
        )
    return sentences
