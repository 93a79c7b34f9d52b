"""The JSON API, through a real server."""

import json
import re
from datetime import timedelta
from pathlib import Path

import pytest

from models.times import iso, now
from monitor.store import evidence
from monitor.web.app import API_ROUTERS
from tests.commands import until
from tests.monitor.web.shift import MAYDAY, radio_of, work


def board(api):
    return {unit["unit"]: unit["status"] for unit in api.get("/api/units").json()}


def events(lines):
    """The records of a stream, each checked against its event's id."""
    fields = {}
    for line in lines:
        name, _, value = line.partition(": ")
        fields[name] = value
        if not line:
            if "data" in fields and "event" not in fields:
                record = json.loads(fields["data"])
                assert record["seq"] == int(fields["id"])
                yield record
            fields = {}


@pytest.mark.parametrize(("seconds", "paged"), [(1700, ["alert", "emergency"]), (-7200, [])])
def test_the_stream_marks_as_live_only_the_correction_that_uncovers_a_recent_emergency(office, api, seconds, paged):
    number = office.say(seconds, "Maybe, maybe, Engine 7.")
    for text in (MAYDAY, f"{MAYDAY} Side Charlie."):
        api.post(f"/api/transmissions/{number}/correct", json={"text": text})
    found = list(events(api.get("/api/events?after=0&follow=false&types=alert,emergency").iter_lines()))
    assert "Side Charlie" in found[-1]["words"]
    assert sorted(event["type"] for event in found if event["live"]) == paged


def test_units_are_in_natural_order_and_a_stale_status_is_unknown(office, api):
    office.say(-13 * 3600, "Engine 10 on scene.")
    office.say(0, "Engine 2 responding.")
    office.say(100, "Engine 3 responding.", unsure=True)
    found = [(unit["unit"], unit["status"], unit["last_status"]) for unit in api.get("/api/units").json()]
    assert found == [("Engine 2", "responding", "responding"), ("Engine 10", "unknown", "on_scene")]


def test_lists_are_filtered(office, api):
    work(office.radio)

    def texts(query):
        return [heard["text"] for heard in api.get(f"/api/transmissions?{query}").json()]

    assert texts("unit=ladder one&channel=FIREGROUND") == ["Ladder 1 to command, primary search complete."]
    assert texts('words="smoke showing" fire') == texts("words=wood") != []
    start = office.radio.start
    period = f"since={iso(start + timedelta(seconds=20))}&until={iso(start + timedelta(seconds=60))}"
    assert texts(f"{period}&order=oldest") == ["Medic 2 is in quarters.", "Tanker 5 available."]
    addresses = [incident["address"] for incident in api.get("/api/incidents?state=open").json()]
    assert addresses == ["17 Quarry Lane", "412 Maple Street", "88 Lake Road"]
    assert [alert["kind"] for alert in api.get("/api/alerts").json()] == ["working_fire"]
    assert [status["unit"] for status in api.get("/api/statuses?state=review").json()] == ["Engine 3"]


def test_following_the_next_link_gives_every_record_once(office, api):
    work(office.radio)
    found, url = [], "/api/transmissions?limit=4&order=oldest"
    while url:
        answer = api.get(url)
        found += [heard["id"] for heard in answer.json()]
        url = answer.links.get("next", {}).get("url")
    assert found == list(range(1, 20))


def test_the_stream_follows_on_from_a_list_and_resumes_with_nothing_missed(office, api):
    office.say(0, "Engine 7 responding.")
    position = api.get("/api/units").headers["Watchdesk-Seq"]
    office.say(100, "Engine 7 on scene.")
    address = f"/api/events?after={position}&types=status"
    with api.stream("GET", address) as stream:
        coming = events(stream.iter_lines())
        assert next(coming)["status"] == "on_scene"
        office.say(200, "Engine 7 available.")
        last = next(coming)
    assert last["status"] == "available"

    office.stop()
    office.say(300, "Engine 7 in quarters.")
    office.start()
    with api.stream("GET", address, headers={"Last-Event-ID": str(last["seq"])}) as stream:
        coming = events(stream.iter_lines())
        assert next(coming)["status"] == "in_quarters"
        radio_of(office.data).say(400, "Engine 7 out of service.")  # as another program would
        assert next(coming)["status"] == "out_of_service"


def test_replaying_the_stream_gives_the_log_as_it_stands(office, api):
    work(office.radio)
    api.post("/api/transmissions/5/correct", json={"text": "Medic 6 responding."})
    copy = {}
    for record in events(api.get("/api/events?after=0&follow=false&types=status").text.splitlines()):
        copy[record["id"]] = record
    assert copy["5:Medic 4:responding"]["withdrawn"]
    standing = {key for key, record in copy.items() if not record["withdrawn"]}
    assert standing == {status["id"] for status in api.get("/api/statuses").json()}


def test_a_stream_reports_health_and_ends_when_its_token_is_revoked(office, api):
    token = office.accounts.add_token("cad", "dispatcher")
    with api.stream("GET", "/api/events", headers={"Authorization": f"Bearer {token}"}) as stream:
        lines = stream.iter_lines()
        assert [next(lines), next(lines)] == ["id: 0", "event: health"]
        office.accounts.revoke_token("cad")
        office.say(0, "Engine 7 responding.")
        assert "Engine 7" not in "".join(lines)


def test_acknowledging_releasing_and_a_false_alarm_are_separate(office, api):
    first, second = office.say(1700, MAYDAY), office.say(1750, "Mayday, mayday, mayday, Ladder 1, lost.")
    acknowledged = api.post(f"/api/emergencies/{first}/acknowledge").json()
    assert (acknowledged["state"], acknowledged["acknowledged_by"]) == ("open", "local console")
    assert api.post(f"/api/emergencies/{first}/acknowledge").json() == acknowledged
    assert [each["id"] for each in api.get("/api/emergencies?state=unacknowledged").json()] == [second]
    assert api.post(f"/api/emergencies/{first}/release").json()["state"] == "released"
    assert api.post(f"/api/emergencies/{second}/false-alarm").json()["state"] == "false_alarm"
    assert [len(office.done(kind)) for kind in ("acknowledge", "release", "false_alarm")] == [1, 1, 1]


def test_a_correction_moves_the_board_and_the_findings(office, api):
    number = office.say(0, "Engine 7 responding, damn it.")
    assert "profanity" in [finding["rule"] for finding in api.get("/api/findings").json()]
    api.post(f"/api/transmissions/{number}/correct", json={"text": "Engine 11 responding."})
    assert board(api) == {"Engine 11": "responding"}
    assert api.get("/api/findings").json() == []
    assert api.get(f"/api/transmissions/{number}").json()["original_text"] == "Engine 7 responding, damn it."


def test_an_unsure_status_is_answered_once(office, api):
    number = office.say(0, "Engine 7 on scene.", unsure=True)
    assert board(api) == {}
    assert api.post(f"/api/transmissions/{number}/confirm").status_code == 200
    assert api.post(f"/api/transmissions/{number}/reject").status_code == 409
    assert board(api) == {"Engine 7": "on_scene"}


@pytest.mark.parametrize("typed", ["Engine 7", " engine  7 ", "engine seven", "E7"])
def test_a_typed_unit_makes_no_second_unit(office, api, typed):
    office.say(0, "Engine 7 responding.")
    api.post("/api/statuses", json={"unit": typed, "status": "available"})
    assert board(api) == {"Engine 7": "available"}


def test_a_clip_is_served_in_pieces_and_its_playing_is_logged_once(office, api):
    number = office.say(0, "Engine 7 responding.")
    path, url = office.data / evidence.clip(office.log, number).path, f"/api/transmissions/{number}/clip"
    whole = api.get(url)
    assert (whole.content, whole.headers["content-type"]) == (path.read_bytes(), "audio/flac")
    assert api.get(url, headers={"Range": "bytes=0-3"}).content == b"fLaC"
    assert until(lambda: office.done("play"))[0] == ("local console", str(number))
    path.unlink()
    assert api.get(url).status_code == 410


def test_bad_requests_get_one_line_and_change_nothing(office, api):
    office.say(0, "Engine 7 responding.")
    tomorrow = iso(now() + timedelta(days=1))
    for method, url, body, status in (
        ("GET", "/api/transmissions?since=soonish", None, 400),
        ("GET", f"/api/transmissions?since={tomorrow}&until=2001-01-01", None, 400),
        ("GET", "/api/transmissions?limit=1001", None, 422),
        ("GET", "/api/transmissions?units=Engine 7", None, 422),
        ("GET", f"/api/transmissions/{2**64}", None, 422),
        ("GET", "/api/transmissions/9/clip", None, 404),
        ("GET", "/api/incidents?unit=Engine 7", None, 422),
        ("GET", "/api/events?after=999", None, 409),
        ("GET", "/api/events?types=gossip", None, 422),
        ("GET", "/api/nothing", None, 404),
        ("POST", "/api/emergencies/1/acknowledge", None, 404),
        ("POST", "/api/reminders/a/b/dismiss", None, 404),
        ("POST", "/api/statuses", '{"unit": " ", "status": "available"}', 422),
        ("POST", "/api/statuses", '{"unit": "Engine\\u00007", "status": "available"}', 422),
        ("POST", "/api/statuses", '{"unit": "Engine 7", "status": "asleep"}', 422),
        ("POST", "/api/statuses", "{", 422),
        ("POST", "/api/transmissions/1/correct", "{}", 422),
        ("POST", "/api/transmissions/1/correct", '{"text": "\\ud800"}', 422),
        ("POST", "/api/transmissions/1/correct", json.dumps({"text": "a" * 5001}), 422),
    ):
        answer = api.request(method, url, content=body, headers={"Content-Type": "application/json"})
        assert answer.status_code == status, url
        assert "\n" not in answer.json()["detail"]
    assert office.log.db.execute("SELECT count(*) FROM actions").fetchone() == (0,)


def test_the_manual_lists_exactly_the_routes():
    manual = (Path(__file__).parents[3] / "docs" / "api.md").read_text(encoding="utf-8")
    served = {
        f"{method} {route.path.replace(':path', '')}"
        for router in API_ROUTERS
        for route in router.routes
        for method in route.methods
    }
    assert set(re.findall(r"^\| `((?:GET|POST) /api/[^`]+)`", manual, re.MULTILINE)) == served
