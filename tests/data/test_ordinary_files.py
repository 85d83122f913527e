"""Each ordinary way of storing the same made-up prices must give the same table, or say what is wrong."""

import bz2
import gzip
import io
import lzma
import zipfile

import numpy as np
import pandas as pd
import pytest

from stablefit.data import sheets
from stablefit.data.layout import SheetGrid
from stablefit.data.numbers import announced_codes, suspected_codes
from stablefit.data.reader import Reader, read_series, read_table
from stablefit.data.request import Request
from stablefit.errors import DataError, FitWarning

STEPS = 0.01 * np.random.default_rng(20).normal(size=(60, 2)) + 0.01
PRICES = pd.DataFrame(
    (np.exp(STEPS.cumsum(axis=0)) * [50, 100]).round(3),
    pd.bdate_range("2021-01-04", periods=60, name="date"),
    ["fund", "market"],
)
RETURNS = np.diff(np.log(PRICES.to_numpy()), axis=0)
CSV = PRICES.to_csv(lineterminator="\n")
LINES = CSV.splitlines()


@pytest.fixture
def read(tmp_path):
    def read(content, **spec):
        (tmp_path / "f").write_bytes(content if isinstance(content, bytes) else content.encode())
        return read_series(
            tmp_path / "f", {"column": "fund", "on": ["market"], "transform": "log-returns"} | spec
        )

    return read


def is_clean(reading):
    return (
        reading.table.shape == RETURNS.shape and np.allclose(reading.table, RETURNS) and not reading.warnings
    )


def dated(dates, **columns):
    """The prices under other dates, newest first, so that a date that is not read shows."""
    table = pd.DataFrame(({} if dates is None else {"date": dates}) | columns)
    return table.assign(**PRICES.reset_index(drop=True))[::-1].to_csv(index=False)


def stored(write):
    write(stream := io.BytesIO())
    return stream.getvalue()


def zipped(**members):
    with zipfile.ZipFile(stream := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        for name, text in members.items():
            archive.writestr(name, text)
    return stream.getvalue()


def with_read_me(stream):
    with pd.ExcelWriter(stream, engine="openpyxl") as book:
        notes = [
            ["Version", 2],
            ["fund", "Price of the fund"],
            ["Rows", 60],
            ["Missing values are -999", None],
        ]
        pd.DataFrame(notes).to_excel(book, sheet_name="Read me", header=False, index=False)
        coded = pd.DataFrame(-999, pd.DatetimeIndex(["2020-12-31"], name="date"), PRICES.columns)
        pd.concat([coded, PRICES]).to_excel(book, sheet_name="Data")


def as_xls(stream):
    xlwt = pytest.importorskip("xlwt")
    book = xlwt.Workbook()
    sheet = book.add_sheet("Data")
    for j, name in enumerate(["date", "fund", "market"]):
        sheet.write(0, j, name)
    for i, (date, fund, market) in enumerate(PRICES[::-1].itertuples(), 1):
        sheet.write(i, 0, date.to_pydatetime(), xlwt.easyxf(num_format_str="DD/MM/YY"))
        sheet.write(i, 1, fund)
        sheet.write(i, 2, market)
    book.save(stream)


def r_table(separator, time=""):
    rows = [[f'"{i}"', *line.replace(",", f"{time},", 1).split(",")] for i, line in enumerate(LINES[1:], 1)]
    return "\n".join(separator.join(row) for row in [['"date"', '"fund"', '"market"'], *rows])


DAYS, HOURS = PRICES.index, pd.date_range("2021-11-06 20:00", periods=60, freq="h")
MONTHS = pd.date_range("1947-01-31", periods=60, freq="ME")
GERMAN = {1: "Januar", 2: "Februar", 3: "März"}
FILES = {
    "gzip": lambda: gzip.compress(CSV.encode()),
    "bzip2": lambda: bz2.compress(CSV.encode()),
    "xz": lambda: lzma.compress(CSV.encode("utf-16")),
    "zip": lambda: zipped(**{"a/prices.csv": CSV, "README.txt": "Words", "__MACOSX/._prices.csv": "x"}),
    "zipped workbook": lambda: zipped(**{"prices.xlsx": stored(with_read_me)}),
    "stata": lambda: stored(lambda stream: PRICES[::-1].to_stata(stream, convert_dates={"date": "td"})),
    "stata 14": lambda: stored(lambda stream: PRICES[::-1].to_stata(stream, version=118)),
    "feather": lambda: stored(PRICES[::-1].reset_index().to_feather),
    "parquet with periods": lambda: stored(PRICES.to_period("D")[::-1].to_parquet),
    "parquet with a zone": lambda: stored(
        PRICES.set_axis(HOURS.tz_localize("UTC").tz_convert("America/New_York"))[::-1].to_parquet
    ),
    "xls": lambda: stored(as_xls),
    "read-me sheet": lambda: stored(with_read_me),
    "write.table": lambda: r_table(" "),
    "write.table with tabs": lambda: r_table("\t"),
    "write.table with commas": lambda: r_table(","),
    "write.table with times": lambda: r_table(" ", " 10:00:00"),
    "write.table without quotes": lambda: r_table(" ").replace('"', ""),
    "today's time": lambda: dated(DAYS).replace("market\n", "market\n16:00,99.1,160.2\n"),
    "a repeated row": lambda: "\n".join([*LINES, LINES[7]]),
    "date and time": lambda: dated(HOURS.date, time=HOURS.strftime("%I:%M %p")),
    "time in digits": lambda: dated(
        None, **{"<DATE>": HOURS.strftime("%Y%m%d"), "<TIME>": HOURS.strftime("%H%M%S")}
    ),
    "date and hour": lambda: dated(HOURS.date, hour=HOURS.hour),
    "year, month, day": lambda: dated(None, Day=DAYS.day, Month=DAYS.month, Year=DAYS.year),
    "year and month's name": lambda: dated(None, year=MONTHS.year, month=MONTHS.strftime("%b")),
    "year and quarter": lambda: dated(None, year=1990 + np.arange(60) // 4, quarter=1 + np.arange(60) % 4),
    "a year before the date": lambda: dated(None, year=DAYS.year, date=DAYS),
    "German months": lambda: dated([f"{day.day}. {GERMAN[day.month]} {day.year}" for day in DAYS]),
    "clocks go back": lambda: dated(HOURS.tz_localize("UTC").shift(5, "h").tz_convert("America/New_York")),
    "year and month in one": lambda: dated(MONTHS.strftime("%Y %b")),
    "fourteen digits": lambda: dated(HOURS.strftime("%Y%m%d%H%M%S")),
    "twelve digits": lambda: dated(HOURS.strftime("%Y%m%d%H%M")),
    "numpy's heading": lambda: "# " + CSV.replace(",", " "),
    "code over two lines": lambda: f"Missing data are indicated by\n-99.99.\n\n{CSV}2021-04-01,1,-99.99\n",
    "Unix time": lambda: dated(HOURS.as_unit("s").astype("int64")),
    "vendors' codes": lambda: "\n".join(
        [LINES[0]]
        + [
            f"2020-12-{day:02},{code},1"
            for day, code in enumerate(
                ["#N/A N/A", "#N/A Invalid Security", ":", ": c", "#DIV/0!", "#WERT!"], 1
            )
        ]
        + LINES[1:]
    ),
    "Eurostat's flags": lambda: CSV[:-1] + " p\n",
    "announced code": lambda: (
        f"Missing data are indicated by -99.99 or -999.\n\n{CSV}2021-04-01,-999,-99.99\n"
    ),
    "code in a footer": lambda: f"{CSV}2021-04-01,9999,1\n\nNote: 9999 = not available\n",
    "details above": lambda: f"Rows,60\nfund\n\n{CSV}",
    "units below": lambda: CSV.replace("market\n", "market\n,USD,USD\n"),
}


@pytest.mark.parametrize("name", FILES)
def test_each_way_gives_the_same_returns(read, name):
    assert is_clean(read(FILES[name]()))


def test_reading_at_once_equals_reading_by_row(read, monkeypatch):
    quick = read(CSV)
    monkeypatch.setattr(SheetGrid, "_read_at_once", lambda *_: None)
    slow = read(CSV)
    assert quick.table.equals(slow.table) and quick.account == slow.account


def two_calendars(heading, order=slice(None)):
    extra = pd.Series([1.0, 2.0], pd.DatetimeIndex(["2021-01-02", "2021-01-09"]))
    market = pd.concat([PRICES["market"], extra]).sort_index()
    table = pd.concat([PRICES["fund"].reset_index(), market.reset_index()], axis=1)
    return f"{heading}\n" + table.iloc[:, order].to_csv(index=False, header=False)


@pytest.mark.parametrize(
    "heading",
    [
        "date,fund,date,market",
        "Date,fund,Date.1,market",
        "fund_date,fund,market date,market",
        ",fund,,market",
    ],
)
def test_series_with_their_own_dates_are_joined(read, heading):
    assert is_clean(read(two_calendars(heading)))
    alone = read(two_calendars(heading), column="market", on=[], transform="none").table["market"]
    assert alone["2021-01-09"] == 2


def test_other_layouts_of_two_calendars(read):
    assert is_clean(read(two_calendars("market,date,fund,date", slice(None, None, -1))))
    assert is_clean(read(two_calendars("fund,,market,\nDate,PX_LAST,Date,PX_LAST")))
    assert "date_column: a" in read(two_calendars("a,fund,b,market")).warnings[0]
    assert "row by row" in read(two_calendars("a,fund,b,market"), date_column="none").warnings[0]


def test_the_dates_of_two_events_are_one_row(read):
    table = pd.DataFrame(
        {"order date": DAYS, "fund": PRICES["fund"], "ship date": DAYS.shift(2), "market": PRICES["market"]}
    )
    assert is_clean(read(table.to_csv(index=False)))


@pytest.mark.parametrize(
    ("first", "step"), [(1947, "ME"), (1941, "ME"), (1998, "ME"), (1926, "YE"), (1901, "2YE")]
)
@pytest.mark.parametrize("form", ["%d-%b-%y", "%m/%d/%y"])
def test_two_digit_years(read, first, step, form):
    dates = pd.date_range(str(first), periods=60, freq=step)
    reading = read(dated(dates.strftime(form)))
    assert is_clean(reading) and reading.table.index.equals(dates[1:])


def test_two_digit_years_in_a_shuffled_file(read):
    heading, *rows = dated(MONTHS.strftime("%d-%b-%y")).splitlines()
    assert is_clean(read("\n".join([heading, *np.random.default_rng(1).permutation(rows)])))


def test_a_year_that_may_come_first_is_refused(read):
    content = dated(DAYS.strftime("%y-%m-%d"))
    with pytest.raises(DataError, match="dates: ymd"):
        read(content)
    assert is_clean(read(content, dates="ymd"))


def test_the_files_own_order_warns_if_it_runs_backwards(read):
    reading = read(dated(DAYS), date_column="none")
    assert np.allclose(reading.table, -RETURNS[::-1]) and "'date' run backwards" in reading.warnings[0]
    assert is_clean(read(CSV, date_column="none"))
    assert "'date' holds no dates" in read(dated([f"week {i}" for i in range(60)])).warnings[0]


def test_a_gap_warns_where_it_becomes_a_step(read):
    content = dated(DAYS[:30].append(DAYS[30:] + pd.Timedelta(days=1100)))
    assert "between 2021-02-12 and 2024-02-20" in read(content).warnings[0]
    assert read(content, transform="none", ordered=True).warnings
    assert not read(content, transform="none").warnings
    assert not read(dated(DAYS[:30].append(DAYS[30:] + pd.Timedelta(days=7)))).warnings


def test_equal_losses_on_one_day_are_two_losses(read):
    content = "date,fund\n2021-01-04,3\n2021-01-04,3\n2021-01-04,5\n2021-01-05,1\n"
    assert read(content, on=[], transform="none").table["fund"].tolist() == [3, 3, 5, 1]
    assert len(read(content, on=[], transform="log").table) == 4


LONG = PRICES.rename_axis(columns="ticker").stack().rename("close").to_csv()


def test_long_form(read, tmp_path):
    with pytest.raises(DataError, match=r"'date' is repeated.*where: {'ticker': 'fund'}`$"):
        read(LONG, column="close", on=[])
    assert np.allclose(
        read(LONG, column="close", on=[], where={"ticker": "MARKET"}).table["close"], RETURNS[:, 1]
    )
    with pytest.raises(DataError, match=r"no row has 'x'.*'fund', 'market'"):
        read(LONG, column="close", on=[], where={"ticker": "x"})
    reader = Reader(tmp_path / "f", Request(by="ticker", transform="log-returns"))
    assert [selection.name for selection in reader.selections()] == ["fund", "market"]
    assert np.allclose(np.hstack([reader.read(each).table for each in reader.selections()]), RETURNS)


@pytest.mark.parametrize(
    "heading",
    [
        "Price,Close,Close\nTicker,FUND,MKT\nDate,,",
        "Ticker,FUND,MKT\nPrice,Close,Close\nDate,,",
        ",Close,Close\n,FUND,MKT\nDate,,",
    ],
)
def test_two_heading_rows(read, heading):
    assert is_clean(read("\n".join([heading, *LINES[1:]]), column="Close FUND", on=["Close MKT"]))


def test_each_series_loses_only_its_own_missing_rows(tmp_path):
    (tmp_path / "f").write_text("a,b\n1,NA\n2,5\n3,6\n")
    reader = Reader(tmp_path / "f", Request(series=["a,b"]))
    assert [len(reader.read(each).table) for each in reader.selections()] == [3, 2]


def test_categories_and_dummies_escape_the_common_transform(read):
    labels = {
        "region": ["none", "west", "east"] * 20,
        "member": ["TRUE", "FALSE"] * 30,
        "crisis": [0] * 50 + [1] * 10,
    }
    content = PRICES.assign(**labels).to_csv()
    table = read(content, on=["market", *labels]).table
    assert np.allclose(table[["fund", "market"]], RETURNS)
    assert table["region"].tolist() == labels["region"][1:] and table["crisis"].sum() == 10
    assert table["member"].tolist()[:2] == [0, 1]
    own = read(content, on=["market", "crisis"], transform={"fund": "log", "crisis": "diff"}).table
    assert np.allclose(own, np.c_[np.log(PRICES["fund"]), PRICES["market"], np.arange(60) == 50][1:])


def test_a_stray_word_is_no_category(read):
    with pytest.raises(DataError, match="row 61: 'oops'"):
        read(CSV[: CSV.rindex(",")] + ",oops\n")


def test_an_unannounced_code_warns_until_it_is_named(read):
    content = CSV + "2021-03-29,-99.99,1\n2021-03-30,-99.99,gone\n"
    assert "na: -99.99" in read(content, transform="none", on=[]).warnings[0]
    assert is_clean(read(content, na=["-99.99,gone"]))


@pytest.mark.parametrize(
    ("remark", "codes"),
    [
        ("# missing_value = -9999.0", [-9999]),
        ("Fehlende Werte: -99,9", [-99.9]),
        ("Missing values are coded as 0.", [0]),
        ("-99 marks a holiday", [-99]),
        ("Missing values: 0", []),
        ("Data for 1990-1999 are missing on 12 days", []),
        ("Version 999. Nothing is missing", []),
    ],
)
def test_announcements(remark, codes):
    assert announced_codes([remark]) == codes


def test_codes_are_suspected_and_heavy_tails_are_not(rng):
    for size in (100, 5000) * 20:
        values = rng.standard_t(1.5, size).round(2)
        assert not suspected_codes(values)
        assert suspected_codes(np.r_[values, [-99.99] * 5]) == {-99.99: 5}


@pytest.mark.parametrize(
    ("content", "kind"),
    [
        (b"%PDF-1.7\n\0\0", "PDF"),
        (gzip.compress(b"X\n\0\0\0\3\0\4"), "R data"),
        (b"$FL2@(#)\0", "SPSS"),
        (b"\x89HDF\r\n\0", "HDF5"),
        (b'[{"fund": 1.5}]', "JSON"),
        (b"<!DOCTYPE html><p>404</p>", "web page"),
        (zipped(**{"content.xml": "x"}), "ods"),
        (zipped(**{"a.csv": CSV, "b.csv": CSV}), "several files.*`sheet`.*'a.csv'"),
        (gzip.compress(CSV.encode())[:-20], "cut short"),
        (b"\1\2\0\0\3\4" * 50, "binary"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_format_that_is_not_read_is_named(read, content, kind):
    with pytest.raises(DataError, match=kind):
        read(content)


@pytest.mark.parametrize("pack", [gzip.compress, lzma.compress, lambda content: zipped(a=content)])
def test_the_limit_holds_for_the_unpacked_size(read, monkeypatch, pack):
    monkeypatch.setattr(sheets, "MAX_BYTES", 10_000)
    with pytest.raises(DataError, match=r"unpacked.*limit"):
        read(pack(b"1\n" * 10_000))


def test_read_table_gives_every_column_and_speaks_of_keywords(tmp_path):
    (tmp_path / "f").write_text("A title\n\n" + LONG + "2021-03-29,fund,NA\n")
    reading = read_table(tmp_path / "f")
    assert list(reading.table.columns) == ["ticker", "close"] and len(reading.table) == 120
    assert reading.skipped == {"titles": 2, "missing values": 1}
    assert len(read_table(tmp_path / "f", missing="keep").table) == 121
    with pytest.raises(DataError, match=r"where=\{'ticker': 'fund'\}$"):
        read_table(tmp_path / "f", "close", transform="diff")
    (tmp_path / "f").write_text(dated(DAYS))
    with pytest.warns(FitWarning, match="date_column='none' keeps"):
        read_table(tmp_path / "f", "fund", date_column="none")


def test_spellings_of_one_label(read):
    labels = ["Genève", "Gene\u0300ve", "Bern"] * 19 + ["Bern", "Bern", "BERN"]
    reading = read(PRICES.assign(city=labels).to_csv(), on=["city"])
    assert list(reading.table["city"].cat.categories) == ["BERN", "Bern", "Genève"]
    assert "'Bern', 'BERN' count as different" in reading.warnings[0]


def test_read_table_keeps_years_as_a_column(tmp_path):
    (tmp_path / "f").write_text("year,calls\n1951,2\n1950,1\n")
    assert read_table(tmp_path / "f").table.to_numpy().tolist() == [[1950, 1], [1951, 2]]


def test_a_name_typed_in_an_ascii_locale(read):
    typed = "marché".encode().decode("ascii", "surrogateescape")
    assert is_clean(read(CSV.replace("market", "marché"), on=[typed]))
