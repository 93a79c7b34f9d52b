"""Bundled profiles, and the files that users lay over them."""

import pytest

from models.errors import WatchdeskError
from models.profile_checks import check_patterns
from models.profile_files import BUNDLED, load_profile
from parsers.parser import parser_for

HARBOR = """
extends = "plain"
centre = "Harbor Control"
departments = ["Riverton", "Oak Bluff"]
roster = ["Riverton Engine 5", "Big Red", 4410]
streets = ["Cañada", "Broadway"]
hospitals = ["Seaview"]
watch_words = ["school bus"]
tones = [{ department = "Riverton", hz = [682.5, 953.7] }]

[radio_ids]
7001 = "Riverton Engine 5"

[channels]
"County Main" = "dispatch"

[codes]
"signal 9" = "on_scene"
"10-8" = "responding"
"signal 100" = "emergency_traffic"

[statuses]
in_quarters = ["tucked in"]

[phrases]
profanity = ["dagnabbit"]

[rules]
filler = false
retone_due.limit_s = 90
"""


@pytest.fixture
def write(tmp_path):
    def save(text, name="harbor.toml"):
        path = tmp_path / name
        path.write_bytes(text if isinstance(text, bytes) else text.encode())
        return path

    return save


def statuses(profile, text):
    return [(report.unit.name, report.status) for report in parser_for(profile).parse(text).statuses]


@pytest.mark.parametrize("name", BUNDLED)
def test_a_bundled_profile_passes_the_checks_that_users_files_must(name):
    profile = load_profile(name)
    check_patterns(profile, profile, name)
    assert profile.name == name


def test_a_users_file_adds_to_the_profile_that_it_extends(write):
    profile = load_profile(write(HARBOR))
    parse = parser_for(profile).parse
    assert statuses(profile, "Harbor Control, Engine 5, signal nine") == [("Riverton Engine 5", "on_scene")]
    assert statuses(profile, "big red is tucked in, 4410 is 10-8") == [
        ("Big Red", "in_quarters"),
        ("4410", "responding"),
    ]
    assert statuses(profile, "Oak Bluff Medic 2 en route to Seaview") == [("Oak Bluff Medic 2", "transporting")]
    assert statuses(profile, "Ladder 3 in quarters") == [("Ladder 3", "in_quarters")]
    assert parse("medic 2 respond to 12 canada for a fall").address == "12 Cañada"
    assert [alert.kind for alert in parse("signal 100, it's a school bus").alerts] == [
        "emergency_traffic",
        "watch_word",
    ]
    assert parse("Dagnabbit").cue("profanity")
    assert (profile.name, profile.role_of("county main")) == ("harbor", "dispatch")
    assert profile.radio_ids == {"7001": "Riverton Engine 5"}
    assert profile.tones[0].hz == (682.5, 953.7)
    assert (profile.rules["filler"].enabled, profile.rules["retone_due"].limit_s) == (False, 90)
    assert load_profile("plain").rules["filler"].enabled


def test_a_file_extends_another_beside_it_and_drops_what_it_does_not_want(write):
    write(HARBOR, "county.toml")
    profile = load_profile(write('extends = "county.toml"\n[drop]\nhospitals = ["Seaview"]\ncodes = true\n'))
    assert (profile.centre, profile.hospitals, profile.codes) == ("Harbor Control", (), {})
    assert statuses(profile, "Engine 9 is 10-8") == []


def test_any_profile_can_switch_on_code_20(write):
    profile = load_profile(write('extends = "capital"\nalerts.code20 = true'))
    assert [alert.kind for alert in parser_for(profile).parse("Berlin K1, code twenty").alerts] == ["code20"]


def test_no_profile_can_hide_a_mayday(write):
    profile = load_profile(write('[drop]\nalerts = true\n[spellings]\nmonday = ["mayday"]'))
    assert [alert.level for alert in parser_for(profile).parse("Mayday").alerts] == ["emergency"]


@pytest.mark.parametrize(
    "saved",
    [
        HARBOR.encode("utf-8-sig"),
        HARBOR.encode("utf-16"),
        HARBOR.replace("\n", "\r\n").encode("cp1252"),
        HARBOR.replace("\n", "\r").encode("mac_roman"),
        HARBOR.replace('"Harbor Control"', "\u201cHarbor Control\u201d").replace(" = ", "\u00a0= "),
        HARBOR.replace("ñ", "n\u0303"),
        HARBOR.replace("centre", "center").replace('"plain"', '"Plain"').replace('["Seaview"]', '" Seaview "'),
    ],
    ids=["bom", "utf-16", "windows", "old mac", "word processor", "decomposed", "loosely typed"],
)
def test_a_file_as_people_save_it_reads_like_a_clean_one(write, saved):
    assert load_profile(write(HARBOR)) == load_profile(write(saved))


@pytest.mark.parametrize(
    ("text", "key", "remedy"),
    [
        ('rooster = ["Engine 1"]', "rooster", "Did you mean roster?"),
        ('extends = "elpaso"', "extends", "Did you mean el-paso?"),
        ('extends = "harbor.toml"', "extends", "circle"),
        ('extends = "gone.toml"', "extends", "Check the path"),
        ("[rules.filer]\nenabled = false", "rules.filer", "Did you mean filler?"),
        ("[rules.filler]\nenable = false", "rules.filler.enable", "Did you mean enabled?"),
        ("[rules.filler]\nlimit_s = 4", "rules.filler.limit_s", "no such limit"),
        ("[rules.retone_due]\nlimit_s = -4", "rules.retone_due.limit_s", "greater than or equal to 1"),
        ('[rules.retone_due]\nlimit_s = "two minutes"', "rules.retone_due.limit_s", "must be a number"),
        ('[units]\nroster = ["Engine 1"]', "units.roster", "above the first [table]"),
        ('[codes]\n"10-97" = "onscene"', "codes.10-97", "Did you mean on_scene?"),
        ('[statuses]\navailible = ["free"]', "statuses.availible", "Did you mean available?"),
        ('[channels]\n"Fire 2" = "tactcal"', 'channels."Fire 2"', "Did you mean tactical?"),
        ('[phrases]\nprofanty = ["darn"]', "phrases.profanty", "Did you mean profanity?"),
        ('[phrases]\nprofanity = ["(darn"]', "phrases.profanity", "lacks a closing )"),
        ('watch_words = ["{nmber} car pileup"]', "watch_words", "Did you mean number?"),
        ('watch_words = ["<_bsu>"]\n[phrases]\n_bus = ["bus"]', "watch_words", "Did you mean _bus?"),
        ('[phrases]\n_a = ["<_b>"]\n_b = ["x <_a>"]', "phrases._a", "leads back to itself"),
        ('[[tones]]\ndepartment = "A"\nhertz = [700]', "tones (item 1).hertz", "Did you mean hz?"),
        ('[units]\napproved = ["Engin"]', "units.approved", "Did you mean Engine?"),
        ("alerts.mayday = false", "alerts.mayday.enabled", "cannot be switched off"),
        ('[drop]\ncodes = ["10-79"]', "drop.codes", "Did you mean"),
        ("", "no settings", "extends"),
        ("centre = Harbor", "line 1", "Put text in quotes"),
    ],
)
def test_a_mistake_is_reported_with_its_key_and_a_remedy(write, text, key, remedy):
    with pytest.raises(WatchdeskError) as raised:
        load_profile(write(text))
    message = str(raised.value)
    assert "harbor.toml" in message and key in message and remedy in message
    assert "\n" not in message


def test_an_unknown_profile_gets_the_nearest_name():
    with pytest.raises(WatchdeskError, match="Did you mean capital"):
        load_profile("capitol")
