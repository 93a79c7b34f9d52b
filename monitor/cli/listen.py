"""`watchdesk listen`."""

from typing import Annotated

from typer import Argument, Option

from monitor.cli.options import (
    ConfigOption,
    DataOption,
    EngineOption,
    HostOption,
    JsonOption,
    ModelOption,
    PortOption,
    ProfileOption,
    TlsCertOption,
    TlsKeyOption,
    ZoneOption,
)

_SOURCES = (
    "`device:NAME`, an http, rtsp or udp URL, a folder to watch, or `-` for 16-bit mono PCM on standard input. "
    "In full, `[NAME[:ROLE]=]SOURCE[#SETTING=VALUE,...]`. With none, the config's channels."
)


def listen(
    sources: Annotated[list[str] | None, Argument(metavar="SOURCE", help=_SOURCES)] = None,
    channel: Annotated[str, Option(metavar="NAME", help="The name of a source that is given none.")] = "dispatch",
    rate: Annotated[int | None, Option(metavar="HZ", help="Samples a second, for a source that does not say.")] = None,
    port: PortOption = None,
    host: HostOption = None,
    tls_cert: TlsCertOption = None,
    tls_key: TlsKeyOption = None,
    zone: ZoneOption = None,
    model: ModelOption = None,
    profile: ProfileOption = None,
    config: ConfigOption = None,
    data: DataOption = None,
    json: JsonOption = False,
    engine: EngineOption = None,
) -> None:
    """Listen to live radio until stopped. With --port, also serve the console."""
    from monitor.cli.live_run import run_live
    from monitor.config.file import load_setup
    from recordings.live import open_sources, parse_source

    named = tuple(parse_source(source, default_name=channel, rate=rate) for source in sources or ())
    setup = load_setup(
        config, data=data, profile=profile, model=model, engine=engine, zone=zone, channels=named or None
    )
    setup = setup.serving(host, port, tls_cert, tls_key)
    opened = open_sources(setup.config.channels, state_dir=setup.data / "sources", zone=setup.zone)
    run_live(setup, opened, as_json=json)
