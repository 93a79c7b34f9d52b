import re
import tomllib
from pathlib import Path
from typing import Literal

import pytest
from hypothesis import given
from hypothesis import strategies as st
from pydantic import Field

from models.errors import WatchdeskError
from models.settings import Settings
from monitor.config import keys, reference
from monitor.config.file import Config, load_setup
from monitor.config.template import template
from tests.commands import run_here

EVERY_KEY = {".".join((*table.path, key.name)): key for table in keys.tables() for key in table.keys}


def switched_on(text):
    return re.sub(r"(?m)^#(?=\S)", "", text)


def names_in(table, path=()):
    for name, value in table.items():
        inner = value[0] if isinstance(value, list) and value else value
        if isinstance(inner, dict) and ".".join((*path, name)) not in EVERY_KEY:
            yield from names_in(inner, (*path, name))
        else:
            yield ".".join((*path, name))


def test_the_manual_lists_the_keys_as_they_are():
    page = reference.PAGE.read_text(encoding="utf-8")
    assert page == reference.regenerated(page), "run: python -m monitor.config.reference"


def test_every_key_says_what_it_means():
    assert [name for name, key in EVERY_KEY.items() if not key.meaning] == []


def test_keys_are_described_from_the_class():
    class Bell(Settings):
        pitch: Literal["high", "low"] | None = None
        rings: int = Field(default=3, ge=1, le=9)

    class Station(Settings):
        bells: tuple[Bell, ...] = ()
        key: Path = Field(examples=["a.pem"], description="Its key.")

    top, bells = keys.tables(Station)
    assert top.keys == (keys.Key("key", "Its key.", "path", True, None, '"a.pem"'),)
    assert bells.header == "[[bells]]"
    assert [(key.takes, key.default, key.example) for key in bells.keys] == [
        ("one of `high`, `low`", None, '"high"'),
        ("whole number, 1 to 9", "3", "3"),
    ]


def test_the_template_as_written_changes_nothing():
    assert Config.model_validate(tomllib.loads(template({}))) == Config()


def test_the_template_with_every_line_switched_on_is_a_valid_config_with_every_key():
    table = tomllib.loads(switched_on(template({})))
    assert set(names_in(table)) == EVERY_KEY.keys()
    config = Config.model_validate(table)
    assert (config.notify.resends, config.notify.receivers[0].timeout_s, config.console.port) == (3, 10, 8477)


@given(st.text())
def test_any_chosen_value_reads_back(value):
    assert tomllib.loads(f"data = {keys.toml(value)}") == {"data": value}


def test_init_writes_the_config_that_commands_read(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    done = run_here("init", "--profile", "rutland", "--zone", "America/New_York", "--data", 'the "log"')
    setup = load_setup()
    assert done.code == 0
    assert (setup.profile.name, str(setup.zone), setup.data) == ("rutland", "America/New_York", tmp_path / 'the "log"')


def test_init_keeps_what_is_there(tmp_path):
    path = tmp_path / "station.toml"
    path.write_text("threads = 1\n")
    done = run_here("init", path)
    assert (done.code, "--force" in done.err, path.read_text()) == (1, True, "threads = 1\n")
    assert run_here("init", "--config", path, "--force").code == 0
    assert (tmp_path / "station.toml.old").read_text() == "threads = 1\n"
    assert path.read_text() == run_here("init", "-").out
    assert path.stat().st_mode & 0o077 == 0


@pytest.mark.parametrize("mistake", [("--profile", "rutlnd"), ("--zone", "Vermont"), ("--config", "other.toml")])
def test_init_writes_nothing_after_a_mistake(tmp_path, mistake):
    done = run_here("init", tmp_path / "station.toml", *mistake)
    assert (done.code, done.err.count("\n"), list(tmp_path.iterdir())) == (1, 1, [])


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_the_template_survives_a_windows_editor(tmp_path, encoding):
    text = switched_on(template({})).replace("duty officer", "Peña")
    (tmp_path / "clean.toml").write_text(text, encoding="utf-8")
    (tmp_path / "saved.toml").write_text(text, encoding=encoding, newline="\r\n")
    assert load_setup(tmp_path / "saved.toml") == load_setup(tmp_path / "clean.toml")


@pytest.mark.parametrize(
    ("text", "named"),
    [
        ('[[notify.receivers]]\nname = "a"\nuri = "json://u:hunter2@host"', "Did you mean url"),
        ('[[notify.receivers]]\nurl = "json://u:hunter2@host"', "name: this key is missing"),
        ('[[notify.receivers]]\nname = "json://u:hunter2@host"\nurl = "x"', "put the address under `url`"),
        ('[[notify.receivers]]\nname = "a"\nurl = json://u:hunter2@host', "line 3"),
        ('[[notify.receivers]]\nname = "a"\nurl = "hunter2"\nkinds = ["may day"]', "Did you mean mayday"),
        ('[[notify.receivers]]\nname = "a"\nurl = "hunter2"\n' * 2, "two receivers are named 'a'"),
        ('[notify]\nlink_base = "https://u:hunter2@host"', "link_base"),
        ('[upload]\nkey = ["hunter2"]', "upload.key"),
        ("[retention]\nclip_days = true", "clip_days"),
        ("[retention]\nclip_days = 0", "clip_days"),
    ],
)
def test_a_mistake_is_named_and_no_secret_is_quoted(tmp_path, text, named):
    (tmp_path / "config.toml").write_text(text)
    with pytest.raises(WatchdeskError) as refusal:
        load_setup(tmp_path / "config.toml")
    assert named in str(refusal.value)
    assert "hunter2" not in str(refusal.value)


def test_a_path_in_an_unknown_users_home_is_refused_in_one_line(tmp_path):
    (tmp_path / "config.toml").write_text('data = "~nobody-at-all/log"\nmodel = "~nobody-at-all/model"')
    assert run_here("log", "--config", tmp_path / "config.toml").refused("no log", "~nobody-at-all")
