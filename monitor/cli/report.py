"""`watchdesk report`."""

from pathlib import Path
from typing import Annotated

from typer import Option

from models.errors import WatchdeskError
from monitor.cli import evidence
from monitor.cli.evidence import ByOption, DepartmentOption, IncidentOption
from monitor.cli.options import (
    ChannelFilterOption,
    ConfigOption,
    DataOption,
    SinceOption,
    UnitOption,
    UntilOption,
    UnusedProfileOption,
    ZoneOption,
)


def report(
    since: SinceOption = None,
    until: UntilOption = None,
    department: DepartmentOption = None,
    unit: UnitOption = None,
    incident: IncidentOption = None,
    channel: ChannelFilterOption = None,
    output: Annotated[
        Path | None,
        Option("--output", "-o", metavar="FILE", help="The page to write: report.html, or - for standard output."),
    ] = None,
    json: Annotated[bool, Option("--json", help="Give the figures as one JSON object, in place of the page.")] = False,
    by: ByOption = None,
    zone: ZoneOption = None,
    profile: UnusedProfileOption = None,
    config: ConfigOption = None,
    data: DataOption = None,
) -> None:
    """Report on radio etiquette. The report is one HTML page, which prints and plays its examples."""
    from models.codec import to_json
    from models.printing import tell
    from monitor.desk.labels import counted
    from monitor.review.handover import saving
    from monitor.review.reports.rendering import write_report
    from monitor.review.reports.report import build_report
    from monitor.review.reports.scope import read_scope

    if output and output.suffix.casefold() == ".pdf":
        raise WatchdeskError(
            "The report is an HTML page. Give --output a .html name, and print it to PDF in a browser."
        )
    with evidence.opened(config, data, zone) as (log, clock):
        scope = read_scope(
            log, clock, since=since, until=until, unit=unit, department=department, incident=incident, channel=channel
        )
        output = output if json else output or Path("report.html")
        with saving(log, output) as file:
            made = build_report(log, scope, clock)
            if json:
                file.write(f"{to_json(made.figures)}\n".encode())
            else:
                write_report(log, evidence.person(by), made, clock, file)
    if evidence.to_a_file(output):
        evidence.tell_period(scope, clock)
        found = made.figures.findings
        tell(
            f"Wrote {output}: {counted(made.figures.traffic.transmissions, 'transmission')}. Findings: {found.upheld}"
            f" upheld, {found.unreviewed} unreviewed, {found.unsure} unsure, {found.dismissed} dismissed."
        )
