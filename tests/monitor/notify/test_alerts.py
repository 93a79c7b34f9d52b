import json
import logging
import sqlite3
from dataclasses import replace
from datetime import UTC, datetime, timedelta
from zoneinfo import ZoneInfo

import pytest

from models.actions import Correction
from models.errors import WatchdeskError
from models.records import AlertRecord
from models.times import CLOCK, now
from models.traffic import Hearing, Spot, Transmission
from monitor.cli.terminal.display import Display
from monitor.config.notify import NotifySettings
from monitor.notify import Notifier, sender
from monitor.notify.message import Circumstances, compose
from monitor.notify.outbox_filler import OutboxFiller
from monitor.store import evidence, outbox
from monitor.store.backlog import LIVE, Backlog, Rank
from monitor.store.journal.journal import source_record
from tests.commands import run_here, until
from tests.monitor.receivers import SECRET
from tests.traffic import Radio

MAYDAY = "Mayday mayday mayday, Engine 2, trapped on the second floor"
ANOTHER = "Mayday mayday mayday, Ladder 1, lost in the basement"
WORKING_FIRE = "Engine 2 on scene, we have a working fire"
CONSOLE = "http://127.0.0.1:8477"  # only ever written into links


@pytest.fixture(autouse=True)
def _short_pauses(monkeypatch):
    monkeypatch.setattr(sender, "_PAUSES_S", (0.1,))


@pytest.fixture
def radio(tmp_path):
    return Radio(tmp_path / "data", start=now(), live=True)


@pytest.fixture
def notify(radio, ending):
    """Starts a notifier. Each receiver is a server, or a server and its settings."""

    def start(*receivers, **settings):
        pairs = [each if isinstance(each, tuple) else (each, {}) for each in receivers]
        listed = [{"name": f"r{n}", "url": to.url, "timeout_s": 60} | given for n, (to, given) in enumerate(pairs)]
        notifier = Notifier(
            radio.log, NotifySettings(receivers=listed, **{"resends": 0} | settings), console_url=CONSOLE
        )
        notifier.start()
        ending.callback(notifier.stop, 0.5)
        return notifier

    return start


def settle(radio, notifier):
    """Stop once all that is due has gone, after which what has not arrived never will."""
    notifier.stop(90)
    assert not any(outbox.waiting(radio.log).values())


def skip_ahead(monkeypatch, seconds):
    read = CLOCK.seconds
    monkeypatch.setattr(CLOCK, "seconds", lambda: read() + seconds)


def posted(radio):
    return radio.log.db.execute("SELECT count(*) FROM outbox").fetchone()[0]


@pytest.mark.parametrize("kind", ["webhook", "mail", "mqtt"])
def test_an_alert_arrives_once_when_its_receiver_comes_back(radio, server, notify, kind):
    to = server(kind).start()
    notifier = notify(to)
    radio.say(0, WORKING_FIRE)
    until(lambda: to.texts and outbox.waiting(radio.log) == {"r0": 0})
    to.stop()
    number = radio.say(10, MAYDAY, "fireground")
    assert "Alerts are not reaching r0" in until(notifier.faults)[0]
    to.start()
    until(lambda: len(to.texts) == 2 and not notifier.faults())
    settle(radio, notifier)
    [_, text] = to.texts
    for part in ("MAYDAY, Engine 2, on fireground", "second floor", f"{CONSOLE}/api/transmissions/{number}/clip"):
        assert part in text.replace("&nbsp;", " ")


def test_a_broker_that_refuses_us_is_not_taken_to_have_the_alert(radio, server, notify):
    broker = server("mqtt")
    broker.anonymous = False
    notifier = notify((broker.start(), {"timeout_s": 0.5}))
    radio.say(0, MAYDAY)
    until(notifier.faults)
    assert outbox.waiting(radio.log) == {"r0": 1}


def test_what_was_logged_while_no_notifier_ran_is_sent_by_the_next(radio, server, notify, monkeypatch):
    hook = server()
    first = notify(hook)
    radio.say(0, WORKING_FIRE)
    until(first.faults)
    first.stop(90)
    radio.say(10, MAYDAY)
    skip_ahead(monkeypatch, 300)
    for _ in range(2):
        settle(radio, notify(hook if hook.running else hook.start()))
    assert hook.titles[0] == "MAYDAY, Engine 2, on dispatch"
    assert [title.split(",")[0].split(" on ")[0] for title in hook.titles] == ["MAYDAY", "Delayed: Working fire"]


@pytest.mark.parametrize("manner", ["hang", "trickle"])
def test_a_hanging_receiver_holds_up_nothing(radio, server, notify, manner):
    stuck, good = server().start(), server().start()
    stuck.answer = lambda post: manner
    notifier = notify((stuck, {"timeout_s": 120}), good)
    radio.say(0, MAYDAY)
    until(lambda: stuck.attempts)
    radio.say(10, ANOTHER, "tac 2")
    until(lambda: len(good.posts) == 2)
    notifier.stop(0.2)
    assert (stuck.attempts, outbox.waiting(radio.log)["r0"]) == (1, 2)  # all that happened within its first attempt


@pytest.mark.parametrize("manner", ["hang", "trickle"])
def test_a_hanging_receiver_is_timed_out_and_loses_nothing(radio, server, notify, manner):
    hook = server().start()
    hook.answer = lambda post: manner
    notifier = notify((hook, {"timeout_s": 0.5}))
    radio.say(0, MAYDAY)
    until(notifier.faults)
    hook.stop()
    hook.answer = lambda post: 200
    hook.start()
    assert until(lambda: hook.titles)[0] == "MAYDAY, Engine 2, on dispatch"


def test_a_message_that_is_always_refused_blocks_no_other(radio, server, notify):
    hook = server().start()
    hook.answer = lambda post: 400 if "Engine 2" in post["title"] else 200
    notify(hook)
    radio.say(0, MAYDAY)
    radio.say(10, ANOTHER, "tac 2")
    assert until(lambda: hook.titles) == ["MAYDAY, Ladder 1, on tac 2"]


def test_each_receiver_gets_its_kinds_levels_and_channels(radio, server, notify):
    filters = [{}, {"kinds": ["mayday"]}, {"levels": ["notice"]}, {"channels": ["FireGround"]}, {"repeats": True}]
    hooks = [(server().start(), {"format": "json"} | given) for given in filters]
    notifier = notify(*hooks)
    radio.journal.report("dispatch", "ready")
    radio.say(0, WORKING_FIRE)
    radio.say(10, MAYDAY, "fireground")
    radio.say(15, "Command copies your Mayday, Engine 2", "fireground")
    radio.journal.report("dispatch", "lost", "The stream ended.")
    radio.journal.report("system", "lost", "The disk is full.")
    settle(radio, notifier)
    records = [[json.loads(post["message"]) for post in hook.posts] for hook, _ in hooks]
    assert [sorted(each.get("kind", each["channel"]) for each in got) for got in records] == [
        ["dispatch", "mayday", "system", "working_fire"],
        ["mayday"],
        ["dispatch", "system", "working_fire"],
        ["mayday", "system"],
        ["dispatch", "mayday", "mayday", "system", "working_fire"],
    ]
    assert (records[1][0]["unit"], records[1][0]["words"]) == ("Engine 2", MAYDAY)


def test_an_unacknowledged_emergency_is_sent_again_and_to_the_second_list(radio, server, notify, monkeypatch):
    first, second = server().start(), server().start()
    notifier = notify(first, (second, {"escalation": True}), resends=3, resend_after_s=1000)
    radio.say(0, WORKING_FIRE)
    number = radio.say(10, MAYDAY)
    until(lambda: len(first.posts) == 2)
    assert second.posts == []
    skip_ahead(monkeypatch, 1001)
    until(lambda: len(first.posts) == 3 and second.posts)
    radio.journal.act("dispatcher", "acknowledge", number)
    skip_ahead(monkeypatch, 5000)
    settle(radio, notifier)
    assert first.titles[2:] == second.titles
    assert [title.removeprefix("Delayed: ") for title in second.titles] == [
        "Not acknowledged: MAYDAY, Engine 2, on dispatch"
    ]


def test_after_an_outage_overdue_resends_are_one_message(radio, server, notify, monkeypatch):
    hook = server()
    notifier = notify(hook, resends=5, resend_after_s=100)
    radio.say(0, MAYDAY)
    until(lambda: posted(radio) == 6)
    skip_ahead(monkeypatch, 600)
    until(notifier.faults)
    hook.start()
    settle(radio, notifier)
    assert sorted("Not acknowledged" in title for title in hook.titles) == [False, True]


@pytest.mark.parametrize(("level", "expected"), [("emergency", ["MAYDAY"]), ("possible", ["Possible", "MAYDAY,"])])
def test_an_early_alert_is_followed_by_another_only_if_it_grows_surer(radio, server, notify, level, expected):
    hook = server().start()
    notifier = notify(hook)
    heard = evidence.add_transmission(radio.log, "open", Transmission(time=now(), channel="dispatch", duration_s=4))
    Backlog(radio.log, LIVE).add(heard, Rank.DISPATCH)
    radio.journal.spot(heard, [Spot("mayday", level, "mayday", 0.0)])
    until(lambda: hook.posts)
    radio.journal.hear(heard, Hearing(text=MAYDAY))
    settle(radio, notifier)
    assert [title.split()[0] for title in hook.titles] == expected


def test_history_recordings_and_a_corrected_notice_notify_nobody(radio, server, notify):
    hook = server().start()
    radio.say(0, MAYDAY)
    notifier = notify(hook)
    Radio(radio.log.folder).say(0, ANOTHER)
    radio.journal.correct(radio.say(10, "Engine 2 on scene"), Correction(by="dispatcher", text=WORKING_FIRE))
    settle(radio, notifier)
    assert hook.posts == []


@pytest.mark.parametrize(("minutes_ago", "live", "sent"), [(2, True, 1), (50, True, 1), (70, True, 0), (2, False, 0)])
def test_a_mayday_that_a_correction_uncovers_is_sent_once_if_it_is_recent(
    radio, server, notify, minutes_ago, live, sent
):
    hook = server().start()
    notifier = notify(hook)
    source = radio if live else Radio(radio.log.folder, start=radio.start)
    number = source.say(-60 * minutes_ago, "Maybe maybe, Engine 2")
    for text in (MAYDAY, f"{MAYDAY}, low on air"):
        radio.journal.correct(number, Correction(by="dispatcher", text=text))
    settle(radio, notifier)
    assert hook.titles == ["Late: MAYDAY, Engine 2, on dispatch"] * sent


def test_an_uncovered_mayday_is_chased_and_a_reworded_one_is_not_sent_twice(radio, server, notify, monkeypatch):
    first, second = server().start(), server().start()
    notifier = notify(first, (second, {"escalation": True}), resends=1, resend_after_s=100)
    heard = radio.say(-60, ANOTHER, "fireground")
    radio.journal.act("dispatcher", "acknowledge", heard)
    radio.journal.correct(heard, Correction(by="dispatcher", text=f"{ANOTHER}, low on air"))
    radio.journal.correct(radio.say(-30, "Maybe maybe, Engine 2"), Correction(by="dispatcher", text=MAYDAY))
    until(lambda: len(first.posts) == 2)
    skip_ahead(monkeypatch, 101)
    settle(radio, notifier)
    assert len(first.posts) == 3
    assert second.titles == ["Not acknowledged: Late: MAYDAY, Engine 2, on dispatch"]


def test_a_correction_made_hours_before_the_notifier_starts_is_not_sent(radio, server, notify, monkeypatch):
    hook = server().start()
    settle(radio, notify(hook))
    radio.journal.correct(radio.say(0, "Maybe maybe, Engine 2"), Correction(by="dispatcher", text=MAYDAY))
    skip_ahead(monkeypatch, 7200)
    settle(radio, notify(hook))
    assert hook.posts == []


def test_a_message_says_when_the_time_is_a_guess(radio, server, notify):
    hook = server().start()
    notifier = notify(hook)
    radio.say(0, MAYDAY, time_basis="guessed")
    radio.say(10, ANOTHER)
    settle(radio, notifier)
    assert ["is a guess" in str(post) for post in hook.posts] == [True, False]


def test_process_notifies_only_when_asked(server, tmp_path):
    hook = server().start()
    (tmp_path / "config.toml").write_text(f'[[notify.receivers]]\nname = "hook"\nurl = "{hook.url}"')
    for day, flags, sent in ((1, [], 0), (2, ["--notify"], 1)):
        transcript = tmp_path / f"{day}.jsonl"
        transcript.write_text(json.dumps({"time": f"2026-03-0{day}T09:00:00Z", "text": MAYDAY}))
        command = ["process", transcript, "--config", tmp_path / "config.toml", "--data", tmp_path / "data", *flags]
        assert run_here(*command).code == 0
        assert len(hook.posts) == sent


def test_two_programs_on_one_log_send_an_alert_once(radio, server, notify):
    hook = server().start()
    one, other = notify(hook), notify(hook)
    radio.say(0, MAYDAY)
    until(lambda: hook.posts)
    one.stop(90)
    settle(radio, other)
    assert len(hook.posts) == 1


def test_a_lock_that_cannot_be_made_stops_no_alert(radio, server, notify):
    (radio.log.folder / "locks").write_text("a file where the folder should be")
    hook = server().start()
    notifier = notify(hook)
    radio.say(0, MAYDAY)
    settle(radio, notifier)
    assert len(hook.posts) == 1


def test_ntfy_is_given_the_topic_title_and_words(radio, server, notify):
    hook = server().start()
    notifier = notify((hook, {"url": f"ntfy://127.0.0.1:{hook.port}/fire?mode=private&priority=max"}))
    radio.say(0, MAYDAY)
    settle(radio, notifier)
    [post] = hook.posts
    assert (post["topic"], post["title"], MAYDAY in post["message"]) == ("fire", "MAYDAY, Engine 2, on dispatch", True)


def test_alerts_go_out_once_when_the_log_cannot_be_written(radio, server, notify, monkeypatch):
    def full():
        raise sqlite3.OperationalError("database or disk is full")

    hook = server().start()
    notifier = notify(hook)
    monkeypatch.setattr(radio.log, "writing", full)
    alert = AlertRecord(id="-1:mayday", time=now(), transmission=-1, channel="tac", kind="mayday", level="emergency")
    for record in (alert, alert, source_record("system", "lost", "The disk is full.")):
        notifier.send_unlogged(record)
    notifier.stop(90)
    assert hook.titles == ["MAYDAY on tac", "Watchdesk has a fault"]
    assert "http" not in hook.texts[0]


def test_an_alert_logged_just_before_the_disk_filled_goes_out_once(radio, server, notify, monkeypatch):
    def full(*_):
        raise sqlite3.OperationalError("database or disk is full")

    hook = server().start()
    notifier = notify(hook)
    with monkeypatch.context() as patch:
        patch.setattr(OutboxFiller, "_post", full)
        radio.say(0, MAYDAY)
        until(lambda: hook.posts and notifier.faults())
    settle(radio, notifier)
    assert hook.titles == ["MAYDAY, Engine 2, on dispatch"]
    assert "/api/transmissions/1/clip" in hook.texts[0]


def test_heard_words_stay_text_in_a_letter(radio, server, notify):
    mail = server("mail").start()
    notifier = notify(mail)
    radio.say(0, f"{MAYDAY} <b>now</b> @everyone", "tac\r\nBcc: other@example.org")
    settle(radio, notifier)
    [(recipients, letter)] = mail.letters
    body = letter.get_body()
    assert (recipients, letter["Bcc"]) == (["chief@example.org"], None)
    assert "@everyone" not in body.get_content()
    assert body.get_content_type() == "text/plain" or "<b>" not in body.get_content()


@pytest.mark.parametrize("status", [None, 401, 500])
def test_a_secret_reaches_no_log_fault_or_file(radio, server, notify, caplog, capfd, status):
    caplog.set_level(logging.DEBUG)
    hook = server().start() if status else server()
    hook.answer = lambda post: status
    notifier = notify(hook)
    radio.say(0, MAYDAY)
    [fault] = until(notifier.faults)
    notifier.stop(90)
    assert (f"status {status}" if status else "the connection failed") in fault
    assert SECRET not in fault + caplog.text + "".join(capfd.readouterr())
    assert not [file for file in radio.log.folder.rglob("*") if file.is_file() and SECRET.encode() in file.read_bytes()]


@pytest.mark.parametrize("url", [f"nosuch://{SECRET}", SECRET, f"mqtt://u:{SECRET}@", f"json://[{SECRET}", ""])
def test_a_url_that_cannot_be_used_is_refused_at_the_start(radio, url):
    with pytest.raises(WatchdeskError, match="receiver 'pager'") as refusal:
        Notifier(radio.log, NotifySettings(receivers=[{"name": "pager", "url": url}]), console_url=None)
    assert SECRET not in str(refusal.value)


def test_every_time_in_a_message_is_in_the_configured_zone():
    at = datetime(2026, 7, 1, 18, tzinfo=UTC)
    known = Circumstances(zone=ZoneInfo("America/Denver"))
    lost = replace(source_record("dispatch", "lost"), time=at)
    assert "12:00:00 on 2026-07-01 (UTC-06:00)" in compose(lost, known).body


def test_an_early_alert_that_proves_to_be_an_update_never_says_that_the_mayday_is_over(radio, server, notify, capsys):
    hook = server()
    notify(hook)
    radio.journal.subscribe(Display(as_json=False).show)
    radio.say(0, MAYDAY)
    again = Transmission(time=radio.start + timedelta(seconds=20), channel="dispatch", duration_s=2)
    again = evidence.add_transmission(radio.log, "again", again)
    Backlog(radio.log, LIVE).add(again, Rank.DISPATCH)
    radio.journal.spot(again, [Spot("mayday", "emergency", "mayday", 0.0)])
    radio.journal.hear(again, Hearing(text=MAYDAY))
    hook.start()
    until(lambda: len(hook.posts) == 2)
    shown = capsys.readouterr().out
    assert "the same emergency" in shown and "released" not in (shown + json.dumps(hook.posts)).lower()
