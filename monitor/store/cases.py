"""Complaint cases. A case is a run of actions in the log, so nothing in its history can be rewritten."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from typing import Any, Literal, get_args

from models.actions import Action
from models.codec import to_dict
from models.errors import WatchdeskError
from models.times import Time, iso
from monitor.store import evidence
from monitor.store.log import Log

Outcome = Literal["misuse", "violation", "coaching", "unfounded", "inconclusive"]
OUTCOMES: tuple[Outcome, ...] = get_args(Outcome)
OUTCOME_WORDS: dict[Outcome, str] = {
    "misuse": "Upheld as misuse",
    "violation": "Upheld as a violation of procedure",
    "coaching": "A small departure, for the chief to coach",
    "unfounded": "Not upheld",
    "inconclusive": "The evidence does not settle it",
}
Role = Literal["marked", "found", "around"]
ROLE_WORDS: dict[Role, str] = {"marked": "Complained of", "found": "Matched the search", "around": "Context"}
MOST_EVIDENCE = 1000
CASE_ACTION = "case"


@dataclass(frozen=True, slots=True, kw_only=True)
class Complaint:
    account: str
    complainant: str = ""
    when: str = ""  # as the complainant put it
    searched: tuple[str, ...] = ()  # how that was read, and what the search could not see
    unit: str | None = None
    department: str | None = None


@dataclass(frozen=True, slots=True, kw_only=True)
class Decision:
    outcome: Outcome
    reasons: str
    department: str | None
    by: str
    time: Time

    @property
    def upheld(self) -> bool:
        """Whether it counts as an offence. A small departure does not."""
        return self.outcome in ("misuse", "violation")


@dataclass(slots=True, kw_only=True)
class Case:
    id: int
    opened: Time
    opened_by: str
    complaint: Complaint
    found: list[int] = field(default_factory=list)  # what the search matched, most of which may be innocent
    around: list[int] = field(default_factory=list)
    marked: list[int] = field(default_factory=list)  # those of either list that a person says it is about
    decision: Decision | None = None
    upheld_at: int | None = None  # the action that made it an offence; rewording the decision does not move it
    drafts: dict[str, Action] = field(default_factory=dict)  # the latest kept for each recipient, since the decision
    closed: bool = False
    history: list[Action] = field(default_factory=list)

    @property
    def transmissions(self) -> set[int]:
        return {*self.found, *self.around}

    def role_of(self, transmission: int) -> Role:
        """Once a person has marked what is complained of, the search's other matches are only context."""
        if transmission in self.marked:
            return "marked"
        return "found" if not self.marked and transmission in self.found else "around"

    @property
    def department(self) -> str | None:
        return self.decision.department if self.decision else self.complaint.department

    @property
    def state(self) -> str:
        return "closed" if self.closed else "decided" if self.decision else "open"

    @property
    def outcome(self) -> str:
        return OUTCOME_WORDS[self.decision.outcome] if self.decision else "Not decided"

    def as_record(self) -> dict[str, Any]:
        return {
            "type": "case",
            "id": self.id,
            "time": iso(self.opened),
            "opened_by": self.opened_by,
            "state": self.state,
            "department": self.department,
            "complaint": to_dict(self.complaint),
            "found": self.found,
            "around": self.around,
            "marked": self.marked,
            "decision": to_dict(self.decision) if self.decision else None,
        }


def all_cases(log: Log) -> list[Case]:
    """Oldest first."""
    return list(_replayed(evidence.actions(log, CASE_ACTION), {}).values())


def get_case(log: Log, number: int) -> Case:
    case = _replayed(evidence.actions(log, CASE_ACTION, number), {}).get(number)
    if case is None:
        raise WatchdeskError(f"There is no case {number}. `watchdesk audit list` shows the cases.")
    return case


def step_by_step(log: Log) -> Iterator[tuple[Action, dict[int, Case]]]:
    """Each action, with all the cases as they stood after it."""
    cases: dict[int, Case] = {}
    for action in evidence.actions(log, CASE_ACTION):
        yield action, _replayed([action], cases)


def held_transmissions(log: Log) -> set[int]:
    """The evidence of every case that is not closed. Retention must keep these clips."""
    return {number for case in all_cases(log) if not case.closed for number in case.transmissions}


def _replayed(actions: Iterable[Action], cases: dict[int, Case]) -> dict[int, Case]:
    for action in actions:
        number, detail = int(action.target), action.detail
        if detail["event"] == "opened":
            said = {name: detail[name] for name in ("account", "complainant", "when", "unit", "department")}
            complaint = Complaint(**said, searched=tuple(detail["searched"]))
            cases[number] = Case(id=number, opened=action.time, opened_by=action.by, complaint=complaint)
        # With its opening deleted from the database there is no case to show; `verify` names the missing row.
        if number in cases:
            _apply(cases[number], action)
    return cases


def _apply(case: Case, action: Action) -> None:
    case.history.append(action)
    detail = action.detail
    match detail["event"]:
        case "added":
            case.found = sorted({*case.found, *detail["found"]})
            case.around = sorted({*case.around, *detail["around"]} - set(case.found))
        case "marked":
            case.marked = sorted({*case.marked, *detail["transmissions"]})
        case "unmarked":
            case.marked = sorted(set(case.marked) - set(detail["transmissions"]))
        case "removed":
            case.marked = sorted(set(case.marked) - set(detail["transmissions"]))
            case.found = sorted(set(case.found) - set(detail["transmissions"]))
            case.around = sorted(set(case.around) - set(detail["transmissions"]))
        case "decided":
            case.decision = Decision(
                outcome=detail["outcome"],
                reasons=detail["text"],
                department=detail["department"],
                by=action.by,
                time=action.time,
            )
            case.upheld_at = (case.upheld_at or action.id) if case.decision.upheld else None
            case.drafts.clear()  # they would state an outcome that no longer stands
        case "drafted":
            case.drafts[detail["recipient"]] = action
        case "discarded":
            case.drafts.pop(detail["recipient"], None)
        case "closed" | "reopened":
            case.closed = detail["event"] == "closed"
