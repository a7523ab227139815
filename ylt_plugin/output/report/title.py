"""The title block. It can be filled in after the rest of the report has been made."""

from collections.abc import Mapping

from ...errors import InputError, printable, suggestion
from .html import text

FIELDS = ("project", "author", "checker", "date", "job", "revision")
HEADER = "/*running header*/"
PLACE = "<!--title block-->"


def cell(name: str, html: str, span: int = 1) -> str:
    return f'<td colspan="{span}"><small>{text(name)}</small>{html}'


def titled(page: str, title: Mapping[str, object]) -> str:
    """A field that is not given stays blank, to be filled in by hand."""
    unknown = sorted(title.keys() - set(FIELDS))
    if unknown:
        raise InputError(f"a title block has no '{unknown[0]}'. {suggestion(unknown[0], FIELDS)}")
    project, author, checker, date, job, revision = (text(title.get(key, "")) for key in FIELDS)
    first = cell("Project", project, 2) + cell("Job number", job) + cell("Revision", revision) + cell("Date", date)
    second = cell("Author", author) + cell("Signed", "") + cell("Checker", checker) + cell("Signed", "", 2)
    labels = {"project": "", "job": "Job ", "revision": "Revision ", "date": ""}
    running = " · ".join(f"{label}{title[key]}" for key, label in labels.items() if title.get(key))
    page = page.replace(PLACE, f"<tr>{first}<tr>{second}", 1)
    return page.replace(HEADER, at_top("left", running), 1)


def at_top(side: str, words: str) -> str:
    """A rule of the style sheet for a running header. All but letters and digits are escaped, and so stay text."""
    escaped = "".join(letter if letter.isalnum() else f"\\{ord(letter):06x}" for letter in printable(words))
    return f'@page {{ @top-{side} {{ content: "{escaped}"; font: 7pt sans-serif }} }}'
