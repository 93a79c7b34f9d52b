"""The roll call (PAR) that follows an emergency: who has answered, and who has not."""

from dataclasses import replace

from models.records import EmergencyRecord, RollCall
from monitor.desk.board import Board
from monitor.desk.emergency_details import is_working
from monitor.desk.state import State, seconds
from monitor.desk.turn import Turn

_ASKED_AGAIN_S = 180.0
_MOST_ON_ROLL = 150


def roll_call(turn: Turn, record: EmergencyRecord, board: Board, state: State) -> RollCall | None:
    """The roll call as this transmission leaves it, if it has to do with this emergency.

    The first crew to report starts it, as command's asking does: after an order to leave, nobody waits to be asked.
    """
    if not turn.said("roll_call", "roll_call_answer", "brief_roll_answer", "short_a_member"):
        return None
    if not same_scene(turn, record):
        return None
    roll = record.roll_call
    unasked = roll is None and record.kind == "evacuate"
    if turn.said("short_a_member") and not turn.from_command and not turn.from_centre:
        if turn.voice is None or not (roll or unasked):
            return None
        return _waiting_again(roll or _everyone(turn, record, board, state), [turn.voice])
    answers = turn.stated("roll_call_answer") is not None and not turn.said("short_a_member")
    if answers or ((roll or unasked) and _answers_briefly(turn)):
        roll = roll or _everyone(turn, record, board, state)
        answered = tuple(dict.fromkeys((*roll.answered, *_accounted_for(turn, roll))))[:_MOST_ON_ROLL]
        return replace(roll, answered=answered, waiting=tuple(unit for unit in roll.waiting if unit not in answered))
    if not turn.cue("roll_call"):
        return None
    if roll and (seconds(roll.time, turn.time) <= _ASKED_AGAIN_S or turn.units):
        # A unit that is asked again has not been heard, whatever an earlier "Engine 4, PAR" seemed to say.
        return _waiting_again(roll, [unit for unit in turn.units if unit != turn.speaker or turn.speaker_guessed])
    everyone = _everyone(turn, record, board, state)
    return replace(everyone, waiting=tuple(unit for unit in everyone.waiting if unit != turn.speaker))


def same_scene(turn: Turn, record: EmergencyRecord) -> bool:
    if record.incident is not None and turn.incident is not None:
        return record.incident == turn.incident.record.id
    return record.channel == turn.transmission.channel or turn.on_dispatch


def _everyone(turn: Turn, record: EmergencyRecord, board: Board, state: State) -> RollCall:
    """A new roll, which waits for every crew at the scene."""
    incident = record.incident or (turn.incident.record.id if turn.incident else None)
    scene = state.incidents.get(incident or 0)
    present = [
        unit.name
        for unit in board.units(turn.time)
        if (unit.status in ("on_scene", "staged") and unit.incident in (incident, None))
        or (unit.incident == incident and is_working(unit, scene))
    ]
    present += [name for name in (scene.working if scene else ()) if board.unit(name, turn.time) is None]
    caller = [record.unit] if record.unit and record.kind in ("mayday", "distress") else []
    commander = scene.commander if scene else None
    crews = dict.fromkeys((*(unit for unit in present if unit != commander), *caller, *turn.units))
    return RollCall(time=turn.time, waiting=tuple(crews)[:_MOST_ON_ROLL])


def _accounted_for(turn: Turn, roll: RollCall) -> list[str]:
    """The crews that an answer speaks for. "Truck 2 has PAR, no sign of Engine 4" does not speak for Engine 4."""
    answers = [cue for name in ("roll_call_answer", "brief_roll_answer") for cue in turn.cues.get(name, ())]
    last = max(cue.span.end for cue in answers if cue.mood == "stated")
    called = None if turn.from_command else turn.reading.called
    named = [p.name for p in turn.reading.parties if p.kind == "unit" and p != called and p.span.start < last]
    if turn.stated("all_accounted_for") and (turn.from_command or turn.from_centre) and not named:
        return [unit for unit in roll.waiting if unit not in turn.units]
    return named or ([turn.voice] if turn.voice and not turn.from_command else [])


def _answers_briefly(turn: Turn) -> bool:
    """Whether "Engine 4, PAR" is the answer. It is, unless it is asked or comes from whoever is calling the roll."""
    brief = turn.stated("brief_roll_answer")
    if brief is None or any(not cue.span.overlaps(brief.span) for cue in turn.cues.get("roll_call", ())):
        return False
    called = turn.reading.called
    asks = turn.from_command or turn.from_centre or (called is not None and called.name in turn.units)
    return not asks or turn.said("acknowledgement") is not None


def _waiting_again(roll: RollCall, units: list[str]) -> RollCall:
    answered = tuple(unit for unit in roll.answered if unit not in units)
    return replace(roll, answered=answered, waiting=tuple(dict.fromkeys((*roll.waiting, *units)))[:_MOST_ON_ROLL])
