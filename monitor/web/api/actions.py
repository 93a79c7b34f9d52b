"""What an operator does. Each is kept in the log with their name and the time."""

from collections.abc import Sequence
from typing import Annotated

from fastapi import APIRouter, HTTPException, Path
from pydantic import BaseModel, ConfigDict, Field, StringConstraints
from starlette.responses import JSONResponse, Response

from models.actions import Correction, UnitStatus
from models.codec import to_dict
from models.names import LARGEST_ID, LEVEL_RANK, Level, Status
from models.records import EmergencyRecord, ReminderRecord, StatusRecord, TransmissionRecord
from monitor.store import evidence, queries
from monitor.store.corrected_alerts import as_news
from monitor.store.restores import EventNumbers
from monitor.store.versions import Change
from monitor.web.access import Here, Number, Operator, existing
from monitor.web.api.events import event_of, visible
from monitor.web.people import Person
from monitor.web.station import Station
from monitor.web.unit_names import unit_named
from monitor.web.views.alarms import unlogged_emergencies
from monitor.web.views.frame import DISMISSED
from monitor.web.views.lines import line_of

router = APIRouter(prefix="/api")

UnitName = Annotated[str, StringConstraints(strip_whitespace=True, min_length=1, max_length=80, pattern=r"^[^\p{C}]+$")]


class GivenStatus(BaseModel):
    model_config = ConfigDict(extra="forbid")

    unit: UnitName
    status: Status


class GivenCorrection(BaseModel):
    model_config = ConfigDict(extra="forbid")

    text: Annotated[str, StringConstraints(strip_whitespace=True, max_length=5000)] | None = None
    speaker: UnitName | None = None
    statuses: Annotated[list[GivenStatus], Field(max_length=100)] | None = None


@router.post("/emergencies/{id}/acknowledge")
def acknowledge(
    station: Here,
    person: Operator,
    id: Annotated[int, Path(ge=-LARGEST_ID, le=LARGEST_ID)],
    level: Level = "emergency",
) -> Response:
    """`level` is what the person saw, so that a press on a doubtful alarm cannot silence what it has since become."""
    emergency = _emergency(station, id)
    if LEVEL_RANK[level] < LEVEL_RANK[emergency.level]:
        raise HTTPException(409, "Nothing was acknowledged: this has just proved to be an emergency. Look again.")
    if station.acknowledgements.make(emergency, person.name):
        return JSONResponse(to_dict(queries.get(station.log, EmergencyRecord, id) or emergency))
    return JSONResponse(to_dict(station.acknowledgements.applied(emergency)), 202)


@router.post("/emergencies/{id}/release")
def release(station: Here, person: Operator, id: Number) -> Response:
    station.journal.act(person.name, "release", existing(station, EmergencyRecord, id).id)
    return JSONResponse(to_dict(existing(station, EmergencyRecord, id)))


@router.post("/emergencies/{id}/false-alarm")
def false_alarm(station: Here, person: Operator, id: Number) -> Response:
    station.journal.act(person.name, "false_alarm", existing(station, EmergencyRecord, id).id)
    return JSONResponse(to_dict(existing(station, EmergencyRecord, id)))


@router.post("/statuses")
def set_status(station: Here, person: Operator, given: GivenStatus) -> Response:
    unit = unit_named(station, given.unit)
    return _changed(station, person, station.journal.act(person.name, "set_status", unit, {"status": given.status}))


@router.post("/transmissions/{id}/correct")
def correct(station: Here, person: Operator, id: Number, given: GivenCorrection) -> Response:
    existing(station, TransmissionRecord, id)
    if given.text is None and given.speaker is None and given.statuses is None:
        raise HTTPException(422, "Nothing was changed. Give `text`, `speaker` or `statuses`.")
    statuses = dict.fromkeys(UnitStatus(unit_named(station, each.unit), each.status) for each in given.statuses or ())
    correction = Correction(
        by=person.name,
        text=given.text,
        speaker=unit_named(station, given.speaker) if given.speaker else None,
        statuses=None if given.statuses is None else tuple(statuses),
    )
    return _changed(station, person, station.journal.correct(id, correction))


@router.post("/transmissions/{id}/confirm")
def confirm(station: Here, person: Operator, id: Number) -> Response:
    sure, unsure = _awaiting(station, id)
    return _fix_statuses(station, person, id, [*sure, *unsure])


@router.post("/transmissions/{id}/reject")
def reject(station: Here, person: Operator, id: Number) -> Response:
    sure, _ = _awaiting(station, id)
    return _fix_statuses(station, person, id, sure)


@router.post("/reminders/{id:path}/dismiss")
def dismiss(station: Here, person: Operator, id: str) -> Response:
    reminder = existing(station, ReminderRecord, id)
    evidence.add_action(station.log, person.name, DISMISSED, reminder.id)
    station.changes.beat()
    return JSONResponse(to_dict(reminder))


def _emergency(station: Station, number: int) -> EmergencyRecord:
    in_memory = unlogged_emergencies(station.health()).get(number)
    return in_memory or station.acknowledgements.once_shown(number) or existing(station, EmergencyRecord, number)


def _awaiting(station: Station, number: int) -> tuple[list[StatusRecord], list[StatusRecord]]:
    line = line_of(station.log, existing(station, TransmissionRecord, number))
    if not line.unsure:
        raise HTTPException(409, f"Transmission {number} has no unsure status now. Correct it if it is wrong.")
    return line.statuses, line.unsure


def _fix_statuses(station: Station, person: Person, number: int, kept: list[StatusRecord]) -> Response:
    statuses = tuple(UnitStatus(record.unit, record.status) for record in kept)
    return _changed(station, person, station.journal.correct(number, Correction(by=person.name, statuses=statuses)))


def _changed(station: Station, person: Person, changes: Sequence[Change]) -> Response:
    numbers, news = EventNumbers(station.log), (as_news(station.log, change) for change in changes)
    return JSONResponse([event_of(change, numbers) for change in news if visible(change, person)])
