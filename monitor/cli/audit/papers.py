"""What comes out of a case: responses, the package, and the record of offences and of access."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from models.names import LARGEST_ID
from monitor.cli import evidence
from monitor.cli.audit.arguments import CaseNumber
from monitor.cli.evidence import ByOption, OutputOption
from monitor.cli.options import (
    ConfigOption,
    DataOption,
    JsonOption,
    UnusedProfileOption,
    ZoneOption,
)


def letter(
    case: CaseNumber,
    to: Annotated[str, Argument(metavar="RECIPIENT", help="complainant, member, chief, board or superior.")],
    keep: Annotated[Path | None, Option(metavar="FILE", help="Keep this edited text with the case.")] = None,
    by: ByOption = None,
    zone: ZoneOption = None,
    profile: UnusedProfileOption = None,
    config: ConfigOption = None,
    data: DataOption = None,
) -> None:
    """Print a draft written response, or the text that was kept in its place."""
    from models.saved_text import read_text
    from monitor.review.audits import cases, letters
    from monitor.review.audits.dossier import load_dossier
    from monitor.review.reports.printing import show

    recipient = letters.recipient_named(to)
    with evidence.opened(config, data, zone) as (log, clock):
        if keep:
            cases.keep_draft(log, evidence.person(by), case, recipient, read_text(keep))
            print(f"Kept the response to the {recipient} with case {case}.")
        else:
            show([letters.response(load_dossier(log, case), recipient, clock).rstrip()])


def package(
    case: CaseNumber,
    output: OutputOption = None,
    by: ByOption = None,
    zone: ZoneOption = None,
    profile: UnusedProfileOption = None,
    config: ConfigOption = None,
    data: DataOption = None,
) -> None:
    """Write a case's evidence package, by default as case-NUMBER.zip."""
    from monitor.review.audits.package import package_case
    from monitor.review.handover import saving

    output = output or Path(f"case-{case}.zip")
    evidence.refuse_a_terminal(output, "A ZIP")
    with evidence.opened(config, data, zone) as (log, clock), saving(log, output) as file:
        made = package_case(log, evidence.person(by), case, clock, file)
    evidence.tell_of_package(made, output)


def history(
    department: Annotated[str, Argument(metavar="DEPARTMENT", help="Its name.")],
    zone: ZoneOption = None,
    profile: UnusedProfileOption = None,
    config: ConfigOption = None,
    data: DataOption = None,
    json: JsonOption = False,
) -> None:
    """Show a department's upheld cases against the agency's steps."""
    from monitor.review.audits.dossier import department_history
    from monitor.review.audits.printing import history_lines
    from monitor.review.reports.printing import show, show_json

    with evidence.opened(config, data, zone) as (log, clock):
        record = department_history(log, department)
    if json:
        for number, case in enumerate(record.offences, 1):
            show_json(case.as_record() | {"offence": number, "step": record.step_of(case).action})
    else:
        show(history_lines(record, clock))


def access(
    case: Annotated[int | None, Argument(metavar="CASE", min=1, max=LARGEST_ID, help="Only its clips.")] = None,
    zone: ZoneOption = None,
    profile: UnusedProfileOption = None,
    config: ConfigOption = None,
    data: DataOption = None,
    json: JsonOption = False,
) -> None:
    """List who played or exported evidence."""
    from models.codec import to_dict
    from models.printing import tell
    from monitor.review.handover import access_words, accesses
    from monitor.review.reports.printing import show, show_json
    from monitor.review.reports.wording import moment
    from monitor.store.cases import get_case

    with evidence.opened(config, data, zone) as (log, clock):
        done = accesses(log, get_case(log, case).transmissions if case else None)
    for action in done:
        if json:
            show_json({"type": "access"} | to_dict(action))
        else:
            show([f"{moment(action.time, clock)}  {action.by} {access_words(action)}"])
    if not done and not json:
        tell("Nothing has been played or exported.")
