"""Requests shaped as trunk-recorder's Rdio Scanner plugin and SDRTrunk's Rdio Scanner broadcaster send them."""

import http.client
import io
import subprocess
import tempfile
from contextlib import closing
from pathlib import Path

import av
import numpy as np

from tests.scripted import save_wav, voice

KEY = "0b5e1c52-upload-key-7d41"
PATH = "/api/call-upload"
_BOUNDARY = "--sdrtrunk-sdrtrunk-sdrtrunk"
_ENCODINGS = {"wav": ("wav", "pcm_s16le"), "m4a": ("ipod", "aac"), "mp3": ("mp3", "libmp3lame")}


def sound(kind, seconds=2.0):
    tone = (8000 * np.sin(np.arange(int(seconds * 8000)) * 0.35)).astype(np.int16)
    frame = av.AudioFrame.from_ndarray(tone[np.newaxis], format="s16", layout="mono")
    frame.sample_rate, frame.pts = 8000, 0
    content, (container_format, codec) = io.BytesIO(), _ENCODINGS[kind]
    with av.open(content, "w", format=container_format) as container:
        stream = container.add_stream(codec, rate=8000, layout="mono")
        container.mux(stream.encode(frame))
        container.mux(stream.encode(None))
    return content.getvalue()


def spoken(text):
    return save_wav(io.BytesIO(), voice(text)).getvalue()


def trunk_recorder(curl, port, at, kind="wav", audio=None, **changes):
    """Through libcurl's own form writer, as the plugin does: the audio first, and no `Expect`."""
    name = f"9051-{at}_773043750.0-call_7.{kind}"
    fields = {
        "audioName": name,
        "audioType": "audio/mp4" if kind == "m4a" else "audio/wav",
        "dateTime": at,
        "frequencies": f'[{{"freq": 773043750, "time": {at}, "pos": 0.00, "len": 2.00, '
        '"errorCount": 0, "spikeCount": 0}]',
        "frequency": 773043750,
        "key": KEY,
        "patches": "[]",
        "talkgroup": 9051,
        "talkgroupGroup": "County Fire",
        "talkgroupLabel": "Fire Disp",
        "talkgroupTag": "Fire Dispatch",
        "talkgroupName": "County fire dispatch",
        "sources": '[{ "pos": 0.00, "src": 7001 }]',
        "system": 1,
        "systemLabel": "county",
    } | changes
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, name).write_bytes(sound(kind) if audio is None else audio)
        command = [curl, "-q", "-sS", "-A", "TrunkRecorder1.0", "-H", "Expect:", "-w", "%{http_code}"]
        command += ["-F", f"audio=@{name};type=application/octet-stream"]
        command += [part for field, value in fields.items() for part in ("--form-string", f"{field}={value}")]
        reply = subprocess.run([*command, f"http://127.0.0.1:{port}{PATH}"], cwd=folder, capture_output=True, text=True)
    return int(reply.stdout[-3:]), reply.stdout[:-3]


def sdrtrunk_form(fields, audio=None, encoding="utf-8"):
    parts = [f'name="{name}"\r\n\r\n{value}'.encode(encoding) for name, value in fields.items()]
    if audio is not None:
        parts.append(b'filename="20260314_090000.mp3"; name="audio"\r\n\r\n' + audio)
    opening = f"--{_BOUNDARY}\r\nContent-Disposition: form-data; ".encode()
    return b"".join(opening + part + b"\r\n" for part in parts) + f"--{_BOUNDARY}--\r\n".encode()


def sdrtrunk_fields(at, **changes):
    return {
        "key": KEY,
        "system": 1,
        "dateTime": at,
        "talkgroup": 41003,
        "source": 7002,
        "frequency": 851962500,
        "talkerAlias": "",
        "talkgroupLabel": "Fireground 1",
        "talkgroupGroup": "null",
        "systemLabel": "County P25",
        "patches": "[]",
    } | changes


def sdrtrunk(port, at, audio=None, encoding="utf-8", **changes):
    """Java's client offers HTTP/2 with each call."""
    offer = {"Connection": "Upgrade, HTTP2-Settings", "Upgrade": "h2c", "HTTP2-Settings": "AAEAAEAAAAIAAAAA"}
    audio = sound("mp3") if audio is None else audio
    return post(port, sdrtrunk_form(sdrtrunk_fields(at, **changes), audio, encoding), offer)


def sdrtrunk_test(port, key=KEY):
    return post(port, sdrtrunk_form({"key": key, "system": 1, "test": 1}), {"Accept": "*/*"})


def post(port, body, headers=None):
    usual = {"Content-Type": f"multipart/form-data; boundary={_BOUNDARY}", "User-Agent": "sdrtrunk"}
    with closing(http.client.HTTPConnection("127.0.0.1", port, timeout=90)) as connection:
        connection.request("POST", PATH, body, usual | (headers or {}))
        reply = connection.getresponse()
        return reply.status, reply.read().decode()
