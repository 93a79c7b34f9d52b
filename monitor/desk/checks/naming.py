"""Hails, and the names in them."""

from models.reading import Party
from models.traffic import Span
from monitor.desk.checks.conduct import private_words
from monitor.desk.checks.fault import Fault, Setting, in_words, reworded
from monitor.desk.state import seconds
from monitor.desk.turn import Turn
from parsers.particulars import has_capitals, stands_alone

_NO_UNIT = "A status was given with no unit named."
_TALK_ENDS_S = 15.0


def no_unit_id(turn: Turn, setting: Setting) -> Fault | None:
    reading = turn.reading
    said = next((one for one in reading.statuses if not (one.unit or one.group or one.only_after)), None)
    if turn.from_centre or turn.hail:
        return None
    if said is None:
        return _nameless_and_clear(turn)
    goals = [party for party in reading.parties if party.kind == "department" and party.span.start > said.span.start]
    if any(party.kind != "centre" and party not in goals for party in reading.parties) or private_words(turn):
        return None
    if not turn.on_dispatch and said.status not in ("responding", "on_scene"):
        return None
    if turn.just_told and not turn.said("first_person") and (said.status in turn.just_told or said.by_last_status):
        return None  # the centre's short read-back
    # A name is the first thing that a late key press or a recogniser loses.
    unsure = bool(turn.hearing.model) and turn.doubted(None)
    better = f"{turn.speaker or '[unit]'} {in_words(said.status)}"
    return Fault(_NO_UNIT, None, better, unsure=unsure)


def call_order(turn: Turn, setting: Setting) -> Fault | None:
    reading, procedure = turn.reading, setting.procedure
    caller, called = reading.caller, reading.called
    if not caller or not called or turn.from_centre or reading.call_order in (None, procedure.call_order):
        return None
    if called.kind == "all" or (called.kind != "centre" and not procedure.call_order_between_units):
        return None
    first = "the caller" if procedure.call_order == "caller_first" else "whoever is being called"
    names = _both(caller, called)
    return Fault(f"The agency's hail names {first} first.", names, reworded(turn, names, _hail(turn, setting)))


def dispatch_name(turn: Turn, setting: Setting) -> Fault | None:
    hailed = (turn.reading.caller, turn.reading.called)
    party = next((party for party in hailed if party and party.kind == "centre" and not party.proper), None)
    if party is None:
        return _unknown_name(turn)
    why = f'The centre is "{turn.profile.centre}" on the air, not "{turn.words(party.span)}".'
    return Fault(why, party.span, reworded(turn, party.span, turn.profile.centre))


def designator(turn: Turn, setting: Setting) -> Fault | None:
    reading = turn.reading
    # A unit that is only spoken of, as in "our Engine 2", is not being identified.
    named = (reading.caller, reading.called) if reading.caller else tuple(said.unit for said in reading.statuses)
    party = next((party for party in named if party and _is_misnamed(party, turn, setting)), None)
    if party is None or turn.from_centre:
        return None
    scheme = turn.profile.units
    if scheme.centuries:
        why = "A unit goes by its century number alone."
    elif party.department is None:
        why = "A unit's name begins with its department's."
    else:
        why = f"The agency's units are named {', '.join(scheme.approved)}." if scheme.approved else ""
    known = next((report.unit for report in turn.reports if report.party is party and report.unit != party.name), None)
    why = f'"{turn.words(party.span)}" is outside the agency\'s scheme. {why}'.strip()
    return Fault(why, party.span, reworded(turn, party.span, known))


def no_wait_for_ack(turn: Turn, setting: Setting) -> Fault | None:
    reading = turn.reading
    caller, called = reading.caller, reading.called
    if not caller or not called or called.kind != "centre" or turn.from_centre or reading.hail_only:
        return None
    if (turn.hail and turn.hail.answered) or turn.said("go_ahead", "centre_answers"):
        return None
    if turn.report(*setting.procedure.given_with_hail):
        return None
    if not reading.statuses and not turn.rest("mere_hail", "pleasantry", "acknowledgement"):
        return None
    why = "The message came with the hail. Call the centre, and wait for its answer."
    return Fault(why, None, _hail(turn, setting))


def _nameless_and_clear(turn: Turn) -> Fault | None:
    """A bare "clear" may only end a talk. It is a status with "returning", or when there was no talk to end."""
    if not turn.on_dispatch or turn.just_told or turn.reading.statuses:
        return None
    returns = turn.stated("clear_and_returning") and not turn.reading.parties and not turn.rest("clear_and_returning")
    if not returns and not (turn.stated("lone_clear") and _breaks_a_silence(turn)):
        return None
    # One word is little for a recogniser to be sure of.
    unsure = turn.doubted(None) or (not returns and bool(turn.hearing.model))
    return Fault(_NO_UNIT, None, f"{turn.speaker or '[unit]'} clear", unsure=unsure)


def _breaks_a_silence(turn: Turn) -> bool:
    channel = turn.channel
    return not channel.last_transmission or (turn.timed and seconds(channel.end, turn.time) > _TALK_ENDS_S)


def _is_misnamed(party: Party, turn: Turn, setting: Setting) -> bool:
    has_a_number = party.department in turn.profile.units.centuries.values()
    by_name = not party.name.isdecimal() and party.department not in setting.procedure.visitors
    return party.kind == "unit" and (not party.proper or (has_a_number and by_name))


def _unknown_name(turn: Turn) -> Fault | None:
    """A hail on the dispatch channel to someone whom the profile does not know at all."""
    cue = turn.phrase("other_centre_name")
    if cue is None and (unknown := turn.phrase("unknown_called")):
        in_it = [party for party in turn.reading.parties if party.span.overlaps(unknown.span)]
        whole = stands_alone(turn.reading.text, unknown.span) and has_capitals(turn.words(unknown.span))
        cue = unknown if whole and len(in_it) == 1 and not turn.reading.address else None
    if cue is None or not turn.on_dispatch or turn.from_centre:
        return None
    return Fault(
        f'The centre is "{turn.profile.centre}" on the air, and this seems to call it something else.', cue.span
    )


def _hail(turn: Turn, setting: Setting) -> str | None:
    caller, called = turn.reading.caller, turn.reading.called
    if not caller or not called or turn.from_centre:
        return None
    if setting.procedure.call_order == "caller_first":
        return f"{caller.name} to {called.name}"
    return f"{called.name} from {caller.name}"


def _both(one: Party, other: Party) -> Span:
    return Span(min(one.span.start, other.span.start), max(one.span.end, other.span.end))
