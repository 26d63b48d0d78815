"""Moved."""

import sys

from ejrverify.batch import store

sys.modules[__name__] = store
