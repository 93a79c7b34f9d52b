"""What has happened outside a case and bears on it: verdicts, corrections, and other cases of its department."""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from typing import Any

from models.actions import Action
from monitor.review.audits.offences import offences_before
from monitor.review.reports.exhibits import Exhibit
from monitor.review.reports.reviews import REVIEW
from monitor.store import evidence
from monitor.store.cases import CASE_ACTION, Case, step_by_step
from monitor.store.log import Log

# A letter rests on these. A new decision is not among them, since it starts the letters afresh.
GROUNDS = ("reviewed", "corrected", "record_changed", "marked", "unmarked", "removed")


def whole_history(log: Log, case: Case, in_question: Iterable[Exhibit]) -> list[Action]:
    """The case's own steps, and among them what changed it from outside, in the same form."""
    outside = list(_record_changes(log, case))
    for exhibit in in_question:
        outside += (_as_a_step(done, case, "corrected", transmissions=[exhibit.id]) for done in exhibit.corrections)
        for judged in exhibit.findings:
            outside += (
                _as_a_step(
                    done,
                    case,
                    "reviewed",
                    finding=done.target,
                    verdict=done.detail["verdict"],
                    text=done.detail["note"],
                )
                for done in evidence.actions(log, REVIEW, judged.finding.id)
            )
    since_opened = (step for step in outside if step.id > case.history[0].id)
    return sorted([*case.history, *since_opened], key=lambda step: step.id)


def _record_changes(log: Log, case: Case) -> Iterator[Action]:
    """Each decision of another case that changed which offences come before this one."""
    earlier: list[int] = []
    for action, cases in step_by_step(log):
        if case.id in cases and action.detail["event"] in ("opened", "decided"):
            before, earlier = earlier, [other.id for other in offences_before(cases[case.id], cases.values())]
            if earlier != before and action.target != str(case.id):
                yield _as_a_step(action, case, "record_changed", case_decided=int(action.target), earlier=earlier)


def _as_a_step(action: Action, case: Case, event: str, **detail: Any) -> Action:
    return replace(action, kind=CASE_ACTION, target=str(case.id), detail={"event": event, **detail})
