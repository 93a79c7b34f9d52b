"""Marking what a public copy withholds."""

from typing import Annotated

from typer import Argument, Option

from models.names import LARGEST_ID
from monitor.cli import evidence
from monitor.cli.evidence import ByOption
from monitor.cli.options import ConfigOption, DataOption, UnusedProfileOption


def withhold(
    transmission: Annotated[int, Argument(metavar="TRANSMISSION", min=1, max=LARGEST_ID, help="Its number.")],
    words: Annotated[
        str | None, Option("--words", metavar="WORDS", help="These words, each time it says them.")
    ] = None,
    from_s: Annotated[float | None, Option("--from", metavar="SECONDS", help="The start of a stretch.")] = None,
    to_s: Annotated[float | None, Option("--to", metavar="SECONDS", help="Its end.")] = None,
    suggested: Annotated[bool, Option("--suggested", help="All that is suggested.")] = False,
    reason: Annotated[str, Option(metavar="NAME", help="name, phone, door_code, address, medical or other.")] = "other",
    lift: Annotated[int | None, Option(metavar="MARK", help="Take off the mark with this number.")] = None,
    by: ByOption = None,
    profile: UnusedProfileOption = None,
    config: ConfigOption = None,
    data: DataOption = None,
) -> None:
    """Mark words or a stretch for `export public` to leave out. Alone, it shows the marks and suggestions."""
    from monitor.review.release import marking
    from monitor.review.release.marks import REASONS, lift_mark, marks_on, reason_named
    from monitor.review.release.public_copy import blanked
    from monitor.review.release.suggestions import Suggestion
    from monitor.review.reports.exhibits import Exhibits
    from monitor.review.reports.printing import show

    name, why = evidence.person(by), reason_named(reason)
    with evidence.opened(config, data) as (log, _):
        exhibit = Exhibits(log, checks_clips=True).get(transmission)
        text = exhibit.heard.text
        chosen = [Suggestion(span, why) for span in marking.spans_saying(text, words)] if words is not None else []
        if lift is not None:
            lift_mark(log, name, transmission, lift)
        if from_s is not None or to_s is not None:
            marking.withhold_stretch(log, name, exhibit, from_s, to_s, why)
        if chosen := chosen + (marking.open_suggestions(log, exhibit) if suggested else []):
            marking.withhold_words(log, name, exhibit, chosen)
        marks, left = marks_on(log, transmission), marking.open_suggestions(log, exhibit)
    show([f'As released: "{blanked(text, marks)}"'])
    show(f"  Mark {mark.id}: {mark.from_s:.1f} to {mark.to_s:.1f} s, {REASONS[mark.reason]}" for mark in marks)
    show(f'  Suggested: "{one.span.of(text)}", {REASONS[one.reason]}' for one in left)
