"""Emergencies and failures, as a dispatcher sees and hears them."""

from dataclasses import replace

from playwright.sync_api import expect

from models.health import Health
from models.records import AlertRecord
from models.times import now
from models.traffic import Spot, Transmission
from monitor.store import evidence
from tests.commands import until
from tests.monitor.web.office import PASSWORD, listening
from tests.monitor.web.screen import falls_silent, has_played, sign_in, sounds, tile
from tests.monitor.web.shift import MAYDAY


def test_a_mayday_sounds_in_two_browsers_and_one_key_clears_both(office, screen):
    for name in ("desk one", "desk two"):
        office.accounts.add(name, "dispatcher", PASSWORD)
    first, second = screen(office.url, sound=False), screen(f"{office.url}/incidents", sound=False)
    sign_in(first, "desk one")
    sign_in(second, "desk two")

    number = office.say(1790, MAYDAY, "fireground", duration_s=0.3)
    for page in (first, second):
        alarm = page.locator(".alarm.waiting")
        expect(alarm.get_by_role("heading")).to_have_text("Mayday Engine 7")
        expect(alarm).to_contain_text("trapped on the second floor")
        expect(alarm).to_contain_text(office.radio.journal.profile.procedure.next_steps["mayday"][0])
        sounds(page)
    expect(first.locator(".channel", has_text="fireground")).to_contain_text("Air priority")
    first.keyboard.press("r")
    has_played(first, [number])
    sounds(first)

    second.keyboard.press("a")
    for page in (first, second):
        expect(page.locator(".alarm")).to_contain_text("Acknowledged by desk two at")
        falls_silent(page)
    assert until(lambda: office.done("acknowledge")) == [("desk two", str(number))]

    release = first.get_by_role("button", name="Release")
    release.dblclick()
    assert office.done("release") == []
    until(lambda: first.evaluate("document.querySelector('[data-post$=release]')?.click()") or office.done("release"))
    expect(second.locator(".alarm")).to_have_count(0)
    assert office.done("release")[0] == ("desk one", str(number))


def test_the_alarm_lasts_from_page_to_page_and_typing_does_not_acknowledge_it(office, screen):
    page = screen(office.url)
    office.say(1790, MAYDAY)
    sounds(page)
    for name in ("Reports", "Audits", "Search"):
        page.get_by_role("link", name=name, exact=True).click()
        expect(page.locator(".bar [aria-current]")).to_have_text(name)
        expect(page.locator(".alarm.waiting")).to_be_in_viewport()
    page.keyboard.type("a ladder")
    expect(page.get_by_label("Words")).to_have_value("a ladder")
    sounds(page)
    assert page.evaluate("heard.sounds").count("lasting") == 1
    page.keyboard.press("F2")
    falls_silent(page)


def test_a_second_mayday_needs_its_own_acknowledgement(office, screen):
    first = office.say(1780, MAYDAY)
    office.say(1790, "Mayday, mayday, mayday, Ladder 1, lost in the basement.")
    page = screen(office.url)
    expect(page.locator(".tally")).to_contain_text("2 alarms")
    page.keyboard.press("a")
    expect(page.locator(".alarm.waiting h2")).to_have_text(["Mayday Ladder 1"])
    expect(page.locator(".alarm").first).to_contain_text("Ladder 1")
    sounds(page)
    assert until(lambda: office.done("acknowledge")) == [("local console", str(first))]


def test_a_possible_emergency_chimes_once_and_sounds_when_it_proves_real(office, screen):
    page = screen(office.url)
    heard = evidence.add_transmission(office.log, "key", Transmission(time=now(), channel="dispatch", duration_s=2))
    office.radio.journal.spot(heard, [Spot("mayday", "possible", "mayday", 0.5)])
    expect(page.locator(".alarm.waiting")).to_contain_text("Possible mayday")
    page.keyboard.press("a")
    until(lambda: office.done("acknowledge"))
    assert page.evaluate("heard.sounds") == ["once"]
    office.radio.journal.spot(heard, [Spot("mayday", "emergency", "mayday", 0.9)])
    sounds(page)


def test_a_stopped_server_is_shown_and_nothing_is_missed(office, screen):
    office.say(0, "Engine 7 responding.")
    page = screen(office.url)
    expect(page.locator("#lost")).to_be_hidden()
    office.stop()
    expect(page.get_by_text("Connection lost")).to_be_visible()
    expect(page.locator(".channel .health")).to_be_hidden()
    until(lambda: page.evaluate("heard.sounds") == ["once"])

    office.say(1700, "Engine 7 on scene.")
    office.say(1790, MAYDAY)
    office.start()
    expect(page.locator("#lost")).to_be_hidden()
    expect(tile(page, "Engine 7")).to_contain_text("On scene")
    expect(page.locator("#traffic .line")).to_have_count(3)
    sounds(page)


def test_with_no_server_the_alarm_can_be_silenced_until_it_returns(office, screen):
    office.say(1790, MAYDAY)
    page = screen(office.url)
    sounds(page)
    office.stop()
    expect(page.get_by_text("Connection lost")).to_be_visible()
    page.keyboard.press("a")
    falls_silent(page)
    office.start()
    sounds(page)
    assert office.done("acknowledge") == []


def test_a_link_that_goes_silent_without_closing_is_lost_too(office, screen):
    def unplug(page):
        page.route_web_socket("**/live?*", lambda socket: None)
        page.route("**/live?*", lambda route: None)

    page = screen(office.url, before=unplug)
    expect(page.get_by_text("Connection lost")).to_be_visible()
    page.unroute_all(behavior="ignoreErrors")


def test_updates_arrive_through_a_proxy_that_refuses_websockets(office, screen):
    page = screen(office.url, before=lambda page: page.route_web_socket("**/live?*", lambda socket: socket.close()))
    office.say(0, "Engine 7 responding.")
    expect(tile(page, "Engine 7")).to_contain_text("Responding")
    expect(page.locator("#lost")).to_be_hidden()


def test_blocked_sound_is_shown_until_a_key_is_pressed(office, screen):
    office.say(1790, MAYDAY)
    page = screen(office.url, sound=False)
    expect(page.get_by_text("Sound is off")).to_be_visible()
    assert page.evaluate("loudness()") == 0
    page.get_by_role("button", name="Turn sound on").click()
    expect(page.get_by_text("Sound is off")).to_be_hidden()
    sounds(page)


def test_every_kind_of_ill_health_is_shown_on_any_page(office, screen):
    page = screen(f"{office.url}/search")
    behind = replace(listening("behind").channels[0], backlog=12, lag_s=95.0)
    for health, words in (
        (listening("lost"), "Not hearing dispatch"),
        (Health(listening=True, channels=(behind,)), "12 transmissions not yet read, for up to 1m 35s"),
        (listening(faults=("The disk is full.",)), "The disk is full."),
        (listening("starting"), "Not yet hearing dispatch"),
        (Health(listening=False), "Not listening"),
    ):
        office.health = health
        expect(page.locator("#troubles")).to_contain_text(words)
    office.health = listening()
    expect(page.locator("#troubles .trouble")).to_have_count(0)


def test_an_emergency_that_the_log_cannot_take_still_takes_over(office, screen):
    page = screen(office.url)
    alert = AlertRecord(
        id="-1:mayday",
        time=now(),
        transmission=-1,
        channel="dispatch",
        kind="mayday",
        level="emergency",
        unit="Engine 7",
    )
    office.health = listening(unlogged=(alert,))
    expect(page.locator(".alarm.waiting")).to_contain_text("Not in the log yet")
    sounds(page)
    page.keyboard.press("a")
    falls_silent(page)


def test_losing_a_session_is_shown(office, screen):
    page = screen(office.url)
    office.accounts.add("desk one", "dispatcher", PASSWORD)
    expect(page.get_by_text("Signed out")).to_be_visible()
    page.get_by_role("link", name="Sign in").click()
    sign_in(page, "desk one")
