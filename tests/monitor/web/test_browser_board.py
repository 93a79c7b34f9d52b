"""Keeping the board, in a browser."""

import wave
from pathlib import Path
from unittest.mock import patch

from playwright.sync_api import expect

from tests.commands import Command, until
from tests.monitor.web.office import address_of
from tests.monitor.web.screen import has_played, sounds, tile
from tests.monitor.web.shift import MAYDAY, work

CLIPS = Path(__file__).parents[2] / "clips"
# The speech model may have to be fetched, and shares the processor with the browser.
MODEL_PATIENCE_MS = 900_000


def test_audio_played_into_listen_moves_the_board_with_no_reload(tmp_path, screen):
    with Command("listen", "-", "--rate", 8000, "--port", 0, "--data", tmp_path, scripted=False) as listen:
        page = screen(address_of(listen))
        page.evaluate("window.neverReloaded = true")

        def play(name):
            with wave.open(str(CLIPS / f"{name}.wav")) as clip:
                listen.write(bytes(16_000) + clip.readframes(clip.getnframes()) + bytes(48_000))

        play("engine-7-responding")
        expect(tile(page, "Engine 7")).to_contain_text("Responding", timeout=MODEL_PATIENCE_MS)
        play("mayday")
        expect(page.locator(".alarm.waiting.emergency")).to_contain_text("Mayday", timeout=MODEL_PATIENCE_MS)
        sounds(page)
        page.locator("#traffic .line").last.get_by_role("button").click()
        has_played(page, [1])
        assert page.evaluate("window.neverReloaded")


def test_correcting_the_words_moves_the_board_and_keeps_the_original(office, screen):
    office.say(0, "Engine 7 responding.")
    page, other = screen(office.url), screen(office.url)
    page.keyboard.press("j")
    page.keyboard.press("e")
    page.get_by_label("Words").fill("Engine 11 on scene.")
    page.keyboard.press("Enter")
    for each in (page, other):
        expect(tile(each, "Engine 11")).to_contain_text("On scene")
        expect(tile(each, "Engine 7")).to_have_count(0)
    expect(page.locator("#drawer")).to_be_hidden()
    other.get_by_role("link", name="Open or correct").click()
    expect(other.locator(".history")).to_contain_text("Heard as “Engine 7 responding.”")
    other.locator("select").first.select_option("staged")
    other.get_by_role("button", name="Save correction").click()
    expect(tile(page, "Engine 11")).to_contain_text("Staged")


def test_unsure_statuses_are_heard_then_confirmed_or_rejected_by_key(office, screen):
    older = office.say(0, "Engine 7 on scene.", unsure=True, duration_s=0.2)
    newer = office.say(100, "Medic 4 available.", unsure=True, duration_s=0.2)
    page = screen(office.url)
    expect(page.locator("[data-unsure]")).to_have_count(2)
    page.keyboard.press("c")  # nothing is picked, so nothing is confirmed
    page.keyboard.press("u")
    has_played(page, [newer])
    page.keyboard.press("x")
    expect(page.locator("[data-unsure]")).to_have_count(1)
    page.keyboard.press("u")
    has_played(page, [newer, older])
    page.keyboard.press("c")
    expect(tile(page, "Engine 7")).to_contain_text("On scene")
    expect(tile(page, "Medic 4")).to_have_count(0)
    expect(page.locator("[data-unsure]")).to_have_count(0)


def test_a_status_is_set_by_hand_with_the_keyboard_alone(office, screen):
    page = screen(office.url)
    page.keyboard.press("s")
    expect(page.get_by_role("combobox", name="Unit")).to_be_focused()
    page.keyboard.type("engine seven")
    for key in ("Enter", "ArrowRight", "ArrowRight", "Enter"):
        page.keyboard.press(key)
    expect(tile(page, "Engine 7")).to_contain_text("Responding")
    assert office.done("set_status") == [("local console", "Engine 7")]


def test_new_traffic_disturbs_neither_the_picked_line_nor_a_half_typed_correction(office, screen):
    number = office.say(0, "Engine 7 responding.")
    page = screen(office.url)
    page.keyboard.press("j")
    office.say(100, "Medic 4 available.")
    expect(page.locator("#traffic .line")).to_have_count(2)
    expect(page.locator(f'#traffic [data-key="{number}"]')).to_be_focused()
    page.keyboard.press("e")
    page.get_by_label("Words").fill("Engine 7 is")
    office.say(200, MAYDAY)
    expect(page.get_by_role("button", name="Acknowledge")).to_be_in_viewport()
    expect(page.get_by_label("Words")).to_have_value("Engine 7 is")
    expect(page.get_by_label("Words")).to_be_focused()


def test_an_incident_plays_in_order_and_follows_new_traffic(office, screen):
    said = ("Engine 7, respond to 412 Maple Street for a structure fire.", "Engine 7 responding.", "Engine 7 on scene.")
    numbers = [office.say(1000 + 60 * place, text, duration_s=0.2) for place, text in enumerate(said)]
    page = screen(office.url)
    page.locator("#incidents").get_by_role("link", name="412 Maple Street").click()
    expect(page.locator(".track span")).to_have_text(["Dispatched", "Responding", "On scene"])
    page.keyboard.press("p")
    has_played(page, numbers)
    assert until(lambda: office.done("play")[2:]) == [("local console", str(numbers[2]))]
    office.say(1700, "Engine 7 available.")
    expect(page.locator(".track span").last).to_have_text("Available")
    page.go_back()
    expect(tile(page, "Engine 7")).to_contain_text("Available")


def test_traffic_can_be_played_before_it_is_transcribed(office, screen):
    page = screen(office.url)
    with patch.object(office.radio.journal, "hear") as held_up:
        number = office.say(0, "Engine 7 responding.", duration_s=0.2)
    page.locator("#traffic .line", has_text="Not transcribed yet").get_by_role("button").click()
    has_played(page, [number])
    office.radio.journal.hear(*held_up.call_args.args)
    expect(page.locator("#traffic .words")).to_have_text(["Engine 7 responding."])


def test_search_and_the_channel_filter(office, screen):
    work(office.radio)
    page = screen(office.url)
    page.locator(".channel", has_text="fireground").click()
    expect(page.locator("#traffic .line")).to_have_count(2)
    page.keyboard.press("/")
    page.get_by_label("Words").fill("scene")
    page.get_by_label("Unit").fill("ladder one")
    page.keyboard.press("Enter")
    expect(page.locator(".line .words")).to_have_text(["Ladder 1 on scene."])
    page.get_by_label("From").fill("the other day")
    page.keyboard.press("Enter")
    expect(page.locator(".problem")).to_contain_text("the other day")
    expect(page.get_by_label("Words")).to_have_value("scene")


def test_each_channel_has_a_lane_and_they_can_be_put_together(office, screen):
    work(office.radio)
    page = screen(office.url)
    dispatch, fireground = (page.get_by_role("region", name=name, exact=True) for name in ("dispatch", "fireground"))
    office.say(1750, "Command from Ladder 1, the roof is open.", "fireground")
    office.say(1760, "Tanker 5 in quarters.")
    expect(dispatch.locator(".words").first).to_have_text("Tanker 5 in quarters.")
    expect(fireground.locator(".line")).to_have_count(3)
    assert dispatch.bounding_box()["y"] == fireground.bounding_box()["y"]
    page.keyboard.press("j")
    page.keyboard.press("ArrowRight")
    expect(fireground.locator(".line").first).to_be_focused()
    page.get_by_role("link", name="Together").click()
    expect(page.locator(".lane")).to_have_count(0)
    expect(page.locator("#traffic .channel-name").nth(1)).to_have_text("fireground")


def test_a_reminder_shows_until_it_is_dismissed(office, screen):
    work(office.radio)
    page = screen(office.url)
    reminder = page.locator(".reminder", has_text="17 Quarry Lane").filter(has_text="Tone again")
    reminder.get_by_role("button", name="Dismiss").click()
    expect(reminder).to_have_count(0)
    assert len(office.done("dismiss_reminder")) == 1


def test_forms_and_downloads_work_in_place(office, screen):
    office.say(0, "Engine 7 responding, damn it.")
    page = screen(f"{office.url}/reviews?standing=all")
    page.evaluate("window.neverReloaded = true")
    page.get_by_label("Your note").first.fill("It is on the clip.")
    page.get_by_role("button", name="Uphold").first.click()
    expect(page.get_by_role("button", name="Take back")).to_be_visible()
    page.get_by_role("link", name="Exports").click()
    with page.expect_download() as saving:
        page.get_by_role("button", name="statuses as csv").click()
    assert saving.value.suggested_filename.endswith(".csv")
    assert "Engine 7" in saving.value.path().read_text(encoding="utf-8-sig")
    assert page.evaluate("window.neverReloaded")


def test_heard_text_is_only_text(office, screen):
    markup = '<img src=x onerror="window.ran=1"><b id="planted">'
    page = screen(office.url)
    number = office.say(1790, f"Mayday mayday mayday {markup}", channel=markup)
    office.radio.journal.act(markup, "set_status", markup, {"status": "available"})
    expect(page.locator(".tile")).to_contain_text(markup)
    for path in ("/", "/search", "/emergencies", f"/transmissions/{number}"):
        page.goto(office.url + path)
        expect(page.locator("main")).to_contain_text(markup)
        assert page.locator("img, #planted").count() == 0


def test_every_page_fits_each_screen_with_the_acknowledge_button_in_sight(office, screen):
    work(office.radio)
    office.say(1790, MAYDAY)
    page = screen(office.url)
    parts = "[...document.querySelectorAll('body, main, #takeover, .bar nav')]"
    spilling = f"{parts}.filter(e => e.scrollWidth > e.clientWidth)"
    for path in ("/", "/incidents", "/incidents/7", "/unsure", "/emergencies", "/search", "/transmissions/7", "/unit"):
        assert page.goto(office.url + path).ok
        for width, height in ((360, 740), (820, 1180), (1366, 768)):
            page.set_viewport_size({"width": width, "height": height})
            expect(page.locator("#takeover .acknowledge")).to_be_in_viewport(ratio=1)
            assert page.evaluate(f"{spilling}.map(e => e.id || e.tagName)") == [], (path, width)


def test_the_theme_follows_the_system_until_it_is_chosen(office, screen):
    page = screen(office.url, color_scheme="light")
    expect(page.locator(".panel").first).to_have_css("background-color", "rgb(255, 255, 255)")
    page.get_by_role("button", name="Light or dark").click()
    page.reload()
    expect(page.locator("html")).to_have_css("color-scheme", "dark")
