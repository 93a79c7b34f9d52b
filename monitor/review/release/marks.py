"""What a supervisor has marked to be withheld. Marks are actions in the log, and the evidence is never changed."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

from models.errors import WatchdeskError
from models.traffic import Span
from monitor.store import evidence
from monitor.store.log import Log

Reason = Literal["name", "phone", "door_code", "address", "medical", "other"]
# A fixed list, since the reason is published and must not give away what it withholds.
REASONS: dict[Reason, str] = {
    "name": "a person's name",
    "phone": "a phone number",
    "door_code": "a door or gate code",
    "address": "a private address",
    "medical": "medical details",
    "other": "other private details",
}
_KIND = "withhold"


@dataclass(frozen=True, slots=True, kw_only=True)
class Mark:
    id: int
    by: str
    reason: Reason
    text: str  # the transcript when it was marked
    words: tuple[Span, ...]
    from_s: float
    to_s: float


def marks_on(log: Log, transmission: int) -> list[Mark]:
    done = list(evidence.actions(log, _KIND, transmission))
    lifted = {action.detail.get("lifts") for action in done}
    return [
        Mark(
            id=action.id,
            by=action.by,
            words=tuple(Span(*span) for span in action.detail["words"]),
            **{name: action.detail[name] for name in ("reason", "text", "from_s", "to_s")},
        )
        for action in done
        if "lifts" not in action.detail and action.id not in lifted
    ]


def add_mark(
    log: Log, by: str, transmission: int, reason: Reason, text: str, words: Sequence[Span], stretch: tuple[float, float]
) -> None:
    detail = {"reason": reason, "text": text, "words": [[span.start, span.end] for span in words]}
    evidence.add_action(log, by, _KIND, transmission, detail | {"from_s": stretch[0], "to_s": stretch[1]})


def lift_mark(log: Log, by: str, transmission: int, mark: int) -> None:
    with log.writing():
        if mark not in (standing.id for standing in marks_on(log, transmission)):
            raise WatchdeskError(f"Transmission {transmission} has no mark {mark}. Someone may have lifted it.")
        evidence.add_action(log, by, _KIND, transmission, {"lifts": mark})


def reason_named(name: str) -> Reason:
    for reason in REASONS:
        if reason == name.casefold().replace("-", "_").replace(" ", "_"):
            return reason
    raise WatchdeskError(f"There is no reason {name[:60]!r}. Use one of {', '.join(REASONS)}.")
