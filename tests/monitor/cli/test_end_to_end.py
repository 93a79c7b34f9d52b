"""From a recorder's upload to a person, through `watchdesk listen` in a process of its own."""

import re
import time

import httpx

from tests.commands import Command, of_type
from tests.monitor.receivers import SECRET
from tests.monitor.recorders import KEY, spoken, trunk_recorder
from tests.scripted import MAYDAY


def port_of(listen):
    listen.until_record("source", state="ready")
    return int(listen.until(lambda: re.search(r"http://127\.0\.0\.1:(\d+)", listen.err))[1])


def test_an_uploaded_mayday_outlasts_a_dead_receiver_and_a_kill(server, program, tmp_path):
    up, down = server().start(), server()
    receivers = "".join(
        f'[[notify.receivers]]\nname = "{name}"\nurl = "{to.url}"\n' for name, to in (("down", down), ("up", up))
    )
    (tmp_path / "config.toml").write_text(f"[notify]\nresends = 0\n{receivers}")
    arguments = ("listen", "--port", 0, "--json", "--config", tmp_path / "config.toml", "--data", tmp_path / "data")
    environment, at = {"WATCHDESK_UPLOAD_KEY": KEY}, int(time.time())

    def upload(port):
        return trunk_recorder(program("curl"), port, at, audio=spoken(MAYDAY))[0]

    with Command(*arguments, env=environment) as first:
        assert upload(port_of(first)) == 200
        first.until(lambda: up.posts, "the alert at the receiver that is up")
        first.until_record("transmission")
    with Command(*arguments, env=environment) as second:
        assert upload(port_of(second)) == 200
        down.start()
        second.until(lambda: down.posts, "the alert at the receiver that came back")
        link, page_link = re.findall(r"http://\S+", down.texts[0])
        assert all(each.startswith(f"http://127.0.0.1:{port_of(second)}/") for each in (link, page_link))
        clip, page = httpx.get(link, timeout=90), httpx.get(page_link, timeout=90)
        second.process.terminate()
        assert second.wait().code == 0

    [text] = down.texts
    assert "MAYDAY, Engine 3, on Fire Disp" in text and MAYDAY in text
    assert (clip.status_code, clip.headers["content-type"].split("/")[0]) == (200, "audio")
    assert (page.status_code, "trapped" in page.text) == (200, True)
    assert of_type(second.records, "alert") == []
    written = first.out + first.err + second.out + second.err
    written += "".join(file.read_text("latin-1") for file in (tmp_path / "data").rglob("*") if file.is_file())
    assert [secret for secret in (SECRET, KEY) if secret in written] == []
