"""What a browser is refused."""

import threading
from functools import partial
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer

import pytest
from playwright.sync_api import expect

from tests.monitor.web.office import PASSWORD
from tests.monitor.web.screen import falls_silent, sign_in, sounds
from tests.monitor.web.shift import MAYDAY


@pytest.fixture
def other_site(tmp_path):
    """Serves the folder `site` on another loopback port."""
    (folder := tmp_path / "site").mkdir()
    with ThreadingHTTPServer(("127.0.0.1", 0), partial(SimpleHTTPRequestHandler, directory=folder)) as server:
        threading.Thread(target=server.serve_forever, daemon=True).start()
        yield folder, server.server_port
        server.shutdown()


def test_a_wrong_role_is_refused(office, screen):
    office.accounts.add("training", "training_officer", PASSWORD)
    number = office.say(1790, MAYDAY)
    page = screen(f"{office.url}/audits", sound=False)
    sign_in(page, "training")
    expect(page.locator("main")).to_contain_text("This is for a supervisor")
    expect(page.get_by_role("button", name="Acknowledge")).to_have_count(0)
    post = f"fetch('/api/emergencies/{number}/acknowledge', {{method: 'POST'}}).then(answer => answer.status)"
    assert page.evaluate(post) == 403
    sounds(page)
    page.get_by_role("button", name="Silence this screen").click()
    falls_silent(page)
    assert office.done("acknowledge") == []


def test_a_foreign_host_is_refused(office, screen):
    office.say(0, "Engine 7 responding.")
    page = screen(f"http://elsewhere.test:{office.console.port}/", sound=False)
    expect(page.locator("body")).to_contain_text("does not answer to that host name")
    expect(page.locator("body")).not_to_contain_text("Engine 7")


@pytest.mark.parametrize("host", ["elsewhere.test", "127.0.0.1"])
def test_another_site_can_neither_post_nor_follow_nor_play(office, screen, other_site, host):
    folder, port = other_site
    number = office.say(1790, MAYDAY)
    action = f"{office.url}/api/emergencies/{number}/false-alarm"
    (folder / "index.html").write_text(f'<form method="post" action="{action}"><button>Go</button></form>')
    page = screen(f"http://{host}:{port}/", sound=False)
    attempt = "url => new Promise(say => Object.assign(new %s(url), {%s: () => say('got'), onerror: () => say('no')}))"
    follow, play = attempt % ("WebSocket", "onmessage"), attempt % ("Audio", "oncanplay")
    assert page.evaluate(follow, f"{office.url.replace('http', 'ws')}/live") == "no"
    assert page.evaluate(play, f"{office.url}/api/transmissions/{number}/clip") == "no"
    page.get_by_role("button").click()
    expect(page.locator("body")).to_contain_text("Another site may not use this console")
    assert office.done("false_alarm") == office.done("play") == []
