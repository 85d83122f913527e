"""The command's report: what the fits found in a few sentences, what to doubt, the tables and the plots."""

import re
import warnings
from collections.abc import Mapping
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from stablefit import __version__
from stablefit.display import plots
from stablefit.display.analysis import LAW_NAMES, Analysis, Entry, SeriesFits, day, ranking
from stablefit.display.comparison import parameters_of, shared
from stablefit.display.document import Document, Plot, Section, as_html, as_pdf
from stablefit.display.style import house_style
from stablefit.display.summary import Fit
from stablefit.inference import misfit
from stablefit.inference.checks import is_dependent, sizes
from stablefit.laws.stable.law import Stable
from stablefit.util.arrays import Array
from stablefit.util.atomic import atomic

PLOTTED_SERIES = 8  # at most
_NAMED_AT_MOST = 4  # coefficients
_CLOSE_AIC = 2
_LEGEND = {"stable": "Stable", "student": "Student's t", "nig": "NIG", "normal": "Normal"}


def _value(entry: Entry, name: str) -> str:
    text, (lower, upper) = f"{entry.fit.params[name]:.3g}", entry.record["conf_int"][name]
    if name in entry.fit.estimate.fixed:
        return f"{text} (held fixed)"
    if lower is None or upper is None:
        return text
    digits = next((count for count in range(3, 9) if f"{lower:.{count}g}" != f"{upper:.{count}g}"), 3)
    return f"{entry.fit.params[name]:.{digits}g} (95% interval {lower:.{digits}g} to {upper:.{digits}g})"


def _sign(entry: Entry, name: str) -> int | None:
    """0 if the interval holds zero, and None if there is no interval."""
    lower, upper = entry.record["conf_int"][name]
    if lower is None or upper is None or name in entry.fit.estimate.fixed:
        return None
    return (lower > 0) - (upper < 0)


def _tails(entry: Entry) -> list[str]:
    """Of a stable law whose parameters the fit has."""
    prefix = entry.fit.model.noise_prefix
    alpha, beta = f"{prefix}alpha", f"{prefix}beta"
    if alpha not in entry.record["params"] or not isinstance(entry.fit.law, Stable):
        return []
    index, upper = entry.fit.params[alpha], entry.record["conf_int"][alpha][1]
    if index == 2 or (upper is not None and upper >= 2):
        meaning = "the data do not rule out the normal law, which has alpha = 2"
    elif index > 1:
        meaning = "the tails are heavier than the normal law's (alpha = 2), and this law has no variance"
    else:
        meaning = "the tails are so heavy that this law has no mean"
    whose = "The noise's" if prefix else "The"
    sentences = [f"{whose} tail index alpha is {_value(entry, alpha)}: {meaning}."]
    if not prefix and index < 2 and (sign := _sign(entry, beta)) is not None:
        side = {
            -1: "the lower tail is the heavier",
            0: "neither tail is clearly the heavier",
            1: "the upper tail is the heavier",
        }
        sentences.append(f"The skewness beta is {_value(entry, beta)}: {side[sign]}.")
    return sentences


def _extremes(entry: Entry) -> list[str]:
    rows = {row["level"]: row for row in entry.record["tail_quantiles"]}
    level, count = (0.01, 100) if entry.fit.nobs >= 100 else (0.05, 20)
    low, high = rows[level], rows[round(1 - level, 2)]
    text = f"By the fitted law, one value in {count} lies below {low['fitted']:.3g}"
    text += f" and one above {high['fitted']:.3g}"
    if entry.fit.nobs >= count:
        text += f"; in the data these points are {low['empirical']:.3g} and {high['empirical']:.3g}"
    return [f"{text}."]


def _coefficients(entry: Entry) -> list[str]:
    names = [name for name in entry.fit.model.coefficient_names if name != "const"]
    names = [name for name in names if name in entry.record["params"]]
    if len(names) <= _NAMED_AT_MOST:
        sentences = []
        for name in names:
            ending = ", so it may well be zero" if _sign(entry, name) == 0 else ""
            subject = name if re.fullmatch(r"phi\d+", name) else f"of {name}"
            sentences.append(f"The coefficient {subject} is {_value(entry, name)}{ending}.")
        return sentences
    if all(_sign(entry, name) is None for name in names):
        return [f"The table gives the {len(names)} coefficients; this method has no intervals for them."]
    clear = [name for name in names if _sign(entry, name)]
    text = f"The 95% intervals of {len(clear)} of the {len(names)} coefficients exclude zero"
    if 0 < len(clear) <= 2 * _NAMED_AT_MOST:
        text += f": {', '.join(f'{name} ({entry.fit.params[name]:.3g})' for name in clear)}"
    return [f"{text}."]


def _what_was_fitted(entry: Entry, name: str) -> str:
    fit, record = entry.fit, entry.record
    model = f"a {fit.estimator.model}"
    if "order" in record:
        model = f"an autoregression of order {record['order']}"
    elif fit.source.formula:
        model = f"the regression {fit.source.formula}"
    elif entry.fit.estimator.model == "law":
        family = getattr(fit.estimator, "family", "stable")
        model = LAW_NAMES.get(family, f"the {family} law")
    model, data = model[0].upper() + model[1:], f"{fit.nobs:,} values of {name}"
    if fit.origin is not fit:
        return f"{model}, which was fitted earlier by {fit.estimator.title}, was applied to {data}."
    return f"{model} was fitted to {data} by {fit.estimator.title}."


def _of_fit(entry: Entry, name: str) -> list[str]:
    sentences = [_what_was_fitted(entry, name)]
    if entry.fit.estimator.model == "law":
        return [*sentences, *_tails(entry), *_extremes(entry)]
    if entry.record.get("noncausal_order"):
        sentences.append(
            "The fit is noncausal: a value depends on later shocks as well, so the coefficients are not "
            "those of an ordinary forecast from the past."
        )
    return [*sentences, *_coefficients(entry), *_tails(entry)]


def _of_rivals(fits: Mapping[str, Fit]) -> list[str]:
    ranked = sorted((law for law in fits if fits[law].converged), key=lambda law: fits[law].aic)
    if len(ranked) < 2:
        return []
    behind = {family: fits[family].aic - fits[ranked[0]].aic for family in ranked[1:]}
    text = f"Of {len(ranked)} laws fitted by maximum likelihood, {LAW_NAMES[ranked[0]]} fits best by AIC"
    if behind[ranked[1]] < _CLOSE_AIC:
        return [f"{text}, but {LAW_NAMES[ranked[1]]} is about as good."]
    other = "stable" if "stable" in behind else ranked[1]
    return [f"{text}; {LAW_NAMES[other]} is {behind[other]:,.1f} points behind."]


def _of_volatility(fit: Fit) -> list[str]:
    if not misfit.has_order(fit.noise_sample):
        return []
    if is_dependent(sizes(fit.noise_sample)):
        return [
            "The volatility clusters: large values come together, so one law describes an "
            "average of calm and wild spells."
        ]
    return ["There is no sign that the volatility clusters."]


def _range(fits: Mapping[str, Fit]) -> list[str]:
    """How far the fits differ in the first parameter that they all have, other than the constant."""
    common = [
        name for name in parameters_of(fits.values()) if all(name in fit.params for fit in fits.values())
    ]
    name = next((name for name in common if name != "const"), None)
    if len(fits) < 2 or name is None:
        return []
    values = pd.Series({label: fit.params[name] for label, fit in fits.items()})
    return [
        f"The {len(fits)} estimates of {name} run from {values.min():.4g} ({values.idxmin()}) to "
        f"{values.max():.4g} ({values.idxmax()})."
    ]


def _stretched(*samples: Array) -> str:
    needed = any(plots.Stretch(sample).needed for sample in samples)
    return " The scale is compressed far from the middle." if needed else ""


def _series_plot(title: str, values: Array, index: Any, name: str, caption: str, failure: str = "") -> Plot:
    arrays = {"series": values}
    if isinstance(index, pd.DatetimeIndex) and index[0] != index[-1]:
        arrays["dates"] = index.to_numpy()
    return Plot(
        title, lambda axes: plots.series(axes, arrays, plots.as_label(name, 28)), caption, failure, wide=True
    )


def _forecast_plot(series: pd.Series, future: pd.DataFrame, name: str) -> Plot:
    recent = series.iloc[-max(60, 3 * len(future)) :]
    quantiles = future[["lower", "forecast", "upper"]].to_numpy()

    def draw(axes: Any) -> None:
        plots.fan(axes, recent.to_numpy(), recent.index, future.index, quantiles, plots.as_label(name, 28))

    return Plot(
        "Forecast", draw, "The last values, and the median forecast with its 95% interval.", wide=True
    )


def _regression_plots(fitted: Array, response: Array, residuals: Array, name: str) -> list[Plot]:
    draw = partial(plots.against_fitted, fitted=fitted)
    level = partial(np.full_like, fill_value=np.median(residuals))
    return [
        Plot(
            "Observed and fitted",
            partial(draw, values=response, line=np.asarray, name=plots.as_label(name)),
            "The closer the points lie to the line, the more the regressors explain."
            + _stretched(response, fitted),
        ),
        Plot(
            "Residuals and fitted values",
            partial(draw, values=residuals, line=level, name="Residual"),
            "Under the model, the points form a level band of even width." + _stretched(residuals),
            misfit.in_residuals(residuals, fitted),
        ),
    ]


def _law_plots(sample: Array, law: Any, name: str) -> list[Plot]:
    edges = plots.Stretch(sample).spaced(int(np.clip(2 * sample.size ** (1 / 3), 8, 60)) + 1)
    arrays, failure = misfit.in_quantiles(sample, law)
    return [
        Plot(
            "Density",
            lambda axes: plots.histogram(axes, sample, law, edges, plots.as_label(name)),
            "The logarithmic scale shows the tails. The fitted line should follow the tops of the bars."
            + _stretched(sample),
            misfit.in_bins(sample, law, edges),
        ),
        Plot(
            "Q-Q plot",
            lambda axes: plots.law_qq(axes, arrays, plots.as_label(name)),
            "The sorted values against the law's quantiles. If the law is right, all the points lie within "
            "the band in about 95% of samples."
            + _stretched(np.r_[arrays["ordered"], arrays["law_quantiles"]]),
            failure,
        ),
    ]


def _tail_plots(fit: Fit, rivals: Mapping[str, Fit]) -> list[Plot]:
    sample, own = fit.noise_sample, getattr(fit.estimator, "family", "stable")
    laws = {f"{_LEGEND.get(own, own)} (fitted)": fit.law}
    laws |= {_LEGEND[name]: rival.law for name, rival in rivals.items() if name != own and rival.converged}
    caption = (
        "Both axes are logarithmic, so a tail that falls as a power, as a stable law's does, is straight."
    )
    return [
        Plot(
            title,
            partial(plots.tail, sample=sample, laws=laws, side=side),
            caption,
            misfit.in_tail(sample, fit.law, side),
        )
        for title, side in (("Lower tail", -1), ("Upper tail", 1))
        if min(np.count_nonzero(side * (sample - np.median(sample)) > 0), sample.size // 4) >= 2
    ]


def _correlograms(sample: Array, what: str) -> list[Plot]:
    def plot(values: Array, title: str, caption: str, failure: str) -> Plot:
        arrays = misfit.rank_correlogram(values)
        seen = failure if is_dependent(values) else ""
        return Plot(title, lambda axes: plots.PANELS["rank_acf"](axes, arrays, ""), caption, seen)

    return [
        plot(
            sample,
            f"Dependence of the {what}",
            f"If the {what} are independent, about 19 bars in 20 end between the dashed lines.",
            f"The {what} are correlated with earlier ones, which the model does not allow for.",
        ),
        plot(
            sizes(sample),
            "Dependence of their sizes",
            "The same for the distances from the median. Bars above the line mean that volatility clusters.",
            "The sizes are dependent: large values come together, which the model does not allow for.",
        ),
    ]


def _quantile_plots(entries: list[Entry]) -> list[Plot]:
    def plot(name: str) -> Plot:
        rows = [[each.record["params"][name], *each.record["conf_int"][name]] for each in entries]
        table = pd.DataFrame(rows, [each.fit.estimator.quantile for each in entries], [name] * 3, dtype=float)
        caption = "The estimates, in the band of their 95% intervals."
        return Plot(
            name, lambda axes: plots.coefficient(axes, *(table.iloc[:, j] for j in range(3))), caption
        )

    return [plot(name) for name in list(entries[0].record["params"])[: 3 * _NAMED_AT_MOST]]


class _Subject:
    """The fit that a series' sentences and plots are about: the best law, the middle quantile or the MLE."""

    def __init__(self, series: SeriesFits, compared: str | None) -> None:
        self.values, self.rivals = series.table.iloc[:, 0], series.rivals
        self.entry = next((each for each in series.entries if each.label == "mle"), series.entries[0])
        if compared == "quantile":
            self.entry = min(series.entries, key=lambda each: abs(each.fit.estimator.quantile - 0.5))
        if compared == "family":
            self.entry, self.rivals = series.best(), series.fits()
        self.name = f"{self.values.name}" + f" ({series.transform})" * (series.transform != "none")
        self.fit = self.entry.fit

    def findings(self) -> list[str]:
        paragraphs = [_of_fit(self.entry, self.name)]
        if self.fit.estimator.model == "law":
            paragraphs.append([*_of_rivals(self.rivals), *_of_volatility(self.fit)])
        return [" ".join(sentences) for sentences in paragraphs if sentences]

    def section(self, heading: str, paragraphs: list[str]) -> Section:
        if self.fit.estimate.law(self.fit.model) is None:
            paragraphs.append(
                "This method assumes no law for the noise. The density and the Q-Q plot show a stable law "
                "that was then fitted to the residuals; if it fails there, the coefficients still stand."
            )
        return Section(heading, paragraphs, plots=self._plots())

    def _plots(self) -> list[Plot]:
        fit, model, sample, shown = self.fit, self.fit.estimator.model, self.fit.noise_sample, []
        name, what = (self.name, "series") if model == "law" else (fit.model.sample_name, "residuals")
        if self.entry.forecast is not None:
            shown.append(_forecast_plot(self.values, self.entry.forecast, self.name))
        if model == "autoregression":
            values, caption = self.values.to_numpy(), "The series as it was fitted."
            shown.append(_series_plot("The series", values, self.values.index, self.name, caption))
        if not (sample.size and np.isfinite(sample).all() and np.ptp(sample)):
            return shown  # a perfect fit leaves no noise to show
        if model == "regression" and np.ptp(fitted := np.asarray(fit.fittedvalues)):
            shown += _regression_plots(fitted, fit.model.y, sample, self.name)
        caption = "Under the model, large values fall at random times."
        shown.append(_series_plot(f"The {what}", sample, fit.index, name, caption, misfit.in_time(sample)))
        shown += _law_plots(sample, fit.law, name)
        if model == "law":
            shown += _tail_plots(fit, self.rivals)
        if misfit.has_order(sample):
            shown += _correlograms(sample, "values" if model == "law" else what)
        return shown


def _doubts(analysis: Analysis, sections: list[Section]) -> Section:
    doubts = [*analysis.data_warnings(), *analysis.fit_warnings(), *analysis.fit_warnings(further=True)]
    failing = [
        (section.heading, f"These plots below show where the model fails: {'; '.join(titles)}.")
        for section in sections
        if (titles := [plot.title for plot in section.plots if plot.failure])
    ]
    doubts += shared(failing, len(analysis.series))
    if doubts:
        return Section("What to doubt", doubts=doubts)
    calm = "The checks of the data, of independence and of the fitted law raised no doubt."
    return Section("What to doubt", [f"{calm} They can miss a fault, above all in a small sample."])


def _document(source: str, analysis: Analysis) -> Document:
    fitted, tables, account = analysis.fitted(), analysis.tables(), analysis.account()
    subjects = {series.name: _Subject(series, analysis.compared) for series in fitted}
    first = subjects[fitted[0].name]
    model, about = first.fit.estimator.model, first.name
    if analysis.several:
        about = f"{len(analysis.series)} series"
        found = [f"The {model} was fitted to {len(fitted)} of {about} by {first.fit.estimator.title}."]
        found += _range({name: subject.fit for name, subject in subjects.items()})
        if len(fitted) > PLOTTED_SERIES:
            found.append(f"The first {PLOTTED_SERIES} series have their own findings and plots below.")
        shown = [
            each.section(name, each.findings()) for name, each in list(subjects.items())[:PLOTTED_SERIES]
        ]
    else:
        found, account = first.findings(), [" ".join(account)]
        found += _range(fitted[0].fits()) if analysis.compared != "family" else []
        whose = [f"These are of the {analysis.compared} {first.entry.label}."] if analysis.compared else []
        shown = [first.section("Plots", whose)]
        if analysis.compared == "quantile":
            shown.insert(0, Section("Coefficients by quantile", plots=_quantile_plots(fitted[0].entries)))
        if fitted[0].rivals:
            tables.insert(1, ranking(fitted[0].rivals))
        if isinstance(dates := first.values.index, pd.DatetimeIndex):
            source += f", {day(dates[0])} to {day(dates[-1])}"
    sections = [Section("What was found", found), _doubts(analysis, shown), Section("Tables", tables=tables)]
    sections += [*shown, Section("The data", account)]
    return Document(
        f"{model.capitalize()} of {about}", f"From {source}, by stablefit {__version__}", sections
    )


def write_report(path: Path, source: str, analysis: Analysis) -> None:
    """A PDF if the file's name ends so, and else a web page that holds its pictures."""
    document = _document(source, analysis)
    with house_style(), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing from")  # it is drawn as a box
        content = as_pdf(document) if path.suffix.lower() == ".pdf" else as_html(document)
    with atomic(path) as scratch:
        scratch.write_bytes(content)
