"""Which emergencies take over the page, and acknowledging one when the disk has failed."""

import re
import sqlite3
from contextlib import contextmanager
from datetime import timedelta
from unittest.mock import Mock

import pytest

from models.actions import Correction
from models.records import AlertRecord, EmergencyRecord
from models.times import CLOCK
from monitor.store import evidence, queries
from monitor.web import screens
from monitor.web.people import LOCAL
from monitor.web.views.alarms import alarms
from monitor.web.views.frame import frame
from monitor.web.views.moment import Moment
from tests.commands import until
from tests.monitor.web.office import listening
from tests.monitor.web.shift import MAYDAY
from tests.traffic import Radio


def shown(office):
    found = alarms(Moment.of(office.console.station, LOCAL))
    return [(alarm.emergency.state, alarm.sound) for alarm in found]


def unlogged(office, seconds, **more):
    time = office.radio.start + timedelta(seconds=seconds)
    known = {"id": "-1:mayday", "transmission": -1, "channel": "dispatch", "kind": "mayday", "level": "emergency"}
    return AlertRecord(time=time, **known | more)


def test_an_emergency_that_ended_with_nobody_at_the_console_still_sounds(office, api):
    number = office.say(-3600, MAYDAY)
    office.say(1000, "Engine 3 available.")
    assert shown(office) == [("expired", "siren")]
    api.post(f"/api/emergencies/{number}/acknowledge")
    assert shown(office) == []


def test_a_possible_emergency_leaves_when_it_expires(office):
    office.say(-3600, "This is a drill, mayday, mayday, mayday, Engine 7, this is a drill.")
    assert shown(office) == [("open", "chime")]
    office.say(1000, "Engine 3 available.")
    assert shown(office) == []


def test_last_week_s_emergency_does_not_sound(office):
    office.say(-7 * 24 * 3600, MAYDAY)
    office.say(0, "Engine 3 available.")
    assert shown(office) == []


def test_a_mayday_in_an_old_recording_is_shown_without_sound(office, api):
    number = Radio(office.data, start=office.radio.start - timedelta(hours=2)).say(0, MAYDAY)
    assert shown(office) == [("open", "none")]
    assert "In a recording" in api.get("/").text
    api.post(f"/api/emergencies/{number}/acknowledge")
    assert shown(office) == []


def test_a_mayday_in_a_recording_of_minutes_ago_sounds(office):
    Radio(office.data, start=office.radio.start).say(1700, MAYDAY)
    assert shown(office) == [("open", "siren")]


def test_a_mayday_that_a_correction_uncovers_sounds(office):
    number = office.say(-600, "Maybe, maybe, Engine 7.")
    office.radio.journal.correct(number, Correction(by="desk one", text=MAYDAY))
    assert [sound for _, sound in shown(office)] == ["siren"]


def test_a_mayday_that_a_correction_uncovers_hours_later_is_shown_without_sound(office, api):
    number = office.say(-3 * 3600, "Maybe, maybe, Engine 7.")
    office.say(1700, "Engine 3 available.")
    api.post(f"/api/transmissions/{number}/correct", json={"text": MAYDAY})
    assert shown(office) == [("expired", "none")]
    assert "found by a correction" in api.get("/").text
    api.post(f"/api/emergencies/{number}/acknowledge")
    assert shown(office) == []


def test_time_and_a_later_correction_do_not_silence_what_has_begun_to_sound(office, monkeypatch):
    heard, misheard = office.say(1700, MAYDAY), office.say(1750, "Maybe, maybe, Ladder 1.", "fireground")
    office.radio.journal.correct(misheard, Correction(by="desk one", text="Mayday, mayday, mayday, Ladder 1."))
    read = CLOCK.seconds
    monkeypatch.setattr(CLOCK, "seconds", lambda: read() + 3 * 3600)
    for number in (heard, misheard):
        office.radio.journal.correct(number, Correction(by="desk one", text=f"Mayday, mayday, mayday, Medic {number}."))
    assert [sound for _, sound in shown(office)] == ["siren", "siren"]


@pytest.mark.parametrize("basis", ["air", "guessed"])
def test_a_guessed_time_is_marked_wherever_it_is_shown(office, api, basis):
    office.say(1700, "Engine 7, respond to 412 Maple Street for a structure fire.", time_basis=basis)
    office.say(1790, MAYDAY, time_basis=basis)
    for path in ("/", "/emergencies", "/incidents/1", "/unit?name=Engine+7"):
        page = api.get(path).text
        marks = re.findall(r"(~?)\d\d:\d\d:\d\d</time>", page.partition('id="takeover"')[2])
        marks += re.findall(r'class="running( guessed)?"', page)
        assert {bool(mark) for mark in marks} == {basis == "guessed"}, path


@pytest.mark.parametrize(("error", "status"), [(sqlite3.OperationalError("disk I/O error"), 503), (KeyError(), 500)])
def test_a_page_that_fails_still_has_the_emergency_and_says_that_it_is_not_updating(
    office, api, monkeypatch, error, status
):
    office.say(1790, MAYDAY)
    assert not api.get("/live?screen=board").json()[1]["regions"]["undrawn"].strip()
    monkeypatch.setitem(screens.SCREENS, "board", screens.Screen(("units",), Mock(side_effect=error)))
    top, screen = (update["regions"] for update in api.get("/live?screen=board").json())
    assert 'data-sound="siren"' in top["takeover"]
    assert "Not updating" in screen["undrawn"]
    page = api.get("/", headers={"Accept": "text/html", "Connection": "close"})
    assert page.status_code == status
    assert 'data-sound="siren"' in page.text
    assert "Content-Security-Policy" in page.headers
    assert "try again" in api.get("/").json()["detail"].lower()


def test_an_acknowledgement_silences_while_the_disk_is_full_and_is_logged_later(office, api, monkeypatch):
    number = office.say(1790, MAYDAY)

    @contextmanager
    def full():
        raise sqlite3.OperationalError("database or disk is full")
        yield

    with monkeypatch.context() as failing:
        failing.setattr(office.log, "writing", full)
        assert api.post(f"/api/emergencies/{number}/acknowledge").status_code == 202
        assert shown(office) == [("open", "none")]
        assert api.post(f"/api/emergencies/{number}/release").status_code == 503
    [action] = until(lambda: list(evidence.actions(office.log, "acknowledge")))
    assert "pressed" in action.detail


def test_an_unlogged_emergency_does_not_sound_again_when_it_reaches_the_log(office, api):
    office.health = listening(unlogged=(unlogged(office, 1790), unlogged(office, 1795, transmission=-2, repeat=True)))
    assert shown(office) == [("open", "siren")]
    assert api.post("/api/emergencies/-1/acknowledge").status_code == 202
    office.health = listening()
    number = office.say(1790, MAYDAY)
    assert shown(office) == [("open", "none")]
    assert until(lambda: queries.get(office.log, EmergencyRecord, number).acknowledged_by) == "local console"


def test_an_unreadable_log_is_said_and_hides_no_unlogged_emergency(office):
    office.health = listening(unlogged=(unlogged(office, 1790),))
    office.log.db.execute("ALTER TABLE records RENAME TO gone")
    top = frame(Moment.of(office.console.station, LOCAL))
    assert ([alarm.sound for alarm in top.alarms], top.troubles[0].headline) == (["siren"], "The log cannot be read")
