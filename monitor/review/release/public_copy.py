"""The copy for a records request: words and sound with what was marked taken out, and nothing else from the log."""

import io
import itertools
import math
import zipfile
from dataclasses import dataclass
from datetime import tzinfo
from typing import IO

from markupsafe import Markup

from models.audio import RATE
from models.errors import WatchdeskError
from models.times import local, now
from monitor.review import handover
from monitor.review.audits.package import Archive, exhibits_in
from monitor.review.exports.formats import Cell, write_rows
from monitor.review.release.marking import open_suggestions
from monitor.review.release.marks import REASONS, Mark, marks_on
from monitor.review.reports import rendering
from monitor.review.reports.exhibits import CLIP_WORDS, Exhibit, read_clip
from monitor.review.reports.scope import Scope
from monitor.store.log import Log
from recordings.archive import as_flac, load_clip

BLANK = "[withheld]"


@dataclass(frozen=True, slots=True)
class PublicCopy:
    sha256: str
    transmissions: int
    withheld: int
    passed_over: list[int]  # transmissions with a suggestion that nobody marked


def blanked(text: str, marks: list[Mark]) -> str:
    """After a correction nobody knows where the marked words are, so all go."""
    if any(mark.text != text for mark in marks):
        return BLANK
    hidden = [any(span.start <= at < span.end for mark in marks for span in mark.words) for at in range(len(text))]
    for at in range(1, len(text) - 1):
        hidden[at] |= text[at] == " " and hidden[at - 1] and hidden[at + 1]
    runs = itertools.groupby(zip(text, hidden, strict=True), lambda pair: pair[1])
    return "".join(BLANK if is_hidden else "".join(letter for letter, _ in run) for is_hidden, run in runs)


def silenced(log: Log, exhibit: Exhibit, marks: list[Mark]) -> bytes:
    """A new FLAC file."""
    state, _ = read_clip(log, exhibit)
    if state != "intact" or exhibit.clip is None:
        raise WatchdeskError(CLIP_WORDS[state])
    samples = load_clip(log.folder, exhibit.clip).copy()
    for mark in marks:
        to_the_end = mark.to_s >= exhibit.clip.duration_s
        samples[math.floor(mark.from_s * RATE) : None if to_the_end else math.ceil(mark.to_s * RATE)] = 0
    return as_flac(samples)


def write_public_copy(log: Log, by: str, scope: Scope, zone: tzinfo | None, file: IO[bytes]) -> PublicCopy:
    with log.reading():
        exhibits = exhibits_in(log, scope)
        marks = {exhibit.id: marks_on(log, exhibit.id) for exhibit in exhibits}
        passed_over = [exhibit.id for exhibit in exhibits if open_suggestions(log, exhibit)]
    lines: list[list[Cell]] = []
    withheld: list[list[Cell]] = []
    with zipfile.ZipFile(file, "w") as opened:
        archive = Archive(opened)
        for exhibit in exhibits:
            heard, own, clip, remark = exhibit.heard, marks[exhibit.id], "", ""
            time = local(heard.time, zone)
            try:
                sound = silenced(log, exhibit, own)
                archive.add(clip := f"clips/{time:%Y%m%d-%H%M%S}-{heard.id}.flac", sound)
            except WatchdeskError as no_sound:
                remark = str(no_sound)
            remark = f"{remark} {exhibit.time_caveat}".strip()
            lines.append([heard.id, time, heard.channel, blanked(heard.text, own), exhibit.words_source, clip, remark])
            withheld += ([heard.id, time, mark.from_s, mark.to_s, REASONS[mark.reason]] for mark in own)
        _add_table(archive, "transcripts", "transmission time channel text words_basis clip remark", lines)
        _add_table(archive, "withheld", "transmission time from_s to_s reason", withheld)
        about = {"subject": scope.described(zone), "made": now(zone)}
        page = rendering.render("public-copy.html", zone, lambda _: Markup(), lines=lines, withheld=withheld, **about)
        archive.add("transcript.html", page)
        archive.finish()
    covered = {"of": scope.subject, "period": scope.period(zone), "transmissions": list(marks)}
    return PublicCopy(
        handover.note_export(log, by, "a public copy", file, **covered), len(lines), len(withheld), passed_over
    )


def _add_table(archive: Archive, name: str, columns: str, rows: list[list[Cell]]) -> None:
    sheet = io.BytesIO()
    write_rows(sheet, "csv", name, columns.split(), rows)
    archive.add(f"{name}.csv", sheet.getvalue())
