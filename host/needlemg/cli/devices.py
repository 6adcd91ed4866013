"""`needlemg devices`: lists the boards, and tests them."""

import dataclasses
from typing import Annotated, Any

from typer import Option

from needlemg.cli import options, terminal
from needlemg.errors import DeviceError
from needlemg.version import __version__

_CHECK_S = 2


def command(
    port: Annotated[
        list[str] | None,
        Option(
            "--port",
            metavar="PORT",
            help="Ask this port instead of looking for boards. Repeat the option for more ports.",
        ),
    ] = None,
    check: Annotated[
        bool, Option("--check", help="Test the link to each board, with a pattern of samples that the board makes.")
    ] = False,
    electrodes: Annotated[
        bool, Option("--electrodes", help="Check the electrodes and their leads, with the needle in the muscle.")
    ] = False,
    self_test: Annotated[
        bool,
        Option(
            "--self-test",
            help="Test the sampling rate, lost samples, spare processor time and the converter. See "
            "docs/how-to/capture.md.",
        ),
    ] = False,
    sampling: Annotated[
        str | None,
        Option(
            metavar="averaged|plain",
            help="Make each board average 16 conversions for a sample, or send single ones, until you set it again.",
        ),
    ] = None,
    json: options.Json = False,
) -> None:
    """List the boards that are plugged in."""
    from needlemg.device.electrodes import Electrodes
    from needlemg.device.ports import micropython_ports

    boards = [_ask(each, check, electrodes, self_test, sampling) for each in port or micropython_ports()]
    if json:
        terminal.print_json({"format": 1, "boards": boards})
    elif not boards:
        terminal.say("No boards found. Plug in a Pico that runs MicroPython.")
    for board in () if json else boards:
        about = "{port}: {machine}, serial {serial}, firmware {firmware}, {sampling} sampling."
        about += " Its scale is from {scale_from}."
        link = " Link test: {wrong_samples} samples wrong, {missing_samples} missing." if check else ""
        terminal.say(board.get("error") or board.get("report") or (about + link).format(**board))
        if board.get("front_end") == "unknown":
            terminal.warn(["Give the board its amplifier's gain with `needlemg calibrate --gain G`."])
        if "electrodes" in board:
            terminal.say(str(Electrodes(**board["electrodes"])))
    if check and (
        not boards or any("error" in each or each["wrong_samples"] + each["missing_samples"] for each in boards)
    ):
        raise DeviceError("The link test failed. Try another cable or USB socket.")
    if (electrodes or sampling or self_test) and (not boards or any("error" in each for each in boards)):
        raise DeviceError("Not every board could do that.")
    if self_test and any(check["verdict"] == "FAIL" for each in boards for check in each["self_test"]):
        raise DeviceError("The self-test failed. Please send its report, whatever the cause turns out to be.")
    if electrodes and any(each["electrodes"]["problem"] for each in boards):
        raise DeviceError("The electrode check failed.")


def _ask(port: str, check: bool, electrodes: bool, self_test: bool, sampling: str | None) -> dict[str, Any]:
    """Open one board, run the chosen tests, and return what was learned, or the error, as plain data."""
    from needlemg.device import self_test as tests
    from needlemg.device.board import open_board
    from needlemg.device.electrodes import check_electrodes
    from needlemg.device.frames import pattern_codes

    try:
        with options.paced(port, real_time=self_test) as opened, open_board(opened) as board:
            if sampling:
                board.select_sampling(sampling)
            about: dict[str, Any] = {name: getattr(board, name) for name in ("port", "machine", "serial", "firmware")}
            about["calibration"] = board.scale.calibration
            about |= {"front_end": board.scale.front_end, "scale_from": board.scale.origin}
            about["sampling"] = board.sampling
            if electrodes:
                about["electrodes"] = dataclasses.asdict(check_electrodes(board))
            if check:
                blocks = list(board.blocks(_CHECK_S, source="test"))
                about["missing_samples"] = sum(len(block.codes) for block in blocks if block.missing)
                about["wrong_samples"] = sum(
                    int((block.codes != pattern_codes(block.first_index, len(block.codes))).sum())
                    for block in blocks
                    if not block.missing
                )
            if self_test:
                checks = tests.self_test(board)
                report = tests.report(board, checks, __version__)
                about |= {"self_test": list(map(dataclasses.asdict, checks)), "report": report}
            return about
    except DeviceError as error:
        return {"port": port, "error": str(error)}
