"""The manual's commands run, its examples load, and its links lead somewhere."""

import os
import re
import shlex
import shutil
import subprocess
import sys
from dataclasses import fields
from pathlib import Path

import pytest

from models.procedure import Procedure, RuleSettings
from models.profile import AlertSettings, Profile, StatusWords, UnitScheme
from models.profile_files import load_profile
from models.records import RECORD_TYPES
from monitor.config.file import load_setup
from scripts import command_reference
from tests.commands import PATIENCE_S, ROOT, run

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]


def blocks(page, *languages):
    found = re.findall(r"^```(\w+)\n(.*?)^```$", page.read_text(encoding="utf-8"), re.MULTILINE | re.DOTALL)
    return [(language, code) for language, code in found if language in languages]


def each_page(*languages):
    pages = [page for page in PAGES if not languages or blocks(page, *languages)]
    return pytest.mark.parametrize("page", pages, ids=lambda page: str(page.relative_to(ROOT)))


def leads_somewhere(page, path, heading):
    target = page.parent / path if path else page
    if not heading or not target.exists():
        return target.exists()
    titles = re.findall(r"^#+ (.*)", target.read_text(encoding="utf-8"), re.MULTILINE)
    return heading in {re.sub(r"[^\w\- ]", "", title.lower()).replace(" ", "-") for title in titles}


@pytest.fixture(scope="module")
def demo_log(tmp_path_factory):
    data = tmp_path_factory.mktemp("demo")
    assert run("demo", "--data", data, scripted=False).code == 0
    return data


@each_page("sh", "python")
def test_the_commands_and_programs_run(page, demo_log, tmp_path):
    shutil.copytree(demo_log, Path(os.environ["XDG_DATA_HOME"], "watchdesk"))
    env = os.environ | {"PATH": f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"}
    for language, code in blocks(page, "sh", "python"):
        command = ["bash", "-eo", "pipefail", "-c"] if language == "sh" else [sys.executable, "-c"]
        done = subprocess.run(
            [*command, code], cwd=tmp_path, env=env, input="", capture_output=True, text=True, timeout=PATIENCE_S
        )
        assert done.returncode == 0, f"{code}\n{done.stderr}"


@each_page("console")
def test_commands_that_cannot_run_unattended_exist_with_their_flags(page):
    known = dict(command_reference.commands())
    for _, code in blocks(page, "console"):
        for line in re.findall(r"^\$ (.*)", code.replace("\\\n", " "), re.MULTILINE):
            for script in re.findall(r"(?<![\w/])scripts/[\w.]+", line):
                assert (ROOT / script).is_file(), line
            for module in re.findall(r"-m (benchmarks[\w.]+)", line):
                path = ROOT / module.replace(".", "/")
                assert path.is_dir() or path.with_suffix(".py").is_file(), line
            if not (called := re.search(r"(?:^|[|&] |=\S+ |bin/)(?:watchdesk|scripts/run) ([^|>&#]*)", line)):
                continue
            words = shlex.split(called[1])
            name = next((n for size in (2, 1) if (n := " ".join(["watchdesk", *words[:size]])) in known), None)
            assert name, line
            flags = {flag for parameter in known[name].params for flag in parameter.opts + parameter.secondary_opts}
            assert {word.partition("=")[0] for word in words if word.startswith("--")} <= flags | {"--help"}, line


@each_page("toml")
def test_the_settings_load(page, tmp_path):
    for _, code in blocks(page, "toml"):
        (path := tmp_path / "example.toml").write_text(code, encoding="utf-8")
        assert code.startswith(("# profile", "# config")), code
        assert load_profile(str(path)) if code.startswith("# profile") else load_setup(path)


@each_page()
def test_links_lead_somewhere(page):
    links = re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", page.read_text(encoding="utf-8"))
    assert [link for link in links if not leads_somewhere(page, *link)] == []


def test_every_page_is_linked_from_another():
    links = ((page, path) for page in PAGES for path in re.findall(r"\]\(([^)#]+)", page.read_text(encoding="utf-8")))
    assert set(PAGES[1:]) <= {(page.parent / path).resolve() for page, path in links}


def test_the_command_reference_is_current_and_explains_everything():
    assert command_reference.PAGE.read_text(encoding="utf-8") == command_reference.reference(), (
        "run: python -m scripts.command_reference"
    )
    for name, command in command_reference.commands():
        assert command.help and all(parameter.help for parameter in command_reference.parameters(command)), name


@pytest.mark.parametrize("name", RECORD_TYPES)
def test_every_field_of_a_record_is_explained(name):
    shared, *sections = (ROOT / "docs/records.md").read_text(encoding="utf-8").split("\n## ")
    [own] = [section for section in sections if section.startswith(f"{name}\n")]
    assert {field.name for field in fields(RECORD_TYPES[name])} <= set(re.findall(r"`(\w+)`", shared + own))


@pytest.mark.parametrize("table", [Profile, UnitScheme, StatusWords, AlertSettings, RuleSettings, Procedure])
def test_every_key_of_a_profile_is_explained(table):
    keys = (ROOT / "docs/profiles.md").read_text(encoding="utf-8").partition("\n## Keys\n")[2]
    assert set(table.model_fields) - set(re.findall(r"(?<=[`.])\w+(?=[`.])", keys)) == set()


def test_every_file_that_the_architecture_names_exists():
    text = (ROOT / "docs" / "architecture.md").read_text(encoding="utf-8")
    named = re.findall(r"`((?:monitor|asr|parsers|models|recordings|scripts|tests)/[\w./]+)`", text)
    assert len(named) > 20
    assert [name for name in named if not (ROOT / name).exists()] == []
