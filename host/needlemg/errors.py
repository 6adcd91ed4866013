"""The errors that needlemg raises. Each message names the cause and the remedy, and can be shown to a user as it is."""


class InputError(ValueError):
    """A file, table or argument is wrong. The command line exits with 2."""


class DeviceError(OSError):
    """The board, the link or the system failed. The command line exits with 1."""
