"""Age composition from lengths and an aged subsample (Morton and Bravington 2003)."""
