"""`watchdesk model`."""

from typing import Annotated

from typer import Argument

from monitor.cli.options import ConfigOption, UnusedDataOption


def model(
    name: Annotated[str | None, Argument(metavar="NAME", help="A size, a hub name or a folder.")] = None,
    config: ConfigOption = None,
    data: UnusedDataOption = None,
) -> None:
    """Fetch and convert a speech model, and print its folder."""
    from contextlib import closing

    from asr.model_store import ensure_model
    from monitor.cli.terminal.progress import ProgressBar
    from monitor.config.file import load_setup

    with closing(ProgressBar()) as progress:
        folder = ensure_model(load_setup(config, model=name).config.model, progress)
    print(folder)
