"""The keys that say how another file is written."""

from typing import Annotated, Any, TypeAlias

from ot_fatigue.files.schema.base import Table, one_of
from ot_fatigue.files.tables.cells import DATE_ORDERS

DateOrder: TypeAlias = Annotated[str, one_of(DATE_ORDERS)]


class FileKeys(Table):
    """How a table's file is written, where the file itself leaves a doubt."""

    encoding: str | None = None
    """Of a text file, such as "cp1250"."""
    delimiter: str | None = None
    """What parts the columns, such as "," or ";"."""
    decimal: Annotated[str, one_of(".,")] | None = None
    """The decimal mark."""
    sheet: str | None = None
    """The name of a workbook's sheet."""
    header_row: int | None = None
    """The number of the row of names, from 1; 0 where there is none."""
    comment: str | None = None
    """What starts a row that is to be skipped; "" for nothing."""

    def options(self) -> dict[str, Any]:
        """As `read_table` takes them."""
        return {key: getattr(self, key) for key in FileKeys.model_fields}
