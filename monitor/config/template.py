"""The commented config that `watchdesk init` writes."""

import textwrap
from collections.abc import Mapping

from monitor.config.keys import ConfigTable, Key, tables, toml

_INTRODUCTION = (
    "Watchdesk's config. To use a setting, remove the # before it. A value shown is the default unless it is marked "
    "as an example. A relative path starts from this file's folder. Check your changes with `watchdesk doctor`."
)


def template(chosen: Mapping[str, object]) -> str:
    """Every key, commented out but for the top-level ones in `chosen`."""
    paragraphs = [_comment(_INTRODUCTION)]
    for table in tables():
        if table.path:
            paragraphs.append(_heading(table))
        for key in table.keys:
            if not table.path and key.name in chosen:
                paragraphs.append(f"{_comment(key.meaning)}\n{key.name} = {toml(chosen[key.name])}")
            else:
                paragraphs.append(f"{_comment(_explained(key))}\n#{key.name} = {key.example}")
    return "\n\n".join(paragraphs) + "\n"


def _heading(table: ConfigTable) -> str:
    # A plain table's header is left in force, so that a key switched on beneath it lands in the right table.
    if not table.repeats:
        return f"\n{_comment(table.meaning)}\n{table.header}"
    how = f"For each one, write a {table.header} line without the #, and its keys beneath it."
    return f"\n{_comment(f'{table.meaning} {how}')}\n#{table.header}"


def _explained(key: Key) -> str:
    unlisted = key.takes.startswith("one of") and key.takes.split("`")[1] not in key.meaning
    notes = [f"It is {key.takes}."] * unlisted + ["Required."] * key.required
    return " ".join([key.meaning, *notes, *["Example:"] * (key.default is None and key.example != '""')])


def _comment(text: str) -> str:
    return textwrap.fill(text, 100, initial_indent="# ", subsequent_indent="# ", break_on_hyphens=False)
