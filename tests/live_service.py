"""The live service in this process, fed by hand, so that a test can hold or break one part of it."""

import threading
from contextlib import contextmanager
from datetime import timedelta
from itertools import count

from models.audio import Call
from models.codec import to_dict
from models.times import now
from monitor.cli.service import Service
from monitor.config.file import Config, Setup
from monitor.store.journal.journal import Journal
from monitor.store.log import Log
from monitor.store.news import is_news
from tests.commands import PATIENCE_S, of_type, until
from tests.scripted import Scripted, voice


class Idle:
    channels = ("dispatch",)

    def run(self, sink, stop):
        sink.connected("dispatch")
        stop.wait()


class Live:
    def __init__(self, data, load, notify=None, channels=(), **options):
        setup = Setup(Config(data=data, notify=notify or {}, channels=channels))
        self.records, self._keys = [], count()
        self.service = Service(setup, Journal(Log(data), setup.profile, live=True), [Idle()], load, self, **options)
        self.receiver = self.service.sink

    def show(self, changes):
        self.records += [to_dict(change.record) for change in changes if is_news(change)]

    def warn(self, message):
        self.records.append({"type": "warning", "message": message})

    def call(self, text, channel="dispatch", ago_s=1.2, **known):
        known = {"time": now() - timedelta(seconds=ago_s), "key": f"{id(self)}:{next(self._keys)}"} | known
        self.receiver.call(Call(channel, samples=voice(text), **known))

    def until(self, kind, /, **fields):
        return until(lambda: of_type(self.records, kind, **fields), f"a {kind} with {fields}")[0]

    def heard(self):
        return [record["text"] for record in of_type(self.records, "transmission")]

    def states(self):
        return {channel.channel: channel.state for channel in self.service.health().channels}


@contextmanager
def listening(data, load=Scripted, **options):
    live = Live(data, load, **options)
    thread = threading.Thread(target=live.service.run, daemon=True)
    thread.start()
    try:
        live.until("source", state="ready")
        yield live
    finally:
        live.service.stop.set()
        thread.join()


class Held(Scripted):
    """It hears nothing until it is let go."""

    def __init__(self):
        super().__init__()
        self.reached, self.go = threading.Event(), threading.Event()

    def hear(self, samples):
        self.reached.set()
        self.go.wait(PATIENCE_S)  # so that a test which fails before letting go does not hang
        return super().hear(samples)
