"""`POST /api/call-upload`, as trunk-recorder and SDRTrunk send it to Rdio Scanner."""

import hmac
import sqlite3
import threading
from contextlib import suppress

from anyio import CapacityLimiter, to_thread
from fastapi import APIRouter, Request
from fastapi.responses import PlainTextResponse
from starlette.requests import ClientDisconnect

from models.errors import WatchdeskError
from models.times import CLOCK
from monitor.config.file import Setup
from monitor.web.routes import rdio
from monitor.web.routes.form import Form, Refusal
from recordings.lists import load_names
from recordings.source import Sink

UPLOAD_PATH = "/api/call-upload"
_ACCEPTED = "Call imported successfully.\n"  # SDRTrunk looks for these words
_DECODED_AT_ONCE = 4


def upload_router(setup: Setup, sink: Sink) -> APIRouter | None:
    key = setup.config.upload.key_in_force()
    if key is None:
        return None
    intake = _Intake(setup, sink, key)
    router = APIRouter(tags=["upload"])

    @router.post(UPLOAD_PATH, response_class=PlainTextResponse)
    async def call_upload(request: Request) -> PlainTextResponse:
        """Take a call in Rdio Scanner's multipart form. 200 means that it is on disk."""
        try:
            await intake.take(request)
        except Refusal as refusal:
            # Closing is what spares us the rest of a body that was refused part-way.
            headers = {"Connection": "close"} | ({"Retry-After": "10"} if refusal.status in (429, 503) else {})
            return PlainTextResponse(f"{refusal}\n", refusal.status, headers)
        return PlainTextResponse(_ACCEPTED)

    return router


class _Allowance:
    """So many a minute, all of which may come at once."""

    def __init__(self, per_minute: int) -> None:
        self._most = per_minute
        self._left, self._counted_at = float(per_minute), CLOCK.seconds()

    def take(self) -> bool:
        at = CLOCK.seconds()
        self._left = min(self._most, self._left + (at - self._counted_at) * self._most / 60)
        self._counted_at = at
        if self._left < 1:
            return False
        self._left -= 1
        return True


class _Intake:
    def __init__(self, setup: Setup, sink: Sink, key: str) -> None:
        self._settings, self._zone, self._sink = setup.config.upload, setup.zone, sink
        self._key = key.encode(errors="replace")
        self._names = load_names(self._settings.talkgroups, self._settings.units)
        self._calls = _Allowance(self._settings.calls_per_minute)
        self._complaints: dict[int, _Allowance] = {}
        # Threads of our own, so that a burst of calls cannot take those that serve the console.
        self._decoders = CapacityLimiter(_DECODED_AT_ONCE)
        # Copies of one call take turns, so that only the first writes a clip.
        self._saving = [threading.Lock() for _ in range(64)]

    async def take(self, request: Request) -> None:
        form = Form()
        try:
            await form.read(request)
            if self._admit(form):
                await to_thread.run_sync(self._keep, form, limiter=self._decoders)
        except ClientDisconnect as error:
            raise Refusal(400, "The upload was broken off.") from error
        except (OSError, sqlite3.Error) as error:
            raise Refusal(503, "The call could not be saved. Check Watchdesk's disk, and send it again.") from error
        except Refusal as refusal:
            # Whoever sets up a recorder needs to see why, but a flood of refusals must not flood the terminal.
            is_test = refusal.status == 417 and form.text("test")
            if not is_test and self._complaints.setdefault(refusal.status, _Allowance(2)).take():
                await to_thread.run_sync(self._sink.rejected, "upload", f"A call was refused. {refusal}")
            raise
        finally:
            with suppress(OSError):
                form.audio.close()

    def _admit(self, form: Form) -> bool:
        """False for a talkgroup that the user does not want."""
        if not hmac.compare_digest(form.text("key").encode(), self._key):
            raise Refusal(401, "Invalid API key. Give the recorder Watchdesk's upload key.")
        talkgroups, wanted = rdio.talkgroups_of(form), self._settings.only_talkgroups
        if wanted and not any(int(talkgroup) in wanted for talkgroup in talkgroups):
            return False
        if not self._calls.take():
            raise Refusal(429, f"Over the limit of {self._settings.calls_per_minute} calls a minute.")
        return True

    def _keep(self, form: Form) -> None:
        with suppress(WatchdeskError):  # a list that is being edited must not cost a call; the last good one serves
            self._names = load_names(self._settings.talkgroups, self._settings.units)
        failure = None
        for call in rdio.read_calls(form, self._names, self._zone):
            try:
                with self._saving[hash(call.key) % len(self._saving)]:
                    self._sink.call(call)
            except OSError as error:
                failure = error  # a later turn may hold a Mayday, which can be raised with no disk
        if failure:
            raise failure
