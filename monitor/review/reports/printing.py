"""Evidence and findings as lines for a terminal."""

import json
from collections.abc import Iterable
from datetime import tzinfo

from models.printing import printable
from monitor.review.reports.exhibits import CLIP_WORDS, Exhibit
from monitor.review.reports.reviews import Judged
from monitor.review.reports.speakers import BASIS_WORDS
from monitor.review.reports.wording import duration, moment


def show(lines: Iterable[str]) -> None:
    for line in lines:
        for part in line.split("\n"):
            print(printable(part))


def show_json(record: dict[str, object]) -> None:
    print(json.dumps(record))


def exhibit_lines(exhibit: Exhibit, findings: Iterable[Judged], zone: tzinfo | None, mark: str = "") -> list[str]:
    heard = exhibit.heard
    time = f"{'~' * bool(exhibit.time_caveat)}{moment(heard.time, zone)}"
    words = "".join(f"{run}(?)" if doubted else run for run, doubted in exhibit.pieces)
    facts = [f"Speaker: {exhibit.speaker}.", f"Words: {exhibit.words_source}." if heard.text else ""]
    facts += [exhibit.time_caveat, CLIP_WORDS[exhibit.clip_state]]
    lines = [f'"{words}"' if heard.text else words, " ".join(filter(None, facts))]
    if heard.original_text is not None:
        lines.append(f'First heard as: "{heard.original_text}"')
    for judged in findings:
        lines += _finding_lines(judged, exhibit, zone)
    head = f"{mark}Transmission {heard.id}  {time}  {heard.channel}  {duration(heard.duration_s)}"
    return [printable(head), *(f"    {printable(line)}" for line in lines), ""]


def _finding_lines(judged: Judged, exhibit: Exhibit, zone: tzinfo | None) -> list[str]:
    finding, review = judged.finding, judged.review
    source = finding.section or "a default of Watchdesk's"
    lines = [f"{judged.standing.upper()}  {finding.id}  ({finding.severity}; {source})  {finding.explanation}"]
    if judged.standing != "dismissed":
        if finding.unit and finding.unit != exhibit.heard.unit:
            lines.append(f"  It concerns {finding.unit} ({BASIS_WORDS[exhibit.basis_for(finding.unit)]}).")
        elif finding.unit != exhibit.heard.unit:
            lines.append("  It counts against no unit.")
        lines += [f'  Better: "{finding.better}"'] * bool(finding.better)
    if review:
        lines.append(f"  {review.verdict.capitalize()} by {review.by}, {moment(review.time, zone)}: {review.note}")
    elif judged.lapsed:
        lines.append("  An earlier verdict lapsed when a correction changed the unit or the words.")
    return lines
