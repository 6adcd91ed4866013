"""Records every text that the walk has typed and the subject it was for, and checks the studies on disk
against that.
"""

from pathlib import Path

from bench.two_tabs.tab import texts_in
from needlemg.study import naming
from needlemg.study.study import Study


class LostTextError(AssertionError):
    """The screen has misfiled a text, lost it, or signed without it."""


class Ledger:
    def __init__(self, folder: Path) -> None:
        self._folder = folder
        self._subjects: dict[str, str] = {}  # for whom each text was typed
        self._given_up: set[str] = set()

    def __len__(self) -> int:
        return len(self._subjects)

    def new_text(self, subject: str = "") -> str:
        """Return a unique text, to be typed for that subject. Without a subject, the text is a new subject's code."""
        text = f"T{len(self._subjects)}X"
        self._subjects[text] = subject or text
        return text

    def give_up(self, texts: set[str]) -> None:
        """Note that the user has discarded or replaced these texts on purpose."""
        self._given_up |= texts

    def still_wanted(self, texts: set[str]) -> set[str]:
        return texts - self._given_up

    def studies(self) -> dict[str, Study]:
        """Return each subject's study."""
        found = [Study.open(each) for each in self._folder.iterdir() if naming.NAME.fullmatch(each.name)]
        by_subject = {each.state.details.subject: each for each in found}
        if len(by_subject) < len(found):
            raise LostTextError("One form has started two studies.")
        return by_subject

    def saved(self, subject: str | None = None) -> set[str]:
        """Return the texts that are saved in any study, or in that subject's study."""
        states = [study.state for code, study in self.studies().items() if subject in (None, code)]
        return texts_in(" ".join(repr((each.details, each.muscles)) for each in states))

    def check_none_is_misfiled(self) -> None:
        for subject, study in self.studies().items():
            for text in sorted(texts_in(repr(study.log.entries))):
                if (owner := self._subjects[text]) != subject:
                    raise LostTextError(f"{text} was typed for {owner}, and is in the study of {subject}.")

    def check_none_is_lost(self, shown_as_unsaved: set[str]) -> None:
        if lost := self._subjects.keys() - self.saved() - shown_as_unsaved - self._given_up:
            raise LostTextError(f"{', '.join(sorted(lost))} is neither saved, shown as unsaved, nor discarded.")
