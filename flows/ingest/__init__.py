"""Files and databases to checked Parquet tables. The way in is `read`, and `store` keeps the result.

    sources/                    bytes, read once, to sheets of text cells
    layout, date_columns        from a sheet's first rows: the header, and what each column holds
    body                        one pass over the whole sheet, for the columns in use
    cells/                      text to numbers and dates, by a convention that the whole column decides
    claims/, series/, spells/   which columns and rows count, and the table that they make
    account                     what became of each row, and what was detected
    gather, sheet_choice        the files of a glob and the sheets of a workbook
    survey, starter             `ruincal init`

This module, `options`, `records`, `errors` and `sources.paths` import no table library.
"""
