"""What a user can say about how a table is to be read."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

from fem_ageing.reading.cells.numbers import Decimal


@dataclass(frozen=True)
class TableOptions:
    """Settles what a table leaves open.

    Parameters
    ----------
    columns : sequence of str, optional
        Every column in order, such as ("time [h]", "failed", "ignore"). The table's own header is then skipped.
    column : mapping, optional
        Single columns by header or by number from 1, such as {"Temp": "temperature [degC]"}.
    failed : sequence of str, optional
        The status codes of a failure.
    survived : sequence of str, optional
        Those of a survivor.
    decimal : {"point", "comma"}, optional
        The decimal mark.
    sheet : str, optional
        Of a workbook.
    values : str, optional
        What the cells of a wide table are, such as "b63 [s]".
    across : str, optional
        What the numbers in a wide table's header are, such as "field [kV/mm]".
    date_order : {"day-first", "month-first"}, optional
        Of the dates in a register, where they do not show it.

    Examples
    --------
    >>> fa.weibull({"t": [41, 77, 96]}, options=fa.TableOptions(column={"t": "time [h]"})).reading.failed
    3
    """

    columns: Sequence[str] = ()
    column: Mapping[str, str] = field(default_factory=dict)
    failed: Sequence[str] = ()
    survived: Sequence[str] = ()
    decimal: Decimal | None = None
    sheet: str | None = None
    values: str | None = None
    across: str | None = None
    date_order: str | None = None
