"""How fast emergencies and pages were answered, and how fast units turned out and travelled."""

import math
from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, replace
from datetime import datetime
from statistics import median

from models.records import EmergencyRecord, IncidentRecord, TransmissionRecord, UnitTimes
from monitor.review.reports import scope as scopes
from monitor.review.reports.scope import Scope
from monitor.store import queries
from monitor.store.log import Log


@dataclass(frozen=True, slots=True)
class Spread:
    count: int = 0
    median_s: float | None = None
    p90_s: float | None = None
    longest_s: float | None = None


@dataclass(frozen=True, slots=True)
class UnitResponse:
    unit: str
    turnout: Spread
    travel: Spread


@dataclass(frozen=True, slots=True, kw_only=True)
class Responses:
    emergencies: tuple[EmergencyRecord, ...]
    emergency_answer: Spread
    emergencies_unanswered: int
    possible_emergencies: int  # never confirmed
    false_alarms: int
    pages: int
    page_answer: Spread
    pages_unanswered: int
    turnout: Spread
    travel: Spread
    units: tuple[UnitResponse, ...]
    untimed: int  # incidents and emergencies left out because their source keeps no air time


def spread(seconds: Iterable[float]) -> Spread:
    """The 90th percentile is by nearest rank: the shortest time that nine in ten did not exceed."""
    ordered = sorted(seconds)
    if not ordered:
        return Spread()
    return Spread(len(ordered), median(ordered), ordered[math.ceil(len(ordered) * 9 / 10) - 1], ordered[-1])


def dispatch_time(incident: IncidentRecord, unit: UnitTimes) -> datetime | None:
    """When a unit was sent. Where a page names only a department, that is known for its first unit out alone."""
    if "dispatched" in unit.times:
        return unit.times["dispatched"]
    paged, rolled = incident.times.get("paged"), unit.times.get("responding")
    by_name = any("dispatched" in other.times for other in incident.units)
    first_out = rolled is not None and rolled == incident.times.get("responding")
    # A second department may have been called much later, as mutual aid.
    first_due = not incident.departments or unit.department in (None, incident.departments[0])
    return paged if paged and rolled and paged <= rolled and first_out and first_due and not by_name else None


def measure_responses(log: Log, scope: Scope) -> Responses:
    turnout: dict[str, list[float]] = defaultdict(list)
    travel: dict[str, list[float]] = defaultdict(list)
    answers: list[float | None] = []
    untimed = 0
    for incident in scopes.incidents(log, scope):
        if incident.time_basis == "none":
            untimed += 1
            continue
        answers += _page_answers(incident, scope)
        for unit in scopes.units_on(incident, scope):
            turnout[unit.unit] += _gap(dispatch_time(incident, unit), unit.times.get("responding"))
            travel[unit.unit] += _gap(unit.times.get("responding"), unit.times.get("on_scene"))
    declared = _emergencies(log, scope)
    raised = [emergency for emergency, timed in declared if timed]
    standing = [emergency for emergency in raised if emergency.state != "false_alarm"]
    real = [emergency for emergency in standing if emergency.level == "emergency"]
    units = (UnitResponse(unit, spread(turnout[unit]), spread(travel[unit])) for unit in sorted(turnout))
    return Responses(
        emergencies=tuple(real),
        emergency_answer=spread(each.answer_delay_s for each in real if each.answer_delay_s is not None),
        emergencies_unanswered=sum(each.answered is None for each in real),
        possible_emergencies=len(standing) - len(real),
        false_alarms=len(raised) - len(standing),
        pages=len(answers),
        page_answer=spread(answer for answer in answers if answer is not None),
        pages_unanswered=answers.count(None),
        turnout=spread(time for times in turnout.values() for time in times),
        travel=spread(time for times in travel.values() for time in times),
        units=tuple(unit for unit in units if unit.turnout.count or unit.travel.count),
        untimed=untimed + len(declared) - len(raised),
    )


def _page_answers(incident: IncidentRecord, scope: Scope) -> list[float | None]:
    """Nothing if the scope's units were not paged; None if they were and no answer was heard."""
    if "paged" not in incident.times:
        return []
    if scope == scope.anyone:
        paged, answered = incident.times["paged"], incident.times.get("acknowledged")
    else:
        units = scopes.units_on(incident, scope)
        sent = [time for unit in units if (time := dispatch_time(incident, unit))]
        if not sent and not scope.unit and scope.covers(None, next(iter(incident.departments), None)):
            sent = [incident.times["paged"]]
        if not sent:
            return []
        paged = min(sent)
        said = [time for unit in units for status, time in unit.times.items() if status != "dispatched"]
        if not scope.unit and len(incident.departments) == 1 and "acknowledged" in incident.times:
            said.append(incident.times["acknowledged"])  # a department may answer without naming a unit
        answered = min((time for time in said if time >= paged), default=None)
    return [None] if answered is None else [*_gap(paged, answered)]


def _emergencies(log: Log, scope: Scope) -> list[tuple[EmergencyRecord, bool]]:
    """Each with whether the gaps around it mean anything."""
    found = []
    for emergency in queries.find(log, EmergencyRecord, replace(scope.where, unit=None)):
        call = queries.get(log, TransmissionRecord, emergency.id)
        if emergency.part_of is None and scope.covers(emergency.unit, call.department if call else None):
            found.append((emergency, call is None or call.time_basis != "none"))
    return found


def _gap(start: datetime | None, end: datetime | None) -> list[float]:
    """Nothing unless both were heard, in that order and in separate transmissions."""
    return [(end - start).total_seconds()] if start and end and end > start else []
