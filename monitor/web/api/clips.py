"""A transmission's sound."""

from fastapi import APIRouter, HTTPException
from starlette.responses import FileResponse

from monitor.store import evidence
from monitor.web.access import Anyone, Here, Number
from recordings.archive import CLIP_TYPE, clip_file

router = APIRouter(prefix="/api")


@router.get("/transmissions/{id}/clip")
def play_clip(station: Here, person: Anyone, id: Number) -> FileResponse:
    clip = evidence.clip(station.log, id)
    if clip is None:
        raise HTTPException(404, f"The log has no sound for transmission {id}.")
    path = clip_file(station.log.folder, clip.path)
    if path is None or not path.is_file():
        raise HTTPException(410, f"The sound of transmission {id} is no longer kept. Its words remain.")
    station.plays.note(person.name, id)
    return FileResponse(
        path, media_type=CLIP_TYPE, filename=f"transmission-{id}.flac", content_disposition_type="inline"
    )
