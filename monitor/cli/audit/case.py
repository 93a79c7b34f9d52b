"""Working on a case."""

from typing import Annotated

from typer import Argument, Option

from monitor.cli import evidence
from monitor.cli.audit.arguments import CaseNumber, Department, NewDepartment, Transmissions
from monitor.cli.evidence import ByOption, NoteOption
from monitor.cli.options import (
    ConfigOption,
    DataOption,
    JsonOption,
    UnusedProfileOption,
    ZoneOption,
)


def list_cases(
    zone: ZoneOption = None,
    profile: UnusedProfileOption = None,
    config: ConfigOption = None,
    data: DataOption = None,
    json: JsonOption = False,
) -> None:
    """List the cases."""
    from models.printing import tell
    from monitor.review.audits.printing import case_line
    from monitor.review.reports.printing import show, show_json
    from monitor.store.cases import all_cases

    with evidence.opened(config, data, zone) as (log, clock):
        cases = all_cases(log)
    for case in cases:
        if json:
            show_json(case.as_record())
        else:
            show([case_line(case, clock)])
    if not cases and not json:
        tell("There are no cases. `watchdesk audit open` starts one.")


def show_case(
    case: CaseNumber,
    zone: ZoneOption = None,
    profile: UnusedProfileOption = None,
    config: ConfigOption = None,
    data: DataOption = None,
    json: JsonOption = False,
) -> None:
    """Show a case: the complaint, its evidence and findings, the department's record and the history."""
    from monitor.review.audits.dossier import load_dossier
    from monitor.review.audits.printing import dossier_lines
    from monitor.review.reports.printing import show, show_json

    with evidence.opened(config, data, zone) as (log, clock):
        dossier = load_dossier(log, case)
    if json:
        show_json(dossier.as_record())
    else:
        show(dossier_lines(dossier, clock))


def mark(
    case: CaseNumber,
    transmissions: Transmissions,
    undo: Annotated[bool, Option("--undo", help="Take the mark off. They stay in the case.")] = False,
    by: ByOption = None,
    profile: UnusedProfileOption = None,
    config: ConfigOption = None,
    data: DataOption = None,
) -> None:
    """Say which transmissions the complaint is about. One that the search missed is added."""
    from monitor.review.audits import cases, casework
    from monitor.store.cases import get_case

    with evidence.opened(config, data) as (log, _):
        if undo:
            cases.change_evidence(log, evidence.person(by), case, "unmarked", transmissions)
        else:
            casework.mark(log, evidence.person(by), case, transmissions)
        marked = get_case(log, case).marked
    print(f"Complained of in case {case}: {', '.join(map(str, marked)) or 'none is marked'}.")


def remove(
    case: CaseNumber,
    transmissions: Transmissions,
    by: ByOption = None,
    profile: UnusedProfileOption = None,
    config: ConfigOption = None,
    data: DataOption = None,
) -> None:
    """Take transmissions out of a case. They stay in the log."""
    from monitor.review.audits import cases

    with evidence.opened(config, data) as (log, _):
        cases.change_evidence(log, evidence.person(by), case, "removed", transmissions)
    print(f"Took {len(set(transmissions))} out of case {case}.")


def note(
    case: CaseNumber,
    text: Annotated[str, Argument(metavar="TEXT", help="Such as what someone said when asked.")],
    by: ByOption = None,
    profile: UnusedProfileOption = None,
    config: ConfigOption = None,
    data: DataOption = None,
) -> None:
    """Add a note to a case."""
    from monitor.review.audits import cases

    with evidence.opened(config, data) as (log, _):
        cases.add_note(log, evidence.person(by), case, text)
    print(f"Noted in case {case}.")


def decide(
    case: CaseNumber,
    outcome: Annotated[
        str, Argument(metavar="OUTCOME", help="misuse, violation, coaching, unfounded or inconclusive.")
    ],
    note: NoteOption,
    department: Department = None,
    by: ByOption = None,
    profile: UnusedProfileOption = None,
    config: ConfigOption = None,
    data: DataOption = None,
    new_department: NewDepartment = False,
) -> None:
    """Record the outcome. Only misuse and violation count on a department's record."""
    from monitor.review.audits import casework
    from monitor.review.audits.dossier import load_dossier
    from monitor.review.reports.printing import show

    with evidence.opened(config, data) as (log, _):
        casework.decide(log, evidence.person(by), case, outcome, note, department, new_department=new_department)
        dossier = load_dossier(log, case)
    show([f"Case {case}: {dossier.outcome}. {dossier.step}".strip(), *(f"Caution: {it}" for it in dossier.cautions)])


def close(
    case: CaseNumber,
    by: ByOption = None,
    profile: UnusedProfileOption = None,
    config: ConfigOption = None,
    data: DataOption = None,
) -> None:
    """Close a decided case. Retention may then remove its clips."""
    from monitor.review.audits import cases

    with evidence.opened(config, data) as (log, _):
        cases.close_case(log, evidence.person(by), case)
    print(f"Closed case {case}. It no longer keeps its clips from retention.")


def reopen(
    case: CaseNumber,
    by: ByOption = None,
    profile: UnusedProfileOption = None,
    config: ConfigOption = None,
    data: DataOption = None,
) -> None:
    """Reopen a closed case."""
    from monitor.review.audits import cases

    with evidence.opened(config, data) as (log, _):
        cases.reopen_case(log, evidence.person(by), case)
    print(f"Reopened case {case}.")
