"""Files as people have them. Each must give the clean file's series, or an error that names the cause."""

import numpy as np
import pandas as pd
import pytest
from support import market_file

from stablefit.data import sheets
from stablefit.data.reader import read_series
from stablefit.errors import DataError

DATES, VALUES = ["2020-01-02", "2020-01-13", "2020-02-03"], [1234.5, -2.25, 1000000.0]
CLEAN = "Date,Close\n2020-01-02,1234.5\n2020-01-13,-2.25\n2020-02-03,1000000\n"


def read(tmp_path, content, **spec):
    (tmp_path / "f").write_bytes(content if isinstance(content, bytes) else content.encode())
    return read_series(tmp_path / "f", {"column": "Close"} | spec)


@pytest.mark.parametrize(
    "content",
    [
        CLEAN,
        *(("Café\n\n" + CLEAN).encode(code) for code in ("utf-8-sig", "utf-16", "utf-16-be", "cp1252")),
        CLEAN.replace(",", "\t").replace("\n", "\r"),
        CLEAN.replace(",", "   "),
        "Datum; CLOSE \r\n02.01.2020;1.234,5\r\n13.01.2020;-2,25\r\n;\r\n03.02.2020;1 000 000 €\r\n",
        '\ufeff"Date","Close"\n"02/03/2020","1M"\n"01/13/2020","($2.25)"\n"01/02/2020","1,234.5"\n',
        'Close,When\n123450%,"Jan 2, 2020"\n\u22122.25,13-Jan-20\n1e6,3 February 2020\n',
        CLEAN.replace(
            "\n2020-01-13", "\n2020-01-03,null\n2020-01-04,.\n2020-01-05,#N/A\n2020-01-06\n2020-01-13"
        ),
        CLEAN.replace("Date,Close", "Price,Close\nTicker,BTC-USD\nDate,"),
        "Made from the 202205 data.\nBy A, Inc.\n\n,Close\n20200102, 1234.5\n"
        "20200113,-2.25\n20200203,1e6\n\n Annual\n,Close\n1927,3\n\nCopyright",
        CLEAN + "Total,1001232.25\nSource: made up\n",
        CLEAN.replace("-02,", "-02T00:00:00+01:00,"),
    ],
)
def test_variants_give_the_clean_series(tmp_path, content):
    table = read(tmp_path, content).table
    assert table.iloc[:, 0].tolist() == VALUES and table.index.equals(pd.DatetimeIndex(DATES))


@pytest.mark.parametrize("kind", ["excel", "parquet"])
def test_binary_files(tmp_path, kind):
    frame = pd.DataFrame({"Close": VALUES}, pd.DatetimeIndex(DATES))
    with (tmp_path / "f").open("wb") as stream:
        getattr(frame, f"to_{kind}")(stream)
    table = read_series(tmp_path / "f", {"column": "close"}).table
    assert table["Close"].tolist() == VALUES and table.index.equals(frame.index)


@pytest.mark.parametrize("content", ["1.5\n-2\n3\n", "1,5\n-2\n3,0\n", "x\n1,5\n\n-2,0\n3,0\n"])
def test_a_bare_column(tmp_path, content):
    assert read(tmp_path, content, column=None).table.iloc[:, 0].tolist() == [1.5, -2, 3]


def test_rows_are_sorted_cut_and_dropped_before_the_transform(tmp_path):
    content = "Date,Close\n2020-01-05,-1\n2020-01-04,8\n2020-01-03,NA\n2020-01-02,2\n2020-01-01,1\n"
    reading = read(tmp_path, content, transform="returns", to="2020-01-04")
    assert reading.table["Close"].tolist() == [1, 3]
    assert "1 outside the dates, 1 missing values" in reading.account[1]


@pytest.mark.parametrize(
    ("content", "spec", "message", "remedy"),
    [
        ("Date,Close\n01/02/2020,1\n01/03/2020,2\n", {}, "ambiguous.*dates: dmy", {"dates": "dmy"}),
        ('Close\n"1,234"\n"2,345"\n', {}, "ambiguous.*decimal: point", {"decimal": "point"}),
        (CLEAN, {"column": "Open"}, "no column 'Open'.*'Date', 'Close'", {}),
        (CLEAN.replace("-2.25", "oops"), {}, "row 3: 'oops'", None),
        ("Close\n1\noops\n2\n", {}, "row 3: 'oops'", None),
        (
            CLEAN.replace("02-03", "01-02"),
            {"transform": "diff"},
            "row 4.*'Date' is repeated.*date_column: none",
            {},
        ),
        (CLEAN.replace("02-03", "02-30"), {}, "row 4", None),
        (CLEAN, {"transform": "log"}, "row 3.*no logarithm", None),
        (CLEAN.replace("1234", "1,234"), {}, "row 2 has 3 cells", None),
        ("", {}, "no numbers", None),
    ],
)
def test_errors_name_the_cause(tmp_path, content, spec, message, remedy):
    with pytest.raises(DataError, match=message):
        read(tmp_path, content, **spec)
    assert remedy is None or len(read(tmp_path, content, **remedy).table) >= 2


def test_the_size_limit(tmp_path, monkeypatch):
    monkeypatch.setattr(sheets, "MAX_BYTES", 20)
    with pytest.raises(DataError, match="limit"):
        read(tmp_path, CLEAN)


@pytest.mark.slow
def test_fuzzed_files_give_a_result_or_our_error(tmp_path, rng):
    pieces = [
        *'",;\t\n\r -./:e%()#\0é٣²',
        "99999999999",
        "NA",
        "Jan",
        "2020",
        "Date",
        "Close",
        "1e999",
        "PAR1",
    ]
    read_some = 0
    for _ in range(1500):
        text = list(CLEAN)
        for place in rng.integers(len(text), size=rng.integers(1, 8)):
            text[place] = pieces[rng.integers(len(pieces))] * rng.integers(3)
        try:
            assert np.isfinite(read(tmp_path, "".join(text), column=rng.choice(["Close", ""])).table).all(
                axis=None
            )
            read_some += 1
        except DataError:
            pass
    assert read_some > 20


@pytest.mark.parametrize(
    ("name", "column", "rows"),
    [
        ("yahoo_null_hsi", "Close", 2724),
        ("yfinance_3header_btc", "Close", 1570),
        ("investing_btc", "Price", 2892),
        ("french_factors", "HML", 1151),
    ],
)
def test_real_downloads(name, column, rows):
    assert len(read_series(market_file(f"wild/{name}.csv"), {"column": column}).table) == rows
