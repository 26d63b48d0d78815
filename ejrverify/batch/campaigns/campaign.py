"""Moved."""

import sys

from ejrverify.batch import campaign

sys.modules[__name__] = campaign
