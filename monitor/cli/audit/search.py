"""Finding the traffic of a complaint, and opening its case."""

from typing import Annotated

from typer import Option

from monitor.cli import evidence
from monitor.cli.audit.arguments import Department, Margin, NewDepartment, When
from monitor.cli.evidence import ByOption
from monitor.cli.options import (
    ChannelFilterOption,
    ConfigOption,
    DataOption,
    JsonOption,
    UnitOption,
    UnusedProfileOption,
    WordsOption,
    ZoneOption,
)


def find(
    when: When,
    unit: UnitOption = None,
    channel: ChannelFilterOption = None,
    words: WordsOption = None,
    margin: Margin = 30,
    zone: ZoneOption = None,
    profile: UnusedProfileOption = None,
    config: ConfigOption = None,
    data: DataOption = None,
    json: JsonOption = False,
) -> None:
    """Find the traffic that a complaint is about, and what surrounded it. Nothing is kept."""
    from models.printing import tell
    from monitor.review.audits.printing import traffic_lines
    from monitor.review.audits.search import Question, search
    from monitor.review.reports.exhibits import Exhibits
    from monitor.review.reports.printing import show, show_json

    with evidence.opened(config, data, zone) as (log, clock):
        answer = search(log, Question(when=when, unit=unit, channel=channel, words=words, margin_minutes=margin), clock)
        exhibits = Exhibits(log).in_air_order(answer.found | answer.around)
    if json:
        for note in answer.notes:
            tell(note)
        for exhibit in exhibits:
            show_json(exhibit.as_record() | {"found": exhibit.id in answer.found})
    else:
        counts = f"Found {len(answer.found)}, shown by >, and {len(answer.around)} more as context."
        show([*answer.notes, counts, "", *traffic_lines(exhibits, answer.found, clock)])


def open_case(
    when: When,
    complaint: Annotated[str, Option(metavar="TEXT", help="The complainant's account of what was said.")],
    complainant: Annotated[str, Option("--from", metavar="NAME", help="Who complained.")] = "",
    department: Department = None,
    unit: UnitOption = None,
    channel: ChannelFilterOption = None,
    words: WordsOption = None,
    margin: Margin = 30,
    by: ByOption = None,
    zone: ZoneOption = None,
    profile: UnusedProfileOption = None,
    config: ConfigOption = None,
    data: DataOption = None,
    json: JsonOption = False,
    new_department: NewDepartment = False,
) -> None:
    """Open a case with what `find` would give. Retention keeps its clips until it is closed."""
    from monitor.review.audits.casework import open_from_search
    from monitor.review.audits.search import Question, search
    from monitor.review.reports.printing import show, show_json
    from monitor.store.cases import Complaint

    with evidence.opened(config, data, zone) as (log, clock):
        answer = search(log, Question(when=when, unit=unit, channel=channel, words=words, margin_minutes=margin), clock)
        told = Complaint(account=complaint, complainant=complainant, when=when, department=department)
        case = open_from_search(log, evidence.person(by), told, answer, new_department=new_department)
    if json:
        show_json(case.as_record())
    else:
        show(
            [*answer.notes, f"Opened case {case.id}: {len(case.found)} found, and {len(case.around)} more as context."]
        )
