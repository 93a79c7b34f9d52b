"""Set-ups in which an alert could be lost on its way to a person."""

from datetime import timedelta

import httpx
import pytest

from models.audio import Block, Call
from models.channel import ChannelSettings
from models.times import now
from monitor.config.notify import ReceiverSettings
from monitor.notify.message import Message, trial
from monitor.notify.receiver import Receiver
from tests.commands import of_type, run_here, until
from tests.live_service import listening
from tests.scripted import MAYDAY, silence, voice

MESSAGE = Message("MAYDAY", "words", "failure", {"type": "alert", "kind": "mayday"})


def receiver(url):
    return Receiver(ReceiverSettings(name="a", url=url))


def to(hook, **more):
    return {"resends": 0, "receivers": [{"name": "phone", "url": hook.url, "kinds": ["mayday"]} | more]}


def test_a_plain_webhook_gets_the_record_with_its_query(server):
    hook = server().start()
    assert receiver(f"http://127.0.0.1:{hook.port}/in?key=a%2Fb&team=1").send(MESSAGE) is None
    assert (hook.posts, hook.paths) == ([MESSAGE.fields], ["/in?key=a%2Fb&team=1"])


def test_apprises_webhook_keeps_its_query_and_not_its_own_settings(server):
    hook = server().start()
    assert receiver(f"json://127.0.0.1:{hook.port}/in?key=abc&verify=no&-team=1").send(MESSAGE) is None
    assert hook.paths == ["/in?team=1&key=abc"]


@pytest.mark.parametrize("scheme", ["http", "json"])
@pytest.mark.parametrize("status", [301, 302, 303, 307, 308])
def test_a_redirect_counts_only_if_it_carries_the_message(server, scheme, status):
    hook = server().start()
    hook.answer = lambda post: 200 if hook.paths[-1] == "/moved" else status
    why = receiver(f"{scheme}://127.0.0.1:{hook.port}/in").send(MESSAGE)
    assert (why is None, len(hook.posts)) == ((True, 1) if status > 303 else (False, 0))


def test_one_dead_target_does_not_resend_to_the_good_ones(server):
    hook = server().start()
    hook.answer = lambda post: 500 if post["topic"] == "dead" else 200
    both, reached = receiver(f"ntfy://127.0.0.1:{hook.port}/good/dead?mode=private"), set()
    assert [both.send(MESSAGE, reached) for _ in range(3)] == ["it answered with status 500"] * 3
    assert [post["topic"] for post in hook.posts] == ["good"]


@pytest.mark.parametrize("url", ["opsgenie://key/@team", "jira://key/@team"])
def test_a_notice_opens_an_alert_where_info_would_be_dropped(url, monkeypatch):
    asked = []
    service = type(receiver(url)._open())
    monkeypatch.setattr(service, "send", lambda self, notify_type, **_: asked.append(self.mapping[notify_type]) or True)
    assert receiver(url).send(Message("Working fire", "words", "info")) is None
    assert asked == ["new"]


def test_the_test_alert_carries_a_link_that_the_console_answers(station):
    running = station(notify={"link_base": "https://watchdesk.example.org"})
    assert "https://watchdesk.example.org/x" in trial(now(), "https://watchdesk.example.org/x").body
    page = {"Host": "watchdesk.example.org", "Accept": "text/html"}
    answer = httpx.get(f"http://127.0.0.1:{running.port}/transmissions/1", headers=page)
    assert answer.headers["location"].startswith("/login")


def test_doctor_names_a_channel_that_nothing_brings(tmp_path):
    config = tmp_path / "config.toml"
    config.write_text(
        f'data = "data"\nmodel = "no/such"\n[[channels]]\nname = "county"\nsource = "{tmp_path}"\n'
        '[[notify.receivers]]\nname = "a"\nurl = "http://127.0.0.1:9/"\nchannels = ["county", "conty"]\n'
    )
    said = run_here("doctor", "--config", config, "--seconds", 1).out
    assert "It covers conty, which is no source" in said


@pytest.mark.parametrize("covers", ["county", "Fire 2"])
def test_a_receiver_may_name_the_recorder_or_a_patched_talkgroup(tmp_path, server, covers):
    hook = server().start()
    with listening(tmp_path, notify=to(hook, channels=[covers])) as live:
        live.call(MAYDAY, "Fire 1", source="county", patched=("Fire 2",))
        until(lambda: hook.posts)
    assert hook.titles == ["MAYDAY, Engine 3, on Fire 1"]


def test_a_copy_on_another_talkgroup_reaches_that_talkgroups_receiver(tmp_path, server):
    hook, at = server().start(), now() - timedelta(seconds=2)
    with listening(tmp_path, notify=to(hook, channels=["Fire 2"])) as live:
        live.call(MAYDAY, "Fire 1", time=at, radio_id="7")
        live.until("transmission")
        live.call(MAYDAY, "Fire 2", time=at, radio_id="7")
        until(lambda: hook.posts)
    assert len(hook.posts) == len(live.heard()) == 1


def test_an_early_alert_is_followed_up_once_the_unit_and_place_are_known(tmp_path, server):
    hook, start = server().start(), now() - timedelta(seconds=5)
    with listening(tmp_path, notify=to(hook)) as live:
        live.receiver.block(Block("dispatch", start, silence(2)))
        live.receiver.block(Block("dispatch", start + timedelta(seconds=2), voice(MAYDAY, 3)))
        until(lambda: hook.posts)
        live.receiver.block(Block("dispatch", start + timedelta(seconds=5), silence(1), ends=True))
        live.until("transmission")
    assert hook.titles == ["MAYDAY on dispatch", "Update: MAYDAY, Engine 3, on dispatch"]
    assert "Location: second floor" in hook.texts[1]


def test_a_failing_receiver_that_is_renamed_gets_what_it_missed(tmp_path, server):
    hook = server()
    with listening(tmp_path, notify=to(hook)) as live:
        live.call(MAYDAY)
        live.until("transmission")
    with listening(tmp_path, notify=to(hook.start(), name="duty officer")):
        until(lambda: hook.posts)
    assert hook.titles == ["MAYDAY, Engine 3, on dispatch"]


def test_a_source_that_falls_silent_is_lost_until_it_is_heard_again(tmp_path):
    channel = ChannelSettings(name="dispatch", source="-", silent_after_s=0.5)
    with listening(tmp_path, channels=(channel,)) as live:
        assert "No traffic has come" in live.until("source", channel="dispatch", state="lost")["detail"]
        live.call("Engine 1 responding", "Fire 1", source="dispatch")
        live.until("source", channel="dispatch", state="restored")
    assert ChannelSettings(source="-").silent_after_s > 0


def test_after_a_restart_a_talkgroup_has_its_recorders_state(tmp_path):
    folder = (ChannelSettings(name="dispatch", source=str(tmp_path)),)
    with listening(tmp_path / "data", channels=folder) as live:
        live.receiver.call(Call("Fire 1", now(), voice(MAYDAY), "a", source="dispatch"))
        live.until("transmission")
    with listening(tmp_path / "data", channels=folder) as live:
        assert live.states() == {"dispatch": "quiet", "Fire 1": "quiet"}
        live.receiver.lost("dispatch", "unmounted")
        assert live.states() == {"dispatch": "lost", "Fire 1": "lost"}
    assert [record["channel"] for record in of_type(live.records, "source", state="lost")] == ["dispatch"]
