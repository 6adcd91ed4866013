"""`devices --self-test` passes on a sound board, and each of its checks can fail."""

import pytest

import needlemg
from needlemg.device import self_test
from needlemg_sim import Faults


@pytest.fixture
def flat_out(monkeypatch):
    """On a busy machine a simulator that runs flat out may be no faster than one that keeps to real time."""
    monkeypatch.setattr(self_test, "_FLAT_OUT", 0.01)


@pytest.fixture
def verdicts(needlemg_simulator, flat_out):
    def verdicts(faults, **options):
        simulator = needlemg_simulator(amplifier_gain=1, faults=faults, **options)
        with needlemg.open_board(simulator.port) as board:
            return {check.name: check for check in self_test.self_test(board)}

    return verdicts


@pytest.fixture(autouse=True)
def _short_pauses(monkeypatch):
    monkeypatch.setattr(self_test, "_PAUSE_S", 0.01)


def failed(checks):
    return {name for name, check in checks.items() if check.verdict == "FAIL"}


def test_a_sound_board_passes_and_its_report_can_be_pasted(run, needlemg_simulator, flat_out):
    ran = run("devices", "--port", needlemg_simulator(amplifier_gain=1, circuit=True).port, "--self-test")
    assert ran.status == 0, ran.out
    lines = ran.out.splitlines()
    assert lines[0].startswith(f"needlemg {needlemg.__version__} self-test")
    assert [line[:8].strip() for line in lines[3:]] == ["not run", "pass", "pass", "pass", "pass"]
    assert "4 wide" in lines[-1]  # the RP2040's own


@pytest.mark.parametrize(
    ("faults", "name"),
    [
        (Faults(stalls=((2, 1.5),)), "Losses"),
        (Faults(busy_ms=6), "Spare time"),
        (Faults(adc_noise_counts=12), "ADC noise"),
        (Faults(missing_codes=tuple(range(1023, 3072, 256))), "Missing codes"),
    ],
)
def test_each_fault_fails_its_own_check_alone(verdicts, faults, name):
    assert failed(verdicts(faults)) == {name}


def test_a_slow_crystal_fails_the_rate(needlemg_simulator):
    simulator = needlemg_simulator(amplifier_gain=1, faults=Faults(clock_error_ppm=-90_000), real_time=True)
    with needlemg.open_board(simulator.port) as board:
        rate = next(self_test._under_load(board))
    assert (rate.verdict, rate.value) == ("FAIL", pytest.approx(18_200, rel=0.05))


def test_without_its_resistor_it_says_how_to_wire_it_and_passes_nothing_unmeasured(verdicts):
    checks = verdicts(Faults(self_test_wired=False))
    assert checks["ADC noise"].verdict == checks["Missing codes"].verdict == "not run"
    assert "GP7" in checks["Missing codes"].words


def test_a_failed_check_is_the_commands_failure_and_the_report_is_still_printed(run, needlemg_simulator):
    port = needlemg_simulator(amplifier_gain=1, faults=Faults(reset_at_s=1)).port
    ran = run("devices", "--port", port, "--self-test")
    assert (ran.status, "was reset" in ran.out) == (1, True)
