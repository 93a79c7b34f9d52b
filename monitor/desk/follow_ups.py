"""Traffic that carries on an open emergency without naming it as the one that is known."""

from monitor.desk.alarms import Alarm
from monitor.desk.repeats import is_caller, repeated
from monitor.desk.state import Emergency, seconds
from monitor.desk.turn import Turn
from parsers.particulars import gist

_FOLLOWS_S = 60.0
_RELAYED_S = 120.0
_ECHOED_S = 30.0
_COUNTS = {"third_emergency": 3, "second_emergency": 2}


def followed_up(turn: Turn, alarm: Alarm, emergencies: list[Emergency]) -> Emergency | None:
    """The emergency that `alarm` is about, or None if it is news. `emergencies` has the newest first."""
    known = repeated(turn, alarm, emergencies) or _carried_on(turn, alarm, emergencies)
    return None if known and _is_a_fresh_call(turn, alarm, known) else known


def _is_a_fresh_call(turn: Turn, alarm: Alarm, known: Emergency) -> bool:
    """A call that is said in full and does not name the crew in trouble sounds, whoever seems to be speaking."""
    if alarm.kind not in ("mayday", "code20") or speaks_for(turn, known):
        return False
    if turn.speaker_is_unit and turn.stated("own_peril"):
        return True
    names = {party.name for party in turn.reading.parties}
    if alarm.refers_back or names & {known.record.unit, known.person}:
        return False
    return alarm.times_said > 1 and (bool(turn.units) or not turn.said("hold_the_air", "emergency_answer"))


def _carried_on(turn: Turn, alarm: Alarm, emergencies: list[Emergency]) -> Emergency | None:
    """Cases in which the words alone look like a new emergency."""
    recent = [
        emergency
        for emergency in emergencies
        if (record := emergency.record).state == "open"
        and record.level == "emergency"
        and record.part_of is None
        and record.id != turn.transmission.id
        and record.time <= turn.time
    ]
    if not recent:
        return _just_released(turn, alarm, emergencies)
    if turn.cue("another_emergency"):
        return _already_counted(turn, alarm, [e for e in recent if e.record.kind == alarm.kind])
    here = [emergency for emergency in recent if emergency.record.channel == turn.transmission.channel]
    if alarm.kind == "distress":
        return next((e for e in here if speaks_for(turn, e) or _reads_back(turn, e)), None)
    if relayed := next((e for e in here if _tells_everyone(turn, alarm, e)), None):
        return relayed
    if alarm.kind in ("evacuate", "emergency_traffic") and (turn.from_command or turn.speaker is None):
        # Command says an order twice, and may leave its name off either time.
        orders = (e for e in here if e.record.kind == "evacuate" and seconds(e.record.time, turn.time) <= _RELAYED_S)
        return next((e for e in orders if alarm.kind == "evacuate" or "evacuate" in turn.raised), None)
    return None


def speaks_for(turn: Turn, emergency: Emergency) -> bool:
    """Whether this is the caller again: by name, by the hail before it, or now giving the name that it left out."""
    record = emergency.record
    if is_caller(turn, emergency):
        return True
    if turn.from_centre or (turn.radio_id and emergency.radio_id) or turn.transmission.channel != record.channel:
        return False
    if turn.voice is not None and turn.voice in (record.unit, emergency.person):
        return turn.speaker_sure and not turn.speaker_guessed
    in_peril = turn.stated("peril", "air_left") is not None and not turn.said("second_person", "rescue_team")
    asked = record.answered is not None and seconds(record.answered, turn.time) <= _FOLLOWS_S
    if turn.from_command or turn.declared:
        return False
    if asked and _is_the_awaited_message(turn, emergency):
        return True
    if not in_peril:
        return False
    if record.unit is None:
        return asked
    return turn.voice is None and not turn.units and turn.said("first_person") is not None and asked


def _is_the_awaited_message(turn: Turn, emergency: Emergency) -> bool:
    """A caller who has cleared the air and been told to go ahead need not give a name again."""
    cleared_the_air = emergency.record.kind in ("emergency_traffic", "air_priority")
    # Only the go-ahead lies between the caller's last words and these.
    follows = list(turn.channel.speakers)[-2:-1] == [emergency.last_transmission]
    nameless = turn.voice is None and not turn.units
    return cleared_the_air and follows and nameless and "distress" in turn.raised


def shares_words(turn: Turn, emergency: Emergency) -> bool:
    """Whether this says again what the call said, besides the names."""
    return len(set(turn.rest()).intersection(gist(emergency.record.words))) >= 2


def _already_counted(turn: Turn, alarm: Alarm, same_kind: list[Emergency]) -> Emergency | None:
    """ "A second Mayday" is news while only one is known. With two known, it is command's answer or its relay."""
    count = next((count for name, count in _COUNTS.items() if turn.cue(name)), None)
    if count is None or len(same_kind) < count or alarm.times_said > 1 or not (turn.from_command or turn.from_centre):
        return None
    newest = same_kind[0]
    strangers = set(turn.units) - {emergency.record.unit for emergency in same_kind}
    return newest if not strangers and seconds(newest.record.time, turn.time) <= _RELAYED_S else None


def _tells_everyone(turn: Turn, alarm: Alarm, emergency: Emergency) -> bool:
    """Whoever is in charge passes the call on to all units, and need not name themselves to do it."""
    record, called = emergency.record, turn.reading.called
    if alarm.kind != record.kind or turn.speaker_is_unit or called is None or called.kind != "all":
        return False
    if turn.said("pleads") or set(turn.units) - {record.unit} or seconds(record.time, turn.time) > _FOLLOWS_S:
        return False
    if alarm.kind in ("mayday", "code20"):
        return record.unit in turn.units
    return shares_words(turn, emergency) or turn.said("hold_the_air") is not None


def _just_released(turn: Turn, alarm: Alarm, emergencies: list[Emergency]) -> Emergency | None:
    """The centre repeats a release in words of its own. With a life at stake, such words are too little to go on."""
    if not turn.from_centre or alarm.kind not in ("air_priority", "emergency_traffic"):
        return None
    if turn.units or turn.said("peril", "another_emergency"):
        return None
    for emergency in emergencies:
        record = emergency.record
        same = (record.state, record.kind, record.channel) == ("released", alarm.kind, turn.transmission.channel)
        if same and record.ended and not record.ended_by and 0 <= seconds(record.ended, turn.time) <= _ECHOED_S:
            return emergency
    return None


def _reads_back(turn: Turn, emergency: Emergency) -> bool:
    """The caller's name, then the peril that it has just told of, from someone who does not claim it."""
    record = emergency.record
    perils = {turn.words(cue.span).casefold() for cue in turn.cues.get("peril", ())}
    told = bool(perils) and perils <= set((record.problem or "").casefold().split(", "))
    names_caller = any(party.name == record.unit for party in turn.reading.parties)
    return told and names_caller and not turn.said("first_person") and seconds(record.time, turn.time) <= _RELAYED_S
