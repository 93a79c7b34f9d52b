"""A case with everything that is needed to show it, write about it or hand it over."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

from models.actions import Action
from models.codec import to_dict
from models.complaints import ComplaintProcedure
from models.errors import WatchdeskError
from monitor.desk.labels import counted
from monitor.review.audits.changes import GROUNDS, whole_history
from monitor.review.audits.offences import History, history_of
from monitor.review.handover import accesses
from monitor.review.reports.exhibits import CLIP_WORDS, Exhibit, Exhibits
from monitor.review.reports.names import department_named
from monitor.review.reports.reviews import AWAITING, Judged
from monitor.store import evidence
from monitor.store.cases import OUTCOME_WORDS, Case, all_cases, get_case
from monitor.store.log import Log

_MOST_LEADS = 8
_MOST_TOLD = 3


@dataclass(frozen=True, slots=True, kw_only=True)
class Dossier:
    case: Case
    exhibits: list[Exhibit]  # in air order
    procedure: ComplaintProcedure
    history: History | None  # None while no department is named
    accesses: list[Action]
    steps: list[Action]  # the case's history, with what changed it from outside

    @property
    def in_question(self) -> list[Exhibit]:
        """What a person has marked, or until then all that the search matched."""
        return [exhibit for exhibit in self.exhibits if self.case.role_of(exhibit.id) != "around"]

    @property
    def focus(self) -> str:
        return "the transmissions complained of" if self.case.marked else "all that the search matched"

    @property
    def findings(self) -> list[Judged]:
        """Those on the transmissions in question. One on the traffic around them is no part of the case."""
        return [judged for exhibit in self.in_question for judged in exhibit.findings]

    @property
    def findings_by_kind(self) -> dict[str, list[Judged]]:
        kinds = {"misuse": "Misuse", "violation": "Violations", "coaching": "Small departures, for the chief to coach"}
        found = self.findings
        return {words: [each for each in found if each.finding.severity == kind] for kind, words in kinds.items()}

    @property
    def outcome(self) -> str:
        return self.case.outcome

    @property
    def step(self) -> str:
        """Where the case stands on the department's record. Empty if it is decided and is no offence."""
        decision = self.case.decision
        if self.history is None or (decision and not decision.upheld):
            return ""
        step, source = self.history.step_of(self.case), self.procedure.steps_source
        lead = (
            f"{'This is' if decision else 'If upheld, this would be'} {self.history.department}'s {step.name.lower()}"
        )
        return f"{lead}. The step{f' under {source}' if source else ''}: {step.action}" if step.action else f"{lead}."

    @property
    def stale_letters(self) -> dict[str, str]:
        """For each kept letter that may no longer be true, what has happened since."""
        since = {recipient: self._changes_after(kept.id) for recipient, kept in self.case.drafts.items()}
        return {recipient: changes for recipient, changes in since.items() if changes}

    def refuse_stale(self, recipients: Iterable[str]) -> None:
        for recipient in recipients:
            if changes := self.stale_letters.get(recipient):
                raise WatchdeskError(
                    f"The letter kept for the {recipient} may be out of date. Since then: {changes} Read it, and keep"
                    " it again or start afresh: under Written responses, or `audit letter` with --confirm or --afresh."
                )

    def _changes_after(self, action: int) -> str:
        changes = [step for step in self.steps if step.id > action and step.detail["event"] in GROUNDS]
        told = [f"{step.by} {' '.join(event_words(step).split())[:200].rstrip('.')}." for step in changes[-_MOST_TOLD:]]
        return " ".join(told + ["The history has more."] * (len(changes) > _MOST_TOLD))

    @property
    def cautions(self) -> list[str]:
        """What a supervisor should know before standing by the outcome."""
        case, decision, said = self.case, self.case.decision, []
        if gone := case.transmissions - {exhibit.id for exhibit in self.exhibits}:
            said.append(f"Transmission {min(gone)} is gone from the log. Run `watchdesk verify`.")
        if removed := sum(exhibit.clip_state == "removed" for exhibit in self.in_question):
            said.append(f"Retention has removed the sound of {counted(removed, 'transmission')} in question.")
        broken = (exhibit for exhibit in self.exhibits if exhibit.clip_state in ("altered", "missing"))
        said += [f"Transmission {one.id}: {CLIP_WORDS[one.clip_state]} Run `watchdesk verify`." for one in broken][
            :_MOST_LEADS
        ]
        said += (f"The letter kept for the {recipient} may be out of date." for recipient in self.stale_letters)
        decided = max((step.id for step in case.history if step.detail["event"] == "decided"), default=0)
        if decided and (changes := self._changes_after(decided)):
            said.append(f"Since the outcome was recorded: {changes}")
        if others := self._other_speakers():
            said.append(f"The case is against {case.department}, but traffic in question is from {others}.")
        if waiting := sum(judged.standing in AWAITING for judged in self.findings):
            said.append(f"Not yet reviewed by a person, and so left out of responses: {counted(waiting, 'finding')}.")
        if case.found and not case.marked:
            said.append("No transmission is marked as the one complained of. The search matches innocent traffic too.")
        if decision is None or not decision.upheld:
            return said
        live = [judged for judged in self.findings if judged.standing != "dismissed"]
        if live and all(judged.finding.severity == "coaching" for judged in live):
            said.append("Every finding here is a small departure, which is for coaching and is no offence.")
        elif self.findings and not live:
            said.append("Every finding here has been dismissed, yet the complaint stands as upheld.")
        if case.department is None:
            said.append("No department is named, so this counts on no department's record.")
        if unsure := sum(each.speaker.basis in ("unknown", "doubted_words") for each in self.in_question):
            said.append(f"The speaker of {counted(unsure, 'transmission')} in question is unknown or in doubt.")
        return said

    def _other_speakers(self) -> str:
        """Those of another department. Among a search's unmarked matches, that matters if none is the department's."""
        named, known = (self.case.department or "").casefold(), [each.heard for each in self.in_question]
        known = [heard for heard in known if heard.from_centre or (heard.department and not heard.unit_unsure)]
        others = [heard for heard in known if (heard.department or "").casefold() != named]
        if not named or (not self.case.marked and len(others) < len(known)):
            return ""
        return ", ".join(dict.fromkeys(heard.department or "the dispatch centre" for heard in others))

    def as_record(self) -> dict[str, Any]:
        return self.case.as_record() | {
            "findings": [judged.as_record() for judged in self.findings],
            "earlier_offences": [case.id for case in self.history.before(self.case)] if self.history else [],
            "step": self.step,
            "cautions": self.cautions,
            "stale_letters": self.stale_letters,
            "history": [to_dict(action) for action in self.steps],
        }


def load_dossier(log: Log, number: int, *, checks_clips: bool = True) -> Dossier:
    with log.reading():
        case = get_case(log, number)
        exhibits = Exhibits(log, checks_clips=checks_clips).in_air_order(case.transmissions)
        rules = next((exhibit.rules for exhibit in exhibits if exhibit.rules), None)
        procedure = rules.profile.procedure.complaints if rules else procedure_in_use(log)
        return Dossier(
            case=case,
            exhibits=exhibits,
            procedure=procedure,
            history=history_of(log, case.department, procedure) if case.department else None,
            accesses=accesses(log, case.transmissions),
            steps=whole_history(log, case, (each for each in exhibits if case.role_of(each.id) != "around")),
        )


def department_history(log: Log, typed: str) -> History:
    in_cases = [case.department for case in all_cases(log) if case.department]
    return history_of(log, department_named(log, typed, in_cases), procedure_in_use(log))


def procedure_in_use(log: Log) -> ComplaintProcedure:
    rules = evidence.profile_in_force(log)
    return rules.profile.procedure.complaints if rules else ComplaintProcedure()


def leads(exhibits: Iterable[Exhibit]) -> list[Judged]:
    """Where to listen first: what is flagged as misuse or a violation, and has not been dismissed."""
    flagged = (judged for exhibit in exhibits for judged in exhibit.findings)
    serious = (judged for judged in flagged if judged.finding.severity != "coaching" and judged.standing != "dismissed")
    return sorted(serious, key=lambda judged: judged.finding.severity != "misuse")[:_MOST_LEADS]


def event_words(action: Action) -> str:
    """One step of a case's history."""
    detail = action.detail
    match detail["event"]:
        case "added":
            lists = (("matching the search", detail["found"]), ("context", detail["around"]))
            return "added " + " and ".join(f"{_numbers(numbers)} as {kind}" for kind, numbers in lists if numbers)
        case "marked":
            return f"marked {_numbers(detail['transmissions'])} as complained of"
        case "unmarked":
            return f"took the mark off {_numbers(detail['transmissions'])}"
        case "removed":
            return f"took out {_numbers(detail['transmissions'])}"
        case "noted":
            return f"noted: {detail['text']}"
        case "decided":
            return f"decided: {OUTCOME_WORDS[detail['outcome']]}. {detail['text']}"
        case "drafted":
            return f"kept a response to the {detail['recipient']}"
        case "discarded":
            return f"started the response to the {detail['recipient']} afresh"
        case "reviewed":
            return f"{detail['verdict']} finding {detail['finding']}: {detail['text']}"
        case "corrected":
            return f"corrected {_numbers(detail['transmissions'])}"
        case "record_changed":
            earlier = counted(len(detail["earlier"]), "earlier offence")
            return f"decided case {detail['case_decided']}, which leaves the department with {earlier}"
    return f"{detail['event']} the case"


def _numbers(numbers: list[int]) -> str:
    if len(numbers) > 8:
        return counted(len(numbers), "transmission")
    return f"transmission{'s' * (len(numbers) > 1)} {', '.join(map(str, numbers))}"
