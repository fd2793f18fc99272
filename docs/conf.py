"""How Sphinx builds the site: `make docs`. It needs no network."""

import sys
from importlib import metadata
from pathlib import Path

sys.path.insert(0, str(Path(__file__).with_name("_site")))

project = "ot-fatigue"
release = metadata.version(project)
extensions = ["myst_nb", "sphinx.ext.autodoc", "api_reference"]
exclude_patterns = [".ipynb_checkpoints"]

myst_heading_anchors = 3

nb_execution_mode = "force"
nb_execution_in_temp = True
nb_execution_show_tb = True
nb_execution_timeout = 300

default_role = "literal"
python_use_unqualified_type_names = True
python_maximum_signature_line_length = 90
autodoc_member_order = "bysource"
add_module_names = False
toc_object_entries_show_parents = "hide"

html_theme = "furo"
html_title = project
html_static_path = ["_site/static"]
html_css_files = ["manual.css"]
html_show_copyright = False
html_copy_source = False
