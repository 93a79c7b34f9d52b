"""Traffic on a channel that an emergency holds."""

from monitor.desk.checks.channel_use import FIELD, ROUTINE, UNRELATED
from monitor.desk.checks.fault import Fault, Setting
from monitor.desk.state import COMMITTED, Emergency, State, seconds
from monitor.desk.turn import Turn, UnitReport

_RELATED = ("rescue_traffic", "third_person", "rescue_team", "roll_call", "roll_call_answer", "hold_the_air")
_RESCUE_S = 15 * 60.0
_RESCUES = ("mayday", "code20", "distress")


def air_priority_breach(turn: Turn, setting: Setting) -> Fault | None:
    if not turn.air_priority or not turn.reading.text.strip() or turn.released or turn.answered or turn.from_centre:
        return None
    in_trouble = {emergency.record.unit for emergency in turn.air_priority} - {None}
    if turn.voice in in_trouble or turn.said("emergency_over", "normal_traffic") or "hazard" in turn.raised:
        return None
    routine = any(report.status in ROUTINE for report in turn.reading.statuses) or turn.phrase(*UNRELATED)
    if turn.said("rescue_team") or in_trouble.intersection(turn.units):
        return None
    held = "The channel was under air priority for an emergency"
    if routine:
        return None if turn.said("plain_rescue") else Fault(f"{held}, and this was routine traffic.")
    outsider = _is_an_outsider(turn, setting.state)
    if turn.said("plain_rescue", "roll_call_answer", "brief_roll_answer", "danger", "peril") or _names_the_place(turn):
        return None
    # Common words such as "saw" and "water" clear anyone but a unit that is known to belong elsewhere.
    placed = all(emergency.record.incident for emergency in turn.air_priority)
    elsewhere = outsider and placed and bool(turn.department or turn.reading.called)
    if turn.said(*_RELATED) and not (elsewhere or (outsider and turn.reports)):
        return None
    called = turn.reading.called
    hails = called is not None and called.kind in ("centre", "command") and not turn.said("second_person")
    if turn.from_command or turn.raised or not (turn.voice or turn.reports or hails):
        return None
    if turn.reports:
        breach = not all(_was_sent_to_help(report, turn.air_priority) for report in turn.reports)
    elif turn.said("acknowledgement") and len(turn.rest("acknowledgement")) < 3:
        breach = False
    else:
        # Work at the scene goes on after a warning. While a crew is being rescued, the channel is for that alone.
        rescue = any(
            emergency.record.kind in _RESCUES and seconds(emergency.record.time, turn.time) <= _RESCUE_S
            for emergency in turn.air_priority
        )
        breach = outsider or (rescue and len(turn.rest()) >= 3)
    return Fault(f"{held}, and nothing in this seems to be about the emergency.") if breach else None


def _names_the_place(turn: Turn) -> bool:
    address = turn.reading.address
    places = [
        emergency.record.location for emergency in turn.air_priority if not emergency.record.location_is_last_known
    ]
    return bool(address) and any(place and address in place.split(", ") for place in places)


def _was_sent_to_help(report: UnitReport, emergencies: list[Emergency]) -> bool:
    """Whoever is paged while the channel is held has to answer on it."""
    incident = report.incident
    if incident is None:
        return False
    own = next((times for times in incident.record.units if times.unit == report.unit), None)
    sent = own.times.get("dispatched") if own else None
    sent = incident.last_page if report.department in incident.last_paged else sent
    return sent is not None and any(emergency.record.time <= sent for emergency in emergencies)


def _is_an_outsider(turn: Turn, state: State) -> bool:
    """Whoever works the same scene may be helping in words that no list holds."""
    called = turn.reading.called
    if not turn.on_dispatch or not turn.speaker_is_unit or (called and called.kind in FIELD):
        return False
    if turn.department and any(turn.department == emergency.department for emergency in turn.air_priority):
        return False
    unit = state.units.get(turn.voice or "")
    scenes = {emergency.record.incident for emergency in turn.air_priority}
    if unit is None or unit.status not in COMMITTED:
        theirs = (state.incidents.get(number or 0) for number in scenes)
        return not any(scene and turn.department in scene.record.departments for scene in theirs)
    return unit.incident is not None and None not in scenes and unit.incident not in scenes
