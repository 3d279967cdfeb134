"""Units of length, weight and area, and the names of the months."""

CENTIMETRES = {"mm": 0.1, "cm": 1.0, "m": 100.0, "in": 2.54, "inch": 2.54, "inches": 2.54}
KILOGRAMS = {"g": 0.001, "kg": 1.0, "t": 1000.0, "tonnes": 1000.0, "lb": 0.45359237}
SQUARE_KILOMETRES = {"m2": 1e-6, "ha": 0.01, "km2": 1.0, "nm2": 1.852**2}
MONTHS = ["jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec"]
