"""Files as recorders name and tag them."""

import json
import struct

from tests.recordings.sounds import RESPONDING, clip, wav

START = 1_773_496_805  # 2026-03-14 14:00:05 UTC


def call_json(start=START, talkgroup=101, turns=((4021, 0.0, 0),), **fields):
    """Each turn is a radio, its place in the audio, and its seconds after `start` on the air."""
    sources = [{"src": radio, "pos": pos, "time": start + after, "tag": ""} for radio, pos, after in turns]
    call = {"start_time": start, "talkgroup": talkgroup, "talkgroup_tag": "Fire Disp", "short_name": "county"}
    return json.dumps(call | {"emergency": 0, "encrypted": 0, "srcList": sources} | fields)


def call_path(folder, start=START, talkgroup=101):
    path = folder / "county" / "2026" / "3" / "14" / f"{talkgroup}-{start}_851012500.0-call_7.wav"
    path.parent.mkdir(parents=True, exist_ok=True)
    return path


def trunk_recorder(folder, samples=None, start=START, talkgroup=101, **fields):
    path = call_path(folder, start, talkgroup)
    path.with_suffix(".json").write_text(call_json(start, talkgroup, **fields))
    path.write_bytes(wav(clip(RESPONDING) if samples is None else samples))
    return path


def uniden(samples, **tags):
    def chunk(name, body):
        return name + struct.pack("<I", len(body)) + body

    info = b"".join(chunk(name.encode(), value.encode().ljust(64, b"\0")) for name, value in tags.items())
    return chunk(b"RIFF", b"WAVE" + chunk(b"LIST", b"INFO" + info) + chunk(b"unid", bytes(2048)) + wav(samples)[12:])
