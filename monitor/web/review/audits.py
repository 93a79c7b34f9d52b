"""Looking into a complaint, and keeping its case."""

from dataclasses import dataclass
from typing import Annotated, Literal

from fastapi import APIRouter, Depends, Form, Request
from starlette.responses import RedirectResponse, Response

from models.errors import WatchdeskError
from monitor.review.audits import cases, casework, letters
from monitor.review.audits.dossier import department_history, event_words, leads, load_dossier
from monitor.review.audits.package import package_case
from monitor.review.audits.search import MARGIN_MINUTES, Answer, Question, search
from monitor.review.handover import access_words, accesses
from monitor.review.reports.exhibits import Exhibits
from monitor.store.cases import OUTCOME_WORDS, ROLE_WORDS, Complaint, all_cases
from monitor.web.access import Auditor, Here, Number
from monitor.web.review.shared import download, page, shown_zone, whole_number
from monitor.web.station import Station

router = APIRouter(include_in_schema=False)

Text = Annotated[str, Form()]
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
        exhibits=Exhibits(station.log).in_air_order(answer.found | answer.around) if answer else [],
        leads=leads,
        cases=all_cases(station.log)[::-1],
        outcomes=OUTCOME_WORDS,
    )


@router.post("/audits")
def open_case(
    station: Here,
    person: Auditor,
    asked: Annotated[Asked, Depends()],
    account: Text = "",
    complainant: Text = "",
    department: Text = "",
) -> Response:
    complaint = Complaint(account=account, complainant=complainant, when=asked.when, department=department)
    return _back_to(casework.open_from_search(station.log, person.name, complaint, asked.answer(station)).id)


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


@router.post("/audits/{number}/evidence")
def change_evidence(
    station: Here,
    person: Auditor,
    number: Number,
    change: Annotated[Literal["marked", "unmarked", "removed"], Form()],
    transmission: Text = "",
) -> Response:
    chosen = [whole_number(transmission, "transmission")]
    if change == "marked":
        casework.mark(station.log, person.name, number, chosen)
    else:
        cases.change_evidence(station.log, person.name, number, change, chosen)
    return _back_to(number)


@router.post("/audits/{number}/notes")
def add_note(station: Here, person: Auditor, number: Number, text: Text = "") -> Response:
    cases.add_note(station.log, person.name, number, text)
    return _back_to(number)


@router.post("/audits/{number}/decision")
def decide(
    station: Here, person: Auditor, number: Number, outcome: Text = "", note: Text = "", department: Text = ""
) -> Response:
    casework.decide(station.log, person.name, number, outcome, note, department)
    return _back_to(number)


@router.post("/audits/{number}/responses")
def keep_response(station: Here, person: Auditor, number: Number, recipient: Text, text: Text = "") -> Response:
    cases.keep_draft(station.log, person.name, number, letters.recipient_named(recipient), text)
    return _back_to(number)


@router.post("/audits/{number}/state")
def close_or_reopen(
    station: Here, person: Auditor, number: Number, state: Annotated[Literal["closed", "open"], Form()]
) -> Response:
    (cases.close_case if state == "closed" else cases.reopen_case)(station.log, person.name, number)
    return _back_to(number)


def _back_to(number: int) -> Response:
    return RedirectResponse(f"/audits/{number}", 303)
