"""The tables of a web page, which is what many planning systems export under the name .xls."""

from html.parser import HTMLParser

from cpload.base.errors import InputError
from cpload.formats.tables.cells.pages import Page
from cpload.formats.tables.cells.sheet import MAX_COLUMNS, MAX_SHEET_ROWS, check_size


def read_html(text: str) -> list[Page]:
    check_size(text.lower().count("<tr"), 0, MAX_SHEET_ROWS)
    parser = _Tables()
    parser.feed(text)
    parser.end_cell()
    if not parser.pages:
        raise InputError("this is a web page without a table", "Save the table as .xlsx or .csv.")
    return parser.pages


class _Tables(HTMLParser):
    def __init__(self) -> None:
        super().__init__()
        self.pages: list[Page] = []
        self.open: list[tuple[Page, dict[int, int]]] = []  # with the last row that is taken in each column
        self.text: list[str] | None = None

    def handle_starttag(self, tag: str, attrs: list[tuple[str, str | None]]) -> None:
        if tag in ("table", "tr", "td", "th"):
            self.end_cell()
        if tag == "table":
            self.pages.append(Page(f"Table {len(self.pages) + 1}"))
            self.open.append((self.pages[-1], {}))
        elif tag == "tr" and self.open:
            rows = self.open[-1][0].rows
            rows[len(rows) + 1] = []
        elif tag in ("td", "th") and self.open:
            self._start_cell(*(_span(dict(attrs).get(key)) for key in ("rowspan", "colspan")))
        elif tag in ("br", "p", "div", "li") and self.text is not None:
            self.text.append("\0")

    def handle_endtag(self, tag: str) -> None:
        if tag in ("table", "tr", "td", "th"):
            self.end_cell()
        if tag == "table" and self.open:
            self.open.pop()

    def handle_data(self, data: str) -> None:
        if self.text is not None:
            self.text.append(data)

    def _start_cell(self, down: int, across: int) -> None:
        page, taken = self.open[-1]
        cells = page.rows.setdefault(number := len(page.rows) or 1, [])
        while taken.get(len(cells), 0) >= number:
            cells.append("")
        column = len(cells)
        check_size(0, column + across)
        taken.update(dict.fromkeys(range(column, column + across), number + down - 1))
        if down > 1 or across > 1:
            page.merged.append(((number, column), (number + down - 1, column + across - 1)))
        self.text = []

    def end_cell(self) -> None:
        if self.text is not None:
            lines = (" ".join(line.split()) for line in "".join(self.text).split("\0"))
            rows = self.open[-1][0].rows
            rows[len(rows)].append("\n".join(filter(None, lines)))
        self.text = None


def _span(given: str | None) -> int:
    return min(max(int(given[:6]), 1), MAX_COLUMNS) if given and given.isdecimal() else 1
