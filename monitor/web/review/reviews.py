"""Listening to findings, and upholding or dismissing them."""

import re
from itertools import islice
from typing import Annotated

from fastapi import APIRouter, Form, Query, Request
from starlette.responses import RedirectResponse, Response

from models.errors import WatchdeskError
from models.names import LARGEST_ID
from monitor.desk.labels import label
from monitor.review.reports.exhibits import Exhibits
from monitor.review.reports.queue import RULE_CHOICES, review_queue
from monitor.review.reports.reviews import Verdict, give_verdict
from monitor.web.access import Here, Reviewer
from monitor.web.review.shared import Filled, page

router = APIRouter(include_in_schema=False)

_ON_A_PAGE = 25
_OUR_PAGES = re.compile(r"/(?:reviews|audits/\d+)(?:\?[\w%&=+.~*-]*)?", re.ASCII)


@router.get("/reviews")
def list_findings(
    request: Request,
    station: Here,
    person: Reviewer,
    typed: Filled,
    standing: str = "awaiting",
    rule: str = "",
    transmission: Annotated[int | None, Query(ge=0, le=LARGEST_ID)] = None,
    skip: Annotated[int, Query(ge=0, le=10**7)] = 0,
) -> Response:
    exhibits, problem, rows = Exhibits(station.log), "", []
    try:
        with station.log.reading():
            if transmission is None:
                queue = review_queue(station.log, typed.scope(station), standing, rule, newest_first=True)
                rows = [(exhibits.get(number), found) for number, found in islice(queue, skip, skip + _ON_A_PAGE + 1)]
            else:
                exhibit = exhibits.get(transmission)
                rows = [(exhibit, list(exhibit.findings))]
    except WatchdeskError as error:
        problem = str(error)

    def skipping(count: int) -> str:
        return f"/reviews?{typed.query(standing=standing, rule=rule, skip=max(0, count))}"

    paging = {"newer": skip and skipping(skip - _ON_A_PAGE), "older": rows[_ON_A_PAGE:] and skipping(skip + _ON_A_PAGE)}
    chosen = {"standing": standing, "rule": rule, "rules": {name: label(name) for name in RULE_CHOICES}}
    return page(request, "reviews.html", problem=problem, typed=typed, rows=rows[:_ON_A_PAGE], paging=paging, **chosen)


@router.post("/reviews")
def review(
    station: Here,
    person: Reviewer,
    finding: Annotated[str, Form()],
    verdict: Annotated[Verdict, Form()],
    note: Annotated[str, Form()] = "",
    shown: Annotated[str | None, Form()] = None,
    back: Annotated[str, Form()] = "",
) -> Response:
    give_verdict(station.log, person.name, finding, verdict, note, shown=shown)
    return RedirectResponse(back if _OUR_PAGES.fullmatch(back) else "/reviews", 303)
