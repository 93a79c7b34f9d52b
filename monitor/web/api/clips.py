"""A transmission's sound."""

from fastapi import APIRouter, HTTPException
from starlette.responses import FileResponse

from monitor.review.reports.exhibits import CLIP_WORDS, state_of_clip
from monitor.store import evidence
from monitor.web.access import Anyone, Here, Number
from recordings.archive import CLIP_TYPE, clip_file

router = APIRouter(prefix="/api")


@router.get("/transmissions/{id}/clip")
def play_clip(station: Here, person: Anyone, id: Number) -> FileResponse:
    clip = evidence.clip(station.log, id)
    if clip is None:
        raise HTTPException(404, f"The log has no sound for transmission {id}.")
    state, path = state_of_clip(station.log, id, clip), clip_file(station.log.folder, clip.path)
    if state != "intact" or path is None:
        remedy = "Its words remain." if state == "removed" else "Tell a supervisor, who can run `watchdesk verify`."
        raise HTTPException(409 if state == "altered" else 410, f"Transmission {id}: {CLIP_WORDS[state]} {remedy}")
    station.plays.note(person.name, id)
    return FileResponse(
        path, media_type=CLIP_TYPE, filename=f"transmission-{id}.flac", content_disposition_type="inline"
    )
