"""A file for each lesson, with a function for each of its panels."""
