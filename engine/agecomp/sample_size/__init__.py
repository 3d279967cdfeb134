"""How many independent fish a set of hauls is worth (Candy 2008)."""
