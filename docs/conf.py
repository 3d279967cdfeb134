"""Sphinx's settings for the manual. `python run.py manual` builds it, with no internet."""

import sys
from pathlib import Path

sys.path.insert(0, str(Path(__file__).parent / "tools"))

project = "agecomp"
html_title = "agecomp manual"
extensions = ["myst_parser", "sphinx.ext.autodoc", "sphinx.ext.napoleon", "site_pages"]
myst_heading_anchors = 3
napoleon_google_docstring = False
napoleon_use_ivar = True
napoleon_use_rtype = False
autodoc_typehints = "none"  # The docstrings give the types in words.
default_role = "code"
smartquotes = False  # Or "--ages" would get a dash.
add_module_names = False  # Those of the results are private.
toc_object_entries = False

html_theme = "furo"
html_static_path = ["tools/style.css"]
html_css_files = ["style.css"]
html_copy_source = False
html_show_copyright = False
html_show_sphinx = False
html_use_index = False
