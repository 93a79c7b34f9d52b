"""`watchdesk review`."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Argument, Option, Typer

from models.names import LARGEST_ID
from monitor.cli import evidence
from monitor.cli.evidence import (
    ByOption,
    DepartmentOption,
    IncidentOption,
    NoteOption,
)
from monitor.cli.options import (
    ChannelFilterOption,
    ConfigOption,
    DataOption,
    JsonOption,
    SinceOption,
    UnitOption,
    UntilOption,
    UnusedProfileOption,
    ZoneOption,
)

if TYPE_CHECKING:
    from monitor.review.reports.reviews import Verdict

review = Typer(help="Listen to findings, and uphold or dismiss them.", no_args_is_help=True, rich_markup_mode=None)

Findings = Annotated[list[str], Argument(metavar="FINDING", help="As `review list` shows it, such as 12:filler.")]


@review.command("list")
def list_findings(
    standing: Annotated[
        str, Option(metavar="NAME", help="unreviewed, unsure, awaiting (both), upheld, dismissed or all.")
    ] = "awaiting",
    rule: Annotated[str | None, Option(metavar="NAME", help="Only this rule, or this severity.")] = None,
    since: SinceOption = None,
    until: UntilOption = None,
    department: DepartmentOption = None,
    unit: UnitOption = None,
    incident: IncidentOption = None,
    channel: ChannelFilterOption = None,
    zone: ZoneOption = None,
    profile: UnusedProfileOption = None,
    config: ConfigOption = None,
    data: DataOption = None,
    json: JsonOption = False,
) -> None:
    """List findings, each with its transmission."""
    from models.printing import tell
    from monitor.review.reports.exhibits import Exhibits
    from monitor.review.reports.printing import exhibit_lines, show, show_json
    from monitor.review.reports.queue import review_queue
    from monitor.review.reports.scope import read_scope

    shown = 0
    with evidence.opened(config, data, zone) as (log, clock), log.reading():
        scope = read_scope(
            log, clock, since=since, until=until, unit=unit, department=department, incident=incident, channel=channel
        )
        if not json:
            evidence.tell_period(scope, clock)
        exhibits = Exhibits(log)
        for number, findings in review_queue(log, scope, standing, rule):
            exhibit, shown = exhibits.get(number), shown + 1
            if not json:
                show(exhibit_lines(exhibit, findings, clock))
                continue
            for judged in findings:
                about = {"unit_basis": exhibit.basis_for(judged.finding.unit), "time_basis": exhibit.heard.time_basis}
                show_json(judged.as_record() | about | {"text": exhibit.heard.text})
    if not shown and not json:
        tell("No finding matches.")


@review.command()
def uphold(
    findings: Findings,
    note: NoteOption,
    by: ByOption = None,
    profile: UnusedProfileOption = None,
    config: ConfigOption = None,
    data: DataOption = None,
) -> None:
    """Agree with a finding."""
    _give("upheld", findings, note, by, config, data)


@review.command()
def dismiss(
    findings: Findings,
    note: NoteOption,
    by: ByOption = None,
    profile: UnusedProfileOption = None,
    config: ConfigOption = None,
    data: DataOption = None,
) -> None:
    """Disagree with a finding, so that it counts against nobody."""
    _give("dismissed", findings, note, by, config, data)


@review.command()
def reopen(
    findings: Findings,
    note: NoteOption,
    by: ByOption = None,
    profile: UnusedProfileOption = None,
    config: ConfigOption = None,
    data: DataOption = None,
) -> None:
    """Take a verdict back. It stays in the history."""
    _give("reopened", findings, note, by, config, data)


@review.command()
def play(
    transmission: Annotated[int, Argument(metavar="TRANSMISSION", min=1, max=LARGEST_ID, help="Its number.")],
    output: Annotated[Path | None, Option("--output", "-o", metavar="FILE", help="Save it as FLAC instead.")] = None,
    by: ByOption = None,
    profile: UnusedProfileOption = None,
    config: ConfigOption = None,
    data: DataOption = None,
) -> None:
    """Play a transmission through this computer's speakers. The log records who did."""
    from monitor.review.exports.playback import export_clip, play_clip

    with evidence.opened(config, data) as (log, _):
        if output is None:
            play_clip(log, evidence.person(by), transmission)
        else:
            evidence.refuse_a_terminal(output, "A clip")
            export_clip(log, evidence.person(by), transmission, output)


def _give(
    verdict: "Verdict", findings: list[str], note: str, by: str | None, config: Path | None, data: Path | None
) -> None:
    from monitor.review.reports.printing import show
    from monitor.review.reports.reviews import give_verdict

    with evidence.opened(config, data) as (log, _), log.writing():
        judged = [give_verdict(log, evidence.person(by), key, verdict, note) for key in dict.fromkeys(findings)]
    show(f"{each.finding.id} is now {each.standing}." for each in judged)
