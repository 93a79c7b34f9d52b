"""`watchdesk audit`."""

from typer import Typer

from monitor.cli.audit import case, papers, release, search

audit = Typer(
    help="Look into a complaint, and keep its case. Start with `audit find`.",
    no_args_is_help=True,
    rich_markup_mode=None,
)

audit.command("find")(search.find)
audit.command("open")(search.open_case)
audit.command("list")(case.list_cases)
audit.command("show")(case.show_case)
audit.command("mark")(case.mark)
audit.command("remove")(case.remove)
audit.command("note")(case.note)
audit.command("decide")(case.decide)
audit.command("letter")(papers.letter)
audit.command("package")(papers.package)
audit.command("close")(case.close)
audit.command("reopen")(case.reopen)
audit.command("history")(papers.history)
audit.command("access")(papers.access)
audit.command("withhold")(release.withhold)
