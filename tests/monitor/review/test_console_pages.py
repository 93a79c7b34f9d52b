import io
import zipfile
from datetime import datetime, timedelta, timezone

import pytest
from starlette.testclient import TestClient

from monitor.config.file import Config, Setup
from monitor.review.handover import accesses
from monitor.review.reports.reviews import get_finding
from monitor.store.cases import get_case
from monitor.web.app import build_app
from monitor.web.station import Station

SEARCH = "/audits?when=about+9+last+Tuesday,+on+dispatch"


@pytest.fixture
def station(radio):
    return Station(Setup(Config(data=radio.log.folder, profile="rutland")), radio.journal)


@pytest.fixture
def client(station):
    return TestClient(build_app(station), base_url="http://127.0.0.1", headers={"Accept": "text/html"})


def test_reviewing_a_finding(client, radio):
    assert "4:profanity" in client.get("/reviews").text
    form = {"finding": "4:profanity", "verdict": "dismissed", "back": "//example.org"}
    assert client.post("/reviews", data=form).status_code == 400
    done = client.post("/reviews", data=form | {"note": "<b>Misheard</b>"}, follow_redirects=False)
    assert done.headers["location"] == "/reviews"
    assert get_finding(radio.log, "4:profanity").review.by == "local console"
    assert "4:profanity" not in client.get("/reviews").text
    assert "&lt;b&gt;Misheard" in client.get("/reviews?transmission=4").text


def test_the_list_of_findings_turns_pages(client, radio):
    numbers = [radio.say(90_000 + 600 * n, "Oh shit") for n in range(26)]
    first, second = client.get("/reviews?rule=misuse").text, client.get("/reviews?rule=misuse&skip=25").text
    assert "skip=25" in first and f'"{numbers[-1]}:profanity' in first and f'"{numbers[0]}:profanity' not in first
    assert f'"{numbers[0]}:profanity' in second and "skip=50" not in second


def test_looking_at_the_report_exports_nothing_and_saving_it_does(client, radio):
    assert "Findings by rule" in client.get("/reports").text and not accesses(radio.log)
    saved = client.get("/reports/page?save=true&department=Castleton")
    assert "attachment" in saved.headers["content-disposition"] and "Radio etiquette: Castleton" in saved.text
    assert [action.target for action in accesses(radio.log)] == ["report"]


def test_a_complaint_from_search_to_package(client, radio):
    assert "4 found" in client.get(SEARCH).text
    case = client.post(SEARCH, data={"account": "Someone swore.", "department": "castleton"})
    assert case.url.path == "/audits/1" and "oral warning" in case.text
    client.post("/audits/1/evidence", data={"change": "marked", "transmission": "4"})
    client.post("/audits/1/evidence", data={"change": "removed", "transmission": "7"})
    client.post("/audits/1/notes", data={"text": "The crew was asked."})
    client.post("/audits/1/decision", data={"outcome": "misuse", "note": "I listened to it."})
    client.post("/audits/1/responses", data={"recipient": "chief", "text": "Dear Chief"})
    client.post("/audits/1/state", data={"state": "closed"})
    kept = get_case(radio.log, 1)
    assert (kept.found, kept.marked, kept.state, kept.department) == ([3, 4, 5], [4], "closed", "Castleton")
    with zipfile.ZipFile(io.BytesIO(client.get("/audits/1/package").content)) as package:
        assert package.read("responses/chief.txt") == b"Dear Chief\n"
    assert "exported case 1" in client.get("/audits/access").text
    assert "Case 1" in client.get("/audits/history?department=Castleton").text


@pytest.mark.parametrize(
    ("path", "words"),
    [
        ("/reports?since=whenever", "not a date or time"),
        ("/reports?incident=x", "Give digits only"),
        ("/reviews?unit=Engine+99", "no unit"),
        ("/audits?when=03/04/2026", "ambiguous"),
        ("/audits?when=today&margin=99999999999999", "at most 1440"),
        ("/audits/7", "no case 7"),
        ("/exports/findings?format=doc", "no format"),
    ],
)
def test_bad_input_is_explained(client, path, words):
    answer = client.get(path)
    assert answer.status_code == 400 and words in answer.text


@pytest.mark.parametrize(
    ("role", "allowed"),
    [("dispatcher", 3), ("training_officer", 7), ("supervisor", 10)],
)
def test_each_role_reaches_only_its_pages(client, station, role, allowed):
    paths = ["/exports", "/exports/statuses", "/exports/neris", "/exports/findings", "/reports", "/reports/page"]
    paths += ["/reviews", "/audits", "/audits/access", "/exports/evidence"]
    token = {"Authorization": f"Bearer {station.accounts.add_token('token', role, writes=True)}"}
    assert [client.get(path, headers=token).status_code for path in paths] == [200] * allowed + [403] * (10 - allowed)
    opened = client.post(SEARCH, data={"account": "Someone swore."}, headers=token)
    assert opened.status_code == (200 if role == "supervisor" else 403)


@pytest.mark.parametrize("path", ["/transmissions/{}", "/reviews?transmission={}", "/exports/transmissions"])
def test_with_no_zone_every_page_shows_this_computers_clock(client, radio, path):
    radio.start = datetime(2026, 3, 20, 1, 23, 45, tzinfo=timezone(timedelta(hours=5, minutes=17)))
    page = client.get(path.format(radio.say(0, "Oh shit"))).text
    assert f"{radio.start.astimezone():%H:%M:%S}" in page and " 01:23:45" not in page
