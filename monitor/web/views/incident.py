"""One incident: its units along a time axis, and its traffic in order."""

from dataclasses import dataclass
from datetime import datetime, timedelta

from models.names import STATUSES, Status
from models.records import EmergencyRecord, IncidentRecord, TransmissionRecord, UnitTimes
from monitor.store import queries
from monitor.store.queries import Filter
from monitor.web.views.lines import lines_of
from monitor.web.views.moment import Moment

MOST_LINES = 1000


@dataclass(frozen=True, slots=True)
class Stretch:
    """A unit's time in one status. `left` and `width` are percentages of the incident's length."""

    status: Status
    time: datetime
    left: float
    width: float


def incident_page(moment: Moment, incident: IncidentRecord) -> dict[str, object]:
    log, own = moment.log, Filter(incident=incident.id)
    # One more than is shown, to tell that there are more. The newest are kept, since an open incident is followed.
    traffic = list(queries.find(log, TransmissionRecord, own, newest_first=True, limit=MOST_LINES + 1))
    times = [incident.time, *(time for unit in incident.units for time in unit.times.values())]
    start, end = min(times), max([*times, *(heard.time for heard in traffic[:1])])
    # The latest status needs room to be seen.
    edge = end + max((end - start) / 8, timedelta(seconds=1))
    return {
        "incident": incident,
        "start": start,
        "end": end,
        "columns": [status for status in STATUSES if any(status in unit.times for unit in incident.units)],
        "stretches": {unit.unit: stretches(unit, start, edge) for unit in incident.units},
        "milestones": _milestones(incident),
        "emergencies": list(queries.find(log, EmergencyRecord, own)),
        "lines": lines_of(log, reversed(traffic[:MOST_LINES])),
        "cut_short": len(traffic) > MOST_LINES,
    }


def _milestones(incident: IncidentRecord) -> list[tuple[datetime, str]]:
    firsts = [(time, name) for name, time in incident.times.items()]
    asked = [
        (event.time, f"{event.kind}: {event.what}") for event in incident.events if event.kind in ("request", "alarm")
    ]
    return sorted([*firsts, *asked], key=lambda milestone: milestone[0])


def stretches(unit: UnitTimes, start: datetime, end: datetime) -> list[Stretch]:
    steps = sorted(unit.times.items(), key=lambda step: step[1])
    ends = [*(time for _, time in steps[1:]), end]
    return [
        Stretch(
            status, time, round(100 * (time - start) / (end - start), 2), round(100 * (until - time) / (end - start), 2)
        )
        for (status, time), until in zip(steps, ends, strict=False)
    ]
