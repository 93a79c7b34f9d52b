"""What traffic says about an emergency: who is in trouble, where, what is wrong, and who has answered."""

from models.names import EMERGENCY_KINDS
from models.records import EmergencyRecord
from monitor.desk.alert_policy.levels import Alarm
from monitor.desk.board import Board
from monitor.desk.callers import shares_words
from monitor.desk.state import COMMITTED, Emergency, Incident, State, Unit, seconds
from monitor.desk.turn import Turn, outside, slot
from parsers.particulars import landmark

_ANSWER_FOLLOWS_S = 60.0
_MOST_PERILS = 5


def quote(turn: Turn, record: EmergencyRecord) -> str:
    """The call's words. A transcript that misheard the spotter's phrase, as "Medic, Medic", would only mislead."""
    has_it = record.words.casefold() in turn.words().casefold() or record.kind == "emergency_button"
    if has_it or any(alert.kind in EMERGENCY_KINDS for alert in turn.reading.alerts):
        return turn.words() or record.words
    return record.words


def whose(turn: Turn, urgent: list[Alarm]) -> str | None:
    """The unit in trouble: the one that the words give the emergency to, or else the speaker."""
    calls = not urgent or not all(alarm.refers_back for alarm in urgent) or turn.stated("own_peril")
    if turn.speaker and turn.speaker_is_unit and calls:
        return turn.speaker
    if calls and is_a_person(turn) and len(turn.units) == 1 and turn.reading.call_order is None:
        return turn.units[0]  # the board knows a crew by its unit
    if unit := slot(turn.said("emergency_of_unit"), "unit"):
        return unit
    if turn.from_centre or any(alarm.refers_back for alarm in urgent):
        return named_in_answer(turn)
    called = turn.reading.called
    others = [unit for unit in turn.units if not called or unit != called.name]
    return turn.speaker or (others[0] if len(others) == 1 else None) or turn.voice


def is_a_person(turn: Turn) -> bool:
    caller = turn.reading.caller
    return bool(caller and caller.kind == "role" and any(c.span.overlaps(caller.span) for c in turn.phrases("rank")))


def named_in_answer(turn: Turn) -> str | None:
    others = [unit for unit in turn.units if unit != turn.speaker]
    return slot(turn.said("emergency_of_unit"), "unit") or (others[0] if len(others) == 1 else None)


def particulars(turn: Turn, record: EmergencyRecord, own: bool) -> dict[str, object]:
    """The caller's `own` words replace the place and the air, and add to the problem. Others' only fill the gaps."""
    found: dict[str, object] = {}
    places = _places(turn, own)
    if places and (own or record.location is None or record.location_is_last_known):
        found |= {"location": ", ".join(dict.fromkeys(places)), "location_is_last_known": False}
    perils = [turn.words(cue.span) for cue in turn.cues.get("peril", ()) if cue.mood in ("stated", "order")][:3]
    if perils and (own or record.problem is None):
        told = {peril.casefold(): peril for peril in (*(record.problem or "").split(", "), *perils) if peril}
        found["problem"] = ", ".join(list(told.values())[-_MOST_PERILS:])
    air = turn.stated("air_left")
    if air and (own or record.air is None):
        found["air"] = turn.words(air.span)
    return found


def _places(turn: Turn, own: bool) -> list[str]:
    # "Division 4" may be the centre, and "Mill Street Command" is a name.
    names = [party.span for party in turn.reading.parties if party.kind in ("centre", "command")]
    positions = [cue for cue in turn.cues.get("position", ()) if cue.mood in ("stated", "hearsay")]
    places = [turn.words(cue.span) for cue in outside(positions, names)[:3]]
    address = turn.reading.address
    if address and not any(address.casefold() in turn.words(name).casefold() for name in names):
        places.append(address)
    if not places and own:
        found = landmark(turn.reading.text, [party.span for party in turn.reading.parties])
        places = [turn.words(found)] if found else []
    return places


def last_known(turn: Turn, record: EmergencyRecord, board: Board, state: State) -> dict[str, object]:
    if record.location:
        return {}
    unit = board.unit(record.unit, turn.time)
    address = turn.incident.record.address if turn.incident else None
    if unit is None:
        place = address
    elif unit.status in ("on_scene", "staged") or is_working(unit, turn.incident):
        place = ", ".join(filter(None, (unit.position, address)))
    elif unit.status == "at_hospital":
        place = unit.destination
    elif unit.status == "in_quarters":
        place = "in quarters"
    else:
        goal = unit.destination or (address if unit.status in COMMITTED and unit.status != "transporting" else None)
        place = f"on the way to {goal}" if goal else None
    return {"location": place, "location_is_last_known": True} if place else {}


def is_working(unit: Unit, incident: Incident | None) -> bool:
    """Crews often tell only command that they have arrived, so the board still has them on their way."""
    on_its_way = unit.status in ("dispatched", "acknowledged", "responding")
    return on_its_way and incident is not None and (unit.name in incident.working or unit.position is not None)


def answered_in_the_call(turn: Turn, urgent: list[Alarm]) -> bool:
    """Both sides are in one clip, or the answer is all that was heard."""
    if urgent and all(alarm.refers_back for alarm in urgent):
        return True
    answer, spans = turn.said("emergency_answer"), [alarm.span for alarm in urgent if alarm.span]
    return answer is not None and any(span.end <= answer.span.start for span in spans)


def answers(turn: Turn, emergency: Emergency, mentioned: bool) -> bool:
    """Whether someone other than the caller shows that they heard."""
    record = emergency.record
    if not turn.reading.text.strip():
        return False
    if turn.declared:
        # Command answers a report of danger by ordering everyone out.
        orders = turn.declared.record.kind == "evacuate" and record.kind == "emergency_traffic"
        return orders and turn.transmission.channel == record.channel
    answering = turn.said("emergency_answer", "acknowledgement", "answers_the_caller", "hold_the_air")
    to_all = turn.reading.called is not None and turn.reading.called.kind == "all"
    if mentioned and (turn.speaker or turn.from_centre or answering or to_all):
        return True
    if turn.transmission.channel != record.channel:
        return False
    names_caller = any(party.name in (record.unit, emergency.person) for party in turn.reading.parties)
    if names_caller and (record.unit in turn.units or not turn.said("routine_matter", "personal")):
        return True
    others = [
        other.record for other in turn.air_priority if other is not emergency and other.record.unit != record.unit
    ]
    rivals = [other for other in others if other.kind in ("mayday", "code20", "distress")]
    if rivals and record.kind in ("mayday", "code20", "distress"):
        # With two crews in trouble, general orders may all be for the other one.
        for_the_other = any(other.unit in turn.units for other in rivals)
        replies = turn.said("emergency_answer", "answers_the_caller", "go_ahead") and not turn.said("hold_the_air")
        return bool(turn.said("every_emergency") or (replies and not for_the_other))
    if turn.said("emergency_answer", "answers_the_caller", "hold_the_air", "rescue_team", "roll_call"):
        return True
    if record.kind in ("evacuate", "emergency_traffic") and turn.cue("withdraws"):
        return True
    someone_else = (turn.voice or turn.from_centre) and not turn.reports
    if someone_else and (turn.said("plain_rescue") or shares_words(turn, emergency)):
        return True
    # A bare "go ahead" answers whoever spoke last.
    for_another = any(unit != turn.speaker for unit in turn.units) or turn.reports
    in_charge = turn.from_centre or turn.from_command
    replies = turn.said("go_ahead", "acknowledgement") or (in_charge and turn.said("rescue_traffic", "third_person"))
    return bool(replies) and not for_another and seconds(record.time, turn.time) <= _ANSWER_FOLLOWS_S
