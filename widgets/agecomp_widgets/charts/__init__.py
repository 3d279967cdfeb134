"""Charts: described as plain data, and drawn by Bokeh."""
