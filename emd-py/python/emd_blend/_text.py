"""Numbers, lists and tables for people to read, as text and as HTML."""

import html
from collections.abc import Iterable, Sequence
from typing import NamedTuple

from ._native import PlotStyle

# A longer table loses its middle.
MOST_ROWS = 24


def rounded(value: float, digits: int = 4) -> str:
    """So many significant digits, without trailing zeros."""
    value = float(f"{value:.{digits}g}")
    return f"{value:.12g}" if 1e-4 <= abs(value) < 1e9 else f"{value:g}"


def count(number: int, noun: str) -> str:
    return f"{number} {noun}{'' if number == 1 else 's'}"


share = PlotStyle.percentage


def printable(text: object) -> str:
    """A user's text on one line, without characters that would drive a terminal."""
    return "".join(c if c.isprintable() else " " for c in str(text))


def shortened(name: object) -> str:
    text = printable(name)
    return text if len(text) <= 40 else text[:37] + "..."


def listed(items: Iterable[object], most: int = 6) -> str:
    """The first few items, and how many more there are."""
    items = list(items)
    shown = ", ".join(map(shortened, items[:most]))
    return shown if len(items) <= most else f"{shown} and {len(items) - most} more"


class Table(NamedTuple):
    """A line that says what a result is, rows of cells beneath a header, and lines to follow them."""

    caption: str
    header: Sequence[str] = ()
    rows: Sequence[Sequence[str]] = ()
    notes: Sequence[str] = ()

    @classmethod
    def of_channels(cls, caption: str, labels: Sequence[object], channels: Sequence["Tabular"]) -> "Table":
        """The tables of channels one beneath the other."""
        pairs = list(zip(labels, channels, strict=False))
        if len(pairs) > 2 * MOST_ROWS:
            del pairs[MOST_ROWS:-MOST_ROWS]
        tables = [(shortened(label), channel._table()) for label, channel in pairs]
        rows = [[label, *row] for label, table in tables for row in table.rows]
        header = max((table.header for _, table in tables), key=len, default=[])
        rows = [row + [""] * (len(header) + 1 - len(row)) for row in rows]
        return cls(caption, ["channel", *header], rows, tables[0][1].notes if len(tables) == 1 else ())

    def _shown(self) -> list[Sequence[str]]:
        if len(self.rows) <= MOST_ROWS:
            return list(self.rows)
        return [*self.rows[: MOST_ROWS // 2], ["..."] * len(self.header), *self.rows[-MOST_ROWS // 4 :]]

    def text(self) -> str:
        rows = [self.header, *self._shown()] if self.rows else []
        widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
        lines = ("".join(f"  {cell:>{width}}" for cell, width in zip(row, widths, strict=True)) for row in rows)
        return "\n".join([self.caption, *(line.rstrip() for line in lines), *self.notes])

    def html(self) -> str:
        def line(row: Sequence[str], tag: str) -> str:
            return "<tr>" + "".join(f"<{tag}>{html.escape(cell)}</{tag}>" for cell in row) + "</tr>"

        body = "".join(line(row, "td") for row in self._shown())
        table = f"<table><thead>{line(self.header, 'th')}</thead><tbody>{body}</tbody></table>" if self.rows else ""
        above, below = (
            "".join(f"<p>{html.escape(text)}</p>" for text in own) for own in (self.caption.splitlines(), self.notes)
        )
        return f"<div>{above}{table}{below}</div>"


class Tabular:
    """A result that shows itself as a short table, in a terminal and in a notebook."""

    def _table(self) -> Table:
        raise NotImplementedError

    def __repr__(self) -> str:
        return self._table().text()

    def _repr_html_(self) -> str:
        return self._table().html()
