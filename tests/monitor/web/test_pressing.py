"""A press acts on the emergency that its person was looking at, in any browser and on any screen."""

import json
import shutil
import socket
import subprocess
import threading

from fastapi import APIRouter
from fastapi.responses import HTMLResponse
from playwright.sync_api import expect

from monitor.store.custody.backups import back_up
from monitor.web import connections
from tests.commands import until
from tests.monitor.web.office import Office
from tests.monitor.web.screen import LISTEN_IN, has_played
from tests.monitor.web.shift import MAYDAY

SECOND = "Mayday, mayday, mayday, Ladder 1, lost in the basement."


def two_maydays(office):
    return office.say(1780, MAYDAY, duration_s=0.3), office.say(1790, SECOND, duration_s=0.3)


def test_a_double_click_acknowledges_one(office, screen):
    first, _ = two_maydays(office)
    page = screen(office.url)
    box = page.locator(".acknowledge").first.bounding_box()
    page.mouse.move(box["x"] + 10, box["y"] + 10)
    page.mouse.down(), page.mouse.up()
    expect(page.locator(".alarm.waiting")).to_have_count(1)
    page.mouse.down(click_count=2), page.mouse.up(click_count=2)
    page.wait_for_timeout(300)
    assert office.done("acknowledge") == [("local console", str(first))]


def test_two_desks_that_press_in_turn_acknowledge_one_and_replay_that_one(office, screen):
    first, _ = two_maydays(office)
    one, other = screen(office.url), screen(office.url)
    other.clock.install()
    other.clock.pause_at(other.evaluate("Date.now()") / 1000 + 1)
    one.keyboard.press("a")
    expect(other.locator(".alarm.waiting")).to_have_count(1)
    other.keyboard.press("a")
    expect(other.get_by_text("is already acknowledged")).to_be_visible()
    other.keyboard.press("r")
    has_played(other, [first])
    assert office.done("acknowledge") == [("local console", str(first))]


def test_on_a_phone_an_acknowledged_mayday_folds_to_a_bar(office, screen):
    office.say(1790, MAYDAY)
    page = screen(office.url, viewport={"width": 375, "height": 667})
    expect(page.locator(".alarm .why")).to_contain_text("was said 3 times")
    page.get_by_role("button", name="Acknowledge").click()
    expect(page.locator(".alarm.waiting")).to_have_count(0)
    assert page.locator("#takeover").bounding_box()["height"] < 70
    page.get_by_role("button", name="Show or hide the details").click()
    expect(page.get_by_role("button", name="Release")).to_be_visible()


def test_scripts_keep_their_media_type_whatever_the_system_says(api, monkeypatch):
    monkeypatch.setattr("starlette.responses.guess_type", lambda *_: ("text/plain", None))
    assert api.get("/static/sound.js").headers["content-type"].startswith("text/java")


def test_the_siren_sounds_in_firefox(tmp_path, program):
    """Firefox loads the real page in a frame, and the frame's parent reports what goes to the loudspeaker."""
    firefox, sound_server, heard, router = program("firefox-esr"), program("pulseaudio"), threading.Event(), APIRouter()
    watcher = """
        const page = await (await fetch("/")).text();
        frames[0].document.write(page.replace("<head>", `<head><script>${%s}<\\/script>`));
        frames[0].document.close();
        setInterval(() => frames[0].meter && frames[0].loudness() > 0.5 && fetch("/heard"), 100);
    """ % json.dumps(LISTEN_IN)  # noqa: UP031
    page = f'<iframe src="about:blank"></iframe><script type="module">{watcher}</script>'
    router.add_api_route("/watch", lambda: HTMLResponse(page))
    router.add_api_route("/heard", lambda: heard.set())
    (profile := tmp_path / "profile").mkdir()
    # Sound may start unasked, and Firefox's own calls home go to a closed port.
    preferences = {"media.autoplay.default": 0, "media.autoplay.block-webaudio": False, "network.proxy.type": 1}
    preferences |= {f"network.proxy.{kind}": "127.0.0.1" for kind in ("http", "ssl")}
    preferences |= {f"network.proxy.{kind}_port": 9 for kind in ("http", "ssl")}
    (profile / "user.js").write_text("".join(f"user_pref({json.dumps(list(p))[1:-1]});\n" for p in preferences.items()))
    home = {"HOME": str(tmp_path), "XDG_RUNTIME_DIR": str(tmp_path), "PATH": "/usr/bin:/bin"}
    quiet = {"env": home, "stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}
    modules = ["-L", "module-null-sink", "-L", "module-native-protocol-unix"]
    with (
        Office(tmp_path / "data", [router]) as office,
        subprocess.Popen([sound_server, "-n", "--exit-idle-time=-1", *modules], **quiet) as speaker,
        subprocess.Popen([firefox, "--headless", "--profile", profile, f"{office.url}/watch"], **quiet) as browser,
    ):
        try:
            office.say(1790, MAYDAY)
            until(heard.is_set, "the siren")
        finally:
            browser.terminate()
            speaker.terminate()


def test_a_half_sent_request_is_closed_and_a_crowd_of_them_keeps_nobody_out(tmp_path, client, monkeypatch):
    monkeypatch.setattr(connections, "MOST_UNFINISHED", 5)
    monkeypatch.setattr(connections, "HEADERS_WITHIN_S", 1.5)
    with Office(tmp_path / "data") as office:
        crowd = [socket.create_connection(("127.0.0.1", office.console.port), timeout=60) for _ in range(12)]
        for each in crowd:
            each.sendall(b"GET / HTTP/1.1\r\nHost: 127.")
        assert client(office.url).get("/api/health").status_code == 200
        for each in crowd:
            with each:
                try:
                    assert each.recv(1) == b""
                except ConnectionResetError:
                    continue


def test_after_a_restore_an_old_event_number_is_refused_and_a_new_one_resumes(tmp_path, client):
    def seqs(office, after):
        answer = client(office.url).get("/api/events", params={"after": after, "follow": "false"})
        return answer.status_code, [int(line[4:]) for line in answer.text.splitlines() if line.startswith("id: ")]

    with Office(tmp_path / "data") as office:
        office.say(0, "Engine 7 responding.")
        back_up(office.data, tmp_path / "backup")
        _, kept = seqs(office, 0)
        office.say(10, "Engine 7 on scene.")
        _, lost = seqs(office, kept[-1])
    with Office(shutil.copytree(tmp_path / "backup", tmp_path / "restored")) as office:
        for second, text in enumerate((MAYDAY, SECOND, "Medic 2 responding.")):
            office.say(100 + 10 * second, text)
        assert seqs(office, lost[-1]) == (409, [])
        _, fresh = seqs(office, kept[-1])
        assert len(fresh) > len(lost) and min(fresh) > max(lost)
        assert seqs(office, fresh[0]) == (200, fresh[1:])
