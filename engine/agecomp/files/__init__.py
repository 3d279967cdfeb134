"""Reading users' tables. Every command, function and tab reads through `open_sheet`."""
