"""Elections on which well-known rules fail, however they break ties. No search reads them."""

from importlib.resources import files

from ejrverify.elections.election import Election
from ejrverify.formats import parse
from ejrverify.paper import example_1, example_2

__all__ = ["hard_elections"]


def hard_elections() -> dict[str, Election]:
    """Named RULE_AXIOM_kK after what fails on them, with the fewest seats first."""
    texts = (file for file in files(__name__).iterdir() if file.name.endswith(".txt"))
    found = {file.name.removesuffix(".txt"): parse(file.read_text("utf-8")) for file in texts}
    found |= {"hare-av_ejr_k7": example_1(), "phragmen-stv_ejr_k18": example_2()}
    return dict(sorted(found.items(), key=lambda item: (item[1].k, item[0])))
