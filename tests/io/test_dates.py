"""Calendar dates and time scales."""

import datetime

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from pyceul.io._dates import Date, date_text, julian_date, on_scale, parse_date, year_first


@pytest.mark.parametrize(
    ("text", "julian"),
    [
        # The examples in chapter 7 of Meeus, Astronomical Algorithms.
        ("1957-10-04.81", 2436116.31),
        ("0333-01-27T12:00", 1842713.0),
        ("1600-12-31", 2305812.5),
        ("837-04-10.3", 2026871.8),
        ("-123-12-31", 1676496.5),
        ("-1000-02-29", 1355866.5),
        ("-4712-01-01.5", 0.0),
        ("B.C. 4713-Jan-01 12:00:00.0000", 0.0),
        ("1582-10-04", 2299159.5),
        ("1582-10-15", 2299160.5),
        *(
            (text, 2451545.0)
            for text in (
                *("A.D. 2000-Jan-01 12:00:00.0000", "2000/1/1 12:00 PM", "1.1.2000 12:00"),
                *("1 January 2000 12:00", "Jan 1, 2000 12:00", "2000 01  1,5", "20000101T12:00"),
                *("2451545", "JD 2451545,0", "mjd51544.5", "J2000", "2.451545E+06"),
            )
        ),
    ],
)
def test_dates(text, julian):
    assert parse_date(text) == (pytest.approx(julian, abs=1e-9), None)


@settings(max_examples=200)
@given(st.dates(datetime.date(1582, 10, 15)))
def test_the_gregorian_calendar_is_pythons(day):
    julian = day.toordinal() + 1721424.5
    assert parse_date(day.isoformat()).julian == julian
    assert date_text(julian) == day.isoformat()


@given(st.integers(-(10**8), 10**8), st.integers(0, 1439))
def test_a_printed_date_reads_back(day, minute):
    julian = day + minute / 1440
    assert parse_date(date_text(julian)).julian == pytest.approx(julian, abs=3e-8)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("1582-10-10", "no such day"),
        ("1900-02-29", "no such day"),
        ("2000-13-01", "no such day"),
        ("2000-01-01T24:01", "no such time"),
        ("01/02/2030", "either way round"),
        ("2030", "several kinds"),
        ("59000.5", "several kinds"),
        ("20300131", "several kinds"),
        ("JD 1e300", "beyond"),
        ("soon", "not a date"),
    ],
)
def test_doubtful_dates_are_refused(text, cause):
    with pytest.raises(ValueError, match=cause):
        parse_date(text)


def test_a_column_may_show_which_number_is_the_day():
    assert year_first(["01/02/2030", "31/01/2030 12:00"]) == ["2030-02-01", "2030-01-31 12:00"]
    assert year_first(["1/2/2030", "1/31/2030"]) == ["2030-1-2", "2030-1-31"]
    for doubtful in (["1/2/2030"], ["31/1/2030", "1/31/2030"]):
        assert year_first(doubtful) == doubtful


@pytest.mark.parametrize(
    ("day", "seconds"),
    [
        ((1972, 1, 1), 42.184),
        ((2000, 1, 1), 64.184),
        ((2016, 12, 31), 68.184),
        ((2017, 1, 1), 69.184),
    ],
)
def test_leap_seconds(day, seconds):
    utc = julian_date(*day) + 0.25
    uniform = on_scale(Date(utc, "UTC"), "TDB")
    assert (uniform - utc) * 86400 == pytest.approx(seconds, abs=1e-4)
    assert on_scale(Date(uniform, "TT"), "UTC") == pytest.approx(utc, abs=1e-9)


def test_zones_and_early_utc():
    assert (
        parse_date("2000-01-01T18:00+06:00") == parse_date("2000-01-01T12:00Z") == (2451545, "UTC")
    )
    with pytest.raises(ValueError, match="before 1972"):
        on_scale(parse_date("1960-01-01 UTC"), "TDB")
