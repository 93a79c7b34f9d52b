"""What a supervisor does to a complaint case. Each step is an action in the log."""

from collections.abc import Iterable
from typing import Any, Literal

from models.errors import WatchdeskError
from monitor.review.reports.typed_text import checked_name, checked_text
from monitor.store import evidence
from monitor.store.cases import CASE_ACTION, MOST_EVIDENCE, OUTCOMES, Case, Complaint, get_case
from monitor.store.log import Log


def open_case(log: Log, by: str, complaint: Complaint, found: Iterable[int], around: Iterable[int] = ()) -> Case:
    detail = {
        "account": checked_text(complaint.account, "The complaint's account"),
        "complainant": checked_name(complaint.complainant) or "",
        "when": checked_name(complaint.when) or "",
        "searched": list(complaint.searched),
        "unit": checked_name(complaint.unit),
        "department": checked_name(complaint.department),
    }
    with log.writing():
        number = evidence.highest_target(log, CASE_ACTION) + 1
        _record(log, by, number, "opened", **detail)
        found, around = list(found), list(around)
        if found or around:
            add_evidence(log, by, number, found, around)
        return get_case(log, number)


def add_evidence(log: Log, by: str, number: int, found: Iterable[int], around: Iterable[int] = ()) -> None:
    found, around = sorted(set(found)), sorted(set(around))
    with log.writing():
        if len(_unclosed(log, number).transmissions.union(found, around)) > MOST_EVIDENCE:
            raise WatchdeskError(f"A case holds at most {MOST_EVIDENCE} transmissions. Narrow the search.")
        for transmission in found + around:
            if evidence.transmission(log, transmission) is None:
                raise WatchdeskError(f"There is no transmission {transmission}. Check its number.")
        _record(log, by, number, "added", found=found, around=around)


def change_evidence(
    log: Log, by: str, number: int, change: Literal["marked", "unmarked", "removed"], transmissions: Iterable[int]
) -> None:
    chosen = set(transmissions)
    with log.writing():
        if strangers := chosen - _unclosed(log, number).transmissions:
            raise WatchdeskError(f"Transmission {min(strangers)} is not in case {number}. Check its number.")
        _record(log, by, number, change, transmissions=sorted(chosen))


def add_note(log: Log, by: str, number: int, text: str) -> None:
    get_case(log, number)
    _record(log, by, number, "noted", text=checked_text(text, "The note"))


def decide(log: Log, by: str, number: int, outcome: str, reasons: str, department: str | None = None) -> Case:
    """Record the outcome. A later decision stands in place of an earlier one, which stays in the history."""
    if outcome not in OUTCOMES:
        raise WatchdeskError(f"There is no outcome {outcome!r}. Use one of {', '.join(OUTCOMES)}.")
    with log.writing():
        earlier = _unclosed(log, number).department
        reasons = checked_text(reasons, "The note of what was found")
        _record(
            log, by, number, "decided", outcome=outcome, text=reasons, department=checked_name(department) or earlier
        )
        return get_case(log, number)


def keep_draft(log: Log, by: str, number: int, recipient: str, text: str) -> None:
    get_case(log, number)
    _record(log, by, number, "drafted", recipient=recipient, text=checked_text(text, "The response"))


def discard_draft(log: Log, by: str, number: int, recipient: str) -> None:
    with log.writing():
        if recipient not in get_case(log, number).drafts:
            raise WatchdeskError(f"Case {number} has no response kept for the {recipient}.")
        _record(log, by, number, "discarded", recipient=recipient)


def close_case(log: Log, by: str, number: int) -> None:
    with log.writing():
        if _unclosed(log, number).decision is None:
            raise WatchdeskError(f"Case {number} has no outcome. Decide it before closing it.")
        _record(log, by, number, "closed")


def reopen_case(log: Log, by: str, number: int) -> None:
    with log.writing():
        if not get_case(log, number).closed:
            raise WatchdeskError(f"Case {number} is not closed, so there is nothing to reopen.")
        _record(log, by, number, "reopened")


def _unclosed(log: Log, number: int) -> Case:
    case = get_case(log, number)
    if case.closed:
        raise WatchdeskError(f"Case {number} is closed. Reopen it first.")
    return case


def _record(log: Log, by: str, number: int, event: str, **detail: Any) -> None:
    evidence.add_action(log, by, CASE_ACTION, number, {"event": event, **detail})
