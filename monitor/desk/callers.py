"""Whether a transmission comes from the one who called an emergency, and whether it is at that emergency's scene."""

from monitor.desk.state import Emergency, seconds
from monitor.desk.turn import Turn
from parsers.particulars import gist, names_street, same_place

FOLLOWS_S = 60.0


def is_caller(turn: Turn, emergency: Emergency) -> bool:
    """Whether the radio, a held carrier or the speaker's own name shows that this is the caller."""
    if turn.from_centre:
        return False
    if turn.radio_id and emergency.radio_id:
        return turn.radio_id == emergency.radio_id
    if turn.transmission.carrier_s and turn.channel.last_transmission == emergency.last_transmission:
        return True
    if turn.speaker is None or not turn.speaker_sure or turn.speaker != emergency.record.unit:
        return False
    # Every fire has a "Command" and an "Interior".
    is_one_of_many = not turn.speaker_is_unit and not commands_in(turn)
    return not is_one_of_many or turn.transmission.channel == emergency.record.channel or at_incident(turn, emergency)


def speaks_for(turn: Turn, emergency: Emergency) -> bool:
    """Whether this is the caller again: by name, by the hail before it, or now giving the name that it left out."""
    record = emergency.record
    if is_caller(turn, emergency):
        return True
    if turn.from_centre or (turn.radio_id and emergency.radio_id) or turn.transmission.channel != record.channel:
        return False
    if turn.voice is not None and turn.voice in (record.unit, emergency.person):
        return turn.speaker_sure and not turn.speaker_guessed
    if turn.from_command or turn.declared or not is_awaited(turn, emergency):
        return False
    nameless = turn.voice is None and not turn.units
    if record.kind in ("emergency_traffic", "air_priority") and nameless and "distress" in turn.raised:
        return True  # a caller who has cleared the air and been told to go ahead need not give a name again
    in_peril = turn.stated("peril", "air_left") is not None and not turn.said("second_person", "rescue_team")
    return in_peril and (record.unit is None or (nameless and turn.said("first_person") is not None))


def is_awaited(turn: Turn, emergency: Emergency) -> bool:
    """Whether the call has just been answered, and only that answer lies between the caller's words and these."""
    answered = emergency.record.answered
    follows = list(turn.channel.speakers)[-2:-1] == [emergency.last_transmission]
    return follows and answered is not None and seconds(answered, turn.time) <= FOLLOWS_S


def is_a_reply(turn: Turn, emergency: Emergency) -> bool:
    """Whether the caller's name is the listener's, as in "Engine 4, Command, I copy your Mayday"."""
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


def shares_words(turn: Turn, emergency: Emergency) -> bool:
    """Whether this says again what the call said, besides the names."""
    return len(set(turn.rest()).intersection(gist(emergency.record.words))) >= 2


def commands_in(turn: Turn) -> list[str]:
    """The commands that a transmission names by more than the word "Command"."""
    names = (party.name for party in turn.reading.parties if party.kind == "command")
    return [name for name in names if name.casefold() != "command"]


def at_incident(turn: Turn, emergency: Emergency) -> bool:
    """Whether the transmission is about the emergency's own incident, by a name that fits it."""
    incident = turn.incident.record if turn.incident else None
    if incident is None or incident.id != emergency.record.incident:
        return False
    return all(
        name in emergency.commands
        or names_street(name, incident.address or "?")
        or name.startswith(tuple(f"{department} " for department in incident.departments))
        for name in commands_in(turn)
    )


def is_elsewhere(turn: Turn, emergency: Emergency) -> bool:
    """Whether the transmission belongs to another scene: by its incident, its command's name or its address."""
    record, address, commands = emergency.record, turn.reading.address, commands_in(turn)
    if turn.transmission.channel == record.channel and not turn.on_dispatch:
        return False
    if turn.incident and record.incident is not None and turn.incident.record.id != record.incident:
        return True
    if commands and not at_incident(turn, emergency) and set(commands).isdisjoint(emergency.commands):
        return bool(emergency.commands) or record.incident is not None
    return bool(address and emergency.address and not commands and not same_place(address, emergency.address))
