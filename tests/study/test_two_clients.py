"""The seeded state machine of `two_clients`, and the proof that it catches the faults of release 737c3ba."""

import dataclasses
import os

import pytest
from hypothesis import Phase, seed, settings
from hypothesis.stateful import run_state_machine_as_test
from two_clients import TwoClients

from needlemg.errors import InputError
from needlemg.screens.bedside.flow import ExaminationPlace, Flow
from needlemg.screens.bedside.live import Live
from needlemg.study import amendment, reports, rules
from needlemg.study.actions.muscles import AddMuscle
from needlemg.study.log import StudyLog
from needlemg.study.outcome import Outcome
from needlemg.study.same_signal import Span
from needlemg.study.study import Study


def run_machine(examples):
    chosen = settings(
        max_examples=examples, stateful_step_count=60, phases=[Phase.generate], report_multiple_bugs=False
    )
    run_state_machine_as_test(seed(0)(type("Seeded", (TwoClients,), {})), settings=chosen)


def test_every_sample_and_word_is_where_its_author_meant_it():
    run_machine(int(os.environ.get("NEEDLEMG_FUZZ_ROUNDS", 15)))


def an_empty_muscle_is_replaced_by_the_next(patch):
    real_id, real_apply = Study._new_muscle_id, AddMuscle.apply

    def new_id(study):
        return (
            study.state.muscles[-1].id if study.state.muscles and not study.state.muscles[-1].begun else real_id(study)
        )

    def apply(action, state, time):
        state = real_apply(action, state, time)
        return state.with_muscle(dataclasses.replace(state.muscle(action.muscle), name=action.name))

    patch(Study, "_new_muscle_id", new_id)
    patch(AddMuscle, "apply", apply)


def a_stretch_goes_to_the_current_muscle(patch):
    real = Live.keep

    def keep(live, place, *others, **options):
        return real(live, dataclasses.replace(place, muscle=live.flow.place.muscle), *others, **options)

    patch(Live, "keep", keep)


def coming_back_gives_the_first_muscle(patch):
    real = Flow._move

    def move(flow: Flow, place: ExaminationPlace):
        flow._places = {}
        real(flow, place)

    patch(Flow, "_move", move)


def another_windows_work_is_overwritten_or_signed(patch):
    patch(StudyLog, "unseen", lambda *_: None)


def a_double_tap_does_it_twice(patch):
    patch("needlemg.screens.bedside.clinic.Clinic.started_by", lambda *_: None)


def a_signed_amendment_says_not_signed(patch):
    real = Outcome.examination

    def examination(outcome, earlier=None):
        reason = "".join(each.reason for each in outcome.study.state.signatures[-1:])
        return dataclasses.replace(real(outcome, earlier), amending=reason)

    patch(Outcome, "examination", examination)


def an_amendment_lists_no_edit(patch):
    patch(amendment, "changes", lambda log: list(amendment._values(log.at_last_signature().state, log.state)))


def the_report_is_fixed_before_the_signature(patch):
    patch(reports, "_waiting", reports._fixed)
    patch(reports, "tidy", lambda _: None)


def one_signal_is_two_sites(patch):
    patch(Span, "overlaps", lambda *_: False)


def a_grade_denies_a_discharge_unasked(patch):
    patch(rules, "_doubtful", lambda _: {})


def undo_jams_once_a_discarded_signal_is_kept_again(patch):
    real = Study.do

    def do(study, *request):
        after = real(study, *request)
        if any(site.displaced for _, site in after.state.sites()):
            raise InputError("One signal is never two sites.")
        return after

    patch(Study, "do", do)


@pytest.mark.skipif("NEEDLEMG_FUZZ_ROUNDS" not in os.environ, reason="takes minutes: set NEEDLEMG_FUZZ_ROUNDS")
@pytest.mark.parametrize(
    ("fault", "caught_by"),
    [
        (an_empty_muscle_is_replaced_by_the_next, "another muscle's identity"),
        (a_stretch_goes_to_the_current_muscle, "a sample or a word"),
        (coming_back_gives_the_first_muscle, "where Keep would go"),
        (another_windows_work_is_overwritten_or_signed, "had not seen"),
        (a_double_tap_does_it_twice, "a repeated request"),
        (a_signed_amendment_says_not_signed, "says that it is not"),
        (an_amendment_lists_no_edit, "does not list all"),
        (the_report_is_fixed_before_the_signature, "not those that were signed"),
        (one_signal_is_two_sites, "Keep answered"),
        (a_grade_denies_a_discharge_unasked, "with no question"),
        (undo_jams_once_a_discarded_signal_is_kept_again, "seen everything was refused"),
    ],
    ids=lambda each: getattr(each, "__name__", ""),
)
def test_it_catches_a_fault_that_is_put_back(fault, caught_by, monkeypatch):
    fault(monkeypatch.setattr)
    with pytest.raises(AssertionError, match=caught_by):
        run_machine(100)
