"""`parse`, and a sixth agency through `process`, as a user runs them."""

import json
import subprocess
import sys

SIXTH_AGENCY = """
centre = "Firecom"
named_first = "caller"
departments = ["Ashby", "Stone Creek"]
hospitals = ["Lakeshore"]

[units]
department = "required"
types = { Mule = [] }

[codes]
"signal 13" = "distress"

[statuses]
on_scene = ["wheels stopped"]

[rules]
pleasantry = { enabled = true, section = "SOG 12" }
filler = false
retone_due.limit_s = 45
"""
TRAFFIC = {
    0: "Firecom to Ashby Mule 2, respond to 9 Kiln Road for a brush fire",
    70: "Ashby Mule 2 to Firecom, go ahead and show me responding",
    200: "Ashby Mule 2, wheels stopped, thank you, have a good night",
    300: "Stone Creek Medic 1 en route to Lakeshore",
    400: "Ashby Mule 2, signal thirteen",
}


def watchdesk(*arguments, given=b""):
    done = subprocess.run([sys.executable, "-m", "monitor", *map(str, arguments)], input=given, capture_output=True)
    return done.returncode, done.stdout.decode(), done.stderr.decode()


def test_a_sixth_agency_needs_only_a_toml_file(tmp_path):
    (tmp_path / "valley.toml").write_text(SIXTH_AGENCY)
    lines = ({"time": f"2026-03-14T09:{at // 60:02}:{at % 60:02}+00:00", "text": text} for at, text in TRAFFIC.items())
    (tmp_path / "day.jsonl").write_text("\n".join(map(json.dumps, lines)))
    code, out, err = watchdesk(
        "process", tmp_path / "day.jsonl", "--profile", tmp_path / "valley.toml", "--data", tmp_path / "data", "--json"
    )
    assert code == 0, err
    records = [json.loads(line) for line in out.splitlines()]

    def of(kind, *fields):
        return [tuple(record[field] for field in fields) for record in records if record["type"] == kind]

    assert of("status", "unit", "status") == [
        ("Ashby Mule 2", "dispatched"),
        ("Ashby Mule 2", "responding"),
        ("Ashby Mule 2", "on_scene"),
        ("Stone Creek Medic 1", "transporting"),
    ]
    assert of("alert", "kind", "level", "unit") == [("distress", "emergency", "Ashby Mule 2")]
    assert of("finding", "rule") == [("pleasantry",)]
    assert ("retone_due",) in of("reminder", "rule")


def test_parse_says_what_it_found_and_why():
    code, out, _ = watchdesk("parse", "Dispatch, Engine 4 is on the scene.", "Is Medic 2 en route?\x1b[2J")
    assert code == 0
    assert 'Engine 4: on_scene  <- "on the scene" by on [the] scene' in out
    assert "it is a question" in out
    assert "\x1b" not in out


def test_parse_reads_lines_of_input_as_json():
    _, out, _ = watchdesk("parse", "-", "--json", "--profile", "el-paso", given=b"311 clear\r\n\n\xff mayday\n")
    first, second = map(json.loads, out.splitlines())
    assert (first["statuses"][0]["unit"]["name"], first["statuses"][0]["status"]) == ("311", "available")
    assert second["alerts"][0]["kind"] == "mayday"


def test_parse_refuses_an_unknown_profile_in_one_line():
    code, out, err = watchdesk("parse", "311 clear", "--profile", "rutlnd")
    assert (code, out, err.count("\n")) == (1, "", 1)
    assert "Did you mean rutland?" in err
