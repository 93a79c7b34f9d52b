"""Manners and misuse."""

from dataclasses import replace

from models.reading import Cue
from monitor.desk.checks.fault import Fault, Setting, trimmed
from monitor.desk.turn import Turn, outside
from parsers.particulars import count_words, is_first_name, is_part_of_a_name, masked_word, name_beside, to_the_pause

_LEAST_SMALL_TALK = 4  # words


def pleasantry(turn: Turn, setting: Setting) -> Fault | None:
    text = turn.reading.text
    named = [party.span for party in turn.reading.parties]
    found = turn.phrases("pleasantry")
    found += [cue for cue in outside(turn.phrases("first_name"), named) if is_first_name(text, cue.span)]
    named += [cue.span for cue in turn.phrases("street_address", "acknowledgement", "title")]
    beside = (name_beside(text, cue.span) for cue in turn.phrases("speaks_to"))
    found += outside([Cue(name="first_name", span=span) for span in beside if span], named)
    if not found:
        return None
    first = min(found, key=lambda cue: cue.span.start)
    # Recognisers hear a lone "thank you" in noise.
    unsure = bool(turn.hearing.model) and not turn.reading.parties and not turn.rest("pleasantry")
    why = "Radio traffic is businesslike, with no thanks, greetings or first names."
    whole = [replace(cue, span=to_the_pause(text, cue.span)) for cue in found]
    return Fault(why, first.span, trimmed(turn, whole), unsure=unsure)


def profanity(turn: Turn, setting: Setting) -> Fault | None:
    cue = turn.phrase("profanity")
    span = cue.span if cue else masked_word(turn.reading.text)
    return Fault("Profane language is misuse of the radio.", span) if span else None


def personal_use(turn: Turn, setting: Setting) -> Fault | None:
    cue = private_words(turn)
    if cue is None:
        return None
    # One word such as "lunch" is no evidence without the rest.
    span = cue.span if cue.name == "personal" else None
    return Fault("The radio is for official business, and this sounds like an errand or a private message.", span)


def private_words(turn: Turn) -> Cue | None:
    if turn.is_page or turn.said("official_need"):
        return None
    cue = turn.phrase("personal")
    if cue is None and (topic := turn.phrase("private_life", "personal_topic")) and _is_small_talk(turn, topic):
        return topic
    return cue


def _is_small_talk(turn: Turn, topic: Cue) -> bool:
    reading = turn.reading
    if reading.call_type or reading.address or reading.statuses or turn.air_priority or turn.from_command:
        return False
    if is_part_of_a_name(reading.text, topic.span):
        return False
    to_a_unit = reading.called is not None and reading.called.kind == "unit" and not turn.from_centre
    if not (
        to_a_unit or topic.mood == "question" or turn.said("first_person", "second_person", "first_name", "chatty")
    ):
        return False
    is_a_notice = turn.said("routine_notice") and not to_a_unit
    if is_a_notice or turn.said("size_up", "fire_call", "peril", "reported_speech", "off_the_run", "shop_talk"):
        return False
    # A few words are as likely a piece of something else.
    if count_words(turn.reading.text) < _LEAST_SMALL_TALK or reading.text.rstrip().endswith(("...", "\u2026")):
        return False
    # At a scene, such a word is more likely to be about the building or the people in it.
    if turn.incident is None or (turn.on_dispatch and turn.said("second_person")):
        return True
    return not turn.said("rescue_traffic", "third_person", "building", "request", "rescue_team", "danger")
