"""Finds and opens serial ports, and says what to do when one will not open."""

import errno
import sys
from contextlib import AbstractContextManager

import serial
from serial.tools import list_ports

from needlemg.errors import DeviceError, InputError

_MICROPYTHON_USB_ID = (0x2E8A, 0x0005)
_WINDOWS_BUFFER_BYTES = 1 << 20  # the driver's default holds an eighth of a second


def micropython_ports() -> list[str]:
    """Return the port of every Pico that runs MicroPython, with or without needlemg's firmware."""
    return sorted(port.device for port in list_ports.comports() if (port.vid, port.pid) == _MICROPYTHON_USB_ID)


def resolve(port: str) -> str:
    """Return `port` unchanged, or for "auto" the port of the one Pico that is plugged in."""
    if port != "auto":
        return port
    found = micropython_ports()
    if not found:
        raise DeviceError("No board found. Plug in a Pico that runs MicroPython, or use --port sim:FILE.")
    if len(found) > 1:
        raise DeviceError(f"Several boards found: {', '.join(found)}. Choose one with --port.")
    return found[0]


def open_port(port: str, write_timeout_s: float) -> serial.Serial:
    """Open a port for exclusive use. Reads return at once, so that a failure loses no bytes already read."""
    try:
        link = serial.serial_for_url(port, 115200, timeout=0, write_timeout=write_timeout_s, exclusive=True)
    except ValueError as error:
        raise InputError(f"{port} is not a port: {error}. Give a device, a pyserial URL or auto.") from error
    except OSError as error:
        raise DeviceError(_explain(port, error)) from error
    if hasattr(link, "set_buffer_size"):
        link.set_buffer_size(rx_size=_WINDOWS_BUFFER_BYTES)
    return link


def _explain(port: str, error: OSError) -> str:
    denied_on_windows = sys.platform == "win32" and "PermissionError" in str(error)
    if error.errno in (errno.EBUSY, errno.EAGAIN) or denied_on_windows:
        return f"{port} is busy. Close the program that is using it."
    if error.errno in (errno.EACCES, errno.EPERM):
        return (
            f"No permission to open {port}. Join the group that owns it "
            "(usually `sudo usermod -aG dialout $USER`), then log in again."
        )
    if error.errno == errno.ENOENT or "FileNotFoundError" in str(error):
        return f"There is no port {port}. `needlemg devices` lists the boards that are plugged in."
    if isinstance(error.__context__, ConnectionRefusedError):
        return f"Nothing is listening at {port}. Start `needlemg sim` and use the port that it prints."
    return f"Cannot open {port} as a serial port ({error}). `needlemg devices` lists the boards."


def simulated(path: str) -> AbstractContextManager[str]:
    """Return a context manager that gives the port of a simulated board, which replays `path`.

    The simulator is found through an entry point, so that this package does not import it.
    """
    from importlib.metadata import entry_points

    for offer in entry_points(group="needlemg.ports", name="sim"):
        return offer.load()(path)
    raise DeviceError("No simulator is registered. Install needlemg again with pip.")
