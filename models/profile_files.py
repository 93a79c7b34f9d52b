"""Finding a profile, and laying it over the one that it extends."""

from functools import cache
from pathlib import Path
from typing import Any

from models.errors import WatchdeskError
from models.profile import Profile
from models.profile_checks import check_names, check_patterns
from models.profile_shorthand import in_full
from models.settings import Key, mistake, nearest, read_toml, validate

Table = dict[str, Any]

_AGENCIES = Path(__file__).parent / "agencies"
BUNDLED = ("plain", "el-paso", "capital", "rutland", "mabas")
_LONGEST_CHAIN = 8


def load_profile(name_or_file: str | Path = "plain") -> Profile:
    """A bundled profile by its name, or a user's TOML file."""
    if name := _bundled_name(name_or_file):
        return _bundled_profile(name)
    path = _find(str(name_or_file), Path())
    if path is None:
        raise WatchdeskError(_not_found(str(name_or_file), Path()))
    return validate(Profile, _users_table(path, ()), str(path))


def profile_file(name_or_file: str | Path) -> Path | None:
    """The user's own file. None for a bundled profile."""
    return None if _bundled_name(name_or_file) else _find(str(name_or_file), Path())


def _bundled_name(name_or_file: str | Path) -> str | None:
    name = "-".join(str(name_or_file).casefold().replace("_", " ").split())
    return name if name in BUNDLED else None


def _find(name: str, folder: Path) -> Path | None:
    # Notepad adds ".txt" to a name, and Windows then hides it.
    try:
        paths = [folder / Path(name + ending).expanduser() for ending in ("", ".toml", ".txt")]
        return next((path for path in paths if path.exists() and not path.is_dir()), None)
    except (OSError, RuntimeError, ValueError):
        return None


def _not_found(name: str, folder: Path) -> str:
    if name.casefold().endswith(".toml") or "/" in name or "\\" in name:
        return f"There is no profile file {folder / name}. Check the path."
    return f"There is no profile {name[:60]!r}. {nearest(name, BUNDLED)} A TOML file's path will also do."


@cache
def _bundled_profile(name: str) -> Profile:
    return validate(Profile, _bundled_table(name), name)


def _bundled_table(name: str) -> Table:
    return _overlay(_folder_table("common"), _folder_table(name)) | {"name": name}


@cache
def _folder_table(folder: str) -> Table:
    table: Table = {}
    for path in sorted((_AGENCIES / folder).glob("*.toml")):
        table = _overlay(table, read_toml(path))
    return table


def _users_table(path: Path, chain: tuple[Path, ...]) -> Table:
    """The file laid over all that it extends. `chain` holds the files that extend it."""
    source = str(path)
    own = in_full(read_toml(path))
    if not own:
        raise mistake(source, (), 'it holds no settings. Begin it with a line such as extends = "plain".')
    base = _base(path, own.pop("extends", "plain"), chain)
    dropped = own.pop("drop", {})
    own.setdefault("name", path.name.removesuffix(".txt").removesuffix(".toml"))
    # Alone first, so that a mistake is reported at its place in this file.
    alone = validate(Profile, own, source)
    table = _overlay(_drop(base, dropped, ("drop",), source), own)
    whole = validate(Profile, table, source)
    check_names(alone, whole, [base, *map(_folder_table, ("common", *BUNDLED))], source)
    check_patterns(alone, whole, source)
    return table


def _base(path: Path, extends: object, chain: tuple[Path, ...]) -> Table:
    if not isinstance(extends, str):
        raise mistake(str(path), ("extends",), "this must be one profile's name or file, in quotes.")
    if name := _bundled_name(extends):
        return _bundled_table(name)
    parent = _find(extends, path.parent)
    if parent is None:
        raise mistake(str(path), ("extends",), _not_found(extends, path.parent).replace("There", "there", 1))
    chain = (*chain, path.resolve())
    if parent.resolve() in chain or len(chain) >= _LONGEST_CHAIN:
        problem = f"files extend each other in a circle, or more than {_LONGEST_CHAIN} deep. End at a bundled profile."
        raise mistake(str(path), ("extends",), problem)
    return _users_table(parent, chain)


def _overlay(under: Table, over: Table) -> Table:
    """Tables merge, lists grow, and any other value is replaced."""
    merged = dict(under)
    for key, value in over.items():
        below = merged.get(key)
        if isinstance(value, dict) and isinstance(below, dict):
            value = _overlay(below, value)
        elif isinstance(value, list) and isinstance(below, list):
            value = list({repr(item): item for item in below + value}.values())
        merged[key] = value
    return merged


def _drop(held: Any, dropped: object, key: Key, source: str) -> Any:
    """What is inherited, without the items or keys that `[drop]` lists at the same place. `true` drops them all."""
    if not isinstance(held, dict | list):
        raise mistake(source, key, "only the items of a list or a table can be dropped. Give this key a new value.")
    if dropped is True and len(key) > 1:
        return type(held)()
    names = list(map(str, dropped)) if isinstance(dropped, dict | list) else [str(dropped)]
    for name in names:
        if name not in map(str, held):
            raise mistake(source, key, f"the extended profile has no {name[:60]!r}. {nearest(name, map(str, held))}")
    if isinstance(held, list):
        return [item for item in held if str(item) not in names]
    if isinstance(dropped, dict):
        return held | {name: _drop(held[name], inner, (*key, name), source) for name, inner in dropped.items()}
    return {name: value for name, value in held.items() if name not in names}
