"""How the front end is connected: GPIO numbers and gains."""

SIGNAL_PIN = 26  # ADC input 0
RANGE_PIN = 2
CALIBRATION_PIN = 3
FOOT_SWITCH_PIN = 15  # closes to ground
LED_PIN = 14
ONBOARD_LED_PIN = 25
REGULATOR_MODE_PIN = 23  # high keeps the Pico's regulator out of its noisy power-saving mode

REFERENCE_UV = 3_000_000
ADC_CODES = 4096

CALIBRATION_HZ = 500
CALIBRATION_UV = 1998.7  # peak to peak: the reference through 150 k and 100 ohms

# full scale in uV: (gain, level of RANGE_PIN)
RANGES = {2500: (600, 0), 10000: (150, 1)}
DEFAULT_RANGE_UV = 2500
