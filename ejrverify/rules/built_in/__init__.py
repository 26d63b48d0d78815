"""A file for each built-in rule or family. `rules/catalogue.py` lists them."""
