from contextlib import ExitStack, closing

import pytest

from tests.monitor.receivers import Broker, Mail, Webhook


@pytest.fixture(autouse=True)
def _no_proxy(monkeypatch):
    monkeypatch.setenv("no_proxy", "127.0.0.1")


@pytest.fixture
def ending():
    with ExitStack() as stack:
        yield stack


@pytest.fixture
def server(ending, program, tmp_path):
    """Makes a receiver, which is down until it is started."""
    kinds = {"webhook": Webhook, "mail": Mail, "mqtt": lambda: Broker(program("mosquitto"), tmp_path)}
    return lambda kind="webhook": ending.enter_context(closing(kinds[kind]()))


@pytest.fixture
def station(ending, tmp_path):
    from tests.monitor.station import Station

    return lambda **config: ending.enter_context(closing(Station(tmp_path / "data", **config)))
