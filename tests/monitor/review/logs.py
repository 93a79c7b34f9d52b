"""Logs for these tests: records written straight in, so that figures can be worked out, and real traffic."""

from datetime import UTC, datetime, time, timedelta

from models.profile import Profile
from models.records import FindingRecord, TransmissionRecord
from monitor.review.reports.reviews import give_verdict
from monitor.store import evidence, versions
from monitor.store.log import Log
from monitor.store.versions import Origin
from tests.commands import run_here
from tests.traffic import START, Radio

DAY = 86400
DEPARTMENTS = {"Engine 7": "North", "Engine 9": "North", "Medic 4": "South"}


def at(seconds):
    return START + timedelta(seconds=seconds)


def put(log, record):
    versions.put(log, record, Origin(live=False, profile=evidence.add_profile(log, Profile(name="bare"))))
    return record


def said(log, number, seconds, duration_s, unit, text, channel="dispatch", **more):
    speaker = {"from_centre": True} if unit == "centre" else {"unit": unit, "department": DEPARTMENTS.get(unit)}
    fields = {"id": number, "time": at(seconds), "channel": channel, "duration_s": duration_s, "text": text}
    return put(log, TransmissionRecord(confidence=1.0, **fields, **speaker, **more))


def flag(log, heard, rule, severity="coaching", **more):
    fields = {"id": f"{heard.id}:{rule}", "time": heard.time, "transmission": heard.id, "channel": heard.channel}
    fields |= {"unit": heard.unit, "department": heard.department, "words": heard.text, "incident": heard.incident}
    return put(log, FindingRecord(rule=rule, severity=severity, **fields | more))


def small_log(folder):
    """Twelve transmissions, ten of them readable, with seven findings."""
    log = Log(folder)
    said(log, 1, 0, 6, "centre", "Engine 7 and Medic 4, respond to 12 Elm Street")
    heard = said(log, 2, 60, 4, "Engine 7", "Show me Engine 7 responding now thank you")
    flag(log, heard, "filler", better="Engine 7 responding")
    flag(log, heard, "pleasantry", better="Show me Engine 7 responding now")
    said(log, 3, 120, 2, "Engine 7", "Engine 7 on scene")
    heard = said(log, 4, 180, 5, "Medic 4", "Go ahead and show me Medic 4 on scene please")
    flag(log, heard, "filler", better="Medic 4 on scene")
    heard = said(log, 5, 240, 3, "Medic 4", "Medic 4 at the damn on River Road")
    flag(log, heard, "profanity", "misuse", better="Medic 4")
    flag(log, said(log, 6, 300, 1, None, "On scene"), "no_unit_id")
    said(log, 7, 360, 2, None, "", sound="unreadable")
    said(log, 8, 420, 4, None, "", sound="tones")
    heard = said(log, 9, 3596, 10, "Engine 7", "Show me Engine 7 available", "tac 1")
    flag(log, heard, "filler", better="Engine 7 available", unsure=True)
    flag(log, said(log, 10, 2 * DAY, 3, "Engine 7", "Engine 7, blast this pump"), "profanity", "misuse")
    said(log, 11, 2 * DAY + 60, 2, "Medic 4", "Medic 4 in quarters", time_basis="guessed")
    said(log, 12, 2 * DAY + 120, 2, "centre", "Copy Medic 4")
    give_verdict(log, "officer", "2:filler", "upheld", "Heard it.")
    give_verdict(log, "officer", "5:profanity", "dismissed", "The word was dam.")
    return log


def last_tuesday():
    today = datetime.now(UTC).date()
    return datetime.combine(today - timedelta(days=(today.weekday() - 1) % 7 or 7), time(), UTC)


def complaint_log(folder, profile="rutland"):
    """Last Tuesday's traffic through the real parser and rules. Transmission 4, at 21:04, holds the oath."""
    radio = Radio(folder, profile, start=last_tuesday() + timedelta(hours=21))
    radio.say(-7 * 3600, "Pittsford Engine 1 to State Dispatch, in quarters")
    radio.say(-1900, "Pittsford Engine 1 to State Dispatch")
    radio.say(200, "Castleton Engine 5 to State Dispatch")
    radio.say(240, "Castleton Engine 5 to State Dispatch, this fucking pump is broken")
    radio.say(250, "State Dispatch to Castleton Engine 5, received")
    radio.say(255, "Pittsford Engine 1 to Pittsford Tanker 2, charge the line", channel="fireground")
    radio.say(1200, "")
    radio.say(DAY, "Pittsford Engine 1 to State Dispatch, out of service")
    return radio


def watchdesk(log, *arguments):
    return run_here(*arguments, "--data", log.folder)
