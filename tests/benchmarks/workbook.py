"""Reading a 30,000-row workbook, against python-calamine only unpacking its cells."""

import datetime as dt
import io
import random
import statistics

import openpyxl
from python_calamine import CalamineWorkbook
from timing import median_ms, row

from epilib import read_cases

ROWS = 30_000


def workbook(regions, measures):
    """Daily counts in a long table: a date, a region if there are several, and the measures."""
    book, draw = openpyxl.Workbook(write_only=True), random.Random(0).randrange
    sheet = book.create_sheet()
    labelled = regions > 1
    sheet.append(["date", *["region"] * labelled, *measures])
    for n in range(ROWS):
        day, region = divmod(n, regions)
        date = dt.date(1940, 1, 1) + dt.timedelta(day)
        sheet.append([date, *[f"Region {region}"] * labelled, *(draw(2000) for _ in measures)])
    book.save(saved := io.BytesIO())
    return saved.getvalue()


def compare(work, content, **options):
    def unpack():
        CalamineWorkbook.from_filelike(io.BytesIO(content)).get_sheet_by_index(0).to_python()

    def read():
        read_cases(content, "cases", **options)

    # In turns, since the machine's speed drifts from one second to the next.
    turns = [(median_ms(read, 1), median_ms(unpack, 1)) for _ in range(21)]
    ours, theirs = map(statistics.median, zip(*turns, strict=True))
    row(work, ours, "python-calamine alone", theirs)


def report():
    regional = workbook(30, ["cases", "deaths", "tests", "admitted"])
    compare("30,000 rows, 6 columns: one region of 30", regional, where={"region": "Region 7"})
    compare("30,000 rows, 2 columns: one series", workbook(1, ["cases"]))
