"""Searches and cases as lines for a terminal."""

from collections.abc import Collection, Iterator, Sequence
from datetime import tzinfo

from models.times import local
from monitor.desk.labels import counted
from monitor.review.audits.dossier import Dossier, event_words, leads
from monitor.review.audits.offences import History
from monitor.review.reports.exhibits import Exhibit
from monitor.review.reports.printing import exhibit_lines
from monitor.review.reports.reviews import STANDINGS
from monitor.review.reports.wording import day, moment
from monitor.store.cases import Case


def traffic_lines(exhibits: Sequence[Exhibit], found: Collection[int], zone: tzinfo | None) -> Iterator[str]:
    if first := leads(exhibits):
        yield f"Listen first to: {', '.join(f'{judged.finding.id} ({judged.standing})' for judged in first)}.\n"
    for exhibit in exhibits:
        yield from exhibit_lines(exhibit, exhibit.findings, zone, "> " if exhibit.id in found else "  ")


def case_line(case: Case, zone: tzinfo | None) -> str:
    account = " ".join(case.complaint.account.split())
    opened = f"{local(case.opened, zone):%Y-%m-%d}"
    return f"{case.id:>3}  {opened}  {case.state:7}  {case.department or '-'}  {case.outcome}: {account[:60]}"


def dossier_lines(dossier: Dossier, zone: tzinfo | None) -> Iterator[str]:
    case, complaint = dossier.case, dossier.case.complaint
    yield f"Case {case.id} ({case.state})"
    facts = {
        "Complaint": complaint.account,
        "From": complaint.complainant,
        "Time given": complaint.when,
        "Unit": complaint.unit,
        "Department": case.department,
        "Outcome": dossier.outcome,
        "Found": case.decision.reasons if case.decision else None,
        "Record": dossier.step,
    }
    yield from (f"  {name + ':':12}{fact}" for name, fact in facts.items() if fact)
    yield from (f"  Caution: {caution}" for caution in dossier.cautions)
    yield f"\nFindings on {dossier.focus}"
    for kind, found in dossier.findings_by_kind.items():
        counts = ((sum(judged.standing == standing for judged in found), standing) for standing in STANDINGS)
        yield f"  {kind}: {', '.join(f'{count} {standing}' for count, standing in counts if count) or 'none'}"
    if dossier.history:
        yield ""
        yield from history_lines(dossier.history, zone)
    yield f"\nEvidence (> shows {dossier.focus}; the rest is context)"
    yield from (f"  {note}" for note in complaint.searched)
    yield ""
    yield from traffic_lines(dossier.exhibits, {exhibit.id for exhibit in dossier.in_question}, zone)
    yield "History"
    yield from (f"  {moment(action.time, zone)}  {action.by} {event_words(action)}" for action in dossier.steps)


def history_lines(history: History, zone: tzinfo | None) -> Iterator[str]:
    source = history.procedure.steps_source
    yield f"{history.department}: {counted(len(history.offences), 'upheld case')}" + (
        f", against {source}" * bool(source)
    )
    for step in history.steps:
        upheld = (f"case {case.id} ({day(case.decision.time, zone)})" for case in step.cases if case.decision)
        yield f"  {step.name}: {', '.join(upheld) or 'none'}. {step.action}".rstrip()
    yield f"  Sent for coaching, which is no offence: {counted(len(history.coached), 'case')}."
    if history.others:
        yield "  Other complaints, which count for nothing:"
        yield from (f"    case {case.id} ({day(case.opened, zone)}): {case.outcome}" for case in history.others)
