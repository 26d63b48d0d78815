"""The stored proofs, which every release must still open."""

import runpy

import pytest
from helpers import ROOT

import ejrverify as ev
from ejrverify.auditing.guarantees import guarantee

CERTIFICATES = sorted(ROOT.glob("proofs/certificates/*.json"))


@pytest.mark.parametrize("path", CERTIFICATES, ids=lambda path: path.stem)
def test_certificate(path):
    found = ev.read_certificate(path)
    assert path.stem.startswith(f"{found.rule}_{found.axiom.replace('+', '-plus')}_")
    if isinstance(found, ev.Proof):
        assert path.stem.endswith(f"_k{found.k}")
    else:
        assert found.built_in
        assert guarantee(found.rule, found.axiom) is None
        assert ev.check(found.election, found.committee, found.axiom).holds is False


@pytest.mark.parametrize(
    ("script", "page"),
    [
        ("proofs/thresholds.py", "proofs/README.md"),
    ],
)
def test_generated_tables_are_current(script, page):
    assert runpy.run_path(str(ROOT / script))["table"]() in (ROOT / page).read_text("utf-8")
