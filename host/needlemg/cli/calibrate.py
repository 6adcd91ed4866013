import dataclasses
import sys

from needlemg.cli import options, terminal


def command(port: options.Port = "auto", json: options.Json = False) -> None:
    """Measure gain, offset and noise, and store them on the board.

    The calibration lead, which joins core, cannula and reference, must be plugged in, in place of any patient.
    """
    from needlemg.device.board import open_board
    from needlemg.device.calibration import EXPECTED_GAIN_ERROR, calibrate

    with open_board(port) as board:
        measured = calibrate(board)
    if (worst := max(abs(each.gain_error) for each in measured)) > EXPECTED_GAIN_ERROR:
        print(
            f"Warning: the gain is {worst:.0%} out, more than the parts explain. "
            "Measure VREF and VCAL: both must be 3.00 V. If VCAL is not, this calibration is wrong.",
            file=sys.stderr,
        )
    if json:
        terminal.print_json({"format": 1, "ranges": [dataclasses.asdict(each) for each in measured]})
        return
    terminal.print_table(
        ("range µV", "µV a count", "gain error", "zero count", "noise µV rms"),
        [
            (e.range_uv, f"{e.uv_per_count:.4f}", f"{e.gain_error:+.2%}", e.zero_count, f"{e.noise_uv:.2f}")
            for e in measured
        ],
    )
    terminal.say("Stored on the board.")
