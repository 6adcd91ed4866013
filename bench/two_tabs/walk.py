"""The steps of the random walk. Each step does what a user would do, and reads only what that user could see."""

import random
from collections import Counter
from collections.abc import Callable
from pathlib import Path
from typing import Any, Protocol

from bench.two_tabs.ledger import Ledger, LostTextError
from bench.two_tabs.tab import Tab, texts_in
from needlemg.study import reports

_LONGER_THAN_ANY_RETRY_MS = 3500
_SHARE_WITH_A_BAD_LINK = 0.25
_AUDIT_EVERY = 8  # steps
_DETAILS = [f"#details [name={name}]" for name in ("notes", "referral", "conduction")]
_UNSAVED = ".unsaved, .status"
_MAX_CHOICES = 20  # the most choices that are made in the list of unsaved text before a signature


class Server(Protocol):
    """A bedside server that keeps its address through a restart."""

    url: str
    folder: Path

    def start(self) -> object: ...

    def stop(self) -> None: ...


class Walk:
    """A seeded series of random steps in two tabs, with checks that no typed text is lost or misfiled."""

    def __init__(self, context: Any, server: Server, seed: int) -> None:
        """Open the first tab.

        `context` must be a browser with nothing stored, and `server` must have an empty folder.
        """
        self._context, self._server, self._random = context, server, random.Random(seed)
        self._running = True
        self.ledger = Ledger(server.folder)
        self.done = Counter[str]()  # the steps that found something to do
        context.clock.install(time=0)
        context.clock.pause_at(1000)
        self._tabs: list[Tab | None] = [Tab(context, server.url), None]

    def run(self, steps: int) -> None:
        """Take random steps. If a check fails, raise LostTextError with a note of the steps that led to it."""
        weights: dict[Callable[[Tab], bool], int] = {
            self._type_new_study: 4,
            self._start: 3,
            self._read_a_study: 1,
            self._type_conclusion: 3,
            self._type_comment: 2,
            self._type_details: 3,
            self._settle_unsaved_text: 2,
            self._grade_and_undo: 2,
            self._sign_or_amend: 4,
            self._cancel_amendment: 1,
            self._close: 2,
            self._reload: 1,
            self._stop_server: 1,
            self._wait: 1,
        }
        taken: list[str] = []
        try:
            for number in range(1, steps + 1):
                (step,) = self._random.choices(list(weights), list(weights.values()))
                taken.append(self._take(step))
                self.ledger.check_none_is_misfiled()
                if number % _AUDIT_EVERY == 0 or number == steps:
                    self._audit()
        except LostTextError as error:
            error.add_note("\n".join(taken))
            raise
        finally:
            if not self._running:
                self._server.start()

    def _take(self, step: Callable[[Tab], bool]) -> str:
        if not self._running and (not self._open_tabs() or self._random.random() < 1 / 3):
            self._set_running(running=True)
        position = self._random.randrange(2)
        if self._running and not self._tabs[position]:
            self._tabs[position] = Tab(self._context, self._server.url)
        tab = self._tabs[position] or self._open_tabs()[0]
        lost = self._random.choice(["requests", "answers"]) if self._random.random() < _SHARE_WITH_A_BAD_LINK else ""
        tab.settle()
        tab.lose(lost)
        name = step.__name__.strip("_").replace("_", " ")
        did = step(tab)
        if tab in self._tabs:
            tab.lose("")
        if did:
            self.done.update([name, f"lost {lost}"] if lost else [name])
        return (
            f"Tab {position + 1}: {name}" + (f", losing {lost}" if lost else "") + ("" if did else " (nothing to do)")
        )

    def _type_new_study(self, tab: Tab) -> bool:
        tab.go_to("studies")
        self.ledger.give_up(tab.texts("#new-study input") - self.ledger.saved())
        tab.type("#new-study [name=subject]", subject := self.ledger.new_text())
        for name in ("notes", "referral"):
            tab.type(f"#new-study [name={name}]", self.ledger.new_text(subject) if self._toss() else "")
        return True

    def _start(self, tab: Tab) -> bool:
        tab.go_to("studies")
        if not tab.texts("#new-study [name=subject]") or self._toss():
            self._type_new_study(tab)
        return tab.touch("#new-study .primary")

    def _read_a_study(self, tab: Tab) -> bool:
        tab.go_to("studies")
        subjects = sorted(tab.texts("button.study b"))
        return bool(subjects) and tab.touch("button.study", self._random.choice(subjects))

    def _type_conclusion(self, tab: Tab) -> bool:
        tab.go_to("summary")
        return self._add_text(tab, "#conclusion:read-write")

    def _type_comment(self, tab: Tab) -> bool:
        tab.go_to("summary")
        return tab.touch("#table tbody") and self._add_text(tab, "#comment:read-write")

    def _type_details(self, tab: Tab) -> bool:
        """Type in Details, and then save, cancel or just leave."""
        tab.go_to("summary")
        if not tab.touch("#correct-details"):
            return False
        self._add_text(tab, self._random.choice(_DETAILS))
        ending = self._random.choice(["save", "save", "cancel", "leave"])
        if ending == "save":
            tab.touch("#details .primary")
        elif ending == "cancel":
            self.ledger.give_up(tab.texts("#details .unsaved") - self.ledger.saved())
            tab.touch("#details [data-close]")
        return True

    def _settle_unsaved_text(self, tab: Tab) -> bool:
        tab.go_to(self._random.choice(["summary", "studies"]))
        if tab.touch(".status button", "Restore"):
            return True
        return tab.touch("#unsaved") and self._choose(tab, ["Open", "Save", "Discard", "Keep both", "Mine", "Theirs"])

    def _grade_and_undo(self, tab: Tab) -> bool:
        """Grade a muscle and press Undo, which may remove a text only if its label said that it would
        undo a comment.
        """
        tab.go_to("summary")
        tab.touch("#table button", "Normal")
        named, before = " ".join(tab.read("#undo")), self.ledger.saved()
        touched = tab.touch("#undo")
        if "comment" in named.lower():
            self.ledger.give_up(before - self.ledger.saved())
        return touched

    def _sign_or_amend(self, tab: Tab) -> bool:
        tab.go_to("summary")
        if tab.touch("#amend"):
            tab.type("#amending [name=reason]", "A correction.")
            return tab.touch("#amending .primary")
        return bool(tab.read("#sign")) and self._sign(tab)

    def _sign(self, tab: Tab) -> bool:
        """Read the study, settle whatever Sign lists, sign, and compare the report with what was on the screen."""
        subject, shown = tab.subject, tab.texts("#conclusion")
        for opener, boxes in (("#table tbody", "#comment"), ("#correct-details", ", ".join(_DETAILS))):
            tab.touch(opener)
            shown |= tab.texts(boxes)
            tab.leave_dialog()
        signatures = len(self.ledger.studies()[subject].state.signatures)
        tab.touch("#sign")
        listed: set[str] = set()
        for _ in range(_MAX_CHOICES):
            listed |= tab.texts("#sign-unsaved")
            if not self._choose(tab, ["Save", "Save", "Discard", "Keep both", "Mine", "Theirs"]):
                break
        tab.type("#signing [name=examiner]", "An examiner")
        tab.touch("#signing .primary")
        study = self.ledger.studies()[subject]
        if len(study.state.signatures) == signatures:
            return False
        saved = self.ledger.saved(subject)
        reported = texts_in(reports.signed_report(study, signatures + 1, ".html").decode())
        if missing := (self.ledger.still_wanted(shown) | saved) - reported:
            raise LostTextError(f"The screen showed {', '.join(sorted(missing))}, and the signed report lacks it.")
        if unseen := saved - shown - listed - {subject}:
            raise LostTextError(f"The signed report has {', '.join(sorted(unseen))}, which the screen did not show.")
        self.done["signed"] += 1
        return True

    def _cancel_amendment(self, tab: Tab) -> bool:
        tab.go_to("summary")
        if not tab.touch("#cancel-amendment"):
            return False
        before = self.ledger.saved(tab.subject)
        tab.touch("#yes")
        self.ledger.give_up(before - self.ledger.saved())
        return True

    def _close(self, tab: Tab) -> bool:
        self._tabs[self._tabs.index(tab)] = None
        tab.page.close()
        return True

    def _reload(self, tab: Tab) -> bool:
        if self._running:
            tab.page.reload()
            tab.settle()
        return self._running

    def _stop_server(self, _: Tab) -> bool:
        if was_running := self._running:
            self._set_running(running=False)
        return was_running

    def _wait(self, _: Tab | None = None) -> bool:
        self._context.clock.fast_forward(_LONGER_THAN_ANY_RETRY_MS)
        for tab in self._open_tabs():
            tab.settle()
        return True

    def _audit(self) -> None:
        """Require each tab by itself to show, as unsaved, every text that no study has."""
        self._wait()
        self._wait()  # another tab's text is overdue only once that tab has had its turn to send it
        for tab in self._open_tabs():
            shown = tab.texts(_UNSAVED)
            if tab.touch("#unsaved"):
                shown |= tab.texts(_UNSAVED)
                tab.leave_dialog()
            self.ledger.check_none_is_lost(shown)

    def _add_text(self, tab: Tab, box: str) -> bool:
        written = tab.read(box)
        return bool(written) and tab.type(box, f"{written[0]} {self.ledger.new_text(tab.subject)}".strip())

    def _choose(self, tab: Tab, choices: list[str]) -> bool:
        """Touch one of those buttons beside the first unsaved text in a dialog, and say whether there was one."""
        first = "dialog .status:has(b):not(.status ~ *)"
        offered = [each for each in choices if each in tab.read(f"{first} button")]
        if not offered:
            return False
        choice = self._random.choice(offered)
        mine, _, theirs = tab.read(first)[0].partition("it says:")
        if choice in ("Discard", "Theirs"):
            self.ledger.give_up(texts_in(mine) - self.ledger.saved())
        elif choice == "Mine":
            self.ledger.give_up(texts_in(theirs) - texts_in(mine))
        tab.touch(f"{first} button", choice)
        tab.touch("#yes")
        return True

    def _set_running(self, *, running: bool) -> None:
        if running:
            self._server.start()
        else:
            self._server.stop()
        self._running = running
        for tab in self._open_tabs():
            tab.server_runs = False
            tab.settle()
            tab.server_runs = running
        if running:
            self._wait()

    def _open_tabs(self) -> list[Tab]:
        return [each for each in self._tabs if each]

    def _toss(self) -> bool:
        return self._random.random() < 0.5
