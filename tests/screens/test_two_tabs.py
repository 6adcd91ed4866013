"""A short run of the random walk of two tabs. `python -m bench.two_tabs` runs it at length."""

import pytest
from bench.two_tabs import faults
from bench.two_tabs.walk import Walk


@pytest.mark.browser
def test_no_text_is_misfiled_lost_or_left_out_of_a_signed_report(page, served):
    walk = Walk(page.context, served, seed=2)
    walk.run(steps=40)
    met = {"signed", "close", "reload", "stop server", "lost answers", "grade and undo", "settle unsaved text"}
    assert met <= set(walk.done)


@pytest.mark.parametrize("fault", faults.FAULTS)
def test_each_past_fault_can_still_be_put_back(fault):
    assert faults.script_with(fault) != faults.SCRIPT.read_text("utf-8")
