"""The parts of a Stock Synthesis 3.30 data file, and how our rows go into a user's own."""
