"""The training officer's and the supervisor's forms, in a real browser and with two people at once."""

import zipfile

import pytest
from playwright.sync_api import expect

from monitor.review.reports.reviews import get_finding
from monitor.store.cases import all_cases, get_case
from tests.monitor.web.office import PASSWORD
from tests.monitor.web.screen import sign_in


@pytest.fixture
def oaths(office):
    return [office.say(60 + 20 * number, f"Engine {number + 1}, this fucking pump") for number in range(10)]


@pytest.fixture
def as_person(office, screen):
    def open_as(name, path):
        office.accounts.add(name, "supervisor", PASSWORD)
        page = screen(office.url + path, sound=False)
        sign_in(page, name)
        return page

    return open_as


def verdict_form(page, number):
    return page.get_by_role("form", name=f"Review finding {number}:profanity", exact=True)


def open_a_case(page):
    page.get_by_label("The complainant's account").fill("Swearing.")
    page.get_by_label("Who complained").fill("Ida Marsh")
    page.get_by_role("button", name="Open the case").dblclick()
    expect(page.get_by_role("heading", name="Case 1")).to_be_visible()


def test_a_verdict_keeps_the_place_and_other_notes_and_counts_down(office, oaths, screen):
    page = screen(f"{office.url}/reviews?rule=profanity")
    expect(page.locator("#waiting")).to_contain_text("10 findings await")
    verdict_form(page, oaths[0]).get_by_label("Your note").fill("Half written")
    verdict_form(page, oaths[4]).get_by_label("Your note").fill("Heard it.")
    uphold = verdict_form(page, oaths[4]).get_by_role("button", name="Uphold")
    uphold.scroll_into_view_if_needed()
    top = page.locator("#page").evaluate("main => main.scrollTop")
    uphold.dblclick()
    expect(page.locator("#waiting")).to_contain_text("9 findings await")
    expect(verdict_form(page, oaths[0]).get_by_label("Your note")).to_have_value("Half written")
    assert top > 300 and abs(page.locator("#page").evaluate("main => main.scrollTop") - top) < 300
    assert office.done("review") == [("local console", f"{oaths[4]}:profanity")]


def test_a_stale_page_does_not_reverse_a_colleagues_verdict(office, oaths, as_person):
    pages = [as_person(name, f"/reviews?transmission={oaths[0]}") for name in ("Lee", "Pat")]
    lee, pat = (verdict_form(page, oaths[0]) for page in pages)
    pat.get_by_label("Your note").fill("It was plucking.")
    lee.get_by_label("Your note").fill("Plain as day.")
    lee.get_by_role("button", name="Uphold").click()
    expect(pages[0].get_by_text("Upheld by Lee")).to_be_visible()
    pat.get_by_role("button", name="Dismiss").click()
    expect(pages[1].locator("#toast")).to_contain_text("Lee upheld this finding")
    expect(pages[1].get_by_text("Upheld by Lee")).to_be_visible()
    assert get_finding(office.log, f"{oaths[0]}:profanity").standing == "upheld"
    pat.get_by_role("button", name="Dismiss").click()
    expect(pages[1].get_by_text("Dismissed by Pat")).to_contain_text("It was plucking.")


def test_two_supervisors_on_one_case(office, oaths, as_person):
    lee = as_person("Lee", f"/audits?when={office.radio.start:%Y-%m-%dT%H:%M}")
    open_a_case(lee)
    pat = as_person("Pat", "/audits/1")
    for page, outcome in ((lee, "misuse"), (pat, "unfounded")):
        page.get_by_label("What was found. The").fill(f"It is {outcome}.")
        page.get_by_label("Outcome").select_option(outcome)
    lee.get_by_label("Add a note").fill("Phoned the chief.")
    lee.get_by_role("button", name="Add the note").click()
    expect(lee.get_by_text("noted: Phoned the chief.")).to_be_in_viewport()
    expect(lee.get_by_label("Add a note")).to_have_value("")
    lee.get_by_role("button", name="Record the outcome").click()
    expect(lee.get_by_role("heading", name="Change the outcome")).to_be_visible()
    pat.get_by_role("button", name="Record the outcome").click()
    expect(pat.locator("#toast")).to_contain_text("Lee decided: Upheld as misuse. It is misuse.")
    expect(pat.get_by_role("heading", name="Change the outcome")).to_be_visible()
    expect(pat.get_by_label("What was found. The")).to_have_value("It is unfounded.")
    lee.get_by_role("button", name="Close the case").dblclick(delay=150)
    expect(lee.get_by_role("button", name="Reopen")).to_be_visible()
    lee.locator("#letter-complainant summary").click()
    lee.emulate_media(media="print")
    assert "Marsh" not in lee.locator("body").inner_text()
    case = get_case(office.log, 1)
    assert (len(all_cases(office.log)), case.decision.by, case.state) == (1, "Lee", "closed")


def test_from_a_bar_to_its_traffic_and_into_a_lesson(office, oaths, screen):
    page = screen(f"{office.url}/reports")
    page.evaluate("window.neverLeft = true")
    page.locator("svg a:has(rect.plain)").first.click()
    expect(page.get_by_role("heading", level=1)).to_contain_text("Transmissions, dispatch, the hour from")
    page.get_by_text("Add to a lesson").first.click()
    page.get_by_label("Lesson", exact=True).first.fill("Pumps")
    page.get_by_role("button", name="To follow").first.click()
    expect(page.locator("#toast")).to_have_text("Added to the lesson.")
    assert page.evaluate("neverLeft") and office.done("lesson") == [("local console", "Pumps")]


def test_marking_words_and_taking_the_public_copy(office, screen):
    office.say(60, "Medic 4, she is diabetic, door code is 4417")
    page = screen(f"{office.url}/release?channel=dispatch")
    page.get_by_role("button", name="Withhold what is suggested").click()
    expect(page.locator(".released")).to_have_text("Medic 4, she is diabetic, door code is [withheld]")
    page.locator(".word", has_text="diabetic").click()
    page.get_by_label("Reason").last.select_option("medical")
    page.get_by_role("button", name="Withhold", exact=True).last.click()
    expect(page.locator(".released")).to_have_text("Medic 4, she is [withheld] door code is [withheld]")
    page.get_by_label("as released").click()
    page.wait_for_function("() => heard.clips.length === 1")
    with page.expect_download() as taken:
        page.get_by_role("link", name="Take the public copy").click()
    with zipfile.ZipFile(taken.value.path()) as copy:
        assert b"diabetic" not in copy.read("transcript.html") and b"medical details" in copy.read("withheld.csv")
