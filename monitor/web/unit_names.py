"""A unit's name as a person types it."""

from monitor.store import queries
from monitor.web.station import Station
from parsers.parser import parser_for


def known_units(station: Station) -> list[str]:
    return list({name.casefold(): name for name in (*station.profile.roster, *queries.units(station.log))}.values())


def unit_named(station: Station, typed: str) -> str:
    """The spelling that the records use, so that "engine seven" and "E7" make no second Engine 7."""
    typed = " ".join(typed.split())
    for name in known_units(station):
        if name.casefold() == typed.casefold():
            return name
    for party in parser_for(station.profile).parse(typed).parties:
        if party.kind == "unit" and party.span.of(typed) == typed:
            return party.name
    return typed
