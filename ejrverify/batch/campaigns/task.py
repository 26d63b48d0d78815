"""Moved."""

import sys

from ejrverify.batch import plan

sys.modules[__name__] = plan
