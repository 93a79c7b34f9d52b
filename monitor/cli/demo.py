"""`watchdesk demo`."""

from pathlib import Path
from typing import Annotated

from typer import Option

from monitor.cli.options import (
    ConfigOption,
    EngineOption,
    HostOption,
    JsonOption,
    ModelOption,
    PortOption,
    ProfileOption,
)


def demo(
    console: Annotated[
        bool, Option("--console", help="Play it in real time into the web console. It stays up a minute longer.")
    ] = False,
    port: PortOption = None,
    host: HostOption = None,
    model: ModelOption = None,
    profile: ProfileOption = None,
    config: ConfigOption = None,
    data: Annotated[
        Path | None, Option(metavar="DIR", help="Keep the demo's log here. By default it is thrown away.")
    ] = None,
    json: JsonOption = False,
    engine: EngineOption = None,
) -> None:
    """Log the bundled recording. It is synthetic speech, heard by the real recogniser."""
    from tempfile import TemporaryDirectory

    from models.printing import tell
    from models.times import now
    from monitor.cli.process import replay_to_terminal
    from monitor.config.file import Config, Setup, load_setup
    from recordings.demo import DEMO_AUDIO
    from recordings.files import FileOptions

    # Only the recogniser is taken from the user's config: the demo must not reach their log or page their receivers.
    own = load_setup(config, model=model, engine=engine).config
    with TemporaryDirectory(prefix="watchdesk-demo-", ignore_cleanup_errors=True) as scratch:
        folder = data or Path(scratch)
        setup = Setup(Config(model=own.model, engine=own.engine, threads=own.threads, profile=profile, data=folder))
        tell("This demo is synthetic speech through a simulated radio. No real incident or person is in it.")
        if console or port is not None:
            from monitor.cli.live_run import run_live
            from monitor.config.console import DEFAULT_PORT
            from recordings.playback import Playback

            playback = Playback(DEMO_AUDIO, "dispatch", linger_s=60.0)
            run_live(setup.serving(host, DEFAULT_PORT if port is None else port), [playback], as_json=json)
        else:
            start = now().replace(microsecond=0)
            replay_to_terminal(setup, [DEMO_AUDIO], FileOptions(start=start), as_json=json)
