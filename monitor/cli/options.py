"""Options that several commands share. Pass them to `monitor.config.file.load_setup`."""

from pathlib import Path
from typing import Annotated

from typer import Option

from models.names import Engine

DataOption = Annotated[Path | None, Option("--data", metavar="DIR", help="The folder for the log and its clips.")]
ConfigOption = Annotated[Path | None, Option("--config", metavar="FILE", help="The config file.")]
ProfileOption = Annotated[
    str | None,
    Option(
        "--profile", metavar="NAME_OR_FILE", help="plain (the default), el-paso, capital, rutland, mabas or a file."
    ),
]
# Accepted so that a script can give every command the same flags. A log keeps the rules that judged its traffic.
UnusedProfileOption = Annotated[str | None, Option("--profile", hidden=True)]
UnusedDataOption = Annotated[Path | None, Option("--data", hidden=True)]
ModelOption = Annotated[
    str | None, Option("--model", metavar="NAME", help="The speech model: a size, a hub name or a folder.")
]
EngineOption = Annotated[
    Engine | None, Option("--engine", metavar="NAME", help="What runs the speech model: watchdesk or faster-whisper.")
]
ZoneOption = Annotated[
    str | None, Option("--zone", metavar="NAME", help="The zone of times that state none, such as America/Denver.")
]
JsonOption = Annotated[bool, Option("--json", help="Print one JSON object a line, and nothing else.")]
SinceOption = Annotated[
    str | None, Option("--since", metavar="TIME", help="From this time, such as 2026-03-14T09:00 or yesterday.")
]
UntilOption = Annotated[
    str | None, Option("--until", metavar="TIME", help="Up to this time, or to the end of this day.")
]
UnitOption = Annotated[str | None, Option("--unit", metavar="UNIT", help="Only this unit.")]
ChannelFilterOption = Annotated[str | None, Option("--channel", metavar="NAME", help="Only this channel.")]
WordsOption = Annotated[str | None, Option("--words", metavar="WORDS", help="Only traffic that holds all these words.")]
HostOption = Annotated[
    str | None, Option("--host", metavar="ADDRESS", help="The address to serve on. The default is loopback.")
]
PortOption = Annotated[
    int | None, Option("--port", metavar="NUMBER", min=0, max=65535, help="The port of the console and the API.")
]
TlsCertOption = Annotated[
    Path | None, Option("--tls-cert", metavar="FILE", help="Serve HTTPS with this PEM certificate chain.")
]
TlsKeyOption = Annotated[Path | None, Option("--tls-key", metavar="FILE", help="The certificate's PEM private key.")]
