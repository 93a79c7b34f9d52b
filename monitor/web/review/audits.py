"""Looking into a complaint, and keeping its case."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Annotated, Literal

from fastapi import APIRouter, Depends, Form, Request
from starlette.responses import Response

from models.errors import WatchdeskError
from monitor.review.audits import cases, casework, letters
from monitor.review.audits.dossier import department_history, event_words, leads, load_dossier
from monitor.review.audits.package import package_case
from monitor.review.audits.search import MARGIN_MINUTES, Answer, Question, search
from monitor.review.handover import access_words, accesses
from monitor.review.reports.exhibits import Exhibits
from monitor.store.cases import OUTCOME_WORDS, ROLE_WORDS, Complaint, all_cases
from monitor.store.log import Log
from monitor.web.access import Auditor, Here, Number
from monitor.web.review.forms import Posted, PostedForm, Seen, Text
from monitor.web.review.shared import download, page, shown_zone, whole_number
from monitor.web.station import Station

router = APIRouter(include_in_schema=False)

Ticked = Annotated[bool, Form()]
_MOST_ACCESSES = 200


@dataclass(frozen=True)
class Asked:
    """The search form. It stays in the address, so opening a case repeats the very search that was shown."""

    when: str = ""
    unit: str = ""
    channel: str = ""
    words: str = ""
    margin: str = str(MARGIN_MINUTES)

    def answer(self, station: Station) -> Answer:
        question = Question(
            when=self.when,
            unit=self.unit.strip(),
            channel=self.channel.strip(),
            words=self.words,
            margin_minutes=whole_number(self.margin.strip() or str(MARGIN_MINUTES), "minutes"),
        )
        return search(station.log, question, station.zone)


@router.get("/audits")
def find(request: Request, station: Here, person: Auditor, asked: Annotated[Asked, Depends()]) -> Response:
    answer, problem = None, ""
    try:
        answer = asked.answer(station) if asked.when.strip() else None
    except WatchdeskError as error:
        problem = str(error)
    return page(
        request,
        "audits.html",
        problem=problem,
        asked=asked,
        answer=answer,
        exhibits=Exhibits(station.log, checks_clips=True).in_air_order(answer.found | answer.around) if answer else [],
        leads=leads,
        cases=all_cases(station.log)[::-1],
    )


@router.post("/audits")
def open_case(
    station: Here,
    person: Auditor,
    form: Posted,
    asked: Annotated[Asked, Depends()],
    account: Text = "",
    complainant: Text = "",
    department: Text = "",
    new_department: Ticked = False,
) -> Response:
    def open_it() -> str:
        complaint = Complaint(account=account, complainant=complainant, when=asked.when, department=department)
        answer = asked.answer(station)
        case = casework.open_from_search(station.log, person.name, complaint, answer, new_department=new_department)
        return f"/audits/{case.id}"

    return form.once(open_it)


@router.get("/audits/access")
def access(request: Request, station: Here, person: Auditor) -> Response:
    return page(request, "access.html", done=accesses(station.log, last=_MOST_ACCESSES)[::-1], words=access_words)


@router.get("/audits/history")
def history(request: Request, station: Here, person: Auditor, department: str) -> Response:
    return page(request, "history.html", history=department_history(station.log, department))


@router.get("/audits/{number}")
def show_case(request: Request, station: Here, person: Auditor, number: Number) -> Response:
    dossier = load_dossier(station.log, number)
    return page(
        request,
        "case.html",
        dossier=dossier,
        leads=leads,
        roles=ROLE_WORDS,
        outcomes=OUTCOME_WORDS,
        responses=[
            (key, name, letters.response(dossier, key, shown_zone(station))) for key, name in letters.RECIPIENTS.items()
        ],
        event_words=event_words,
        access_words=access_words,
    )


@router.get("/audits/{number}/package")
def package(station: Here, person: Auditor, number: Number) -> Response:
    return download(
        f"case-{number}.zip",
        "application/zip",
        lambda file: package_case(station.log, person.name, number, shown_zone(station), file),
    )


@router.get("/audits/{number}/letters/{recipient}")
def letter(station: Here, person: Auditor, number: Number, recipient: str, save: bool = False) -> Response:
    dossier, recipient, zone = (
        load_dossier(station.log, number),
        letters.recipient_named(recipient),
        shown_zone(station),
    )
    return download(
        f"case-{number}-{recipient}.{'txt' if save else 'html'}",
        f"text/{'plain' if save else 'html'}; charset=utf-8",
        lambda file: letters.write_letter(station.log, person.name, dossier, recipient, zone, file, as_page=not save),
        inline=not save,
    )


@router.post("/audits/{number}/evidence")
def change_evidence(
    person: Auditor,
    form: Posted,
    number: Number,
    change: Annotated[Literal["marked", "unmarked", "removed"], Form()],
    transmission: Text = "",
    seen: Seen = None,
) -> Response:
    chosen = [whole_number(transmission, "transmission")]
    if change == "marked":
        return _step(form, number, seen, lambda log: casework.mark(log, person.name, number, chosen))
    return _step(form, number, seen, lambda log: cases.change_evidence(log, person.name, number, change, chosen))


@router.post("/audits/{number}/notes")
def add_note(person: Auditor, form: Posted, number: Number, text: Text = "") -> Response:
    return _step(form, number, None, lambda log: cases.add_note(log, person.name, number, text))


@router.post("/audits/{number}/decision")
def decide(
    person: Auditor,
    form: Posted,
    number: Number,
    outcome: Text = "",
    note: Text = "",
    department: Text = "",
    new_department: Ticked = False,
    seen: Seen = None,
) -> Response:
    def record(log: Log) -> None:
        casework.decide(log, person.name, number, outcome, note, department, new_department=new_department)

    return _step(form, number, seen, record)


@router.post("/audits/{number}/responses")
def keep_response(
    person: Auditor,
    form: Posted,
    number: Number,
    recipient: Text,
    text: Text = "",
    afresh: Ticked = False,
    seen: Seen = None,
) -> Response:
    recipient = letters.recipient_named(recipient)
    if afresh:
        return _step(form, number, seen, lambda log: cases.discard_draft(log, person.name, number, recipient))
    return _step(form, number, seen, lambda log: cases.keep_draft(log, person.name, number, recipient, text))


@router.post("/audits/{number}/state")
def close_or_reopen(
    person: Auditor,
    form: Posted,
    number: Number,
    state: Annotated[Literal["closed", "open"], Form()],
    seen: Seen = None,
) -> Response:
    change = cases.close_case if state == "closed" else cases.reopen_case
    return _step(form, number, seen, lambda log: change(log, person.name, number))


def _step(form: PostedForm, number: int, seen: int | None, take: Callable[[Log], None]) -> Response:
    """Take one step of a case, once, and only if the person has seen the steps before it."""

    def carry_out() -> str:
        log = form.station.log
        with log.writing():
            casework.refuse_if_unseen(log, number, seen)
            take(log)
        return f"/audits/{number}"

    return form.once(carry_out)
