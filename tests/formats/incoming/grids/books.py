"""Synthetic workbooks."""

import io

import openpyxl


def book(rows, merged=(), change=None):
    """A cell is a value, or a value with its number format."""
    workbook, file = openpyxl.Workbook(), io.BytesIO()
    page = workbook.active
    for line, row in enumerate(rows, 1):
        for column, cell in enumerate(row, 1):
            value, shown = cell if isinstance(cell, tuple) else (cell, None)
            page.cell(line, column, value)
            if shown:
                page.cell(line, column).number_format = shown
    for cells in merged:
        page.merge_cells(cells)
    if change:
        change(page)
    workbook.save(file)
    return file.getvalue()
