"""Every expected value here was worked out from the log's contents, not taken from the program."""

from datetime import timedelta
from zoneinfo import ZoneInfo

import pytest
from hypothesis import given
from hypothesis import strategies as st

from models.records import EmergencyRecord, IncidentRecord, SourceRecord, UnitTimes
from monitor.review.reports.report import build_report
from monitor.review.reports.responses import Spread, spread
from monitor.review.reports.reviews import give_verdict
from monitor.review.reports.scope import Scope
from monitor.store.log import Log
from tests.monitor.review.logs import DAY, DEPARTMENTS, at, flag, put, said


def figures(log, zone=None, **scope):
    return build_report(log, Scope(**scope), zone).figures


def counts(row):
    return row.transmissions, row.upheld, row.unreviewed, row.unsure, row.dismissed


def test_traffic_and_what_was_unreadable(small):
    traffic = figures(small).traffic
    assert (traffic.transmissions, traffic.readable, traffic.unreadable, traffic.wordless) == (12, 10, 1, 1)
    assert traffic.unreadable_percent == pytest.approx(100 / 11)
    assert (traffic.unreadable_s, traffic.unidentified, traffic.guessed_times) == (2, 1, 1)


def test_findings_by_rule_keep_the_standings_apart(small):
    found = figures(small)
    assert counts(found.findings) == (10, 1, 4, 1, 1)
    assert (found.findings.upheld_per_100, found.findings.unreviewed_per_100) == (10, 40)
    assert {row.name: counts(row)[1:] for row in found.by_rule} == {
        "filler": (1, 1, 1, 0),
        "pleasantry": (0, 1, 0, 0),
        "no_unit_id": (0, 1, 0, 0),
        "profanity": (0, 1, 0, 1),
    }
    assert [counts(row)[1:] for row in found.by_severity] == [(0, 1, 0, 1), (0, 0, 0, 0), (1, 3, 1, 0)]


def test_a_units_rate_is_over_its_own_transmissions_and_a_dismissal_is_nobodys(small):
    assert [(row.name, *counts(row)) for row in figures(small).by_unit] == [
        ("Dispatch centre", 2, 0, 0, 0, 0),
        ("Engine 7", 4, 1, 2, 1, 0),
        ("Medic 4", 3, 0, 1, 0, 0),
        ("Not identified", 1, 0, 1, 0, 0),
    ]
    engine = figures(small).by_unit[1]
    assert (engine.upheld_per_100, engine.unreviewed_per_100) == (25, 50)


def test_a_finding_that_names_no_unit_is_not_put_down_to_the_speaker(small):
    flag(
        small,
        said(small, 13, 3 * DAY, 2, "Engine 9", "Engine 9 on scene"),
        "missing_readback",
        unit=None,
        department=None,
    )
    assert next(counts(row) for row in figures(small).by_unit if row.name == "Engine 9") == (1, 0, 0, 0, 0)
    assert counts(figures(small, unit="Engine 9").findings) == (1, 0, 0, 0, 0)
    assert counts(figures(small).by_unit[0]) == (2, 0, 1, 0, 0)  # the centre's


def test_a_name_that_may_be_misheard_is_not_counted_as_that_unit(small):
    said(small, 13, 3 * DAY, 2, "Engine 7", "Engine 7 on scene", unit_unsure=True)
    assert figures(small, unit="Engine 7").traffic.transmissions == 4
    assert [row.transmissions for row in figures(small).by_unit] == [2, 4, 3, 2]


@pytest.mark.parametrize(
    ("scope", "expected"),
    [
        ({"unit": "engine 7"}, (4, 1, 2, 1, 0)),
        ({"department": "South"}, (3, 0, 1, 0, 1)),
        ({"channel": "tac 1"}, (1, 0, 0, 1, 0)),
        ({"since": at(60), "until": at(240)}, (3, 1, 2, 0, 0)),
        ({"since": at(9 * DAY)}, (0, 0, 0, 0, 0)),
    ],
)
def test_scopes(small, scope, expected):
    assert counts(figures(small, **scope).findings) == expected


def test_the_trend_shows_quiet_days_and_leaves_guessed_times_out(small):
    trend = figures(small).trend
    assert trend.step == "day"
    assert [(row.name[:10], row.transmissions, row.unreviewed_per_100) for row in trend.rows] == [
        ("2026-03-14", 7, pytest.approx(300 / 7)),
        ("2026-03-15", 0, None),
        ("2026-03-16", 2, 50),
    ]


@pytest.mark.parametrize(("days", "step", "rows"), [(0.25, "hour", 7), (70, "week", 11), (500, "month", 17)])
def test_the_trend_picks_its_step(tmp_path, days, step, rows):
    log = Log(tmp_path)
    said(log, 1, 0, 2, None, "Copy")
    said(log, 2, days * DAY, 2, None, "Copy")
    assert (figures(log).trend.step, len(figures(log).trend.rows)) == (step, rows)


def test_airtime_and_savings(small):
    airtime = figures(small).airtime
    # Upheld: 4 s x 5/8. Unreviewed: 5 s x 6/10; the second finding on transmission 2 saves less than its first.
    assert (airtime.total_s, airtime.saved_upheld_s, airtime.saved_unreviewed_s) == (44, 2.5, 3)
    give_verdict(small, "officer", "2:filler", "dismissed", "On second thoughts.")
    airtime = figures(small).airtime
    assert (airtime.saved_upheld_s, airtime.saved_unreviewed_s) == (0, 4)


def test_channel_load_splits_a_transmission_at_the_hour(small):
    dispatch, tactical = figures(small).airtime.channels
    assert (dispatch.airtime_s, dispatch.days, dispatch.busiest_hour) == (32, 2, at(0))
    assert dispatch.percent_by_hour[9] == pytest.approx(100 * 16 / 3600)
    assert dispatch.busiest_percent == pytest.approx(100 * 27 / 3600)
    assert tactical.percent_by_hour[8:12] == pytest.approx((0, 100 * 4 / 3600, 100 * 6 / 3600, 0))


def test_hours_are_those_of_the_zone(small):
    [dispatch, _] = figures(small, ZoneInfo("America/Denver")).airtime.channels
    assert [hour for hour, percent in enumerate(dispatch.percent_by_hour) if percent] == [3]


def test_examples_quote_no_dismissed_unsure_or_unchecked_misuse(small):
    worst = build_report(small, Scope(), None).worst
    assert [example.judged.finding.id for example in worst] == ["2:filler", "6:no_unit_id"]
    give_verdict(small, "officer", "10:profanity", "upheld", "Heard it.")
    assert build_report(small, Scope(), None).worst[0].judged.finding.id == "10:profanity"


def incident(log, number, units, answered=None, **more):
    """`units` maps each to its statuses, in seconds after the page."""
    paged = at(number * 3600)
    times = [
        UnitTimes(
            unit=unit, department=DEPARTMENTS[unit], times={s: paged + timedelta(seconds=t) for s, t in steps.items()}
        )
        for unit, steps in units.items()
    ]
    firsts = {"paged": paged} | ({"acknowledged": paged + timedelta(seconds=answered)} if answered else {})
    if rolled := [unit.times["responding"] for unit in times if "responding" in unit.times]:
        firsts["responding"] = min(rolled)
    put(log, IncidentRecord(id=number, time=paged, channel="dispatch", units=tuple(times), times=firsts, **more))


def test_turnout_travel_and_page_answers(tmp_path):
    log = Log(tmp_path)
    for n in range(1, 12):  # turnouts of 10 to 110 s, journeys of 100 to 1100 s
        incident(log, n, {"Engine 7": {"dispatched": 0, "responding": 10 * n, "on_scene": 110 * n}}, answered=5 * n)
    incident(log, 12, {"Medic 4": {"dispatched": 0}})
    incident(log, 13, {"Medic 4": {"dispatched": 0, "responding": 9000}}, answered=9000, time_basis="none")
    responses = figures(log).responses
    assert responses.turnout == Spread(11, 60, 100, 110)
    assert responses.travel == Spread(11, 600, 1000, 1100)
    assert responses.page_answer == Spread(11, 30, 50, 55)
    assert (responses.pages, responses.pages_unanswered, responses.untimed) == (12, 1, 1)
    medic = figures(log, unit="Medic 4").responses
    assert (medic.pages, medic.pages_unanswered, medic.turnout.count) == (1, 1, 0)
    assert figures(log, incident=3).responses.travel == Spread(1, 300, 300, 300)


def test_a_page_to_a_department_times_only_its_first_unit_out(tmp_path):
    log = Log(tmp_path)
    incident(log, 1, {"Engine 7": {"responding": 200}, "Engine 9": {"responding": 900}}, 40, departments=("North",))
    incident(log, 2, {"Medic 4": {"responding": 700}}, 650, departments=("North", "South"))  # mutual aid
    assert figures(log).responses.turnout == Spread(1, 200, 200, 200)
    north = figures(log, department="North").responses
    assert (north.pages, north.pages_unanswered, north.page_answer.longest_s) == (2, 1, 40)


def test_emergency_answers_leave_out_false_alarms_and_possibles(tmp_path):
    log = Log(tmp_path)
    calls = [{"answer_delay_s": 2, "answered": at(9)}, {"answer_delay_s": 8, "answered": at(9)}, {}]
    calls += [{"state": "false_alarm"}, {"level": "possible"}, {"part_of": 1}]
    for number, call in enumerate(calls, 1):
        put(
            log,
            EmergencyRecord(id=number, time=at(number), channel="tac", kind="mayday", **{"level": "emergency"} | call),
        )
    responses = figures(log).responses
    assert (len(responses.emergencies), responses.emergencies_unanswered) == (3, 1)
    assert responses.emergency_answer == Spread(2, 5, 8, 8)
    assert (responses.possible_emergencies, responses.false_alarms) == (1, 1)


def test_outages_that_touch_the_period(small):
    for seconds, state in (
        (-900, "lost"),
        (-800, "restored"),
        (-60, "lost"),
        (30, "restored"),
        (500, "lost"),
        (700, "ready"),
    ):
        put(small, SourceRecord(id=str(seconds), time=at(seconds), channel="dispatch", state=state))
    outages = figures(small, since=at(0), until=at(600)).outages
    assert [(outage.since, outage.until) for outage in outages] == [(at(-60), at(30)), (at(500), at(700))]


@given(st.lists(st.integers(0, 5000), min_size=1, max_size=120))
def test_the_90th_percentile_is_the_least_time_that_nine_in_ten_met(times):
    p90 = spread(times).p90_s
    assert 10 * sum(time <= p90 for time in times) >= 9 * len(times) > 10 * sum(time < p90 for time in times)
