"""A department's upheld cases, set against the agency's steps."""

from collections.abc import Iterable
from dataclasses import dataclass

from models.complaints import ComplaintProcedure
from models.names import LARGEST_ID
from monitor.store.cases import Case, all_cases
from monitor.store.log import Log


@dataclass(frozen=True, slots=True)
class OffenceStep:
    name: str
    action: str  # empty if the agency sets no steps
    cases: tuple[Case, ...]


@dataclass(frozen=True, slots=True)
class History:
    department: str
    offences: tuple[Case, ...]  # in the order that they were upheld
    coached: tuple[Case, ...]  # small departures, which are no offence
    procedure: ComplaintProcedure
    others: tuple[Case, ...] = ()  # complaints that are undecided or were not upheld, and count for nothing

    @property
    def steps(self) -> list[OffenceStep]:
        procedure, offences = self.procedure, self.offences
        return [
            OffenceStep("First offence", procedure.first_offence, offences[:1]),
            OffenceStep("Second offence", procedure.second_offence, offences[1:2]),
            OffenceStep("Third or later offence", procedure.third_offence, offences[2:]),
        ]

    def before(self, case: Case) -> list[Case]:
        return offences_before(case, self.offences)

    def step_of(self, case: Case) -> OffenceStep:
        """Where an upheld case stands, or where another would if it were upheld."""
        return self.steps[min(len(self.before(case)), 2)]


def offences_before(case: Case, among: Iterable[Case]) -> list[Case]:
    """The offences that count against the department when `case` is weighed."""
    offences = _offences(_against(case.department, among)) if case.department else []
    return [other for other in offences if (other.upheld_at or 0) < (case.upheld_at or LARGEST_ID)]


def history_of(log: Log, department: str, procedure: ComplaintProcedure) -> History:
    theirs = _against(department, all_cases(log))
    coached = [case for case in theirs if case.decision and case.decision.outcome == "coaching"]
    others = (case for case in theirs if not case.upheld_at and case not in coached)
    return History(department, tuple(_offences(theirs)), tuple(coached), procedure, tuple(others))


def _against(department: str, cases: Iterable[Case]) -> list[Case]:
    return [case for case in cases if (case.department or "").casefold() == department.casefold()]


def _offences(cases: Iterable[Case]) -> list[Case]:
    return sorted((case for case in cases if case.upheld_at), key=lambda case: case.upheld_at or 0)
