import dataclasses
from typing import Annotated, Any

from typer import Option

from needlemg.cli import options, terminal
from needlemg.errors import DeviceError

_CHECK_S = 2


def command(
    port: Annotated[
        list[str] | None, Option("--port", metavar="PORT", help="Ask this port instead; repeatable.")
    ] = None,
    check: Annotated[bool, Option("--check", help="Test each link with the board's test pattern.")] = False,
    electrodes: Annotated[bool, Option("--electrodes", help="Check the leads, with the needle in.")] = False,
    sampling: Annotated[
        str | None, Option(metavar="averaged|plain", help="Set how each board samples, until it is set again.")
    ] = None,
    json: options.Json = False,
) -> None:
    """List the boards that are plugged in."""
    from needlemg.device.electrodes import Electrodes
    from needlemg.device.ports import micropython_ports

    boards = [_ask(each, check, electrodes, sampling) for each in port or micropython_ports()]
    if json:
        terminal.print_json({"format": 1, "boards": boards})
    elif not boards:
        terminal.say("No boards found. Plug in a Pico that runs MicroPython.")
    for board in () if json else boards:
        about = (
            "{port}: {machine}, serial {serial}, firmware {firmware}, {calibration} calibration, {sampling} sampling."
        )
        link = " Link test: {wrong_samples} samples wrong, {missing_samples} missing." * check
        terminal.say(board.get("error") or (about + link).format(**board))
        if "electrodes" in board:
            terminal.say(str(Electrodes(**board["electrodes"])))
    if check and (
        not boards or any("error" in each or each["wrong_samples"] + each["missing_samples"] for each in boards)
    ):
        raise DeviceError("The link test failed. Try another cable or USB socket.")
    if (electrodes or sampling) and (not boards or any("error" in each for each in boards)):
        raise DeviceError("Not every board could do that.")
    if electrodes and any(each["electrodes"]["problem"] for each in boards):
        raise DeviceError("The electrode check failed.")


def _ask(port: str, check: bool, electrodes: bool, sampling: str | None) -> dict[str, Any]:
    from needlemg.device.board import open_board
    from needlemg.device.electrodes import check_electrodes
    from needlemg.device.frames import pattern_codes

    try:
        with open_board(port) as board:
            if sampling:
                board.select_sampling(sampling)
            about: dict[str, Any] = {name: getattr(board, name) for name in ("port", "machine", "serial", "firmware")}
            about["calibration"] = board.scale.calibration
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
            return about
    except DeviceError as error:
        return {"port": port, "error": str(error)}
