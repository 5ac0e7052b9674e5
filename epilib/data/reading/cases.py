"""read_cases: one series of counts from a table, with an account of how it was read."""

import warnings
from collections.abc import Mapping
from typing import Any

import pandas as pd

from epilib.common.checks import one_of
from epilib.data.reading import series
from epilib.data.reading.counts import added_up, as_given, increments, summary, without_codes
from epilib.data.reading.files import HEAD, File, Source, open_file
from epilib.data.reading.layout import find_table
from epilib.data.reading.messages import Unsettled
from epilib.data.reading.numbers import decimal_marks, read_numbers
from epilib.data.reading.patients import tally_rows
from epilib.data.reading.times import read_times, require_one_run, time_columns


def read_cases(
    path: Source,
    column: str | None = None,
    *,
    cumulative: bool = False,
    tally: bool = False,
    total: bool = False,
    where: Mapping[str, Any] | None = None,
    date: str | list[str] | None = None,
    dayfirst: bool | None = None,
    decimal: str | None = None,
    sheet: str | None = None,
    encoding: str | None = None,
) -> pd.Series:
    """Counts from a CSV or TSV file or a workbook, in date order, with NaN where one is missing.

    `print(counts.attrs["reading"])` says how the file was read. With `cumulative=True` the file
    holds running totals, and the result holds their increments, the first total kept. With
    `tally=True` it lists patients, who are counted by date. `total=True` adds up all the series
    that match `where`.

    The other arguments are needed only where the file leaves a choice, and then the error says
    which: `column` of counts, rows `where={"region": "MD"}`, `date` column, `dayfirst` True or
    False, `decimal` mark "." or ",", workbook `sheet`, text `encoding`.
    """
    for name, value in (("cumulative", cumulative), ("tally", tally), ("total", total)):
        one_of(name, value, (True, False))
    one_of("dayfirst", dayfirst, (True, False, None))
    one_of("decimal", decimal, (".", ",", None))
    if not isinstance(where, Mapping | None):
        raise ValueError(f'where must be like {{"region": "North"}}, not {where!r:.60}.')
    file = open_file(path, encoding)
    counts, doubts = counts_in(
        file, column, cumulative, tally, total, where, date, dayfirst, decimal, sheet
    )
    for doubt in doubts:
        warnings.warn(doubt, stacklevel=2)
    return counts


def counts_in(
    file: File,
    column: str | None = None,
    cumulative: bool = False,
    tally: bool = False,
    total: bool = False,
    where: Mapping[str, Any] | None = None,
    date: str | list[str] | None = None,
    dayfirst: bool | None = None,
    decimal: str | None = None,
    sheet: str | None = None,
) -> tuple[pd.Series, list[str]]:
    """What `read_cases` returns, and the doubts of which it warns."""
    table = find_table(file, sheet)
    notes = table.notes
    series.select(table, where or {})
    if tally and (table.across or cumulative or column is not None):
        clash = "dates across the top" if table.across else "running totals or a column of counts"
        raise ValueError(f"A tally counts rows, one for each patient: it cannot use {clash}.")
    if tally:
        counts = tally_rows(table, time_columns(table, date, tally), dayfirst)
    else:
        if table.across:
            times, cells = series.along_rows(table, column, total)
        else:
            times, cells = series.down_column(table, time_columns(table, date), column, total)
        index = read_times(times, dayfirst, notes)
        require_one_run(index, times)
        if not total:
            _refuse_repeats(index, times)
        # The file's other numbers and its style suggest a decimal mark.
        style = "," if times.iloc[0].count(".") == 2 else {";": ",", ",": "."}.get(file.separator)
        hints = decimal_marks(table.cells.head(HEAD).to_numpy().flat).union(style or "")
        values = read_numbers(cells, decimal, hints, notes)
        if not (total or index.is_monotonic_increasing):
            notes.append("Order: sorted, oldest first.")
        counts = without_codes(pd.Series(values, index, name=cells.name).sort_index(), notes)
        counts = added_up(counts, cumulative, notes) if total else counts
        counts = increments(counts, notes) if cumulative else as_given(counts, notes)
    counts.attrs["reading"] = "\n".join([*notes, summary(counts)])
    return counts, notes.doubts


def _refuse_repeats(index: pd.Index, times: pd.Series) -> None:
    if index.has_duplicates:
        twice = times[index == index[index.duplicated()][0]]
        raise Unsettled(
            f"{twice.iloc[0]!r} comes twice (line {twice.index[0]} and line {twice.index[1]}).",
            "total",
            [],
            "Keep one row for each date, choose rows with where={column: value}, or add them up "
            "with total=True. If each row is one patient, pass tally=True.",
        )
