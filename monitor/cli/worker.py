"""`watchdesk worker`."""

from typing import Annotated

from typer import Option

from models.errors import WatchdeskError
from monitor.cli.options import ConfigOption, EngineOption, ModelOption, ProfileOption, UnusedDataOption


def worker(
    threads: Annotated[
        int | None, Option(min=1, max=256, metavar="N", help="Processor threads for the recogniser.")
    ] = None,
    model: ModelOption = None,
    profile: ProfileOption = None,
    config: ConfigOption = None,
    data: UnusedDataOption = None,
    engine: EngineOption = None,
) -> None:
    """Transcribe clips for other machines, through the config's broker."""
    from contextlib import closing

    from monitor.cli.terminal.progress import ProgressBar
    from monitor.config.file import load_setup

    setup = load_setup(config, model=model, engine=engine, profile=profile, threads=threads)
    if (url := setup.config.cluster.broker_in_force()) is None:
        raise WatchdeskError(
            "A worker needs a broker. Set WATCHDESK_BROKER, or `broker` under [cluster] in the config."
        )
    from asr.model_store import ensure_gate_model, ensure_model
    from monitor.pipeline.cluster.broker import Broker
    from monitor.pipeline.cluster.worker import Worker
    from monitor.pipeline.recogniser import load_engine

    broker = Broker(url)
    with closing(ProgressBar()) as progress:
        folder = ensure_model(setup.config.model, progress)
        ensure_gate_model(progress)
    Worker(broker, lambda agency: load_engine(setup.config, agency, folder), setup.profile).run()
