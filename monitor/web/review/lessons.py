"""Gathering clips into a lesson."""

from typing import Annotated
from urllib.parse import urlencode

from fastapi import APIRouter, Form, Request
from starlette.responses import Response

from monitor.review import lessons
from monitor.review.lessons import Use
from monitor.web.access import Here, Reviewer
from monitor.web.review.forms import Posted, Text
from monitor.web.review.shared import download, page, shown_zone, whole_number

router = APIRouter(include_in_schema=False)


@router.get("/lessons")
def show_lesson(request: Request, station: Here, person: Reviewer, title: str = "") -> Response:
    lesson = lessons.load_lesson(station.log, title) if title else None
    return page(request, "lessons.html", lesson=lesson)


@router.post("/lessons")
def put_in_lesson(
    station: Here,
    person: Reviewer,
    form: Posted,
    use: Annotated[Use, Form()],
    title: Text = "",
    transmission: Text = "",
    rule: Text = "",
    note: Text = "",
    back: Text = "",
) -> Response:
    def put() -> str:
        number = whole_number(transmission, "transmission")
        named = lessons.put_in_lesson(station.log, person.name, title, number, use, rule, note)
        own_page = (
            f"/lessons?{urlencode({'title': named})}" if named in lessons.lesson_titles(station.log) else "/lessons"
        )
        return form.way_back(back, own_page)

    return form.once(put)


@router.get("/lessons/page")
def lesson_page(station: Here, person: Reviewer, title: str = "") -> Response:
    lesson = lessons.load_lesson(station.log, title)
    return download(
        "lesson.html",
        "text/html; charset=utf-8",
        lambda file: lessons.write_lesson(station.log, person.name, lesson, shown_zone(station), file),
    )
