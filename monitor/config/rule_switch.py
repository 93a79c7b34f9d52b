"""Switching a rule off in the user's own profile file, which keeps its comments and layout."""

import secrets
import shutil
from pathlib import Path

import tomlkit
from tomlkit.exceptions import TOMLKitError

from models.errors import WatchdeskError
from models.profile_files import load_profile, profile_file
from models.saved_text import read_text


def switch_off(profile: str | None, rule: str) -> Path:
    """Returns the file. It is replaced only by one that loads."""
    if (path := profile_file(profile or "plain")) is None:
        raise WatchdeskError(
            f"A bundled profile cannot be changed. In one of your own, set {rule} = false under [rules]."
        )
    path = path.resolve()
    draft = path.with_name(f".{secrets.token_hex(6)}.toml")
    try:
        document = tomlkit.parse(read_text(path))
        if "rules" not in document:
            document["rules"] = tomlkit.table()
        rules = document["rules"]
        settings = rules.get(rule) if isinstance(rules, dict) else None
        if isinstance(settings, dict):
            settings["enabled"] = False
        elif isinstance(rules, dict):
            rules[rule] = False
        draft.write_text(tomlkit.dumps(document), encoding="utf-8", newline="")
        shutil.copymode(path, draft)
        load_profile(draft)
        draft.replace(path)
    except (OSError, TOMLKitError) as error:
        raise WatchdeskError(f"Cannot change {path}: {error}. Set {rule} = false under [rules] by hand.") from error
    finally:
        draft.unlink(missing_ok=True)
    return path
