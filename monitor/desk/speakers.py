"""Who is speaking: by the words, the radio ID, or the hail that came just before."""

from dataclasses import replace

from models.reading import Party
from monitor.desk.state import OpenHail, seconds
from monitor.desk.turn import Turn
from parsers.particulars import sound_alike, stands_alone

_HAIL_S = 30.0
READ_BACK_S = 20.0
FIELD_KINDS = ("unit", "command", "role", "department")


def identify(turn: Turn, named: str | None, party: Party | None) -> None:
    """`named` is who a person, the recorder or the radio ID says spoke, and `party` is that name as parsed."""
    reading, profile = turn.reading, turn.profile
    caller = reading.caller
    if named:
        centre_names = {name.casefold() for name in (profile.centre, *profile.centre_names)}
        turn.from_centre = named.casefold() in centre_names or (party is not None and party.kind == "centre")
        if not turn.from_centre:
            turn.speaker = party.name if party else named
            turn.speaker_is_unit = party is None or party.kind == "unit"
            turn.department = party.department if party else None
    else:
        turn.from_centre = reading.from_centre or (caller is not None and caller.kind == "centre")
    channel = turn.channel
    if channel.told_end and -1 <= seconds(channel.told_end, turn.time) <= READ_BACK_S:
        turn.just_told = tuple(told.record.status for told in channel.told)
    turn.echo = _is_echo(turn, named)
    gives_details = reading.address is not None and reading.call_type is not None
    if turn.echo and (profile.procedure.reads_back or turn.from_centre or gives_details):
        turn.from_centre = True
    elif (
        not named
        and not turn.from_centre
        and caller
        and caller.kind in FIELD_KINDS
        and not _is_someone_else(turn, caller)
    ):
        turn.speaker_guessed = (turn.echo or _is_lone_name(turn)) and not turn.said("first_person")
        turn.speaker, turn.speaker_is_unit = caller.name, caller.kind == "unit"
        turn.speaker_sure = not turn.doubted(caller.span)
        turn.department = caller.name if caller.kind == "department" else caller.department
    hail = turn.channel.hail
    if hail and not turn.from_centre and -1 <= seconds(hail.end, turn.time) <= _HAIL_S:
        turn.hail = hail if turn.speaker in (None, hail.unit) else None


def remember_hail(turn: Turn) -> None:
    reading, channel = turn.reading, turn.channel
    called, waiting = reading.called, channel.hail
    if not reading.text.strip():
        return
    advises = (not turn.speaker or turn.speaker_guessed) and not reading.statuses and not reading.hail_only
    channel.advised = tuple(turn.units) if advises and not turn.said("go_ahead", "asks_to_clear") else ()
    invites = bool(turn.said("go_ahead")) and not reading.statuses
    if waiting and seconds(waiting.end, turn.time) > _HAIL_S:
        waiting = None
    if turn.from_centre:
        party = next((party for party in reading.parties if party.kind in FIELD_KINDS), None)
        asks = reading.hail_only or invites or bool(turn.said("status_check"))
        if waiting and asks and (party is None or party.name == waiting.unit):
            confirmed = party is not None and not turn.doubted(party.span)
            channel.hail = replace(waiting, answered=True, sure=waiting.sure or confirmed, end=turn.end)
        elif party and asks and len(turn.units) <= 1:
            channel.hail = OpenHail(
                unit=party.name,
                is_unit=party.kind == "unit",
                department=party.department,
                called=None,
                sure=not turn.doubted(party.span),
                answered=True,
                end=turn.end,
            )
        else:
            channel.hail = None
    elif waiting and not waiting.answered and (invites or (reading.hail_only and turn.speaker == waiting.called)):
        channel.hail = replace(waiting, answered=True, end=turn.end)
    elif turn.speaker and (reading.hail_only or (invites and called)):
        channel.hail = OpenHail(
            unit=turn.speaker,
            is_unit=turn.speaker_is_unit,
            department=turn.department,
            called=called.name if called and called.kind != "centre" else None,
            sure=turn.speaker_sure,
            answered=invites,
            end=turn.end,
        )
    elif party := _is_asked(turn):
        sure = (party.span.start == 0 or party is called) and not turn.doubted(party.span)
        channel.hail = OpenHail(
            unit=party.name,
            is_unit=True,
            department=party.department,
            called=None,
            sure=sure,
            answered=True,
            end=turn.end,
        )
    else:
        channel.hail = None


def _is_asked(turn: Turn) -> Party | None:
    """The one unit that is asked for its status or its roll, so that a nameless answer is that unit's."""
    reading = turn.reading
    if len(turn.units) != 1:
        return None
    if turn.from_command and turn.said("roll_call") and reading.called and reading.called.kind == "unit":
        return reading.called
    return reading.parties[0] if not turn.speaker and turn.said("status_check") and len(reading.parties) == 1 else None


def _is_lone_name(turn: Turn) -> bool:
    """ "Engine 4, the gate is locked" is said by Engine 4 as often as to it."""
    reading = turn.reading
    calls_for_help = any(not alert.refers_back for alert in reading.alerts)
    if reading.called or reading.statuses or reading.hail_only or calls_for_help or reading.caller is None:
        return False
    return stands_alone(reading.text, reading.caller.span)


def _is_someone_else(turn: Turn, named: Party) -> bool:
    """Whether the first name is the listener's, or comes up in the message of a unit that has just hailed."""
    hail, first = turn.channel.hail, next(iter(turn.reading.statuses), None)
    has_hailed = hail is not None and seconds(hail.end, turn.time) <= _HAIL_S
    if has_hailed and first and not first.unit and not first.group and first.span.start < named.span.start:
        return True
    return _is_spoken_to(turn)


def _is_spoken_to(turn: Turn) -> bool:
    if not _is_lone_name(turn):
        return False
    if turn.said("first_person"):
        return turn.said("reassures") is not None
    return turn.said("second_person", "emergency_answer") is not None and not turn.said("pleasantry", "filler")


def _is_echo(turn: Turn, named: str | None) -> bool:
    """Whether this repeats the status that was just given, as the centre's read-back does."""
    channel, reading = turn.channel, turn.reading
    if not turn.just_told:
        return False
    if not turn.from_centre:
        same_radio = turn.radio_id is not None and turn.radio_id == channel.told_by_radio
        if named or same_radio or reading.called or reading.call_order:
            return False
    # Words that a recogniser gave may be wrong without its knowing. A transcript's are taken as they stand.
    is_the_answer = turn.from_centre or (channel.told_to_centre and turn.profile.procedure.reads_back)
    may_be_misheard = is_the_answer and (bool(turn.hearing.model) or not all(told.unit_sure for told in channel.told))
    for report in reading.statuses:
        for told in channel.told:
            same_status = report.status == told.record.status or report.by_last_status
            if report.unit is None:
                if same_status and report.group and turn.from_centre:
                    return True
            elif report.unit.name == told.record.unit:
                if same_status or not told.status_sure or turn.doubted(report.span):
                    return True
            elif same_status and may_be_misheard:
                doubted = not told.unit_sure or turn.doubted(report.unit.span)
                if doubted or sound_alike(report.unit.name, told.record.unit):
                    return True
    return False
