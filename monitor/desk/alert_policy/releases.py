"""Which emergencies a transmission ends: it must say that they have ended, and its speaker be placed to say so."""

from collections.abc import Sequence

from models.reading import Cue
from models.traffic import Span
from monitor.desk import callers
from monitor.desk.state import Emergency, seconds
from monitor.desk.turn import Turn, outside
from parsers.particulars import count_words, is_one_sentence, is_unbroken

_CREW_IN_TROUBLE = ("mayday", "code20", "distress", "emergency_button")
_HEDGE_REACH = 7  # words
_ECHOED_S = 120.0


def released(turn: Turn, emergencies: Sequence[Emergency]) -> list[Emergency]:
    """Those of the current emergencies that this transmission ends."""
    if turn.declared and turn.declared.record.level == "emergency":
        return []
    heard = [e for e in emergencies if e.heard and e.record.time <= turn.time and e.record.part_of is None]
    still_open = [emergency for emergency in heard if emergency.record.state == "open"]
    if not still_open:
        return []
    if (fine := turn.stated("button_in_error")) and _is_stated(turn, fine):
        pressed = [e for e in still_open if e.record.kind in ("emergency_button", "code20") and e is not turn.declared]
        if own := [emergency for emergency in pressed if callers.is_caller(turn, emergency)]:
            return own
    statements = _statements(turn)
    if not statements:
        return []
    names_it = any(cue.name == "emergency_over" for cue in statements)
    within_reach = _within_reach(turn, still_open, names_it)
    ended = [e for e in _about(turn, statements, within_reach, heard) if _is_placed(turn, e)]
    # The chime that these very words raised has nothing left to be about.
    return [*ended, turn.declared] if turn.declared and turn.declared not in ended else ended


def _statements(turn: Turn) -> list[Cue]:
    """The words that say, as a fact or an order, that an emergency is over."""
    names = ["emergency_over", "normal_traffic"]
    if (turn.from_command or turn.from_centre) and not turn.reports and not turn.rest("back_to_normal", "announces"):
        names.append("back_to_normal")  # said of anything else, these words are about pressure or a patient
    return [cue for name in names for cue in turn.cues.get(name, ()) if _is_stated(turn, cue)]


def _is_stated(turn: Turn, cue: Cue) -> bool:
    if cue.mood not in ("stated", "order") or turn.doubted(cue.span):
        return False
    text, is_order = turn.reading.text, cue.name != "emergency_over"
    for hedge in outside([one for name in ("not_yet", "provided") for one in turn.cues.get(name, ())], [cue.span]):
        before = hedge.span.end <= cue.span.start
        between = text[hedge.span.end : cue.span.start] if before else text[cue.span.end : hedge.span.start]
        if hedge.name == "provided" and (before or is_order):
            governs = is_one_sentence(between) and (before or count_words(between) <= 3)
        else:
            governs = is_unbroken(between) and count_words(between) <= _HEDGE_REACH
        if governs:
            return False
    return True


def _within_reach(turn: Turn, still_open: list[Emergency], names_it: bool) -> list[Emergency]:
    """The emergencies of the speaker's own scene."""
    near = [emergency for emergency in still_open if not callers.is_elsewhere(turn, emergency)]
    here = [
        emergency
        for emergency in near
        if emergency.record.channel == turn.transmission.channel
        or (callers.at_incident(turn, emergency) and (names_it or turn.from_command))
        or (names_it and emergency.record.unit in turn.units)
    ]
    # Command tells the centre, on the dispatch channel, of the one emergency that there is.
    only_one = len({emergency.record.channel for emergency in still_open}) == 1
    return here or (near if names_it and turn.on_dispatch and only_one else [])


def _about(turn: Turn, statements: list[Cue], near: list[Emergency], heard: list[Emergency]) -> list[Emergency]:
    """Those that the statements are about. If they could as well be about one as another, that is none."""
    going_on = turn.cues.get("goes_on", [])
    spared = _units_beside(turn, going_on)
    if going_on and not spared:
        return []
    near = [emergency for emergency in near if emergency.record.unit not in spared]
    frees_channel = any(cue.name != "emergency_over" for cue in statements) and not spared
    if not frees_channel:
        near = _of_the_kind_named(turn, statements, near)
    crews = {e.record.unit or e.record.id for e in near if _is_a_crew_in_trouble(e)}
    subjects = _units_beside(turn, statements) - ({turn.speaker} - crews)
    if named := subjects or crews.intersection(turn.units):
        if crews <= named or (len(crews) == 1 and isinstance(next(iter(crews)), int)):
            return near if crews else [emergency for emergency in near if emergency.record.unit in named]
        return [emergency for emergency in near if emergency.record.unit in named]
    called = turn.reading.called
    to_one_unit = set(turn.units) - {turn.speaker} and not (called and called.kind == "all")
    if to_one_unit and not _names(turn, statements, "a_mayday"):
        return [emergency for emergency in near if emergency.record.unit in turn.units]
    if turn.said("every_emergency"):
        return near
    if _echoes_a_release(turn, near, heard) and not (frees_channel and turn.from_command):
        return []
    one_scene = not turn.on_dispatch or turn.from_centre or all(callers.at_incident(turn, e) for e in near)
    return near if len(crews) < 2 or (frees_channel and one_scene) else []


def _of_the_kind_named(turn: Turn, statements: list[Cue], near: list[Emergency]) -> list[Emergency]:
    """Ending an evacuation or emergency traffic does not end a Mayday, nor the other way round."""
    evacuations = [emergency for emergency in near if emergency.record.kind == "evacuate"]
    if _names(turn, statements, "a_mayday"):
        if _names(turn, statements, "an_evacuation"):
            return near
        calls = {e.record.unit for e in near if e.record.kind in ("mayday", "code20") and e.record.level == "emergency"}
        others = [e for e in near if calls and _is_a_crew_in_trouble(e) and e.record.unit not in (*calls, *turn.units)]
        return [emergency for emergency in near if emergency not in (*evacuations, *others)]
    if _names(turn, statements, "an_evacuation"):
        return evacuations
    return [emergency for emergency in near if emergency.record.kind not in _CREW_IN_TROUBLE] or near


def _is_a_crew_in_trouble(emergency: Emergency) -> bool:
    return emergency.record.kind in _CREW_IN_TROUBLE and emergency.record.level == "emergency"


def _names(turn: Turn, statements: list[Cue], what: str) -> bool:
    return any(cue.span.overlaps(statement.span) for cue in turn.cues.get(what, ()) for statement in statements)


def _units_beside(turn: Turn, cues: list[Cue]) -> set[str | int | None]:
    """The units that are named in the same clause as one of these cues."""
    text = turn.reading.text

    def in_one_clause(one: Span, other: Span) -> bool:
        between = text[min(one.end, other.end) : max(one.start, other.start)]
        return is_unbroken(between) and count_words(between) <= 2

    units = [party for party in turn.reading.parties if party.kind == "unit"]
    return {unit.name for unit in units if any(in_one_clause(unit.span, cue.span) for cue in cues)}


def _echoes_a_release(turn: Turn, near: list[Emergency], heard: list[Emergency]) -> bool:
    """Whether this may only repeat the release of another emergency, which was open beside these."""
    ends = [e.record.ended for e in heard if e.record.state == "released" and e.record.ended]
    return any(
        emergency.record.time < end and 0 <= seconds(end, turn.time) <= _ECHOED_S for end in ends for emergency in near
    )


def _is_placed(turn: Turn, emergency: Emergency) -> bool:
    """Whether the speaker may end it: the centre, command, a chief or the caller, but no other crew."""
    if turn.from_centre or turn.from_command or callers.is_caller(turn, emergency):
        return True
    if turn.voice is None:
        # Command often leaves its name off an announcement on its own channel.
        return turn.transmission.channel == emergency.record.channel and not turn.reports
    is_chief = any(f" {chief} " in f" {turn.voice} " for chief in turn.profile.units.chiefs)
    return is_chief or turn.voice in (emergency.record.unit, emergency.person)
