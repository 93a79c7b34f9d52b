"""The etiquette report, on screen and as a page to keep."""

from dataclasses import replace
from datetime import timedelta

from fastapi import APIRouter, Request
from starlette.responses import Response

from models.errors import WatchdeskError
from models.records import TransmissionRecord
from monitor.review.reports import rendering
from monitor.review.reports.report import build_report
from monitor.store import queries
from monitor.web.access import Here, Reviewer
from monitor.web.review.shared import Filled, download, page, player, shown_zone
from monitor.web.station import Station

router = APIRouter(include_in_schema=False)


@router.get("/reports")
def show_report(request: Request, station: Here, person: Reviewer, typed: Filled) -> Response:
    if not request.query_params:
        typed = replace(typed, since=_last_month(station))
    try:
        report = build_report(station.log, typed.scope(station), shown_zone(station))
    except WatchdeskError as error:
        return page(request, "report.html", problem=str(error), typed=typed, report=None)
    return page(
        request,
        "report.html",
        typed=typed,
        report=rendering.render("report.html", shown_zone(station), player, report=report),
    )


@router.get("/reports/page")
def report_page(station: Here, person: Reviewer, typed: Filled, save: bool = False) -> Response:
    report = build_report(station.log, typed.scope(station), shown_zone(station))
    return download(
        "report.html",
        "text/html; charset=utf-8",
        lambda file: rendering.write_report(station.log, person.name, report, shown_zone(station), file),
        inline=not save,
    )


def _last_month(station: Station) -> str:
    """Thirty days before the latest traffic, so that the first view is neither empty nor years long."""
    latest = next(queries.find(station.log, TransmissionRecord, newest_first=True, limit=1), None)
    return f"{latest.time.astimezone(shown_zone(station)) - timedelta(days=30):%Y-%m-%d}" if latest else ""
