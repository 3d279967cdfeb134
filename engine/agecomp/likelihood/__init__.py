"""The one likelihood behind every fit: a mixture over true ages."""
