"""Results written out: tables, workbooks, and the files of assessment models."""
