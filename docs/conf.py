import pathlib

from sphinx_astropy.conf.v2 import *  # noqa: F403
from sphinx_astropy.conf.v2 import html_theme_options

from astro_frwfree import DataDriven27, __version__
from astro_frwfree.calculator.page import calculator_page

project = "astro_frwfree"
author = "The astro_frwfree developers"
copyright = f"2026, {author}"
release = version = __version__

intersphinx_mapping = {}  # the build needs no network
autodoc_typehints = "none"  # numpy's aliases expand to several lines each
autodoc_member_order = "bysource"
autoclass_content = "class"
toc_object_entries_show_parents = "hide"
maximum_signature_line_length = 90

html_title = project
html_theme_options = {**html_theme_options, "header_links_before_dropdown": 3}
html_sidebars = {"**": []}
html_static_path = ["_static"]
html_css_files = ["manual.css"]
plot_formats = [("png", 130)]
plot_html_show_formats = plot_html_show_source_link = False


def write_calculator(app, exception):
    """Put the calculator of DataDriven27 at the root of the built HTML."""
    if exception is None and app.builder.format == "html":
        page = pathlib.Path(app.outdir, "calculator.html")
        page.write_text(calculator_page(DataDriven27), "utf-8")


def setup(app):
    app.connect("build-finished", write_calculator)
