"""Moved."""

import sys

from ejrverify.batch import audit

sys.modules[__name__] = audit
