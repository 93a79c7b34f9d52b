"""The steps of a case that look something up first, the same from the command line and the console."""

from collections.abc import Iterable
from dataclasses import replace

from models.errors import StalePageError
from monitor.review.audits import cases
from monitor.review.audits.dossier import event_words, load_dossier
from monitor.review.audits.search import Answer, surrounding
from monitor.review.reports import names
from monitor.review.reports.exhibits import Exhibits
from monitor.store.cases import Case, Complaint, all_cases, get_case
from monitor.store.log import Log


def open_from_search(log: Log, by: str, complaint: Complaint, answer: Answer, *, new_department: bool = False) -> Case:
    """The department is the one given, or else that of the unit complained of. The evidence never supplies it."""
    department = department_named(log, complaint.department, new_department)
    if department is None and answer.unit:
        _, department = names.read_unit(log, answer.unit)
    complaint = replace(complaint, unit=answer.unit, department=department, searched=tuple(answer.notes))
    return cases.open_case(log, by, complaint, answer.found, answer.around)


def mark(log: Log, by: str, number: int, transmissions: Iterable[int]) -> None:
    """Say that the complaint is about these. Any that the case lacks is added, with what surrounded it."""
    chosen, exhibits = set(transmissions), Exhibits(log)
    with log.writing():
        held = get_case(log, number).transmissions
        near = {other for each in chosen for other in surrounding(log, exhibits.get(each).heard)}
        if new := (chosen | near) - held:
            cases.add_evidence(log, by, number, (), new)
        cases.change_evidence(log, by, number, "marked", chosen)


def decide(
    log: Log, by: str, number: int, outcome: str, reasons: str, department: str | None, *, new_department: bool = False
) -> Case:
    return cases.decide(log, by, number, outcome.casefold(), reasons, department_named(log, department, new_department))


def refuse_if_unseen(log: Log, number: int, seen: int | None) -> None:
    """`seen` is the last step of the history that was on the person's page. A colleague's note is no conflict."""
    if seen is None:
        return
    unseen = [
        step
        for step in load_dossier(log, number, checks_clips=False).steps
        if step.id > seen and step.detail["event"] != "noted"
    ]
    if unseen:
        raise StalePageError(
            f"After your page was drawn, {unseen[-1].by} {event_words(unseen[-1])[:300].rstrip('.')}."
            " Your change was not made. Look at the case as it is now, and make it again if it stands."
        )


def department_named(log: Log, typed: str | None, is_new: bool = False) -> str | None:
    """One spelling for each department, or a slip would wipe its record clean."""
    if not typed or not typed.strip():
        return None
    earlier = [case.department for case in all_cases(log) if case.department]
    return names.department_named(log, typed, earlier, must_be_known=False, is_new=is_new)
