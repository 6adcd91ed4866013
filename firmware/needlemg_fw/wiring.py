"""Says how the front end is connected to the Pico: its GPIO numbers, gains and test signals."""

SIGNAL_PIN = 26  # ADC input 0
DRIVE_SENSE_PIN = 27  # mid-scale while the reference lead's drive is at ground
VIEW_PIN = 28  # the amplifier ahead of the high-pass
REVISION_B_PIN = 6  # at ground on a board that has VIEW_PIN
RANGE_PIN = 2
CALIBRATION_PIN = 3
TONE_PINS = {"core": 4, "cannula": 5}
SELF_TEST_PIN = 7  # free on our board; on a bare Pico, 10 k to SIGNAL_PIN and 1 uF from there to ground
FOOT_SWITCH_PIN = 15  # closes to ground
LED_PIN = 14
ONBOARD_LED_PIN = 25
REGULATOR_MODE_PIN = 23  # high forces PWM, which has less ripple at light load (Pico datasheet, Powerchain)

REFERENCE_UV = 3_000_000
ADC_CODES = 4096

CALIBRATION_HZ = 500
CALIBRATION_UV = 2000.0  # peak to peak, from the signal's own reference through 150 k and 100 ohms

# Through SELF_TEST_PIN's resistor and capacitor, "level" holds mid-scale and "sweep" sweeps the range.
SELF_TEST_HZ = {"level": 250_000, "sweep": 9}

# The tone that the electrode check drives into one lead. It also passes through the board's series resistor.
TONE = {"hz": 1250, "na": 13.0, "series_ohms": 2200}

# full scale in uV: (gain, level of RANGE_PIN)
RANGES = {2500: (600, 0), 10000: (150, 1)}
DEFAULT_RANGE_UV = 2500
