"""`stablefit fit`: read a file, run the fits, and print and write what they found."""

import argparse
import json
import os
import sys
import warnings
from collections.abc import Iterator
from contextlib import closing, contextmanager, suppress
from functools import partial
from pathlib import Path
from typing import Any

import lazy_loader
import numpy as np
import pandas as pd
import pyarrow as pa

import stablefit
from stablefit.cli.fit_flags import in_flags
from stablefit.cli.task import Task
from stablefit.cli.terminal import ProgressLine
from stablefit.data.reader import Reader, Selection, naming
from stablefit.display.analysis import Analysis, Entry, SeriesFits
from stablefit.errors import DataError, FitWarning, Keyword, Message
from stablefit.fitting.comparison import fit_families
from stablefit.fitting.storage import json_ready
from stablefit.inference.goodness import tail_quantiles
from stablefit.inference.risk import sample_risk
from stablefit.laws.base import Law
from stablefit.util.progress import listening, steps
from stablefit.util.threads import in_threads

report = lazy_loader.load("stablefit.display.report", suppress_warning=True)  # it loads Matplotlib

_in_readers_flags = partial(in_flags, start="--from", end="--to", columns="--column")
_OTHER_FORMATS = (".csv", ".doc", ".docx", ".jpg", ".json", ".md", ".png", ".pptx", ".svg", ".tex", ".xlsx")


def _check_outputs(arguments: argparse.Namespace) -> None:
    """Before the fits, which may be long."""
    for flag, path in (("--report", arguments.report), ("--save", arguments.save)):
        if path and path.resolve() == Path(arguments.file).resolve():
            raise ValueError(f"{flag} would overwrite the data file")
        if path and path.is_dir():
            raise ValueError(f"{flag} needs a file's name, but {str(path)!r} is a folder")
    if arguments.report and arguments.report.suffix.lower() in _OTHER_FORMATS:
        raise ValueError(f"--report writes .html or .pdf, not {arguments.report.suffix}")


def _read(task: Task, reader: Reader, selection: Selection) -> SeriesFits:
    arguments, result = task.arguments, SeriesFits(selection.name)
    try:
        with naming(arguments.file):
            reading = reader.read(selection)
            result.account = list(map(_in_readers_flags, reading.account))
            result.doubts = list(map(_in_readers_flags, reading.warnings))
            if arguments.missing == "raise" and (count := reading.skipped.get("missing values")):
                raise DataError(f"values are missing in {count:,} of the rows; --missing drop skips those")
            if arguments.forecast and "exog" in task.option_columns:
                result.future = task.data_options(reader.following(selection, reading))["exog"]
                if len(result.future) < arguments.forecast:
                    raise DataError(
                        f"--forecast {arguments.forecast} needs a future value of --exog for each step, but "
                        f"{len(result.future)} follow row {reading.rows[-1]}; add rows that hold them, and "
                        f"leave {selection.name!r} empty there"
                    )
        task.check(reading.table)
    except ValueError as error:
        result.failures[""] = _in_readers_flags(error)
        return result
    known: Any = task.saved and task.saved.origin.model.y
    if task.saved and reading.table.iloc[:, 0].between(known.min(), known.max()).mean() < 0.5:
        result.doubts.append(
            "Most of these values lie outside the range of the data behind the saved fit. Check that they "
            "have the same units, and the same --transform."
        )
    result.table, result.transform = reading.table, reading.transforms[0]
    if not isinstance(reading.table.index, pd.DatetimeIndex):
        result.table = reading.table.set_axis(reading.rows)  # so that a warning names rows as the file does
    return result


def _read_all(task: Task) -> list[SeriesFits]:
    try:
        with naming(task.arguments.file):
            reader = Reader(task.arguments.file, task.request())
            selections = reader.selections()
    except DataError as error:
        raise DataError(_in_readers_flags(error)) from None
    series = [_read(task, reader, selection) for selection in selections]
    del reader
    pa.default_memory_pool().release_unused()  # the file's text, before the fits need room
    return series


def _entry(task: Task, label: str, fit: Any, workers: int) -> Entry:
    arguments, entry = task.arguments, Entry(label, fit, fit.to_dict())
    if task.model == "law":
        entry.record["tail_quantiles"] = tail_quantiles(fit.noise_sample, fit.law)
    if arguments.gof:
        test = fit.goodness_of_fit(arguments.gof, arguments.seed, workers=workers)
        entry.record["goodness_of_fit"] = test._asdict()
    if arguments.risk and not isinstance(fit.law, Law):
        raise ValueError("--risk needs the far tails, which this family lacks under mel; use --method mle")
    for level, row in fit.risk(arguments.risk).iterrows() if arguments.risk else []:
        _, quantile, shortfall = sample_risk(fit.noise_sample, level)
        of_data = {"empirical_quantile": quantile, "empirical_shortfall": shortfall}
        entry.record.setdefault("risk", []).append({"level": level, **row, **of_data})
    if arguments.ar == "auto":
        entry.record["bic_by_order"] = fit.bic_by_order.to_dict()
    return entry


def _fit_series(task: Task, workers: int, result: SeriesFits) -> None:
    """A fit that fails is recorded, and the others go on."""
    if result.failures:
        return
    name = repr(result.table.columns[0])
    for i in steps("Fit", len(task.candidates)) if task.candidates[1:] else [0]:
        candidate = task.candidates[i]
        try:
            with np.errstate(all="ignore"):
                found = task.run(candidate, result.table, workers)
                fits = {candidate.label: found}
                if task.compared == "quantile":
                    fits = {f"q={tau:.10g}": fit for tau, fit in found.fits.items()}
                    with suppress(ValueError):  # it needs two quantiles, a constant and a slope
                        result.record["equal_slopes_test"] = found.equal_slopes_test()._asdict()
                result.entries += [_entry(task, label, fit, workers) for label, fit in fits.items()]
        except (ValueError, ArithmeticError) as error:
            label = candidate.label if task.candidates[1:] else ""
            result.failures[label] = in_flags(error, x=name, y=name).rstrip(".")


@contextmanager
def _noting(entry: Entry, what: str, alone: bool) -> Iterator[None]:
    """Keep the warnings and the error of further work on a fit. Only the main thread can catch them safely.

    If the fit is `alone`, an error that is about a flag ends the command.
    """
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", FitWarning)
        try:
            yield
        except ValueError as error:
            if alone and isinstance(Message(error).parts[0], Keyword):
                raise ValueError(in_flags(error)) from None
            entry.further_warnings.append(Message(f"there is no {what}: ", error))
    entry.further_warnings += [Message(each.message) for each in caught if each.category is FitWarning]


def _backtests(task: Task, series: pd.Series, label: str, workers: int) -> Iterator[dict[str, Any]]:
    options = next(candidate.options for candidate in task.candidates if candidate.label == label)
    options = {name: options[name] for name in ("family", "fixed", "parameterization") if name in options}
    levels = task.arguments.risk or [0.01]
    days = stablefit.fit_rolling(series, task.arguments.backtest, levels=levels, workers=workers, **options)
    for level in levels:
        tail: Any = "lower" if level < 0.5 else "upper"
        quantiles, p = days[f"quantile_{level:.15g}"], min(level, 1 - level)
        observed, probabilities = days["observed"], days["probability"]
        found = vars(stablefit.backtest(observed, quantiles, p, tail=tail, probabilities=probabilities))
        tests = {name: each._asdict() for name, each in found.items() if hasattr(each, "_asdict")}
        yield {"level": level} | found | tests


def _go_further(task: Task, result: SeriesFits, workers: int, alone: bool) -> None:
    """What --forecast, --backtest and --families ask for."""
    arguments, series = task.arguments, result.table.iloc[:, 0]
    for entry in result.entries:
        if count := arguments.forecast:
            with _noting(entry, "forecast", alone):
                entry.forecast = entry.fit.forecast(count, exog=result.future, random_state=arguments.seed)
                if result.future is not None and isinstance(result.future.index, pd.DatetimeIndex):
                    entry.forecast.index = result.future.index[:count]
                entry.record["forecast"] = entry.forecast_rows()
        if arguments.backtest:
            with _noting(entry, "backtest", alone):
                entry.record["backtest"] = list(_backtests(task, series, entry.label, workers))
    if arguments.families:
        options = {"resamples": arguments.gof or 0, "random_state": arguments.seed, "workers": workers}
        with _noting(result.entries[0], "comparison of laws", alone):
            laws = stablefit.compare_laws(
                series, arguments.risk or [], families=arguments.families, **options
            )
            result.record["families"] = laws.to_dict("index")


def _analyse(task: Task, series: list[SeriesFits]) -> Analysis:
    """The threads share the series, or the resamples of a single one. They change no result."""
    arguments = task.arguments
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    workers = arguments.workers or cores
    if len(series) == 1:
        _fit_series(task, workers, series[0])
    else:
        queue = (series[i] for i in steps("Series", len(series)))
        in_threads(partial(_fit_series, task, 1), queue, workers)
    analysis = Analysis(series, len(series) > 1 or arguments.by is not None, task.compared, in_flags)
    if not analysis.labelled():
        cause = next(iter(series[0].failures.values()))
        raise ValueError(
            f"no series could be fitted; {series[0].name!r}: {cause}" if analysis.several else cause
        )
    for result in analysis.fitted():
        _go_further(task, result, workers, len(analysis.labelled()) == 1)
    return analysis


def _keyed(records: dict[str, dict[str, Any]]) -> dict[str, Any]:
    return {key: {label: record.get(key) for label, record in records.items()} for key in ("params", "bse")}


def _series_record(series: SeriesFits, compared: str | None) -> dict[str, Any]:
    records = {
        entry.label: entry.record | {"warnings": [*entry.record["warnings"], *entry.further_warnings]}
        for entry in series.entries
    }
    if not records:
        record: dict[str, Any] = {"error": "; ".join(series.failures.values())}
    elif compared is None:
        (record,) = records.values()
    else:
        first = series.entries[0].fit
        record = {"method": first.method, compared: "all", "nobs": first.nobs, **_keyed(records)}
        record["fits"] = [{compared: label} | each for label, each in records.items()]
        if compared == "family":
            record["best"] = series.best().label
    record |= series.record
    record["warnings"] = [*series.cautions(), *record.get("warnings", [])]
    record["data"] = [*series.account, *(f"Warning: {text}" for text in series.cautions())]
    return record


def _as_json(analysis: Analysis) -> str:
    """One fit's object is its `to_dict()`, with the account of the data and what the flags added."""
    records = {series.name: _series_record(series, analysis.compared) for series in analysis.series}
    top = {**_keyed(records), "series": records} if analysis.several else next(iter(records.values()))
    return json.dumps(json_ready(top), allow_nan=False)


def _write_report(task: Task, analysis: Analysis) -> None:
    if task.model == "law" and task.compared != "family":
        for series in analysis.fitted()[: report.PLOTTED_SERIES]:
            with suppress(ValueError):  # too few values for a likelihood
                series.rivals = fit_families(series.table.iloc[:, 0])
    path, file = task.arguments.report, task.arguments.file
    try:
        report.write_report(path, "standard input" if file == "-" else Path(file).name, analysis)
    except OSError as error:
        raise ValueError(f"--report cannot write {str(path)!r}: {error.strerror}") from None


def fit_file(arguments: argparse.Namespace) -> int:
    _check_outputs(arguments)
    task = Task(arguments)
    series = _read_all(task)
    if arguments.save and len(series) > 1:
        raise ValueError("--save holds one fit, so choose one series")
    with (
        warnings.catch_warnings(action="ignore", category=FitWarning),  # the output lists them
        np.errstate(all="ignore"),
        closing(ProgressLine()) as line,
        listening(line if sys.stderr.isatty() else None),
    ):
        analysis = _analyse(task, series)
        text = _as_json(analysis) if arguments.json else analysis.as_text()
        try:
            if arguments.save:
                series[0].entries[0].fit.save(arguments.save)
            if arguments.report:
                _write_report(task, analysis)
        finally:
            print(text, flush=True)  # the fits are not lost if a file cannot be written
    return 0
