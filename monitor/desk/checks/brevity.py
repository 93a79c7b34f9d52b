"""Words that a status or a request does not need."""

from models.reading import Cue, StatusReport
from monitor.desk.checks.conduct import private_words
from monitor.desk.checks.fault import Fault, Setting, concise, reworded, trimmed
from monitor.desk.turn import Turn, outside, slot
from parsers.particulars import count_words, is_unbroken

_TO_THE_STATUS = 3  # words


def filler(turn: Turn, setting: Setting) -> Fault | None:
    if turn.from_centre or not turn.said("filler", "status_filler", "shows_unit"):
        return None
    if turn.said("filler") and private_words(turn):
        return None
    found = turn.phrases("filler")
    if reports := [report for report in turn.reading.statuses if report.status != "dispatched"]:
        own = [report for report in reports if not report.read_back and (report.unit or turn.speaker)]
        found += [cue for cue in turn.phrases("status_filler") if any(_leads_to(turn, cue, one) for one in own)]
        # One unit may ask for another to be shown clear, but has no need to for itself.
        found += [cue for cue in turn.phrases("shows_unit") if turn.units == [slot(cue, "unit")]]
    if not found:
        return None
    first = min(found, key=lambda cue: cue.span.start)
    why = f'"{turn.words(first.span)}" adds nothing. Give the unit, then the status or request.'
    return Fault(why, first.span, _without_filler(turn, found))


def _leads_to(turn: Turn, cue: Cue, report: StatusReport) -> bool:
    """Whether the words are part of the report. In "on scene, we'll be checking" they begin the size-up."""
    between = turn.reading.text[cue.span.end : report.span.start]
    return (
        cue.span.start < report.span.end and count_words(between) <= _TO_THE_STATUS and is_unbroken(between.strip(" ,"))
    )


def _without_filler(turn: Turn, found: list[Cue]) -> str | None:
    wish = turn.phrase("wishes")
    whole = [cue.span for cue in turn.phrases("asking", "wishes")]
    needless = [*outside(found, whole), *outside(turn.phrases("courtesy"), [wish.span] if wish else [])]
    better = trimmed(turn, needless)
    return better.replace(turn.words(wish.span), "requesting", 1) if better and wish else better


def needless_detail(turn: Turn, setting: Setting) -> Fault | None:
    if turn.from_centre:
        return None
    statuses = {report.status for report in turn.reports} | {said.status for said in turn.reading.statuses}
    if "transporting" in statuses and (
        cue := turn.phrase("patient_count", "transport_mode", "crew_count", "bare_count")
    ):
        why = "The centre needs a transport's destination, and not its mode or the number on board."
    elif (statuses - {"dispatched"} and (cue := turn.phrase("crew_count"))) or (
        "responding" in statuses and (cue := turn.phrase("bare_count"))
    ):
        why = "The centre does not need the number of people on board."
    elif statuses & {"available", "returning", "en_route"} and (cue := turn.phrase("clear_and_returning")):
        why = "A unit that is clear is taken to be on its way to quarters."
    else:
        return None
    return Fault(why, cue.span, concise(turn) if cue.name == "clear_and_returning" else trimmed(turn, [cue]))


def ten_code(turn: Turn, setting: Setting) -> Fault | None:
    cue = turn.phrase("ten_code")
    if cue is None or (turn.from_centre and any(time.span.overlaps(cue.span) for time in turn.phrases("spoken_time"))):
        return None
    plain = {"means_emergent": "emergent", "means_non_emergent": "non-emergent", "means_copy": "copy"}
    meaning = next(
        (words for name, words in plain.items() for c in turn.phrases(name) if c.span.overlaps(cue.span)), None
    )
    better = reworded(turn, cue.span, meaning)
    return Fault(f'"{turn.words(cue.span)}" is a code. Say it in plain words.', cue.span, better or concise(turn))


def close_call_request(turn: Turn, setting: Setting) -> Fault | None:
    cue = turn.phrase("close_call") or turn.asked_then_said("close_call")
    if cue is None or cue.mood == "negated" or turn.from_centre:
        return None
    better = concise(turn) or (f"{turn.speaker} clear" if turn.speaker and turn.speaker_is_unit else None)
    return Fault("Responders do not ask for a call to be closed. It closes when every unit is clear.", cue.span, better)
