"""`stablefit fit`: read a file, run the fits, and print and write what they found."""

import argparse
import os
import sys
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa

from stablefit.cli.messages import in_flags, naming_series
from stablefit.cli.output import as_json, as_text
from stablefit.cli.results import Outcome, Results, Risk, SeriesResult
from stablefit.cli.tasks import Candidate, Task, task_of
from stablefit.cli.terminal import ProgressLine
from stablefit.data.reader import Reader, Selection
from stablefit.data.series import naming
from stablefit.errors import DataError, FitWarning
from stablefit.inference.goodness import tail_quantiles
from stablefit.inference.tails import law_risk, sample_risk
from stablefit.laws.base import Law
from stablefit.util.progress import listening, steps
from stablefit.util.threads import in_threads

_OTHER_FORMATS = (".csv", ".doc", ".docx", ".jpg", ".json", ".md", ".png", ".pptx", ".svg", ".tex", ".xlsx")


def _check_report(path: Path, data: str) -> None:
    """Before the fits, which may be long."""
    if path.resolve() == Path(data).resolve():
        raise ValueError("--report would overwrite the data file")
    if path.is_dir():
        raise ValueError(f"--report needs a file's name, such as report.html, but {str(path)!r} is a folder")
    if path.suffix.lower() in _OTHER_FORMATS:
        raise ValueError(f"--report writes .html or .pdf, not {path.suffix}")


def _outcome(task: Task, candidate: Candidate, table: pd.DataFrame, workers: int) -> Outcome:
    arguments, fit = task.arguments, task.run(candidate, table, workers)
    outcome = Outcome(candidate.label, fit, fit.to_dict())
    if "risk" in task.extras:
        outcome.quantiles = tail_quantiles(fit.noise_sample, fit.law)
    if arguments.risk and not isinstance(fit.law, Law):
        raise ValueError("--risk needs the far tails, which this family lacks under mel; use --method mle")
    for level in arguments.risk:
        outcome.risks.append(Risk(law_risk(fit.law, level), sample_risk(fit.noise_sample, level)))
    if arguments.gof:
        outcome.goodness = fit.goodness_of_fit(arguments.gof, arguments.seed, workers=workers)
    return outcome


def _add_forecasts(arguments: argparse.Namespace, result: SeriesResult) -> None:
    """In the main thread, as only there can their warnings be caught safely."""
    for outcome in result.outcomes:
        autoregression: Any = outcome.fit
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always", FitWarning)
            try:
                outcome.forecast = autoregression.forecast(arguments.forecast, random_state=arguments.seed)
            except ValueError as error:
                outcome.forecast_warnings.append(f"there is no forecast: {error}")
        outcome.forecast_warnings += [str(each.message) for each in caught if each.category is FitWarning]


def _read(task: Task, reader: Reader, selection: Selection) -> SeriesResult:
    result = SeriesResult(selection.name)
    try:
        with naming(task.arguments.file):
            result.reading = reader.read(selection)
            missing = result.reading.skipped.get("missing values")
            if missing and task.arguments.missing == "raise":
                raise DataError(f"values are missing in {missing:,} of the rows; --missing drop skips those")
        task.check(result.reading.table)
    except ValueError as error:
        result.failures[""] = str(error)
    return result


def _fit_series(task: Task, candidates: list[Candidate], workers: int, result: SeriesResult) -> None:
    """A fit that fails is recorded, and the others go on."""
    if result.reading is None or result.failures:
        return
    table = result.reading.table
    if not isinstance(table.index, pd.DatetimeIndex):
        table = table.set_axis(result.reading.rows)  # so that a warning names rows as the file does
    for i in steps("Fit", len(candidates)) if task.compared() else [0]:
        try:
            with np.errstate(all="ignore"):
                result.outcomes.append(_outcome(task, candidates[i], table, workers))
        except (ValueError, ArithmeticError) as error:
            label = candidates[i].label if task.compared() else ""
            result.failures[label] = naming_series(in_flags(str(error)), table.columns[0]).rstrip(".")
    if task.arguments.ar == "auto" and result.outcomes:
        result.notes.append(f"The Gaussian AIC chose order {result.outcomes[0].record['order']}.")


def _allowed_cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def _fit_all(task: Task, candidates: list[Candidate], series: list[SeriesResult]) -> None:
    """The threads share the series, or the resamples of a single one. They change no result."""
    workers = task.arguments.workers or _allowed_cores()
    if len(series) == 1:
        _fit_series(task, candidates, workers, series[0])
    else:
        queue = (series[i] for i in steps("Series", len(series)))
        in_threads(partial(_fit_series, task, candidates, 1), queue, workers)


def _read_all(task: Task) -> list[SeriesResult]:
    with naming(task.arguments.file):
        reader = Reader(task.arguments.file, task.request())
        series = [_read(task, reader, selection) for selection in reader.selections()]
    del reader
    pa.default_memory_pool().release_unused()  # the file's text, before the fits need room
    return series


@contextmanager
def _showing_progress() -> Iterator[None]:
    line = ProgressLine()
    try:
        with listening(line if sys.stderr.isatty() else None):
            yield
    finally:
        line.clear()


def fit_file(arguments: argparse.Namespace) -> int:
    if arguments.gof is not None and arguments.gof < 1:
        raise ValueError("--gof needs one resample or more")
    if arguments.seed < 0:
        raise ValueError("--seed must not be negative")
    if arguments.report:
        _check_report(arguments.report, arguments.file)
    task = task_of(arguments)
    candidates, series = task.candidates(), _read_all(task)
    with warnings.catch_warnings(), np.errstate(all="ignore"), _showing_progress():
        warnings.simplefilter("ignore", FitWarning)  # the output lists them
        _fit_all(task, candidates, series)
        if arguments.forecast:
            for result in series:
                _add_forecasts(arguments, result)
        results = Results(series, len(series) > 1 or arguments.by is not None, task.compared())
        if not results.labelled():
            cause = next(iter(series[0].failures.values()))
            raise ValueError(
                f"no series could be fitted; {series[0].name!r}: {cause}" if results.several else cause
            )
        text = as_json(results) if arguments.json else as_text(results)
        try:
            if arguments.report:
                from stablefit.cli.report.write import write_report

                write_report(arguments.report, arguments.file, results)
        finally:
            print(text, flush=True)  # the fits are not lost if the report cannot be written
    return 0
