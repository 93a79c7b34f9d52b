import time

from prometheus_client.parser import text_string_to_metric_families

from monitor.pipeline.live import channels
from monitor.web.accounts import Accounts
from tests.commands import until
from tests.monitor.receivers import SECRET
from tests.monitor.recorders import KEY, sdrtrunk, spoken
from tests.scripted import MAYDAY

ODD_NAME = 'tac "2"\\'


def figures(desk):
    families = text_string_to_metric_families(desk.get("/metrics").text)
    return {(each.name, *sorted(each.labels.items())): each.value for family in families for each in family.samples}


def state(desk):
    reply = desk.get("/healthz")
    return reply.status_code, {each["channel"]: each["state"] for each in reply.json()["channels"]}


def test_quiet_is_well_and_lost_is_not(station):
    desk = station()
    desk.service.sink.connected(ODD_NAME)
    assert state(desk) == (200, {ODD_NAME: "quiet"})
    assert figures(desk)["watchdesk_ok",] == 1
    desk.service.sink.lost(ODD_NAME, "The stream ended.")
    assert state(desk) == (503, {ODD_NAME: "lost"})
    seen = figures(desk)
    assert seen["watchdesk_ok",] == 0
    assert [seen["watchdesk_channel_state", ("channel", ODD_NAME), ("state", s)] for s in ("lost", "quiet")] == [1, 0]


def test_a_backlog_shows_as_behind_with_its_lag(station, monkeypatch):
    monkeypatch.setattr(channels, "BEHIND_AFTER_S", 0.2)
    desk = station()
    sdrtrunk(desk.port, int(time.time()), talkgroupLabel="tac")
    until(lambda: state(desk) == (503, {"tac": "behind"}))
    seen = figures(desk)
    assert (seen["watchdesk_channel_backlog", ("channel", "tac")], seen["watchdesk_transmissions_total",]) == (1, 1)
    assert seen["watchdesk_channel_lag_seconds", ("channel", "tac")] >= 0.2


def test_a_dead_receiver_is_a_fault_and_the_open_pages_hold_no_secret_or_traffic(station, server):
    desk = station(notify={"resends": 0, "receivers": [{"name": "pager", "url": server().url}]})
    Accounts(desk.log).add("chief", "supervisor", "a long enough password")
    desk.transcribe()
    sdrtrunk(desk.port, int(time.time()), audio=spoken(MAYDAY))
    until(lambda: "Alerts are not reaching pager" in desk.get("/healthz").text)
    assert (state(desk)[0], desk.get("/api/transmissions/1/clip").status_code) == (503, 401)
    seen = until(lambda: (now := figures(desk))["watchdesk_emergencies_unacknowledged",] == 1 and now)
    assert seen["watchdesk_outbox_waiting", ("receiver", "pager")] >= 1
    pages = desk.get("/healthz").text + desk.get("/metrics").text
    assert [word for word in (SECRET, KEY, "Engine 3", "trapped") if word in pages] == []


def test_the_manual_lists_every_metric(station, pytestconfig):
    manual = (pytestconfig.rootpath / "docs" / "health.md").read_text()
    names = [line.split()[2] for line in station().get("/metrics").text.splitlines() if line.startswith("# TYPE watch")]
    assert len(names) > 5
    assert [name for name in names if f"`{name}`" not in manual] == []
