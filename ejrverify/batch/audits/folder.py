"""An audit's folder: the best certificates, and how far each search has got."""

import json
from collections.abc import Mapping
from dataclasses import asdict, replace
from pathlib import Path

from ejrverify.batch.audits.agenda import Progress
from ejrverify.batch.audits.jobs import Aim, Goal
from ejrverify.batch.audits.table import Finding
from ejrverify.batch.campaigns.store import certificate_text
from ejrverify.core.budget import interrupting, time_limit
from ejrverify.core.errors import InputError, Undecided
from ejrverify.core.files import file_name, make_folder, require_writable, write_atomically
from ejrverify.core.user_code import outside_name
from ejrverify.questions.certificates import Counterexample, read_certificate
from ejrverify.questions.proofs import Smallest
from ejrverify.questions.question import Question

__all__ = ["RowFolder"]

_HEAD = {"format": "ejrverify-audit-progress", "version": 1}
_RERUN_SECONDS = 30


class RowFolder:
    """The files of one rule. Those of a user's file carry its digest, so an edit starts afresh."""

    def __init__(self, folder: Path, rule: str, files: Mapping[str, str]) -> None:
        self._folder, self._name = folder, file_name(rule, digests=files.values())
        self._progress = folder / "progress" / f"{self._name}.json"
        for place in (folder / "certificates", folder / "progress"):
            make_folder(place)
            require_writable(place / "file")

    def finding(self, question: Question) -> Finding | None:
        """What is stored, if it answers this question and a user's code still agrees."""
        file = self._file(question.axiom.name, question.ties)
        try:
            certificate = read_certificate(self._folder / file)
            if not isinstance(certificate, Counterexample | Smallest):
                return None
            found = Finding(certificate, file)
            return found if _answers(found.example, question) else None
        except (InputError, Undecided):
            return None

    def keep(self, found: Finding) -> Finding:
        file = self._file(found.example.axiom, found.example.ties)
        write_atomically(self._folder / file, certificate_text(found.certificate.to_json()))
        return replace(found, file=file)

    def progress(self) -> dict[Goal, Progress]:
        """A damaged record only costs the knowledge of what was tried."""
        try:
            entries = json.loads(self._progress.read_bytes())["goals"]
            return {
                Goal(str(e["axiom"]), str(e["ties"]), Aim(e["aim"])): Progress(
                    float(e["seconds"]), int(e["slices"]), str(e["covered"])
                )
                for e in entries
            }
        except (OSError, ValueError, KeyError, TypeError, RecursionError, OverflowError):
            return {}

    def keep_progress(self, progress: Mapping[Goal, Progress]) -> None:
        entries = [
            goal._asdict() | asdict(replace(state, seconds=round(state.seconds, 1)))
            for goal, state in progress.items()
        ]
        lines = ",\n".join(json.dumps(entry, ensure_ascii=False) for entry in entries)
        head = json.dumps(_HEAD).removesuffix("}")
        write_atomically(self._progress, f'{head}, "goals": [\n{lines}\n]}}\n')

    def _file(self, axiom: str, ties: str) -> str:
        return f"certificates/{self._name}_{file_name(axiom, ties)}.json"


def _answers(found: Counterexample, question: Question) -> bool:
    rule = question.rule.name if found.built_in else outside_name(question.rule.name)
    asked = rule, question.axiom.name, question.ties, question.quota
    if (found.rule, found.axiom, found.ties, found.quota) != asked:
        return False
    if not found.unchecked and question.own_code:
        return True
    with time_limit(_RERUN_SECONDS), interrupting():
        return question.confirm(found.case) is not None
