"""The electrode check, against the simulator's electrodes."""

from math import inf

import pytest

import needlemg
from needlemg.device.electrodes import check_electrodes
from needlemg_sim import Faults


@pytest.mark.parametrize("circuit", [False, True])
def test_good_leads_are_measured_and_the_range_is_put_back(needlemg_simulator, circuit):
    port = needlemg_simulator(faults=Faults(electrodes_ohms=(47e3, 3e3, 20e3)), circuit=circuit).port
    with needlemg.open_board(port) as board:
        found = check_electrodes(board)
        assert board.status()["range_uv"] == 2500
    assert (found.core_ohms, found.cannula_ohms) == pytest.approx((47e3, 3e3), rel=0.03)
    assert not found.problem


@pytest.mark.parametrize(
    ("ohms", "words"),
    [
        ((inf, 1e3, 5e3), "A lead is off"),
        ((10e3, 1e3, inf), "A lead is off"),
        ((400e3, 1e3, 5e3), "tip makes poor contact"),
        ((5e6, 1e3, 5e3), "tip makes poor contact"),
        ((10e3, 90e3, 5e3), "shaft makes poor contact"),
    ],
)
def test_a_bad_lead_is_named(needlemg_simulator, run, ohms, words):
    done = run("devices", "--port", needlemg_simulator(faults=Faults(electrodes_ohms=ohms)).port, "--electrodes")
    assert done.failed(1, "electrode check")
    assert words in done.out
