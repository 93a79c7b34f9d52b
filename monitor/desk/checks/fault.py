"""What a check is given, and what it gives back."""

from dataclasses import dataclass

from models.names import Status
from models.procedure import Procedure
from models.reading import Cue
from models.traffic import Span
from monitor.desk.rules import Limit
from monitor.desk.state import State
from monitor.desk.turn import Turn
from parsers.particulars import gist, without

_NEEDLESS = (
    *("filler", "status_filler", "pleasantry", "first_name", "crew_count", "bare_count", "patient_count"),
    *("transport_mode", "clear_and_returning", "ten_code", "close_call", "street_address"),
)
_SAID: dict[Status, str] = {
    "acknowledged": "acknowledging the call",
    "available": "clear",
    "in_quarters": "back in quarters",
    "at_hospital": "arrival",
}


@dataclass(frozen=True, slots=True)
class Setting:
    procedure: Procedure
    state: State
    limit: Limit | None
    longer_limit: Limit | None


@dataclass(frozen=True, slots=True)
class Fault:
    explanation: str
    span: Span | None = None  # the words at fault; None for all of them
    better: str | None = None
    unit: str | None = None  # at fault, if that is not simply the speaker
    of_centre: bool = False
    unsure: bool = False  # for a reason besides doubt of its words
    from_words: bool = True  # False: it stands whatever the words were
    awaits: tuple[str, ...] | None = None  # it stands only if nothing mends it within the rule's limit


def reworded(turn: Turn, span: Span, words: str | None) -> str | None:
    """The whole transmission, with `words` in place of those at fault."""
    text = turn.words()
    return f"{text[: span.start]}{words}{text[span.end :]}" if words and text == turn.reading.text else None


def trimmed(turn: Turn, needless: list[Cue]) -> str | None:
    """The whole transmission, without these words."""
    return concise(turn) or without(turn.words(), [cue.span for cue in needless]).strip(". ") or None


def concise(turn: Turn) -> str | None:
    """The transmission in the fewest words, if it is nothing but statuses."""
    destinations = gist(" ".join(report.destination or "" for report in turn.reports))
    if len(set(turn.rest(*_NEEDLESS)) - set(destinations)) > 1:
        return None
    said = []
    for report in turn.reports:
        if report.in_group or report.status == "dispatched":
            return None
        status = "available" if report.status == "returning" and turn.said("clear_and_returning") else report.status
        goal = f" {'at' if status == 'at_hospital' else 'to'} {report.destination}" if report.destination else ""
        goal = goal if status in ("transporting", "at_hospital", "en_route") else ""
        said.append(f"{report.unit} {in_words(status)}{goal}")
    return ", ".join(dict.fromkeys(said[:6])) or None


def in_words(status: Status) -> str:
    return _SAID.get(status) or status.replace("_", " ")


def whose(limit: Limit) -> str:
    return f"{limit} (a default of Watchdesk's)" if limit.whose == "default" else str(limit)
