"""What these pages have in common: the filter form, the evidence markup and downloads."""

import tempfile
from collections.abc import Callable, Iterator
from dataclasses import asdict, dataclass
from datetime import tzinfo
from typing import IO, Annotated, Any
from urllib.parse import quote, urlencode

from dateutil.tz import tzlocal
from fastapi import Depends, Request
from markupsafe import Markup
from starlette.responses import HTMLResponse, StreamingResponse

from models.errors import WatchdeskError
from monitor.desk.rules import FINDINGS
from monitor.review.audits.package import Package
from monitor.review.lessons import lesson_titles
from monitor.review.reports import rendering
from monitor.review.reports.exhibits import CLIP_WORDS, Exhibit
from monitor.review.reports.scope import Scope, read_scope
from monitor.store import queries
from monitor.web.access import station_of
from monitor.web.rendering import render
from monitor.web.station import Station


@dataclass(frozen=True)
class Typed:
    """The filter form, as it was filled in."""

    since: str = ""
    until: str = ""
    department: str = ""
    unit: str = ""
    incident: str = ""
    channel: str = ""
    spoke: str = ""

    def scope(self, station: Station) -> Scope:
        given: dict[str, Any] = {name: value.strip() or None for name, value in asdict(self).items()}
        given["incident"] = whole_number(self.incident, "incident") if given["incident"] else None
        given["spoken"] = bool(given.pop("spoke"))
        return read_scope(station.log, station.zone, **given)

    def query(self, **more: object) -> str:
        return urlencode({name: value for name, value in (asdict(self) | more).items() if value})


Filled = Annotated[Typed, Depends()]


def shown_zone(station: Station) -> tzinfo:
    """With no zone configured, a command keeps each time's logged offset. The console shows one clock on every page."""
    return station.zone or tzlocal()


def whole_number(text: str, what: str) -> int:
    digits = text.strip().removeprefix("#")
    if not (digits.isascii() and digits.isdecimal() and len(digits) < 19):
        raise WatchdeskError(f"{text[:40]!r} is not the number of any {what}. Give digits only.")
    return int(digits)


def player(exhibit: Exhibit) -> Markup:
    """The console's own button, so that each play is logged and the alarm can be heard over it."""
    button = Markup('<button type="button" class="play" data-play="{0}" aria-label="Play transmission {0}"></button>')
    sound = (
        button.format(exhibit.id)
        if exhibit.clip_state == "intact"
        else rendering.no_sound(CLIP_WORDS[exhibit.clip_state], grave=exhibit.clip_state in ("altered", "missing"))
    )
    return sound + Markup(' <a class="on-screen" href="/transmissions/{}" data-drawer>Open</a>').format(exhibit.id)


def page(request: Request, template: str, /, *, problem: str = "", **context: object) -> HTMLResponse:
    station = station_of(request)
    zone = shown_zone(station)
    shared = {
        "sheet_css": rendering.render("sheet.css", zone, player),
        "evidence": rendering.macros("exhibit.html", zone, player),
        "parts": rendering.macros("case.html", zone, player),
        "teaching": rendering.macros("lesson.html", zone, player),
        "player": player,
        "lessons": lesson_titles(station.log),
        "FINDINGS": FINDINGS,
        "units": queries.units(station.log)[:500],
        "channels": queries.channels(station.log),
        "departments": station.profile.departments,
        "here": request.url.path + (f"?{request.url.query}" if request.url.query else ""),
        "problem": problem,
    }
    return render(request, f"review/{template}", status_code=400 if problem else 200, **shared, **context)


def download(
    name: str, media_type: str, write: Callable[[IO[bytes]], object], told: str = "", *, inline: bool = False
) -> StreamingResponse:
    """The file is finished, and so logged, before any of it is sent."""
    file = tempfile.TemporaryFile()  # noqa: SIM115 - closed once it has been sent
    try:
        made = write(file)
        size = file.seek(0, 2)
        file.seek(0)
    except BaseException:
        file.close()
        raise

    def blocks() -> Iterator[bytes]:
        with file:
            while block := file.read(1 << 18):
                yield block

    disposition = f'{"inline" if inline else "attachment"}; filename="{name}"'
    headers = {"Content-Disposition": disposition, "Content-Length": str(size)}
    if told:
        headers["Watchdesk-Note"] = quote(told, errors="replace")
    if isinstance(made, Package) and made.problems:
        headers["Watchdesk-Warning"] = quote(made.warning)
    return StreamingResponse(blocks(), media_type=media_type, headers=headers)
