"""The ways into the reader: `read_table` for Python, and `read_series` for a config."""

import re
import warnings
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import replace
from typing import Any

from stablefit.data.reader import Reader
from stablefit.data.request import Reading, Request
from stablefit.errors import DataError, FitWarning
from stablefit.util.atomic import PathLike

_FLAG = re.compile(r"--(date-column|dates|decimal|encoding|sheet|na|where|by|transform|from|to|column)\b")
_FLAG_WITH_VALUE = re.compile(
    r"--(date-column|dates|decimal|na|where|transform) "
    r"(none|dmy|mdy|ymd|point|comma|-?\d[\d.e+-]*\d|\d|\"[^\"]*\"|[\w.-]+=[\w.-]*\w)"
)
_KEYWORDS = {"from": "start", "to": "end", "column": "columns", "date-column": "date_column"}


@contextmanager
def naming(file: PathLike) -> Iterator[None]:
    """Put the file's name before the reader's errors."""
    try:
        yield
    except DataError as error:
        raise DataError(f"{file}: {error}") from None


def _texts(values: Any) -> list[str]:
    if values is None:
        return []
    if isinstance(values, str) or not hasattr(values, "__iter__"):
        return [str(values)]
    return [str(value) for value in values]


def _request(spec: Mapping[str, Any], **fields: Any) -> Request:
    transform = spec.get("transform") or "none"
    if isinstance(transform, Mapping):
        fields["transforms"] = transform
    else:
        fields["transform"] = transform
    fields |= {name: spec.get(name) for name in ("date_column", "dates", "decimal", "encoding", "sheet")}
    return Request(
        where={name: _texts(values) for name, values in (spec.get("where") or {}).items()},
        na=_texts(spec.get("na")),
        start=spec.get("from"),
        end=spec.get("to"),
        ordered=bool(spec.get("ordered")),
        **fields,
    )


def read_series(path: PathLike, spec: Mapping[str, Any]) -> Reading:
    """`spec` has the keys of an application's `data`, and `ordered` for an autoregression."""
    with naming(spec.get("file", path)):
        series = _texts(spec.get("column") or None)
        reader = Reader(path, _request(spec, series=series, beside=_texts(spec.get("on"))))
        selection, *others = reader.selections()
        if others:
            raise DataError(f"there is no column {spec['column']!r}")
        return reader.read(selection)


def _in_keywords(message: str) -> str:
    """The reader's messages name the command's flags. A Python user needs the keywords."""

    def keyword(match: re.Match[str]) -> str:
        return f"{_KEYWORDS.get(match[1], match[1])}="

    def keyword_and_value(match: re.Match[str]) -> str:
        name, equals, value = match[2].strip('"').partition("=")
        if equals:
            return f"{keyword(match)}{ {name: value} }"
        return keyword(match) + (name if match[1] == "na" else repr(name))

    message = re.sub(r", or fit each with --by .*", "", message)
    return _FLAG.sub(keyword, _FLAG_WITH_VALUE.sub(keyword_and_value, message))


def read_table(
    path: PathLike,
    columns: str | Sequence[str] | None = None,
    *,
    transform: str | Mapping[str, str] | None = None,
    where: Mapping[str, Any] | None = None,
    start: Any = None,
    end: Any = None,
    na: Any = None,
    missing: str = "drop",
    ordered: bool = False,
    date_column: str | None = None,
    dates: str | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
    sheet: str | None = None,
) -> Reading:
    """Read a table from a file as ``stablefit fit`` does, with an account of what was skipped.

    The file may be CSV or other delimited text, an xlsx or xls workbook, Parquet, Feather or Stata, and may
    be packed by gzip, bzip2, xz or zip. Titles, footers, dates and the ways of writing numbers are detected.
    What is ambiguous is refused, and the error names the keyword that settles it.

    Parameters
    ----------
    path : str or Path
        The file.
    columns : str or list of str, optional
        The columns to read; by default all of them. Columns of words become categorical, and true and
        false become 1 and 0.
    transform : str or dict, optional
        "log", "diff", "returns" or "log-returns" for every column but categories and dummies, or a
        dictionary that gives single columns their transforms.
    where : dict, optional
        Keep the rows in which each named column has this value, or one of a list of values.
    start, end : str, optional
        The first and the last date to keep, such as "2020-01-31". A year or a month stands for all of it.
    na : str, number or list, optional
        Further codes for a missing value.
    missing : {"drop", "keep"}
        Whether a row in which a column is missing is dropped, or kept with NaN.
    ordered : bool
        Whether the order of the rows matters, as for an autoregression. Then exactly repeated rows are
        dropped, other repeated dates are refused, and gaps are reported. Differences and returns imply it.
    date_column : str, optional
        The column of dates, or "none" to keep the file's order; by default it is detected.
    dates : {"dmy", "mdy", "ymd"}, optional
        The order of day, month and year, if the file leaves it open.
    decimal : {"point", "comma"}, optional
        The decimal mark, if the file leaves it open.
    encoding : str, optional
        The encoding of a text file, such as "cp1251"; by default it is detected.
    sheet : str, optional
        The sheet of a workbook, or the file in a zip archive; by default the first sheet with the data.

    Returns
    -------
    Reading
        Its ``table`` is a DataFrame, indexed by date if the file has dates. ``account`` and ``warnings``
        are lists of sentences, and ``skipped`` counts the skipped rows by reason. Each warning is also
        issued as a `FitWarning`.

    Examples
    --------
    >>> import pathlib, tempfile
    >>> import stablefit as sf
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     file = pathlib.Path(folder, "prices.csv")
    ...     _ = file.write_text("Datum;Kurs\\n15.01.2024;12,5\\n14.01.2024;#NV\\n13.01.2024;10,0\\n")
    ...     reading = sf.read_table(file, "Kurs", transform="returns")
    >>> reading.table["Kurs"].tolist()
    [0.25]
    >>> reading.skipped
    {'missing values': 1}
    """
    for name, value, choices in (
        ("missing", missing, ("drop", "keep")),
        ("dates", dates or "dmy", ("dmy", "mdy", "ymd")),
        ("decimal", decimal or "point", ("point", "comma")),
    ):
        if value not in choices:
            raise ValueError(f"{name} is one of {', '.join(map(repr, choices))}, not {value!r}")
    spec = {"transform": transform, "where": where, "from": start, "to": end, "na": na, "ordered": ordered}
    spec |= {
        "date_column": date_column,
        "dates": dates,
        "decimal": decimal,
        "encoding": encoding,
        "sheet": sheet,
    }
    try:
        reader = Reader(
            path, _request(spec, beside=_texts(columns), whole=True, keep_missing=missing == "keep")
        )
        reading = reader.read(reader.selections()[0])
    except DataError as error:
        raise DataError(f"{path}: {_in_keywords(str(error))}") from None
    doubts = [_in_keywords(text) for text in reading.warnings]
    for doubt in doubts:
        warnings.warn(doubt, FitWarning, stacklevel=2)
    return replace(reading, account=[_in_keywords(text) for text in reading.account], warnings=doubts)
