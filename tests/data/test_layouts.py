"""Tables among preambles, stacked headings and notes, with dates that are one number, or that start late."""

import io
import subprocess
import sys
import zipfile

import numpy as np
import openpyxl
import pandas as pd
import pytest

import stablefit as sf
from stablefit.errors import DataError

STEPS = 0.01 * np.random.default_rng(28).normal(size=(60, 2))
PRICES = (np.exp(STEPS.cumsum(axis=0)) * [50, 100]).round(3)
DAYS = pd.bdate_range("2021-01-04", periods=60)
MONTHS, QUARTERS = (pd.date_range("1871", periods=60, freq=step) for step in ("MS", "QS"))


@pytest.fixture
def read(tmp_path):
    def read(content, columns=("fund", "market"), **options):
        (tmp_path / "f").write_bytes(content if isinstance(content, bytes) else content.encode())
        return sf.read_table(tmp_path / "f", columns, **options)

    return read


def lines(form, dates=DAYS):
    return "".join(form.format(d=d, f=f, m=m) + "\n" for d, (f, m) in zip(dates, PRICES, strict=True))


def workbook(**sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(list(row))
    book.save(stream := io.BytesIO())
    return stream.getvalue()


def is_clean(reading):
    return np.array_equal(reading.table, PRICES) and not reading.warnings


STACK = "Prices,,,\n,,Excess,\n,Net,return,\n,value of,fund,Broad\ndate,fund,yield,market\n"
STACKED = STACK + lines("{d:%F},{f},0.5,{m}")


@pytest.mark.parametrize(
    "names", [("fund", "market"), ("Net value of fund", "Broad market"), ("net", "BROAD")]
)
def test_a_heading_is_its_whole_stack(read, names):
    assert is_clean(read(STACKED, names))


@pytest.mark.parametrize("names", [("fund", "market"), ("Net value of fund", "Broad"), ("Net", "market")])
def test_a_stack_in_aligned_text(read, names):
    heading = (
        "                 Net    Excess\n"
        "            value of      fund     Broad\n"
        "date            fund     yield    market\n"
        "----------  --------  --------  --------\n"
    )
    assert is_clean(read(heading + lines("{d:%F}  {f:8.3f}     0.500  {m:8.3f}"), names))


def test_the_lowest_line_chooses_whichever_name_comes_first(read):
    reading = read(STACKED, ["Broad", "fund"])
    assert np.array_equal(reading.table, PRICES[:, ::-1]) and all(reading.table.columns)
    assert "'Net value of fund', and not for 'Excess return fund yield'" in reading.account[-1]


def test_a_name_from_the_middle_of_a_stack_warns(read):
    with pytest.warns(sf.FitWarning, match="only in the middle of the heading 'Net value of fund'"):
        assert np.array_equal(read(STACKED, ("value of", "market")).table, PRICES)
    with pytest.warns(sf.FitWarning, match="only in the middle"):
        assert "for the column 'Excess return fund yield'" in read(STACKED, "return").account[-1]


def test_a_whole_heading_beats_the_end_of_another(read):
    assert is_clean(read("date,Close,Adj\n,,Close\n" + lines("{d:%F},{f},{m}"), ["Close", "Adj Close"]))


def test_a_name_that_ends_two_stacks_is_refused_with_both(read):
    with pytest.raises(DataError, match=r"'Nominal price', 'Real price'"):
        read(",Nominal,Real\ndate,price,price\n" + lines("{d:%F},{f},{m}"), "price")


@pytest.mark.parametrize(
    ("heading", "form", "dates"),
    [
        ("date", lambda d: f"{d:%Y.%m}", MONTHS),
        ("", lambda d: f"{d:%Y.%m}", MONTHS),
        ("Date", lambda d: d.year + d.month / 100, MONTHS),  # as a number, so October is .1
        ("month", lambda d: f"{d.year}.{d.month}", MONTHS),
        ("date", lambda d: f'"{d:%Y,%m}"', MONTHS),
        ("date", lambda d: f"{d.year}.{d.quarter}", QUARTERS),
        ("obs", lambda d: f"{d:%Y:%m}", MONTHS),
        ("obs", lambda d: f"{d.year}:{d.quarter}", QUARTERS),
        ("t", lambda d: f"{d.quarter}Q{d.year}", QUARTERS),
        ("t", lambda d: f"{d.year}.Q{d.quarter}", QUARTERS),
        ("t", lambda d: f"{d.quarter}Q{d:%y}", pd.date_range("1995", periods=60, freq="QS")),
        ("t", lambda d: f"{d:%y}Q{d.quarter}", pd.date_range("1995", periods=60, freq="QS")),
        ("yyyyq", lambda d: f"{d.year}{d.quarter}", QUARTERS),
        ("quarter", lambda d: f"{d.year}{d.quarter}", QUARTERS),
        ("date", lambda d: (d - pd.Timestamp("1899-12-30")).days, pd.date_range("1951-03-24", periods=60)),
    ],
)
def test_dates_that_are_one_number(read, heading, form, dates):
    rows = lines("{d},{f},{m}", map(form, dates)).splitlines()[::-1]
    reading = read("\n".join([f"{heading},fund,market", *rows, ",The last value is an estimate,"]))
    assert is_clean(reading) and list(reading.table.index) == list(dates)


def test_periods_that_cannot_be_read_warn_where_order_matters(read):
    with pytest.warns(sf.FitWarning, match="'week' holds no dates"):
        read("week,fund,market\n" + lines("{d:%G-W%V-%u},{f},{m}"), ordered=True)


@pytest.mark.parametrize("dates", [MONTHS, QUARTERS])
def test_fractions_of_years_are_dates_if_they_are_named(read, dates):
    content = "t,fund,market\n" + lines("{d:.3f},{f},{m}", dates.year + (dates.month - 1) / 12)
    assert list(read(content, date_column="t").table.index) == list(dates)


def test_the_middles_of_months_keep_their_months(read):
    content = "t,fund,market\n" + lines("{d:.2f},{f},{m}", MONTHS.year + (MONTHS.month - 0.5) / 12)
    assert read(content, date_column="t").table.index.to_period("M").equals(MONTHS.to_period("M"))


@pytest.mark.parametrize("absent", [None, "NaN"])
def test_series_that_start_late(read, absent):
    early = [(day, absent, absent) for day in pd.bdate_range(end="2020-12-31", periods=700)]
    rows = [("date", "fund", "market"), *early, *zip(DAYS, *PRICES.T.tolist(), strict=True)]
    text = pd.DataFrame(rows).to_csv(index=False, header=False)
    for content in (workbook(daily=rows, other=[rows[0], *rows[-60::2]]), text, text.replace(",", ";")):
        assert is_clean(read(content)) and is_clean(read(content, None))


def test_a_late_series_is_among_all_the_columns(read):
    table = pd.DataFrame({"early": np.arange(900.0), "late": np.r_[np.full(840, np.nan), PRICES[:, 0]]})
    for content in (table.to_csv(index=False), table.to_parquet()):
        assert list(read(content, None).table["late"]) == list(PRICES[:, 0])


@pytest.mark.parametrize("names", [("2019", "2020"), None])
@pytest.mark.parametrize("heading", ["Region,Code,2019,2020", "Region,Code,Price,Price\n,,2019,2020"])
def test_years_as_headings(read, heading, names):
    rows = lines("Region {d},R{d},{f},{m}", range(60)).replace("\nRegion 7,", "\nNo data,ND1,,\nRegion 7,")
    content = f"Source,Made up\n\n{heading}\nFirst place,FP,,\n{rows}"
    assert np.array_equal(read(content, names).table.iloc[:, -2:], PRICES)
    assert len(read(content, names, missing="keep").table) == 62


def test_years_among_the_data_are_no_heading(read):
    content = "name,born,moved\n" + "".join(f"p{i},{1950 + i},{1955 + i}\n" for i in range(20))
    assert len(read(content, None).table) == 20


NOTES = "unit;EUR;points\nDecimals;3;3\nFrequency;Day;Day\nlast update;2021-03-29 15:10;2021-03-29 15:10\n"


@pytest.mark.parametrize("options", [{}, {"date_column": "none"}, {"columns": None}])
@pytest.mark.parametrize("heading", [";fund;market\n;Net value;Index\n", "date;fund;market\n"])
def test_notes_under_the_headings(read, heading, options):
    reading = read(heading + NOTES + lines("{d:%F};{f};{m}").replace(".", ","), **options)
    assert is_clean(reading) and list(reading.table) == ["fund", "market"]
    assert reading.skipped["notes under the headings"] >= 3


def test_notes_with_a_gap_among_them(read):
    notes = "Title,fund,market\nUnits,EUR,points\n,,\nSource,Bank,Bank\nSeries,F1,M1\n"
    assert all(
        is_clean(read(notes + lines("{d:%F},{f},{m}"), names)) for names in (["fund", "market"], ["F1", "M1"])
    )


def test_notes_above_numbered_rows(read):
    assert is_clean(read("n;fund;market\n" + NOTES + lines("{d};{f};{m}", range(60))))


def test_a_first_row_with_a_spoilt_date_is_no_note(read):
    with pytest.raises(DataError, match="row 2"):
        read("date,fund,market\nsoon,49.5,99.5\n" + lines("{d:%F},{f},{m}"))


def test_a_small_table_does_not_lend_its_names_to_the_next(read):
    content = "item,low,high\nfirst,1,2\nsecond,3,4\n\ndate,fund,market\n" + lines("{d:%F},{f},{m}")
    assert is_clean(read(content)) and is_clean(read(content, None))
    with pytest.raises(DataError, match="second table"):
        read(content, "low")


def test_a_long_heading_answers_to_its_code(read):
    text = "Daily net asset value of the made-up fund, in pounds, {} and not seasonally adjusted [a] {}"
    content = f'Date,"{text.format("", "FUND01")}","{text.format("", "FUND01X")}"\n' + lines("{d:%F},{f},{m}")
    reading = read(content, ["fund01", "FUND01X"])
    assert is_clean(reading) and list(reading.table) == ["fund01", "FUND01X"]
    for name in ("pounds", "FUND"):
        with pytest.raises(DataError, match=r"FUND01', '.*FUND01X'"):
            read(content, name)


def test_a_word_of_a_short_heading_is_not_its_name(read):
    with pytest.raises(DataError, match="no column 'Close'"):
        read("Date,Adj Close\n" + lines("{d:%F},{f}"), "Close")


PREAMBLE = (
    "Reference: A. Author (1967), Made-up Journal, 62, pp. 819-841.\n\n"
    "Data:  1 Response Variable\n       60 Observations\n\nModel: fund = B0 + B1 * market\n\n"
    "   Parameter  Estimate  Deviation\n"
    + "".join(f"   B{i}   0.{i}1   0.05\n" for i in range(11))
    + "\nResidual  58  0.00123\n\n\n"
)


@pytest.mark.parametrize("names", [("fund", "market"), None])
@pytest.mark.parametrize("heading", ["Data:  fund  market", "fund market"])
def test_a_preamble_with_numbers(read, heading, names):
    reading = read(f"{PREAMBLE}{heading}\n" + lines("   {f}   {m}"), names)
    assert is_clean(reading) and list(reading.table) == ["fund", "market"]


def test_a_preamble_above_one_column(read):
    assert list(read(f"{PREAMBLE}Data: Y\n-------\n" + lines("  {f}"), "y").table["Y"]) == list(PRICES[:, 0])


def test_names_with_spaces_above_columns_parted_by_spaces(read):
    rows = lines("{d:%F}  {f}  {m}")
    assert is_clean(read(f"Date        Adj Close  Volume\n{rows}", ["Adj Close", "Volume"]))
    with pytest.warns(sf.FitWarning, match="4 words for 3 columns"):
        read(f"Date Adj Close Volume\n{rows}", "Close")


@pytest.mark.parametrize("kind", ["parquet", "feather"])
def test_periods_in_a_process_that_has_written_none(tmp_path, kind):
    table = pd.DataFrame({"x": [1.0, 2.0]}, pd.period_range("2020-01", periods=2, freq="M"))
    getattr(table if kind == "parquet" else table.reset_index(), f"to_{kind}")(tmp_path / "f")
    code = "import sys, stablefit; print(stablefit.read_table(sys.argv[1]).table.index[-1])"
    assert b"2020-02-01" in subprocess.check_output([sys.executable, "-c", code, tmp_path / "f"])


def storing(content, old, new):
    with zipfile.ZipFile(io.BytesIO(content)) as book, zipfile.ZipFile(stream := io.BytesIO(), "w") as copy:
        for name in book.namelist():
            copy.writestr(name, book.read(name).replace(b"<v />", b"<v></v>").replace(old, new))
    return stream.getvalue()


def test_formulas_without_stored_values(read):
    rows = [
        (day, *pair, f"=B{i}*2") for i, (day, pair) in enumerate(zip(DAYS, PRICES.tolist(), strict=True), 2)
    ]
    content = workbook(data=[("date", "fund", "market", "double"), *rows, ("Total", "=SUM(B2:B61)")])
    assert is_clean(read(content))
    for each in (content, storing(content, b"<v></v>", b"<v>0</v>")):
        with pytest.raises(DataError, match="row 2: column 'double' holds a formula with no stored value"):
            read(each, "double")
    assert set(read(storing(content, b"<v></v>", b"<v>7</v>"), "double").table["double"]) == {7}
    with pytest.raises(DataError, match="formula with no stored value"):
        read(workbook(data=[["x"], *[["=1+1"]] * 9]), None)


def test_a_workbooks_dates_before_1900(read):
    rows = [("date", "fund", "market"), *zip(MONTHS, *PRICES.T.tolist(), strict=True)]
    assert list(read(workbook(data=rows)).table.index) == list(MONTHS)
