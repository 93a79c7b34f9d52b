"""A form that changes the log: carried out once, and answered with the page to show next."""

import re
from collections.abc import Callable
from dataclasses import dataclass
from typing import Annotated

from fastapi import Depends, Form, Request
from starlette.responses import RedirectResponse, Response

from monitor.web.access import Anyone, Here
from monitor.web.people import Person
from monitor.web.station import Station

_OUR_PAGES = re.compile(r"/(?:reviews|reports/behind|release|audits/\d+)(?:\?[\w%&=+.~*:-]*)?", re.ASCII)


@dataclass(frozen=True)
class PostedForm:
    station: Station
    person: Person
    content: object

    def once(self, carry_out: Callable[[], str]) -> Response:
        """`carry_out` returns the address to go to."""
        return RedirectResponse(self.station.last_forms.once(self.person.name, self.content, carry_out), 303)

    @staticmethod
    def way_back(asked: str, otherwise: str) -> str:
        return asked if _OUR_PAGES.fullmatch(asked) else otherwise


async def _posted(request: Request, station: Here, person: Anyone) -> PostedForm:
    fields = [(name, str(value)) for name, value in (await request.form()).multi_items()]
    return PostedForm(station, person, (request.url.path, request.url.query, fields))


Posted = Annotated[PostedForm, Depends(_posted)]
Text = Annotated[str, Form()]
Seen = Annotated[int | None, Form()]  # how much of the history was on the page
