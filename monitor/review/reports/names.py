"""Units, departments and channels as people type them. A slip must not pass for a clean record."""

import re
from collections.abc import Iterable
from difflib import get_close_matches

from models.errors import WatchdeskError
from models.profile import Profile
from monitor.review.reports.typed_text import checked_name
from monitor.store import evidence, queries
from monitor.store.log import Log

_DEPARTMENT_TITLE = re.compile(r"\b(?:volunteer|fire|department|dept|district|protection|v?fd|fpd)\b")
_SUGGESTED = 8


def unit_named(log: Log, typed: str, *, must_be_heard: bool = True) -> str:
    """The log's spelling of a unit: "engine seven" and "E7" are Engine 7."""
    name = checked_name(typed) or ""
    if found := queries.mentioned_unit(log, name):
        return found
    read, _ = read_unit(log, name)
    if found := queries.mentioned_unit(log, read):
        return found
    known = queries.mentioned_units(log)
    owned = [unit for unit in known if unit.casefold().endswith(f" {read.casefold()}")]
    if not must_be_heard and not owned:
        return read
    raise _unknown("unit", name, owned or known)


def read_unit(log: Log, name: str) -> tuple[str, str | None]:
    """A unit's name and department as the parser reads them, by the profile that the log used last."""
    from parsers.parser import parser_for  # slow to load, and most names are typed as the log spells them

    if (rules := evidence.profile_in_force(log)) is None:
        return name, None
    for party in parser_for(rules.profile).parse(f"{name} responding").parties:
        if party.kind == "unit" and party.span.start == 0 and party.span.end >= len(name):
            return party.name, party.department
    return name, None


def department_named(log: Log, typed: str, also: Iterable[str] = (), *, must_be_known: bool = True) -> str:
    """The log's spelling of a department: "castleton fire dept." is Castleton."""
    name = checked_name(typed) or ""
    rules = evidence.profile_in_force(log)
    known: list[str] = [*(_departments_of(rules.profile) if rules else ()), *also]
    if not any(_plain(department) == _plain(name) for department in known):
        known += queries.departments(log)
    spelt = {_plain(department): department for department in reversed(known)}
    if _plain(name) in spelt:
        return spelt[_plain(name)]
    if must_be_known or get_close_matches(_plain(name), spelt, cutoff=0.88):
        raise _unknown("department", name, spelt.values())
    return name


def channel_named(log: Log, typed: str) -> str:
    name, known = checked_name(typed) or "", queries.channels(log)
    for spelling in (str.casefold, squeezed):
        if found := [channel for channel in known if spelling(channel) == spelling(name)]:
            return found[0]
    raise _unknown("channel", name, known)


def squeezed(name: str) -> str:
    return re.sub(r"[\W_]+", "", name.casefold())


def _departments_of(profile: Profile) -> list[str]:
    return [*profile.departments, *profile.units.centuries.values()]


def _plain(department: str) -> str:
    return squeezed(_DEPARTMENT_TITLE.sub("", department.casefold())) or department.casefold()


def _unknown(kind: str, name: str, known: Iterable[str]) -> WatchdeskError:
    spelt = {each.casefold(): each for each in known}
    nearest = [spelt[each] for each in get_close_matches(name.casefold(), spelt, _SUGGESTED, cutoff=0)]
    remedy = f"The nearest are: {', '.join(nearest)}." if nearest else f"It knows of none, so leave the {kind} out."
    return WatchdeskError(f"The log has no {kind} {name!r}. {remedy}")
