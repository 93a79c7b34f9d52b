"""Whether emergency words are about an emergency that is already known, or declare a new one.

A repeat needs a tie to the known emergency, and nothing new in it. In doubt it is no repeat, and so it sounds.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from models.reading import Cue
from models.traffic import Spot, Transmission
from monitor.desk import callers
from monitor.desk.alert_policy.levels import Alarm, gravity
from monitor.desk.state import Emergency, seconds
from monitor.desk.turn import Turn, outside, slot

_RELAYED_S = 180.0
_ECHOED_S = 30.0
_MENTIONED_AFTER_S = 600.0
_COUNTS = {"third_emergency": 3, "second_emergency": 2}
_CALLS: tuple[str, ...] = ("mayday", "code20")
# The profile's lists of words that mean the same peril, or the same floor.
_PERILS = ("peril_trapped", "peril_down", "peril_lost", "peril_hurt", "peril_air", "peril_fall", "peril_attack")
_FLOORS = ("in_basement", "on_floor_1", "on_floor_2", "on_floor_3")
# Whoever passes a Mayday on says "firefighter down" or "trapped", whatever the caller said.
_SAID_OF_ANY_MAYDAY = frozenset(("peril_trapped", "peril_down"))


@dataclass(frozen=True, slots=True)
class AlarmVerdict:
    """An alarm with its whole reason, and the emergency that it is about. None means that it is news."""

    alarm: Alarm
    about: Emergency | None = None


def judge(turn: Turn, alarms: Sequence[Alarm], emergencies: Sequence[Emergency]) -> list[AlarmVerdict]:
    """Set one transmission's emergency alarms against the current emergencies, which come newest first."""
    known = [
        emergency
        for emergency in emergencies
        if (record := emergency.record).id != turn.transmission.id
        and record.time <= turn.time
        and record.part_of is None
    ]
    declares = any(not alarm.refers_back for alarm in alarms)
    verdicts = [_judged(turn, alarm, known, beside_a_call=declares and alarm.refers_back) for alarm in alarms]
    if all(verdict.about for verdict in verdicts):
        return verdicts
    if not declares and turn.stated("emergency_over", "normal_traffic"):
        return [verdict if verdict.about else _only_its_end(verdict.alarm) for verdict in verdicts]
    # Beside a new call, "copy the Mayday" is still about the old one. Any other words are part of the new.
    return [
        verdict if verdict.alarm.refers_back or not verdict.about else AlarmVerdict(alarm)
        for verdict, alarm in zip(verdicts, alarms, strict=True)
    ]


def awaits_words(transmission: Transmission, spot: Spot, emergencies: Sequence[Emergency]) -> bool:
    """Whether a spot is a read-back of an emergency that has sounded on its channel, so that its words will decide."""
    return spot.refers_back and any(
        (record.kind, record.level, record.state) == (spot.kind, "emergency", "open")
        and record.channel == transmission.channel
        and record.time < transmission.time
        for record in (emergency.record for emergency in emergencies)
    )


def perils_in(turn: Turn) -> list[str]:
    """The kinds of peril that a transmission tells of. "The trapped firefighter" tells of nothing."""
    recalled = [alert.span for alert in turn.reading.alerts if alert.refers_back]
    cues = outside([cue for cue in turn.cues.get("peril", ()) if cue.mood not in ("negated", "question")], recalled)
    return _meanings(turn, cues, _PERILS)


def places_in(turn: Turn) -> list[str]:
    """The floors, or failing those the other places at a scene, that a transmission names."""
    names = [party.span for party in turn.reading.parties if party.kind in ("centre", "command")]
    places = _meanings(turn, outside(turn.cues.get("position", []), names), _FLOORS)
    return [place for place in places if place in _FLOORS] or places


def _meanings(turn: Turn, cues: list[Cue], lists: tuple[str, ...]) -> list[str]:
    meanings: list[str] = []
    for cue in cues:
        listed = [name for name in lists if any(cue.span.overlaps(one.span) for one in turn.cues.get(name, ()))]
        meanings += listed or [turn.words(cue.span).casefold()]
    return list(dict.fromkeys(meanings))


def _only_its_end(alarm: Alarm) -> AlarmVerdict:
    reason = "The end of an emergency was announced, and its start was not heard here."
    return AlarmVerdict(replace(alarm, level="possible", reason=reason))


def _judged(turn: Turn, alarm: Alarm, known: list[Emergency], *, beside_a_call: bool) -> AlarmVerdict:
    candidates = [emergency for emergency in known if _could_be_about(turn, alarm, emergency)]
    if counted := _already_counted(turn, alarm, candidates):
        return _repeat(alarm, counted, "it counts the calls that are already known")
    difference = "nothing ties it to the open emergency" if any(e.record.state == "open" for e in candidates) else ""
    for emergency in sorted(candidates, key=lambda emergency: _closeness(turn, alarm, emergency), reverse=True):
        if tie := _tie(turn, alarm, emergency):
            news = None if beside_a_call else _news(turn, alarm, emergency, known)
            if news is None:
                return _repeat(alarm, emergency, tie)
            difference = news
            break
    return AlarmVerdict(
        replace(alarm, reason=f"{alarm.reason} It is no repeat: {difference}.") if difference else alarm
    )


def _repeat(alarm: Alarm, emergency: Emergency, tie: str) -> AlarmVerdict:
    whose = f"{emergency.record.unit}'s" if emergency.record.unit else "the earlier"
    return AlarmVerdict(replace(alarm, reason=f"{alarm.reason} It is about {whose} emergency: {tie}."), emergency)


def _could_be_about(turn: Turn, alarm: Alarm, emergency: Emergency) -> bool:
    record = emergency.record
    if record.ended is not None:
        # One that was dismissed, or that only chimed, must not swallow the next word of it.
        has_sounded = record.state != "false_alarm" and (record.level == "emergency" or alarm.level != "emergency")
        recalled = alarm.refers_back or turn.cue("emergency_over", "normal_traffic") or _echoes_release(turn, emergency)
        if not (has_sounded and recalled and seconds(record.ended, turn.time) <= _MENTIONED_AFTER_S):
            return False
    # Graver words than the emergency was declared with are news. So is the first order to get out.
    if alarm.kind == record.kind:
        return True
    if alarm.kind in (*_CALLS, "evacuate") or (alarm.kind, record.kind) == ("distress", "evacuate"):
        return False
    return alarm.kind == "distress" or gravity(alarm.kind) < gravity(record.kind)


def _closeness(turn: Turn, alarm: Alarm, emergency: Emergency) -> tuple[bool, ...]:
    record = emergency.record
    return (
        record.state == "open" and callers.speaks_for(turn, emergency),
        record.unit in turn.units,
        not callers.is_elsewhere(turn, emergency),
        record.state == "open",
        not set(places_in(turn)).isdisjoint(emergency.places),
        record.kind == alarm.kind,
        record.channel == turn.transmission.channel,
        record.level == "emergency",
        record.answered is None,
    )


def _tie(turn: Turn, alarm: Alarm, emergency: Emergency) -> str | None:
    """The positive evidence that the words are about this emergency, if there is any."""
    record = emergency.record
    if callers.speaks_for(turn, emergency):
        return "it is the same caller"
    here = record.channel == turn.transmission.channel
    if alarm.kind == "emergency_button":
        return "the centre's radio carries the flag too" if turn.from_centre and here else None
    names_caller = any(party.name in (record.unit, emergency.person) for party in turn.reading.parties)
    relays = _passes_it_on(turn, alarm)
    if names_caller and record.unit in turn.units and (relays or alarm.refers_back or record.unit in _victims(turn)):
        return "it names the same caller"
    if callers.is_elsewhere(turn, emergency):
        return None
    at_scene = here or callers.at_incident(turn, emergency)
    if _reads_back(turn, alarm) or _echoes_release(turn, emergency):
        return "it is a plain read-back" if at_scene or turn.on_dispatch else None
    if not at_scene or record.state != "open":
        return None
    if relays and alarm.times_said < 2 and not set(places_in(turn)).isdisjoint(emergency.places):
        return "it is passed on from the same place"
    if seconds(record.time, turn.time) > _RELAYED_S:
        return None
    if record.kind == "evacuate" and alarm.kind in ("evacuate", "emergency_traffic"):
        # An order to leave is given twice and on every channel, and crews answer that they are leaving.
        echoes = relays or turn.speaker is None or turn.said("acknowledgement") is not None
        return "the order is said again at the same scene" if echoes and "evacuate" in turn.raised else None
    if relays and (alarm.times_said < 2 or (here and turn.said("hold_the_air") and not turn.units)):
        return "it is passed on from the same scene"
    return None


def _reads_back(turn: Turn, alarm: Alarm) -> bool:
    if alarm.refers_back:
        return True
    answers = turn.said("emergency_answer") and not turn.speaker_is_unit and not turn.said("pleads")
    cries = alarm.kind == "distress" or (alarm.times_said > 1 and alarm.kind in (*_CALLS, "evacuate"))
    return not cries and bool(answers or turn.stated("emergency_over"))


def _passes_it_on(turn: Turn, alarm: Alarm) -> bool:
    """Whether the speaker is one who reports the emergencies of others: the centre, command or the rescue team."""
    if turn.stated("own_peril"):
        return False
    called = turn.reading.called
    to_everyone = called is not None and called.kind == "all" and not turn.speaker_is_unit and not turn.said("pleads")
    rescuers = alarm.kind == "distress" and turn.said("rescue_team") is not None
    return turn.from_centre or turn.from_command or to_everyone or rescuers


def _echoes_release(turn: Turn, emergency: Emergency) -> bool:
    """The centre repeats a release in words of its own. With a life at stake, such words are too little to go on."""
    record = emergency.record
    if not turn.from_centre or record.kind not in ("air_priority", "emergency_traffic") or turn.units:
        return False
    on_the_air = record.state == "released" and not record.ended_by and record.channel == turn.transmission.channel
    return on_the_air and record.ended is not None and 0 <= seconds(record.ended, turn.time) <= _ECHOED_S


def _news(turn: Turn, alarm: Alarm, emergency: Emergency, known: list[Emergency]) -> str | None:
    """What the words hold that this emergency does not, if anything."""
    record = emergency.record
    if turn.cue("another_emergency"):
        return "it speaks of another emergency"
    if alarm.kind == "emergency_button" or turn.transmission.carrier_s:
        return None
    own = callers.speaks_for(turn, emergency) and not callers.is_a_reply(turn, emergency)
    calls = not _reads_back(turn, alarm)
    if own and calls and alarm.level == "emergency":
        if record.level == "possible":
            return "the caller's earlier words only chimed"
        if record.acknowledged and alarm.kind == record.kind != "evacuate":
            return "the caller has called again since it was acknowledged"
    in_trouble = {name for other in known for name in (other.record.unit, other.person)}
    if record.unit and (stranger := _stranger(turn, alarm, in_trouble, own=own)):
        return f"it is about {stranger}"
    if not own and turn.stated("own_peril"):
        return "someone else is in peril"
    perils, in_words = set(perils_in(turn)), any(alert.kind == "distress" for alert in turn.reading.alerts)
    if not own and not calls and not in_words and not turn.speaker_is_unit:
        return None  # "Copy your Mayday. All units, watch for collapse on side Charlie"
    places = set(places_in(turn))
    moved = bool(places and emergency.places) and places.isdisjoint(emergency.places)
    if moved and (alarm.kind in _CALLS and calls if own else calls or perils):
        return "it is in another place"
    if own and not emergency.perils:
        return None  # the caller is only now saying what is wrong
    if not own and (_passes_it_on(turn, alarm) or callers.is_a_reply(turn, emergency)):
        perils -= _SAID_OF_ANY_MAYDAY
    unlisted = in_words and not turn.said("peril") and calls and not callers.shares_words(turn, emergency)
    return "it tells of new peril" if unlisted or perils - set(emergency.perils) else None


def _victims(turn: Turn) -> list[str]:
    """The units that the words say are in trouble."""
    perils = [alert.span for alert in turn.reading.alerts if alert.kind == "distress"]
    named = [slot(cue, "unit") for cue in turn.cues.get("emergency_of_unit", ())]
    named += [p.name for p in turn.reading.parties if p.kind == "unit" and any(map(p.span.overlaps, perils))]
    return [name for name in named if name]


def _stranger(turn: Turn, alarm: Alarm, in_trouble: set[str | None], *, own: bool) -> str | None:
    """A unit that the words are about and that is in no known emergency. Its own call may not have been heard."""
    reads_back = _reads_back(turn, alarm)
    victims = _victims(turn)
    if reads_back and not turn.cue("answers_the_caller"):
        victims = [name for name in victims if name != turn.speaker or turn.speaker_guessed]  # "Truck 2, copy the"
    if stranger := next((name for name in victims if name not in in_trouble), None):
        return stranger
    if own or not in_trouble.isdisjoint(turn.units):
        return None
    if not reads_back:
        # Command's order to a crew names that crew as the rescuer.
        called = turn.reading.called if alarm.kind == "distress" and _passes_it_on(turn, alarm) else None
        others = (unit for unit in turn.units if called is None or unit != called.name)
        return next(others, None) if alarm.kind in (*_CALLS, "distress") else None
    yours = turn.cue("answers_the_caller")
    addressed = (p.name for p in turn.reading.parties if p.kind == "unit" and yours and p.span.end <= yours.span.start)
    return next(addressed, None)


def _already_counted(turn: Turn, alarm: Alarm, candidates: list[Emergency]) -> Emergency | None:
    """With two Maydays known, "a second Mayday" from command or the centre is their answer or their relay."""
    count = next((count for name, count in _COUNTS.items() if turn.cue(name)), None)
    if count is None or alarm.times_said > 1 or not (turn.from_command or turn.from_centre):
        return None
    same = [
        emergency
        for emergency in candidates
        if (emergency.record.kind, emergency.record.state, emergency.record.level) == (alarm.kind, "open", "emergency")
        and not callers.is_elsewhere(turn, emergency)
    ]
    if len(same) < count or set(turn.units) - {emergency.record.unit for emergency in same}:
        return None
    return same[0] if seconds(same[0].record.time, turn.time) <= _RELAYED_S else None
