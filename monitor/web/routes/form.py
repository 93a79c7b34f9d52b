"""Reading a recorder's multipart request, within limits."""

import asyncio
from tempfile import SpooledTemporaryFile
from typing import IO

from fastapi import Request
from python_multipart.exceptions import FormParserError
from python_multipart.multipart import MultipartParser, parse_options_header

MAX_UPLOAD_BYTES = 32_000_000
MAX_FIELDS = 64
MAX_TEXT_BYTES = 256_000
MAX_SENDING_S = 120


class Refusal(Exception):
    def __init__(self, status: int, why: str) -> None:
        super().__init__(why)
        self.status = status


class Form:
    """The text fields, and the audio. A long call waits in a temporary file, because its key may come after it."""

    def __init__(self) -> None:
        self.audio: IO[bytes] = SpooledTemporaryFile(2_000_000)  # noqa: SIM115
        self._texts: dict[str, bytearray] = {}
        self._parts = self._text_bytes = 0
        self._header, self._value, self._name = b"", b"", ""
        self._whole = False

    def text(self, name: str) -> str:
        raw = self._texts.get(name, b"")
        try:
            return raw.decode().strip()
        except UnicodeDecodeError:  # SDRTrunk on Windows writes the system's code page
            return raw.decode("cp1252", errors="replace").strip()

    async def read(self, request: Request) -> None:
        too_large = Refusal(413, f"The upload is over the limit of {MAX_UPLOAD_BYTES // 10**6} MB.")
        stated = request.headers.get("content-length", "")
        if stated.isdecimal() and int(stated) > MAX_UPLOAD_BYTES:
            raise too_large
        size = 0
        try:
            parser = self._parser(_boundary(request))
            async with asyncio.timeout(MAX_SENDING_S):
                async for chunk in request.stream():
                    size += len(chunk)
                    if size > MAX_UPLOAD_BYTES:
                        raise too_large
                    parser.write(chunk)
        except TimeoutError as error:
            raise Refusal(408, f"The upload took over {MAX_SENDING_S} s.") from error
        except FormParserError as error:
            raise Refusal(400, "The multipart form is malformed.") from error
        if not self._whole:
            raise Refusal(400, "The multipart form is cut off or malformed. Send it again.")

    def _parser(self, boundary: bytes) -> MultipartParser:
        return MultipartParser(
            boundary,
            {
                "on_part_begin": self._begin_part,
                "on_header_field": self._add_to_header,
                "on_header_value": self._add_to_value,
                "on_header_end": self._end_header,
                "on_part_data": self._add_to_part,
                "on_end": self._end,
            },
        )

    def _begin_part(self) -> None:
        self._parts += 1
        self._name = ""
        if self._parts > MAX_FIELDS:
            raise Refusal(413, f"The form is over the limit of {MAX_FIELDS} fields.")

    def _add_to_header(self, data: bytes, start: int, end: int) -> None:
        self._header += self._counted(data[start:end])

    def _add_to_value(self, data: bytes, start: int, end: int) -> None:
        self._value += self._counted(data[start:end])

    def _end_header(self) -> None:
        if self._header.lower() == b"content-disposition":
            self._name = parse_options_header(self._value)[1].get(b"name", b"").decode("latin-1")
            # Of two parts with one name, the later counts.
            self._texts.pop(self._name, None)
            if self._name == "audio":
                self.audio.seek(0)
                self.audio.truncate()
        self._header = self._value = b""

    def _add_to_part(self, data: bytes, start: int, end: int) -> None:
        if self._name == "audio":
            self.audio.write(data[start:end])
        else:
            self._texts.setdefault(self._name, bytearray()).extend(self._counted(data[start:end]))

    def _end(self) -> None:
        self._whole = True

    def _counted(self, text: bytes) -> bytes:
        self._text_bytes += len(text)
        if self._text_bytes > MAX_TEXT_BYTES:
            raise Refusal(413, f"The form's text is over the limit of {MAX_TEXT_BYTES // 1000} kB.")
        return text


def _boundary(request: Request) -> bytes:
    # SDRTrunk sends a second Content-Type, audio/mpeg, which a proxy may join to the first with a comma.
    for header in request.headers.getlist("content-type"):
        kind, options = parse_options_header(header.removesuffix("audio/mpeg").rstrip(", "))
        if kind.lower() == b"multipart/form-data" and options.get(b"boundary"):
            return options[b"boundary"]
    raise Refusal(400, "Send the call as multipart/form-data.")
