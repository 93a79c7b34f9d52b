"""`/healthz` and `/metrics`. Anyone may read them, so they hold counts and states, and no traffic."""

import shutil
import sqlite3
from collections.abc import Callable, Iterator
from contextlib import suppress
from typing import get_args, get_type_hints

from fastapi import APIRouter, Response
from fastapi.responses import JSONResponse
from prometheus_client import CONTENT_TYPE_PLAIN_0_0_4, CollectorRegistry, ProcessCollector, generate_latest
from prometheus_client.core import CounterMetricFamily, GaugeMetricFamily, Metric
from prometheus_client.registry import Collector

from models.health import ChannelHealth, Health
from models.records import EmergencyRecord
from monitor.store import evidence, outbox, queries
from monitor.store.log import Log

_STATES: tuple[str, ...] = get_args(get_type_hints(ChannelHealth)["state"])
_FRESH = {"Cache-Control": "no-store"}


def health_router(log: Log, health: Callable[[], Health]) -> APIRouter:
    router = APIRouter(tags=["health"])
    registry = CollectorRegistry()
    registry.register(_Figures(log, health))
    ProcessCollector(registry=registry)

    @router.head("/healthz", include_in_schema=False)
    @router.get("/healthz")
    def healthz() -> JSONResponse:
        """200 when all is well. 503 for a fault, or a channel that is lost or behind."""
        state = health()
        channels = [
            {"channel": each.channel, "state": each.state, "backlog": each.backlog, "lag_s": round(each.lag_s, 1)}
            for each in state.channels
        ]
        body = {"ok": state.ok, "listening": state.listening, "channels": channels, "faults": state.faults}
        body |= {"warnings": state.warnings} if state.warnings else {}
        return JSONResponse(body, 200 if state.ok else 503, _FRESH)

    @router.get("/metrics")
    def metrics() -> Response:
        """Figures for Prometheus."""
        return Response(generate_latest(registry), media_type=CONTENT_TYPE_PLAIN_0_0_4, headers=_FRESH)

    return router


class _Figures(Collector):
    def __init__(self, log: Log, health: Callable[[], Health]) -> None:
        self._log, self._health = log, health

    def collect(self) -> Iterator[Metric]:
        state = self._health()
        yield GaugeMetricFamily("watchdesk_ok", "1 when /healthz answers 200.", state.ok)
        yield GaugeMetricFamily("watchdesk_listening", "1 when a live run feeds the log.", state.listening)
        yield GaugeMetricFamily("watchdesk_faults", "Faults that /healthz lists.", len(state.faults))
        yield from _channel_figures(state.channels)
        with suppress(sqlite3.Error, OSError):  # a failed disk is when the other figures matter most
            yield from self._log_figures()

    def _log_figures(self) -> Iterator[Metric]:
        log = self._log
        free = shutil.disk_usage(log.folder).free
        yield GaugeMetricFamily("watchdesk_disk_free_bytes", "Room left for the log and its clips.", free)
        yield CounterMetricFamily("watchdesk_transmissions", "Transmissions saved.", evidence.saved_count(log))
        unheeded = queries.count(log, EmergencyRecord, queries.Filter(state="unacknowledged"))
        yield GaugeMetricFamily("watchdesk_emergencies_unacknowledged", "Emergencies no operator touched.", unheeded)
        waiting = GaugeMetricFamily("watchdesk_outbox_waiting", "Messages not yet delivered.", labels=["receiver"])
        for receiver, messages in outbox.waiting(log).items():
            waiting.add_metric([receiver], messages)
        yield waiting


def _channel_figures(channels: tuple[ChannelHealth, ...]) -> list[Metric]:
    def family(name: str, meaning: str, *labels: str) -> GaugeMetricFamily:
        return GaugeMetricFamily(f"watchdesk_channel_{name}", meaning, labels=["channel", *labels])

    states = family("state", "1 for the state that the channel is in.", "state")
    backlog = family("backlog", "Transmissions that wait to be transcribed.")
    lag = family("lag_seconds", "How long the oldest of them has waited.")
    heard = family("last_heard_timestamp_seconds", "When the channel last carried traffic.")
    for each in channels:
        for state in _STATES:
            states.add_metric([each.channel, state], each.state == state)
        backlog.add_metric([each.channel], each.backlog)
        lag.add_metric([each.channel], each.lag_s)
        if each.last_heard:
            heard.add_metric([each.channel], each.last_heard.timestamp())
    return [states, backlog, lag, heard]
