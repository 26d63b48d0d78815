"""An audit as a table: on a terminal, in Jupyter, in Markdown, in LaTeX and as a web page."""
