"""Lets a result show itself in Jupyter, without the computing code depending on the views."""

from importlib import import_module

__all__ = ["Shown"]


class Shown:
    def _repr_html_(self) -> str:
        return import_module("ejrverify.views").to_html(self)
