"""The certificates in proofs/ say what their names and the tables say, and are valid."""

import json
import runpy

import pytest
from helpers import ROOT

import ejrverify as ev
from ejrverify.rules.guarantees import guarantee

SCRIPT = runpy.run_path(str(ROOT / "proofs" / "thresholds.py"))
FILES = [
    path
    for f in ("core", "sub-core", "smallest", "bounds")
    for path in sorted(ROOT.glob(f"proofs/{f}/*"))
]


@pytest.mark.slow
@pytest.mark.parametrize("path", FILES, ids=lambda path: f"{path.parent.name}/{path.stem}")
def test_certificate(path):
    document = json.loads(path.read_text("utf-8"))
    k = document.get("k") or document["election"]["k"]
    detail = document.get("ties" if path.parent.name == "smallest" else "quota", "")
    assert path == SCRIPT["path_of"](
        path.parent.name, document["rule"], document["axiom"], k, detail
    )
    assert "max_voters" not in document
    assert ev.verify(path).valid


@pytest.mark.slow
@pytest.mark.parametrize(
    "path", sorted(ROOT.glob("proofs/certificates/*.json")), ids=lambda path: path.stem
)
def test_a_threshold_s_certificate_opens(path):
    found = ev.read_certificate(path)
    assert path.stem.startswith(f"{found.rule}_{found.axiom.replace('+', '-plus')}_")
    if isinstance(found, ev.Proof):
        assert path.stem.endswith(f"_k{found.k}")
    else:
        assert found.built_in
        assert guarantee(found.rule, found.axiom) is None
        assert ev.check(found.election, found.committee, found.axiom).holds is False


@pytest.mark.slow
def test_the_tables_are_current():
    page = (ROOT / "proofs" / "README.md").read_text("utf-8")
    for name, table in SCRIPT["tables"]().items():
        assert f"<!-- {name} -->\n{table}<!-- end -->" in page
