"""The settings of the site that `make docs` builds. It needs conedist installed, and no network."""

import sys
from pathlib import Path

import conedist

sys.path.append(str(Path(__file__).parent / "_site"))

project = "conedist"
release = conedist.__version__
extensions = ["myst_parser", "sphinx.ext.autodoc", "sphinx.ext.napoleon", "links"]

# Headings get the anchors that GitHub gives them.
myst_heading_anchors = 4
# Only dashes are typeset, since what is in quotes is mostly a Python string.
smartquotes_action = "D"

# The docstrings say in words what each argument is; the annotations name private types.
autodoc_typehints = "none"
autodoc_member_order = "bysource"
autodoc_default_options = {"members": True, "exclude-members": "set_score_request"}
napoleon_use_param = False  # Arguments that are described together stay together.
napoleon_use_ivar = True
napoleon_attr_annotations = False
strip_signature_backslash = True  # Without it, `classes_` loses its underscore.
add_module_names = False
toc_object_entries_show_parents = "hide"

# In a docstring, `name` becomes a link if it is a public name, and otherwise plain code.
default_role = "py:obj"
nitpick_ignore_regex = [("py:obj", ".*")]

html_theme = "furo"
html_title = f"conedist {release}"
html_static_path = ["_site/site.css"]
html_css_files = ["site.css"]
html_show_copyright = False
html_copy_source = False
