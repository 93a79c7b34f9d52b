"""A department's upheld cases, set against the agency's steps."""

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

    @property
    def steps(self) -> list[OffenceStep]:
        procedure, offences = self.procedure, self.offences
        return [
            OffenceStep("First offence", procedure.first_offence, offences[:1]),
            OffenceStep("Second offence", procedure.second_offence, offences[1:2]),
            OffenceStep("Third or later offence", procedure.third_offence, offences[2:]),
        ]

    def before(self, case: Case) -> list[Case]:
        """The offences that count against the department when `case` is weighed."""
        return [other for other in self.offences if (other.upheld_at or 0) < (case.upheld_at or LARGEST_ID)]

    def step_of(self, case: Case) -> OffenceStep:
        """Where an upheld case stands, or where another would if it were upheld."""
        return self.steps[min(len(self.before(case)), 2)]


def history_of(log: Log, department: str, procedure: ComplaintProcedure) -> History:
    theirs = [case for case in all_cases(log) if (case.department or "").casefold() == department.casefold()]
    offences = sorted((case for case in theirs if case.upheld_at), key=lambda case: case.upheld_at or 0)
    coached = (case for case in theirs if case.decision and case.decision.outcome == "coaching")
    return History(department, tuple(offences), tuple(coached), procedure)
