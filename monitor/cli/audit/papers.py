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
    confirm: Annotated[bool, Option("--confirm", help="The kept text still stands, though the case changed.")] = False,
    afresh: Annotated[bool, Option("--afresh", help="Drop the kept text, and go back to a draft.")] = False,
    output: Annotated[
        Path | None, Option("--output", "-o", metavar="FILE", help="Save it alone: .html to print.")
    ] = None,
) -> None:
    """Print a draft written response, or the text that was kept in its place."""
    from models.errors import WatchdeskError
    from models.printing import tell
    from models.saved_text import read_text
    from monitor.review.audits import cases, letters
    from monitor.review.audits.dossier import load_dossier
    from monitor.review.handover import saving
    from monitor.review.reports.printing import show

    recipient = letters.recipient_named(to)
    if bool(keep) + confirm + afresh > 1:
        raise WatchdeskError("Give only one of --keep, --confirm and --afresh.")
    with evidence.opened(config, data, zone) as (log, clock):
        if afresh:
            cases.discard_draft(log, evidence.person(by), case, recipient)
        elif keep or confirm:
            text = read_text(keep) if keep else letters.response(load_dossier(log, case), recipient, clock)
            cases.keep_draft(log, evidence.person(by), case, recipient, text)
            (tell if output else print)(f"Kept the response to the {recipient} with case {case}.")
        dossier = load_dossier(log, case)
        if output:
            with saving(log, output) as file:
                as_page = output.suffix.casefold() in (".html", ".htm")
                letters.write_letter(log, evidence.person(by), dossier, recipient, clock, file, as_page=as_page)
        elif not keep and not confirm:
            show([letters.response(dossier, recipient, clock).rstrip()])
            if changes := dossier.stale_letters.get(recipient):
                tell(f"This kept letter may be out of date. Since then: {changes}")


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
