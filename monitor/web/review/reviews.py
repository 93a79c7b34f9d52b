"""Listening to findings, and upholding or dismissing them."""

from itertools import islice
from typing import Annotated

from fastapi import APIRouter, Form, Query, Request
from starlette.responses import Response

from models.errors import WatchdeskError
from models.names import LARGEST_ID
from monitor.desk.labels import label
from monitor.review.reports.exhibits import Exhibits
from monitor.review.reports.queue import RULE_CHOICES, review_queue
from monitor.review.reports.reviews import Verdict, give_verdict
from monitor.review.reports.scope import Scope
from monitor.store.log import Log
from monitor.web.access import Here, Reviewer
from monitor.web.review.forms import Posted, Seen, Text
from monitor.web.review.shared import Filled, page, shown_zone

router = APIRouter(include_in_schema=False)

_ON_A_PAGE = 25
_MOST_COUNTED = 1000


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
    exhibits, problem, rows = Exhibits(station.log, checks_clips=True), "", []
    waiting = ""
    try:
        with station.log.reading():
            if transmission is None:
                scope = typed.scope(station)
                waiting = f"{_waiting(station.log, scope, rule)} for {scope.described(shown_zone(station))}."
                queue = review_queue(station.log, scope, standing, rule, newest_first=True)
                rows = [(exhibits.get(number), found) for number, found in islice(queue, skip, skip + _ON_A_PAGE + 1)]
            else:
                exhibit = exhibits.get(transmission)
                rows = [(exhibit, list(exhibit.findings))]
    except WatchdeskError as error:
        problem = str(error)

    def skipping(count: int) -> str:
        return f"/reviews?{typed.query(standing=standing, rule=rule, skip=max(0, count))}"

    paging = {"newer": skip and skipping(skip - _ON_A_PAGE), "older": rows[_ON_A_PAGE:] and skipping(skip + _ON_A_PAGE)}
    chosen = {
        "standing": standing,
        "rule": rule,
        "waiting": waiting,
        "rules": {name: label(name) for name in RULE_CHOICES},
    }
    return page(request, "reviews.html", problem=problem, typed=typed, rows=rows[:_ON_A_PAGE], paging=paging, **chosen)


@router.post("/reviews")
def review(
    station: Here,
    person: Reviewer,
    form: Posted,
    finding: Text,
    verdict: Annotated[Verdict, Form()],
    note: Text = "",
    shown: Annotated[str | None, Form()] = None,
    seen: Seen = None,
    back: Text = "",
) -> Response:
    def give() -> str:
        give_verdict(station.log, person.name, finding, verdict, note, shown=shown, seen=seen)
        return form.way_back(back, "/reviews")

    return form.once(give)


def _waiting(log: Log, scope: Scope, rule: str) -> str:
    queue = review_queue(log, scope, "awaiting", rule, newest_first=True)
    count = sum(len(found) for _, found in islice(queue, _MOST_COUNTED + 1))
    if count > _MOST_COUNTED:
        return f"Over {_MOST_COUNTED:,} findings await review"
    return "1 finding awaits review" if count == 1 else f"{count} findings await review"
