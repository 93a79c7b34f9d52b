"""What traffic says about an emergency: who, where, what is wrong, the answer, the roll call and the release."""

from dataclasses import replace

from models.records import EmergencyRecord, RollCall
from monitor.desk.alarms import Alarm
from monitor.desk.board import Board
from monitor.desk.follow_ups import shares_words
from monitor.desk.repeats import is_caller
from monitor.desk.state import COMMITTED, Emergency, Incident, State, Unit, seconds
from monitor.desk.turn import Turn, outside, slot
from parsers.particulars import landmark

_ANSWER_FOLLOWS_S = 60.0
_ROLL_CALL_REPEATED_S = 180.0
_MOST_ON_ROLL = 150
_MOST_PERILS = 5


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


def is_a_reply(turn: Turn, emergency: Emergency) -> bool:
    """In "Engine 4, Command, I copy your Mayday" the name that comes first is not the speaker's."""
    same_radio = turn.radio_id is not None and turn.radio_id == emergency.radio_id
    if not same_radio and turn.said("hold_the_air") and not turn.said("first_person"):
        return not turn.transmission.carrier_s  # the centre repeats the call whole, and then holds the channel
    calls_again = any(alert.times_said > 1 and not alert.refers_back for alert in turn.reading.alerts)
    if same_radio or calls_again or turn.transmission.carrier_s:
        return False
    if turn.cue("answers_the_caller"):
        return True
    # Until it is answered, the caller has nothing to acknowledge and nobody to instruct.
    awaited = emergency.record.answered is None and turn.reading.called is None and not turn.said("pleads")
    return awaited and bool(turn.decided("acknowledgement", "instructs", "go_ahead", "emergency_answer"))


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
    elif unit.status in ("on_scene", "staged") or _is_working(unit, turn.incident):
        place = ", ".join(filter(None, (unit.position, address)))
    elif unit.status == "at_hospital":
        place = unit.destination
    elif unit.status == "in_quarters":
        place = "in quarters"
    else:
        goal = unit.destination or (address if unit.status in COMMITTED and unit.status != "transporting" else None)
        place = f"on the way to {goal}" if goal else None
    return {"location": place, "location_is_last_known": True} if place else {}


def _is_working(unit: Unit, incident: Incident | None) -> bool:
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


def roll_call(turn: Turn, record: EmergencyRecord, board: Board, state: State) -> RollCall | None:
    """The roll call as this transmission leaves it, if it has to do with this emergency."""
    if not turn.said("roll_call", "roll_call_answer", "brief_roll_answer", "short_a_member"):
        return None
    if not same_scene(turn, record):
        return None
    roll = record.roll_call
    if roll and turn.said("short_a_member") and not turn.from_command:
        return _waiting_again(roll, [unit for unit in roll.answered if unit == turn.voice])
    answer = turn.stated("roll_call_answer") if not turn.said("short_a_member") else None
    if roll and (answer or _answers_briefly(turn)):
        called = turn.reading.called
        named = [unit for unit in turn.units if not called or unit != called.name or turn.from_command]
        if turn.stated("all_accounted_for") and not turn.speaker_is_unit and not named:
            named = list(roll.waiting)
        names = named or ([turn.voice] if turn.voice and not turn.from_command else [])
        answered = tuple(dict.fromkeys((*roll.answered, *names)))[:_MOST_ON_ROLL]
        return replace(roll, answered=answered, waiting=tuple(unit for unit in roll.waiting if unit not in answered))
    if answer or not turn.cue("roll_call"):
        return None
    if roll and (seconds(roll.time, turn.time) <= _ROLL_CALL_REPEATED_S or turn.units):
        # A unit that is asked again has not been heard, whatever an earlier "Engine 4, PAR" seemed to say.
        asked = [unit for unit in turn.units if unit != turn.speaker or turn.speaker_guessed]
        return _waiting_again(roll, asked)
    incident = record.incident or (turn.incident.record.id if turn.incident else None)
    scene = state.incidents.get(incident or 0)
    present = [
        unit.name
        for unit in board.units(turn.time)
        if (unit.status in ("on_scene", "staged") and unit.incident in (incident, None))
        or (unit.incident == incident and _is_working(unit, scene))
    ]
    present += [name for name in (scene.working if scene else ()) if board.unit(name, turn.time) is None]
    caller = [record.unit] if record.unit and record.kind in ("mayday", "distress") else []
    waiting = dict.fromkeys(unit for unit in (*present, *caller, *turn.units) if unit != turn.speaker)
    return RollCall(time=turn.time, waiting=tuple(waiting)[:_MOST_ON_ROLL])


def _answers_briefly(turn: Turn) -> bool:
    """ "Engine 4, PAR" is the answer, unless it is asked or comes from whoever is calling the roll."""
    brief = turn.stated("brief_roll_answer")
    if brief is None or any(not cue.span.overlaps(brief.span) for cue in turn.cues.get("roll_call", ())):
        return False
    called = turn.reading.called
    asks = turn.from_command or turn.from_centre or (called is not None and called.name in turn.units)
    return not asks or turn.said("acknowledgement") is not None


def _waiting_again(roll: RollCall, units: list[str]) -> RollCall:
    answered = tuple(unit for unit in roll.answered if unit not in units)
    return replace(roll, answered=answered, waiting=tuple(dict.fromkeys((*roll.waiting, *units)))[:_MOST_ON_ROLL])


def same_scene(turn: Turn, record: EmergencyRecord) -> bool:
    if record.incident is not None and turn.incident is not None:
        return record.incident == turn.incident.record.id
    return record.channel == turn.transmission.channel or turn.on_dispatch


def released(turn: Turn, still_open: list[Emergency]) -> list[Emergency]:
    if turn.declared and not turn.declared.record.answered:
        return []
    if not still_open:
        return []
    if (fine := turn.stated("button_in_error")) and not turn.doubted(fine.span):
        pressed = [emergency for emergency in still_open if emergency.record.kind in ("emergency_button", "code20")]
        if own := [e for e in pressed if is_caller(turn, e) and e is not turn.declared]:
            return own
    cues = [
        cue
        for name in ("normal_traffic", "emergency_over")
        for cue in turn.cues.get(name, ())
        if cue.mood in ("stated", "order") and not turn.doubted(cue.span)
    ]
    if not cues:
        return []
    here = [emergency for emergency in still_open if emergency.record.channel == turn.transmission.channel]
    if turn.incident:
        here += [e for e in still_open if e.record.incident == turn.incident.record.id and e not in here]
    elif not here and turn.urgent and len({emergency.record.channel for emergency in still_open}) == 1:
        here = still_open
    if any(cue.name == "normal_traffic" for cue in cues) or turn.said("every_emergency"):
        return here
    # One crew's Mayday can be over while another's is not.
    in_trouble = {e.record.unit for e in here if e.record.kind in ("mayday", "code20") and e.record.unit}
    if named := in_trouble.intersection(turn.units):
        return here if named == in_trouble else [emergency for emergency in here if emergency.record.unit in named]
    return here if len(in_trouble) < 2 else []
