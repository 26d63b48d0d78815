"""The LaTeX compiles and fits its line, whatever the election and its names."""

import re
import shutil
import subprocess
from fractions import Fraction
from random import Random

import pytest
from helpers import AWKWARD_NAMES

import ejrverify as ev
from ejrverify.axioms.catalogue import BUILT_IN
from ejrverify.views import latex
from ejrverify.views.blocks import Line, Table

needs_latex = pytest.mark.skipif(not shutil.which("pdflatex"), reason="LaTeX is not installed")


def overfull_boxes(body, folder):
    (folder / "a.tex").write_text(latex.document(body), "utf-8")
    command = ["pdflatex", "-halt-on-error", "-draftmode", "a.tex"]
    done = subprocess.run(command, cwd=folder, capture_output=True, text=True, errors="replace")
    assert done.returncode == 0, done.stdout[-1500:]
    return re.findall("Overfull.*", (folder / "a.log").read_text("latin-1"))


def failure(names, rule="av", axiom="ejr"):
    """Two parties with half of the candidates each, of which the smaller gets no seat."""
    half = len(names) // 2
    ballots = [(Fraction(10**20 + 1, 7), names[:half]), (Fraction(10**20, 7), names[half:])]
    return ev.check_rule(ev.Election(ballots, min(half, 4), names), rule, axiom).certificate


@pytest.mark.parametrize(
    ("plain", "typeset"),
    [
        ("at k = 5, n = 11.", "at $k = 5$, $n = 11$."),
        ("{c1, c12}", r"\{$c_{1}$, $c_{12}$\}"),
        ("an ℓ-large group has ℓ·q", r"an $\ell$-large group has $\ell \cdot q$"),
        ("q = n/k = 61/91 ≈ 0.670", r"$q = n/k = 61/91 \approx 0.670$"),
        ("2·(-3) + 1·6 = 0,", r"$2\cdot (-3) + 1\cdot 6 = 0$,"),
        ("{k, m} holds¹²", r"\{k, m\} holds$^{12}$"),
        (r"c1x \input a--b", r"c1x \textbackslash{}input a-{}-b"),
    ],
)
def test_our_formulas_are_mathematics_and_the_rest_is_text(plain, typeset):
    assert latex.text(plain) == typeset


@needs_latex
def test_the_check_notices_a_table_that_is_too_wide(tmp_path):
    assert overfull_boxes(r"\begin{tabular}{l}" + "wide " * 40 + r"\end{tabular}", tmp_path)


@needs_latex
def test_wide_elections_and_long_names_fit(tmp_path):
    names = {c: f"The association of the friends of the district {c}" for c in "abc"}
    long_named = ev.Election([(2, ["a", "b"]), (1, ["a", "c"])], 2, names=names)
    results = [
        failure([f"c{i}" for i in range(1, 401)]),
        failure([f"Renovation of the playground in district number {i}" for i in range(12)]),
        failure([letter * 150 for letter in "WMm0@i"], axiom="priceability"),
        failure([*AWKWARD_NAMES, "北京大学" * 9, "Ωμέγα", "🙂", "a\x1b\\end{document}"]),
        ev.check_rule(long_named, "pav", "inclusion-strategyproofness").certificate,
        ev.Election([(i + 1, [f"c{i}", "x"]) for i in range(200)], 3),
    ]
    assert overfull_boxes("\n".join(map(ev.to_latex, results)), tmp_path) == []


@needs_latex
def test_random_tables_fit(tmp_path):
    random = Random(3)
    pieces = [*"WMmiw@%&—ŒÆ0", "c12", " ", " ", ", ", "-", " ≈ ", "1/3", "k = 2", "{", "é", "…"]

    def cell():
        return "".join(random.choices(pieces, k=random.choice([0, 1, 3, 6, 12, 40])))

    blocks = []
    for _ in range(40):
        columns = random.randint(1, 7)
        header, *rows = ([cell() for _ in range(columns)] for _ in range(4))
        blocks += [Table(header, rows, "".join(random.choices("lr", k=columns)))]
        blocks += [Line(cell() + cell(), random.choice(["", "title"]))]
    assert overfull_boxes(latex.render(blocks), tmp_path) == []


@needs_latex
@pytest.mark.slow
def test_a_failure_of_each_built_in_axiom_fits_and_quotes_the_definition(tmp_path):
    def erratic(election):
        """It fails everything: any change of the ballots or of k draws a new committee."""
        seed = repr([(w, sorted(ballot)) for w, ballot in election.in_order()]) + str(election.k)
        return Random(seed).sample(election.candidates, election.k)

    bodies = []
    for name in BUILT_IN:
        found = ev.find_counterexample(erratic, name, engine="small")
        assert " requires that " in ev.to_text(found), name
        bodies.append(ev.to_latex(found))
        assert bodies[-1].isascii(), name
    assert overfull_boxes("\n".join(bodies), tmp_path) == []


@needs_latex
@pytest.mark.slow
@pytest.mark.parametrize("rules", [["seq-phragmen"], ["av", "cc", "rev-seq-pav", "sav", "pav"]])
def test_an_audit_fits(rules, tmp_path):
    table = ev.audit(rules, budget=1, workers=1)
    assert overfull_boxes(ev.to_latex(table), tmp_path) == []
