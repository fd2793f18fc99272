"""A record in a spreadsheet. A sheet holds about a million rows at most, and is read whole."""

from collections.abc import Iterator, Sequence
from dataclasses import fields, replace
from pathlib import Path

from ot_fatigue.files.records.columns import Columns
from ot_fatigue.files.records.source import RecordOptions
from ot_fatigue.files.tables.dialect import TableOptions
from ot_fatigue.files.tables.header import Column
from ot_fatigue.files.tables.table import DataTable, read_table
from ot_fatigue.loading.signal import Block


class WorkbookSource:
    """Only the head is kept between readings, so that many workbooks can be one record."""

    row_word = "row"
    channels: Sequence[Column]

    def __init__(self, path: Path, options: RecordOptions) -> None:
        self._path, self._options = path, options
        table = self._table()
        self.columns = columns = Columns(replace(table, rows=table.rows[:2000]), options, table.named)
        self.name, self.length = table.source, float(table.rows[-1].number)
        self.channels, self.clock, self.dated = columns.names, columns.clock, columns.dated

    def _table(self) -> DataTable:
        return read_table(self._path, **{key.name: getattr(self._options, key.name) for key in fields(TableOptions)})

    def rate(self, chosen: Sequence[int]) -> float | None:
        return self.columns.rate()

    def blocks(self, chosen: Sequence[int]) -> Iterator[Block]:
        yield self.columns.block(self._table(), chosen, self.columns.readers())
