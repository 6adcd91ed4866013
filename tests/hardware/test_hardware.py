"""The front end in ngspice, the files made from it, and its agreement with the firmware and the simulator."""

import dataclasses
import runpy
import shutil
import subprocess
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from hardware.front_end import kicad, measurements, ratings, safety, supply
from hardware.front_end.__main__ import HARDWARE, generated_files
from hardware.front_end.circuit import LEADS, PARTS, pico_gpio
from hardware.front_end.measurements import UNDRIVEN, UNEQUAL, WIDE_RANGE, needle
from hardware.front_end.safety import Fault

from needlemg.device.electrodes import MAX_HELD_STEP
from needlemg.device.sources import firmware_folder
from needlemg_sim import front_end

WIRING = runpy.run_path(str(firmware_folder() / "needlemg_fw" / "wiring.py"))
BEDSIDE = HARDWARE / "bedside"
HIDDEN = ("LIMIT shorts to REFERENCE", "SCREEN shorts to SHIELD", "GND shorts to TAP", "SCREEN shorts to VP")


def spice(test):
    return pytest.mark.spice(pytest.mark.skipif(not shutil.which("ngspice"), reason="ngspice is not installed")(test))


def on_a_short_stack(function, *arguments):
    """SKiDL reads the source of every frame above each part that it makes, and pytest has dozens."""
    with ThreadPoolExecutor(1) as pool:
        return pool.submit(function, *arguments).result()


def test_the_generated_files_are_current():
    for name, text in on_a_short_stack(generated_files).items():
        assert (HARDWARE / name).read_text("utf-8") == text, f"{name}: run `python -m hardware.front_end`"


def test_the_rules_check_catches_two_outputs_on_one_net():
    clash = dataclasses.replace(PARTS["U1"], nets={**PARTS["U1"].nets, "OUT": "BUFN"})
    assert on_a_short_stack(kicad.checked_netlist, {**PARTS, "U1": clash})[1] > 0


def test_only_the_two_isolators_cross_the_barrier():
    sides = {name: {net.startswith("H_") for net in part.nets.values()} for name, part in PARTS.items()}
    assert {PARTS[name].kind.number for name in sides if len(sides[name]) == 2} == {"ADUM4160BRIZ", "TIM 2-0922"}


def test_the_firmware_and_the_simulator_use_the_circuits_pins():
    nets = {"SIGNAL": "ADC", "RANGE": "RANGE", "CALIBRATION": "CALPWM", "FOOT_SWITCH": "FOOT", "LED": "LED"}
    nets |= {"DRIVE_SENSE": "SENSE", "VIEW": "VIEW", "REVISION_B": "GND"}
    assert WIRING["TONE_PINS"] == front_end.TONE_PINS == {"core": pico_gpio("PWMP"), "cannula": pico_gpio("PWMN")}
    assert WIRING["SELF_TEST_PIN"] == front_end.SELF_TEST_PIN
    assert f"GP{front_end.SELF_TEST_PIN}" not in PARTS["A1"].nets
    for name, net in nets.items():
        assert WIRING[f"{name}_PIN"] == pico_gpio(net) == getattr(front_end, f"{name}_PIN", pico_gpio(net))


@spice
@pytest.mark.parametrize(("range_uv", "changes"), [(2500, {}), (10_000, WIDE_RANGE)])
def test_the_firmware_and_the_simulator_have_the_circuits_scale_response_and_noise(range_uv, changes):
    gain, level = WIRING["RANGES"][range_uv]
    assert level == bool(changes)
    assert front_end.GAINS[level] == gain == pytest.approx(measurements.gain(changes), rel=0.005)
    assert WIRING["REFERENCE_UV"] == front_end.REFERENCE_UV == pytest.approx(1e6 * measurements.volts("vref"), rel=1e-3)
    assert measurements.volts("adc", changes) == pytest.approx(1.5, abs=0.03)
    frequencies_hz, gains = measurements.response(changes)
    modelled = gain * front_end.response(frequencies_hz)
    np.testing.assert_allclose(np.abs(modelled[frequencies_hz < 1e4]), np.abs(gains[frequencies_hz < 1e4]), rtol=0.02)
    assert front_end.through_circuit(np.zeros(50_000)).std() == pytest.approx(measurements.noise_uv(changes), rel=0.02)


@spice
def test_the_calibration_signal_is_the_size_that_the_firmware_states():
    assert (
        WIRING["CALIBRATION_UV"] == front_end.CALIBRATION_UV == pytest.approx(measurements.calibration_uv(), rel=5e-4)
    )


@spice
def test_the_pass_band_and_aliasing_hold_across_the_tolerances():
    """The benchmark runs all 128 corners."""
    for corner in [*measurements.filter_corners()][::9]:
        band = measurements.band(corner)
        assert band["low_hz"] <= 3, corner
        assert band["high_hz"] >= 8000, corner
        assert band["ripple_db"] <= 0.5, corner
        assert band["alias_db"] >= 20, corner


@spice
def test_the_calibration_signal_does_not_follow_a_wrong_reference():
    wrong = {"U6": "volts=4"}  # as good as missing
    assert measurements.volts("vref", wrong) > 3.2
    assert measurements.calibration_uv(wrong) == pytest.approx(measurements.calibration_uv(), rel=1e-4)


@spice
def test_noise():
    assert 0.8 < measurements.noise_uv() <= 2  # the two input resistors alone give 0.8 µV
    assert 2.7 < measurements.noise_uv(**needle(50e3)) < 3.5  # and a core of 50 kΩ alone 2.7


@spice
def test_the_driven_shield_keeps_hum_out_with_unequal_electrodes():
    assert measurements.rejection_db() >= 100
    assert measurements.rejection_db(**UNEQUAL) >= 85
    # With the shield at ground, 9 kΩ against 100 pF at 60 Hz is -69 dB.
    assert measurements.rejection_db(**UNEQUAL, shield="0") == pytest.approx(68.5, abs=1.5)


@spice
def test_the_driven_reference_keeps_out_an_unearthed_chargers_hum_and_does_not_ring():
    assert measurements.hum_uv(115, **UNEQUAL) < 1
    assert measurements.hum_uv(115, **needle(50e3)) < 5
    # With its loop closed before the limiting resistors, the shield is only as stiff as they are.
    assert measurements.hum_uv(115, {("U20", "A+"): "PUSH"}, **needle(50e3)) > 30
    assert measurements.shield_peaking_db(**needle(200e3)) < 6
    assert measurements.hum_uv(115, UNDRIVEN, **UNEQUAL) > 5
    assert measurements.drive_peaking_db(1e-9) < 6


@spice
def test_radio_frequencies_are_filtered_before_the_buffers():
    assert measurements.radio_rejection_db(100e6) >= 35 > measurements.radio_rejection_db(100e6, {"C9": 1e-6})


@spice
def test_input_impedance():
    assert measurements.input_ohms(60) >= 100e6


@spice
def test_350_millivolts_of_electrode_offset_do_not_saturate_it_but_500_do():
    assert [measurements.gain_with_offset(volts) for volts in (0.35, -0.35, 0.5)] == pytest.approx([1, 1, 0], abs=0.01)


@spice
def test_a_step_of_offset_blinds_it_for_under_50_ms():
    assert all(10 < measurements.recovery_ms(step_v) < 50 for step_v in (0.05, -0.05, 0.3, -0.3))
    assert measurements.recovery_ms(-0.05, WIDE_RANGE) < 50
    # Without the switch, the high-pass needs ln(50 / 2.25) time constants of 59 ms.
    assert measurements.recovery_ms(0.05, {"R43": 1e9}, 0.25) == pytest.approx(183, abs=5)


@spice
@pytest.mark.parametrize("volts", [0.008, -0.008])
def test_a_giant_potential_clips_at_the_last_code_and_does_not_set_off_the_recovery(volts):
    pulse = f"pulse(0 {volts} 1m 0.1m 0.1m 8m)"
    times_s, adc_v = measurements.transient(pulse, 0.03)
    assert adc_v.max() > 3 if volts > 0 else adc_v.min() < 0
    assert adc_v.min() > -0.3
    undisturbed_v = np.interp(times_s, *measurements.transient(pulse, 0.03, {"R41": 1e3}))
    assert np.abs(adc_v - undisturbed_v)[times_s > 0.012].max() < 0.001


@spice
def test_the_electrode_check_reads_each_lead_with_a_harmless_current():
    tone = WIRING["TONE"]
    assert tone == {"hz": front_end.TONE_HZ, "na": front_end.TONE_NA, "series_ohms": front_end.SERIES_OHMS}
    for lead, ohms in (("core", 47e3), ("cannula", 5e3)):
        read_uv, current_na = measurements.check_tone(lead, tone["hz"], (47e3, 5e3, 5e3))
        assert read_uv == pytest.approx(tone["na"] * (ohms + tone["series_ohms"]) / 1000, rel=0.15)
        assert current_na < 20


@spice
@pytest.mark.parametrize("off", [(), ("core",), ("cannula",), ("core", "cannula"), ("reference",)])
def test_the_electrode_check_can_tell_which_lead_is_off(off):
    good_ohms = {"core": 200e3, "cannula": 50e3, "reference": 500e3}
    read = measurements.lead_check(tuple(1e14 if lead in off else ohms for lead, ohms in good_ohms.items()))
    for lead in ("core", "cannula"):
        assert read[lead] == pytest.approx(front_end.HELD_STEP / len(off) if lead in off else 0, abs=MAX_HELD_STEP / 2)
    assert read["level"] < 0.7
    if len(off) < 2:
        assert (read["drive"] > 0.7) == (off == ("reference",))


def test_every_connector_on_the_patients_side_is_analysed_or_inside_the_case():
    connectors = {name for name, part in PARTS.items() if name[0] == "J" and "GND" in part.nets.values()}
    assert connectors == {"J3"}  # the air switch's contact


@spice
def test_patient_current_in_normal_use_and_with_any_one_fault_near_the_leads():
    """The benchmark runs every fault."""
    assert safety.patient_current_ua(Fault()) < 10
    near = [fault for fault in safety.single_faults() if fault.nets & safety.PATHS]
    assert "PROBE shorts to VN" in {fault.name for fault in near}  # neighbours on the board, and in no part
    assert 19 < max(safety.currents_ua(near).values()) < 50  # both rails across 542 kΩ are 19 µA


@spice
def test_a_hidden_fault_and_then_another_pass_under_50_microamps():
    """The benchmark runs every pair."""
    faults = {fault.name: fault for fault in safety.single_faults()}
    firsts = [faults[name] for name in HIDDEN]
    assert safety.hidden([*firsts, faults["INP shorts to VP"]]) == firsts
    seconds = [faults[name] for name in ("INP shorts to VP", "U2 fuses to VN", "U14 fuses to VP", "U20 fuses to VN")]
    assert max(safety.currents_ua(list(safety.pairs(firsts, seconds))).values()) < 50
    # The shield's amplifier then fights the one that feeds it, and a rail must not give way.
    assert safety.patient_current_ua(faults["U20 fuses to VP"].then(faults["GND shorts to INN"])) < 50
    # The first layout had these two pairs of nets side by side.
    assert safety.patient_current_ua(Fault("", (("REFERENCE", "GND"), ("CORE", "VP")))) > 20_000


def test_no_single_short_takes_a_lead_past_its_limiting_resistor():
    shorts = [set(pair) for fault in safety.single_faults() for pair in fault.shorts]
    limiters = [set(part.nets.values()) for part in PARTS.values() if "pulse-proof" in part.kind.description]
    assert all(pair <= set(LEADS) or pair in limiters for pair in shorts if pair & set(LEADS))


@spice
@pytest.mark.parametrize("event", ratings.EVENTS)
def test_no_pin_goes_beyond_its_rating(event):
    assert ratings.overstressed(ratings.through(event)) == []


@spice
def test_without_its_clamp_a_step_overstresses_the_recovery_switch():
    assert "U18 COM" in ratings.overstressed(ratings.through("steps of ±1 V", {("D5", "COM"): "LOOSE"}))


@spice
def test_a_shorted_regulator_overstresses_only_the_picos_supply():
    faults = {fault.name: fault for fault in ratings.shorted_regulators()}
    assert len(faults) == 4
    assert ratings.settled(faults["U11 shorted"])["VP"] == pytest.approx(12, abs=0.3)
    assert [pin for fault in faults.values() for pin in ratings.overstressed(ratings.settled(fault))] == ["A1 VBUS"]
    unclamped = dataclasses.replace(faults["U10 shorted"], rewired={("D4", "K"): "LOOSE"})
    assert ratings.settled(unclamped)["VD"] > PARTS["U8"].kind.rating[2] > ratings.settled(faults["U10 shorted"])["VD"]


@spice
def test_the_converters_ripple_is_filtered_on_both_sides():
    unfiltered = {"L1": 1e-6, "L2": 1e-6, "L3": 1e-6}
    assert supply.ripple_uv()["rails"] < 200 < supply.ripple_uv(unfiltered)["rails"] / 10
    assert supply.usb_ripple_ma() < supply.usb_ripple_ma(unfiltered) / 2


@spice
def test_the_weakest_port_still_runs_the_converter_within_its_ratings():
    weakest = supply.draw(4.75)
    assert weakest.converter_v >= supply.LEAST_V
    assert 310 < weakest.usb_ma < 500
    assert max(weakest.outputs_ma) <= supply.RATED_MA
    assert supply.draw(4.75, {"L1": 5}).converter_v < supply.LEAST_V  # 0.3 Ω more, as a resettable fuse has


@spice
def test_the_zener_is_off_in_normal_use_and_survives_a_shorted_regulator():
    """At both ends of its 5%. It may take 0.55 W on its own pads."""
    assert supply.zener(Fault(), 5.89)[1] < 0.001
    shorted = next(fault for fault in ratings.shorted_regulators() if fault.name == "U10 shorted")
    for volts in (5.89, 6.51):
        across_v, watts = supply.zener(shorted, volts)
        assert across_v <= PARTS["U8"].kind.rating[2]
        assert watts < 0.55
    assert supply.zener(shorted.then(Fault(shorts=(("P12", "FEED"),))), 6.2)[1] > 1
    assert supply.zener(Fault(), 5.32)[1] > 0.001  # a 5.6 V diode


@spice
@pytest.mark.parametrize("order", supply.START_UPS)
def test_switching_on_passes_a_harmless_current_and_soon_settles(order):
    most_ua, settled_ms = supply.start_up(order)
    assert most_ua < 10
    assert settled_ms < 100


@spice
def test_the_hosts_side_has_a_fuse_and_takes_a_discharge():
    assert supply.fuse_a2s(Fault()) < supply.MELTING_A2S / 10
    assert supply.fuse_a2s(Fault(shorts=(("H_5V", "H_GND"),))) > supply.MELTING_A2S
    for line in ("H_DP", "H_DM"):
        assert supply.discharge_peak_v(line, Fault()) < 20
    assert supply.discharge_peak_v("H_DP", Fault(rewired={("U19", "IO2"): "LOOSE"})) > 1000


@pytest.mark.skipif(not shutil.which("systemd-analyze"), reason="systemd-analyze is not installed")
def test_systemd_accepts_the_bedside_units(tmp_path):
    (tmp_path / "needlemg").symlink_to(shutil.which("true"))
    shutil.copy(BEDSIDE / "needlemg-kiosk", tmp_path)
    for unit in BEDSIDE.glob("*.service"):
        (tmp_path / unit.name).write_text(unit.read_text().replace("/opt/needlemg/bin", str(tmp_path)))
    done = subprocess.run(["systemd-analyze", "verify", *tmp_path.glob("*.service")], capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    assert "needlemg" not in done.stderr
