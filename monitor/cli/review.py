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
    OutputOption,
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


def _clips(about: str) -> object:
    return Option(metavar="NUMBER", min=1, max=LARGEST_ID, help=f"{about} It may be repeated.")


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
        exhibits = Exhibits(log)
        for number, findings in review_queue(log, scope, standing, rule):
            exhibit, shown = exhibits.get(number), shown + 1
            if not json:
                show(exhibit_lines(exhibit, findings, clock))
                continue
            for judged in findings:
                about = {"unit_basis": exhibit.basis_for(judged.finding.unit), "time_basis": exhibit.heard.time_basis}
                show_json(judged.as_record() | about | {"text": exhibit.heard.text})
    if not json:
        evidence.tell_period(scope, clock)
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


@review.command()
def lesson(
    title: Annotated[str, Argument(metavar="TITLE", help="A new lesson, or one to go on with.")],
    avoid: Annotated[list[int] | None, _clips("Add this transmission as what to avoid.")] = None,
    follow: Annotated[list[int] | None, _clips("Add this transmission as what to follow.")] = None,
    remove: Annotated[list[int] | None, _clips("Take this transmission out.")] = None,
    rule: Annotated[str, Option(metavar="NAME", help="The rule that they teach. The default is their finding's.")] = "",
    output: OutputOption = None,
    by: ByOption = None,
    zone: ZoneOption = None,
    profile: UnusedProfileOption = None,
    config: ConfigOption = None,
    data: DataOption = None,
) -> None:
    """Gather clips into a lesson, and write it as one page that plays them: lesson.html by default."""
    from models.printing import tell
    from monitor.review.handover import saving
    from monitor.review.lessons import Use, load_lesson, put_in_lesson, write_lesson

    name, output = evidence.person(by), output or Path("lesson.html")
    uses: dict[Use, list[int] | None] = {"avoid": avoid, "follow": follow, "removed": remove}
    with evidence.opened(config, data, zone) as (log, clock):
        with log.writing():
            for use, numbers in uses.items():
                for number in numbers or ():
                    put_in_lesson(log, name, title, number, use, rule)
        gathered = load_lesson(log, title)
        with saving(log, output) as file:
            write_lesson(log, name, gathered, clock, file)
    for clip in (clip for topic in gathered.topics for clip in topic.clips if clip.left_out):
        tell(f"Transmission {clip.exhibit.id} is left out. {clip.left_out}")
    if evidence.to_a_file(output):
        tell(f"Wrote {output}.")


def _give(
    verdict: "Verdict", findings: list[str], note: str, by: str | None, config: Path | None, data: Path | None
) -> None:
    from monitor.review.reports.printing import show
    from monitor.review.reports.reviews import give_verdict

    with evidence.opened(config, data) as (log, _), log.writing():
        judged = [give_verdict(log, evidence.person(by), key, verdict, note) for key in dict.fromkeys(findings)]
    show(f"{each.finding.id} is now {each.standing}." for each in judged)
