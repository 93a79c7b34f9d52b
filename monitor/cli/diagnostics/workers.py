"""The broker and its workers. Without them this computer transcribes alone, so their absence only warns."""

from collections.abc import Iterator
from contextlib import closing

from monitor.cli.diagnostics.check import Check
from monitor.config.file import Setup
from monitor.desk.labels import counted


def check_workers(setup: Setup) -> Iterator[Check]:
    if (url := setup.config.cluster.broker_in_force()) is None:
        return
    from monitor.pipeline.cluster.broker import BROKER_ERRORS, Broker

    with closing(Broker(url)) as broker:
        try:
            working = len(broker.workers())
        except BROKER_ERRORS as error:
            why = f"The broker at {broker.address} cannot be used ({type(error).__name__})."
            yield Check("workers", "warning", f"{why} Check that Redis runs there, and its password.")
            return
    said = f"The broker at {broker.address} has {counted(working, 'worker')}."
    yield Check("workers", "ok", said) if working else Check("workers", "warning", f"{said} Run `watchdesk worker`.")
