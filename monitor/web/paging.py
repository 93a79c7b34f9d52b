"""Long lists, a page at a time."""

from urllib.parse import urlencode

PAGE = 50


def paging(typed: dict[str, str], offset: int, found: int) -> dict[str, str | None]:
    """The links under a list. Ask for one more than `PAGE`, and give as `found` how many came."""

    def link(to: int) -> str:
        return "?" + urlencode({name: value for name, value in typed.items() if value} | {"offset": to})

    return {
        "newer": link(max(0, offset - PAGE)) if offset else None,
        "older": link(offset + PAGE) if found > PAGE else None,
    }
