"""Moved."""

import sys

from ejrverify.batch import table

sys.modules[__name__] = table
