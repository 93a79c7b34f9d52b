"""`watchdesk doctor`."""

from collections.abc import Iterator
from typing import TYPE_CHECKING, Annotated

from typer import Argument, Option

from models.errors import WatchdeskError
from monitor.cli.options import (
    ConfigOption,
    DataOption,
    EngineOption,
    JsonOption,
    ModelOption,
    PortOption,
    ProfileOption,
    ZoneOption,
)

if TYPE_CHECKING:
    from monitor.cli.diagnostics.check import Check

_SOURCES = "Inputs to try, written as for `listen`. With none, the config's channels."


def doctor(
    sources: Annotated[list[str] | None, Argument(metavar="SOURCE", help=_SOURCES)] = None,
    test_alert: Annotated[bool, Option("--test-alert", help="Send a test message to every receiver.")] = False,
    seconds: Annotated[int, Option(min=1, max=600, metavar="N", help="How long to listen to the inputs.")] = 5,
    rate: Annotated[int | None, Option(metavar="HZ", help="Samples a second, for a source that does not say.")] = None,
    port: PortOption = None,
    zone: ZoneOption = None,
    model: ModelOption = None,
    profile: ProfileOption = None,
    config: ConfigOption = None,
    data: DataOption = None,
    json: JsonOption = False,
    engine: EngineOption = None,
) -> None:
    """Check the set-up. It tries the model, the inputs and their levels, the disk, the clock and the receivers."""
    from monitor.cli.diagnostics.check import Check
    from monitor.cli.diagnostics.examination import examine
    from monitor.config.file import default_config_path, load_setup
    from recordings.live import parse_source

    named = tuple(parse_source(source, default_name="dispatch", rate=rate) for source in sources or ())
    setup = load_setup(
        config, data=data, profile=profile, model=model, engine=engine, zone=zone, channels=named or None
    )
    path = config or default_config_path()

    def checks() -> Iterator[Check]:
        yield Check("config", "ok", str(path) if path.exists() else "There is none. `watchdesk init` writes one.")
        yield from examine(setup.serving(None, port), listen_s=seconds, test_alert=test_alert)

    failed = []
    for check in checks():
        _show(check, as_json=json)
        failed += [check.name] * (check.result == "failed")
    if failed:
        raise WatchdeskError(f"Failed: {', '.join(failed)}. Each line above gives the remedy.")


def _show(check: "Check", *, as_json: bool) -> None:
    import json

    from models.codec import to_dict
    from models.printing import printable
    from models.times import iso, now

    if as_json:
        print(json.dumps({"type": "check", "time": iso(now())} | to_dict(check)), flush=True)
    else:
        result = check.result.upper() if check.result == "failed" else check.result
        print(printable(f"{result:<8} {check.name}: {check.detail}"), flush=True)
