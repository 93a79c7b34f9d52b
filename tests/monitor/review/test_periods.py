from datetime import datetime, timedelta
from zoneinfo import ZoneInfo

import pytest
from hypothesis import given
from hypothesis import strategies as st

from models.errors import WatchdeskError
from monitor.review.periods import parse_period, parse_time, rough_periods

DENVER = ZoneInfo("America/Denver")
FRIDAY = datetime(2026, 3, 20, 15, 30, tzinfo=DENVER)


def read(text, **options):
    return parse_time(text, DENVER, today=FRIDAY, **options).isoformat()


@pytest.mark.parametrize(
    "text",
    [
        "2026-03-17T21:00",
        "2026-03-17 21:00:00-06:00",
        "20260317T2100",
        "2026/3/17 9pm",
        "3/17/2026 9:00 PM",
        "17.03.26 21.00",
        "3/17 2100",
        "March 17th, 2026 at 9 p.m.",
        "9pm March 17",
        "21:00 17 March",
        "17-Mar-26 2100 hours",
        "Tue, 17 Mar 2026 21:00",
        "the 17th of March at nine in the evening",
        "last Tuesday 21:00",
        "  TUESDAY night at 9 ",
        "3 days ago at 9 pm",
        "Tuesday this week 9pm",
        "the 17th at 9 pm",
        "Tuesday the 17th, 9 at night",
        "9pm on the seventeenth",
        "the 17 at 2100",
        "the 17th of this month, 9 pm",
        "Tuesday March 17th 9 pm",
        "17th March 21:00",
        "March 17 2026 9:00 PM MDT",
    ],
)
def test_spellings_of_one_moment(text):
    assert read(text) == "2026-03-17T21:00:00-06:00"


@pytest.mark.parametrize(
    ("text", "start", "end"),
    [
        ("2026-03-08", "2026-03-08T00:00:00-07:00", "2026-03-09T00:00:00-06:00"),
        ("yesterday", "2026-03-19T00:00:00-06:00", "2026-03-20T00:00:00-06:00"),
        ("last Friday", "2026-03-13T00:00:00-06:00", "2026-03-14T00:00:00-06:00"),
        ("last night", "2026-03-19T18:00:00-06:00", "2026-03-20T06:00:00-06:00"),
        ("last week", "2026-03-09T00:00:00-06:00", "2026-03-16T00:00:00-06:00"),
        ("last month", "2026-02-01T00:00:00-07:00", "2026-03-01T00:00:00-07:00"),
        ("December", "2025-12-01T00:00:00-07:00", "2026-01-01T00:00:00-07:00"),
        ("Feb 2024", "2024-02-01T00:00:00-07:00", "2024-03-01T00:00:00-07:00"),
        ("2026-01", "2026-01-01T00:00:00-07:00", "2026-02-01T00:00:00-07:00"),
        ("the 22nd", "2026-02-22T00:00:00-07:00", "2026-02-23T00:00:00-07:00"),
        ("the thirty-first", "2026-01-31T00:00:00-07:00", "2026-02-01T00:00:00-07:00"),
        ("the 3rd of last month", "2026-02-03T00:00:00-07:00", "2026-02-04T00:00:00-07:00"),
        ("a week ago Tuesday", "2026-03-10T00:00:00-06:00", "2026-03-11T00:00:00-06:00"),
        ("Tuesday before last", "2026-03-10T00:00:00-06:00", "2026-03-11T00:00:00-06:00"),
        ("a week last Tuesday", "2026-03-10T00:00:00-06:00", "2026-03-11T00:00:00-06:00"),
        ("Friday two weeks ago", "2026-03-06T00:00:00-07:00", "2026-03-07T00:00:00-07:00"),
        ("Monday the week before last", "2026-03-02T00:00:00-07:00", "2026-03-03T00:00:00-07:00"),
        ("last weekend", "2026-03-14T00:00:00-06:00", "2026-03-16T00:00:00-06:00"),
        ("quarter to noon", "2026-03-20T11:45:00-06:00", "2026-03-20T11:45:00-06:00"),
        ("twenty-five past two pm", "2026-03-20T14:25:00-06:00", "2026-03-20T14:25:00-06:00"),
        ("17 March midnight", "2026-03-18T00:00:00-06:00", "2026-03-18T00:00:00-06:00"),
        ("yesterday quarter to midnight", "2026-03-19T23:45:00-06:00", "2026-03-19T23:45:00-06:00"),
        ("yesterday midnight", "2026-03-20T00:00:00-06:00", "2026-03-20T00:00:00-06:00"),
        ("3/3/26", "2026-03-03T00:00:00-07:00", "2026-03-04T00:00:00-07:00"),
        ("2 hours ago", "2026-03-20T13:30:00-06:00", "2026-03-20T13:30:00-06:00"),
        ("9:30", "2026-03-20T09:30:00-06:00", "2026-03-20T09:30:00-06:00"),
        ("today 12:30", "2026-03-20T12:30:00-06:00", "2026-03-20T12:30:00-06:00"),
        ("12:10 am", "2026-03-20T00:10:00-06:00", "2026-03-20T00:10:00-06:00"),
        ("2026-03-14T09:00Z", "2026-03-14T09:00:00+00:00", "2026-03-14T09:00:00+00:00"),
    ],
)
def test_start_and_end(text, start, end):
    assert (read(text), read(text, end=True)) == (start, end)


@pytest.mark.parametrize(
    ("text", "named"),
    [
        ("03/04/2026", "03/04/2026 is ambiguous"),
        ("3/4 9pm", "3/4 is ambiguous"),
        ("3/4/2026 9:00 EST", "3/4/2026 is ambiguous"),
        ("yesterday at 9", "morning or evening"),
        ("Monday March 17 2026", "is a Tuesday"),
        ("Monday the 17th", "is a Tuesday"),
        ("the 40th", "40th"),
        ("2026", "a year or a time"),
        ("February 30", "February 30"),
        ("next Tuesday", "next Tuesday"),
        ("yesterday 25:00", "25:00"),
        ("9999-12-31", "9999"),
        ("", "not a date"),
        ("x" * 1000, "at most 200"),
    ],
)
def test_refusals_name_the_cause(text, named):
    with pytest.raises(WatchdeskError, match=named):
        read(text)


@pytest.mark.parametrize(
    ("since", "until", "period"),
    [
        ("Dec 15 16:30", "17:30", "12-15 16:30 to 12-15 17:30"),
        ("Dec 15 4:30 pm", "5:30", "12-15 16:30 to 12-15 17:30"),
        ("Dec 15 23:00", "1", "12-15 23:00 to 12-16 01:00"),
        ("Dec 15", "the 17th", "12-15 00:00 to 12-18 00:00"),
        ("Dec 15", "Wednesday", "12-15 00:00 to 12-18 00:00"),
        ("16:30", "Dec 15 17:30", "12-15 16:30 to 12-15 17:30"),
        ("23:00", "Dec 15 01:00", "12-14 23:00 to 12-15 01:00"),
        ("Dec 15", "yesterday", "12-15 00:00 to 03-20 00:00"),
    ],
)
def test_one_end_of_a_period_lends_its_date_to_the_other(since, until, period):
    first, last = parse_period(since, until, DENVER, today=FRIDAY)
    assert f"{first:%m-%d %H:%M} to {last:%m-%d %H:%M}" == period


def test_a_backwards_period_is_refused():
    with pytest.raises(WatchdeskError, match="before it begins"):
        parse_period("2026-03-15", "2026-03-14", DENVER)


@pytest.mark.parametrize(
    ("text", "periods"),
    [
        ("about 9 last Tuesday", ["17 08:30 - 17 09:30", "17 20:30 - 17 21:30"]),
        ("half past nine on Tuesday", ["17 09:00 - 17 10:00", "17 21:00 - 17 22:00"]),
        ("9ish Tuesday morning", ["17 08:30 - 17 09:30"]),
        ("Tuesday 0900", ["17 08:30 - 17 09:30"]),
        ("around 1 last night", ["20 00:30 - 20 01:30"]),
        ("Tuesday between 9 and 10 pm", ["17 20:30 - 17 22:30"]),
        ("Tuesday 11pm-1am", ["17 22:30 - 18 01:30"]),
        ("Tuesday afternoon", ["17 12:00 - 17 18:00"]),
        ("Tuesday about noon", ["17 11:30 - 17 12:30"]),
        ("Tuesday the 17th about 9", ["17 08:30 - 17 09:30", "17 20:30 - 17 21:30"]),
        ("a week ago Saturday 9 pm", ["07 20:30 - 07 21:30", "14 20:30 - 14 21:30"]),
        ("Tuesday 5 to 9 pm", ["17 16:30 - 17 21:30"]),
        ("Tuesday ten minutes to nine pm", ["17 20:20 - 17 21:20"]),
        ("March 17", ["17 00:00 - 18 00:00"]),
    ],
)
def test_rough_times(text, periods):
    found = rough_periods(text, DENVER, timedelta(minutes=30), today=FRIDAY)
    assert [f"{period.since:%d %H:%M} - {period.until:%d %H:%M}" for period in found] == periods


def test_the_hour_that_daylight_saving_repeats_is_searched_twice_over():
    [period] = rough_periods("2025-11-02 1:30 am", DENVER, timedelta(minutes=10), today=FRIDAY)
    assert period.until - period.since == timedelta(minutes=80)


PIECES = ["9", "12", "0", "31", "99999999999", "2026", "/", "-", ":", " ", "pm", "march", "last ", "tuesday", "night"]


@given(
    st.one_of(
        st.text(),
        st.lists(st.sampled_from([*PIECES, " days ago", " hours ago", " EST", "th", " weeks ago"])).map("".join),
    )
)
def test_any_text_gives_a_time_or_a_message(text):
    try:
        assert parse_time(text, DENVER, today=FRIDAY).tzinfo
        assert all(p.since < p.until for p in rough_periods(text, DENVER, timedelta(minutes=1), today=FRIDAY))
    except WatchdeskError as error:
        assert "\n" not in str(error)


def test_a_month_between_two_bare_numbers_is_ambiguous():
    with pytest.raises(WatchdeskError, match="17 mar 26 is ambiguous"):
        read("17 Mar 26")
