"""Marking what to withhold, and taking a copy for the public."""

import hashlib
from dataclasses import asdict, dataclass
from typing import Annotated, Literal

from fastapi import APIRouter, Form, Request
from starlette.responses import Response

from models.errors import StalePageError, WatchdeskError
from monitor.review.audits.package import exhibits_in
from monitor.review.release import marking
from monitor.review.release.marks import REASONS, Mark, lift_mark, marks_on, reason_named
from monitor.review.release.public_copy import blanked, silenced, write_public_copy
from monitor.review.release.suggestions import Suggestion
from monitor.review.reports.exhibits import Exhibit, Exhibits
from monitor.store.log import Log
from monitor.web.access import Auditor, Here, Number
from monitor.web.api.selection import Offset
from monitor.web.paging import PAGE, paging
from monitor.web.review.forms import Posted, Text
from monitor.web.review.shared import Filled, download, page, shown_zone, whole_number
from recordings.archive import CLIP_TYPE

router = APIRouter(include_in_schema=False)


@dataclass(frozen=True, slots=True)
class ReleaseRow:
    exhibit: Exhibit
    marks: list[Mark]
    suggestions: list[Suggestion]

    @property
    def words(self) -> list[tuple[str, bool]]:
        """Each with whether it is suggested."""
        text = self.exhibit.heard.text
        return [
            (word.of(text), any(word.overlaps(it.span) for it in self.suggestions)) for word in marking.words_of(text)
        ]

    @property
    def as_released(self) -> str:
        return blanked(self.exhibit.heard.text, self.marks)

    @property
    def shown(self) -> str:
        return _fingerprint(self.exhibit)


@router.get("/release")
def show_traffic(request: Request, station: Here, person: Auditor, typed: Filled, offset: Offset = 0) -> Response:
    log, rows, understood, problem = station.log, [], "", ""
    try:
        if typed.query():
            with log.reading():
                scope = typed.scope(station)
                rows = [_row(log, exhibit) for exhibit in exhibits_in(log, scope, checks_clips=True)]
            understood = scope.described(shown_zone(station))
    except WatchdeskError as error:
        problem = str(error)
    links = paging(asdict(typed), offset, len(rows) - offset)
    shown = {"rows": rows, "on_the_page": rows[offset:][:PAGE], "understood": understood, "reasons": REASONS}
    return page(request, "release.html", problem=problem, typed=typed, paging=links, **shown)


@router.post("/release/{number}")
def change_marks(
    station: Here,
    person: Auditor,
    form: Posted,
    number: Number,
    change: Annotated[Literal["chosen", "suggested", "lift"], Form()],
    word: Annotated[list[int] | None, Form()] = None,
    reason: Text = "other",
    from_s: Annotated[float | None, Form()] = None,
    to_s: Annotated[float | None, Form()] = None,
    mark: Text = "",
    shown: Text = "",
    back: Text = "",
) -> Response:
    def carry_out() -> str:
        log, by = station.log, person.name
        exhibit = Exhibits(log, checks_clips=True).get(number)
        if shown and shown != _fingerprint(exhibit):
            raise StalePageError(f"Transmission {number} was corrected after your page was drawn. Choose again.")
        if change == "lift":
            lift_mark(log, by, number, whole_number(mark, "mark"))
        elif change == "suggested":
            marking.withhold_words(log, by, exhibit, marking.open_suggestions(log, exhibit))
        else:
            why, words = reason_named(reason), enumerate(marking.words_of(exhibit.heard.text))
            chosen = [Suggestion(span, why) for at, span in words if at in (word or ())]
            if not chosen and from_s is None and to_s is None:
                raise WatchdeskError("Nothing is chosen. Click on words, or give a stretch in seconds.")
            if from_s is not None or to_s is not None:
                marking.withhold_stretch(log, by, exhibit, from_s, to_s, why)
            if chosen:
                marking.withhold_words(log, by, exhibit, chosen)
        return form.way_back(back, "/release")

    return form.once(carry_out)


@router.get("/release/{number}/clip")
def play_as_released(station: Here, person: Auditor, number: Number) -> Response:
    sound = silenced(station.log, Exhibits(station.log).get(number), marks_on(station.log, number))
    station.plays.note(person.name, number)
    return Response(sound, media_type=CLIP_TYPE)


@router.get("/release/copy")
def take_copy(station: Here, person: Auditor, typed: Filled) -> Response:
    scope, zone = typed.scope(station), shown_zone(station)
    return download(
        "public-copy.zip",
        "application/zip",
        lambda file: write_public_copy(station.log, person.name, scope, zone, file),
    )


def _row(log: Log, exhibit: Exhibit) -> ReleaseRow:
    return ReleaseRow(exhibit, marks_on(log, exhibit.id), marking.open_suggestions(log, exhibit))


def _fingerprint(exhibit: Exhibit) -> str:
    return hashlib.sha256(exhibit.heard.text.encode(errors="replace")).hexdigest()[:16]
