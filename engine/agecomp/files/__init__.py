"""Reading users' tables. Every command, function and tab reads through `source.open_sheet`.

A file takes four steps:

1. Bytes become a `Sheet` of cells as they were written. `source` picks the reader (`text`,
   `workbook`, `archive`, `ageingerror` or `datras`), `header` finds the column names, `tidy` drops
   what is not data, and `filters` keeps the rows that were asked for.
2. `layout` works out what the table holds, from the words of its headers (`names`, `vocabulary`,
   `group_kinds`) and a `glimpse` of its values. `fish_ids` and `restarts` say which rows are one
   fish or haul, `counts` which column counts fish, and `reader_columns` which are readers.
   `long_readings`, `spread` and `age_table` give other shapes a row a fish. `description` shows
   all this.
3. The `Sheet` understands a column when asked, so a cell that is not used is never checked.
   `cells`, `missing`, `decimals`, `dates` and `labels` say what its cells mean.
4. Columns become values. `assemble` makes `Fish`, with `lengths`, `length_checks` and
   `age_columns`. `tables` makes stocks and error matrices.
"""
