"""Restricts a folder to one user on Windows, where an access list takes the place of a Unix file mode."""

import contextlib
import ctypes
import os
import subprocess
import sys
from pathlib import Path

_SYSTEM_SID = "S-1-5-18"
_TOKEN_QUERY, _TOKEN_USER = 0x0008, 1  # winnt.h
_TOKEN_USER_BYTES = 256  # a pointer, its attributes, and a SID of at most 68 bytes


def keep_to_user(folder: Path) -> bool:
    """Leave a new folder to this user and the system. Return False if that failed; the user can still use it.

    The user is named by SID, since `icacls` takes a name that is also the computer's for the computer.
    """
    try:
        grants = [each for sid in (_user_sid(), _SYSTEM_SID) for each in ("/grant:r", f"*{sid}:(OI)(CI)F")]
        _icacls(folder, *grants)
    except (OSError, subprocess.CalledProcessError):
        return False
    try:
        _icacls(folder, "/inheritance:r")
        os.listdir(folder)  # a file server may know this user by another SID
    except (OSError, subprocess.CalledProcessError):
        with contextlib.suppress(OSError, subprocess.CalledProcessError):
            _icacls(folder, "/reset")
        return False
    return True


def _icacls(folder: Path, *arguments: str) -> None:
    program = Path(os.environ.get("SYSTEMROOT", r"C:\Windows"), "System32", "icacls.exe")
    subprocess.run([str(program), str(folder.absolute()), *arguments], capture_output=True, check=True)


def _user_sid() -> str:
    """Return the security identifier of the user who runs this process, such as S-1-5-21-…-1001."""
    if sys.platform != "win32":
        raise OSError("Only Windows has security identifiers.")
    kernel, security = ctypes.WinDLL("kernel32"), ctypes.WinDLL("advapi32")
    this_process, token, text = ctypes.c_void_p(-1), ctypes.c_void_p(), ctypes.c_wchar_p()
    user, length = ctypes.create_string_buffer(_TOKEN_USER_BYTES), ctypes.c_ulong()
    if not security.OpenProcessToken(this_process, _TOKEN_QUERY, ctypes.byref(token)):
        raise ctypes.WinError()
    try:
        if not security.GetTokenInformation(token, _TOKEN_USER, user, len(user), ctypes.byref(length)):
            raise ctypes.WinError()
        if not security.ConvertSidToStringSidW(ctypes.c_void_p.from_buffer(user), ctypes.byref(text)):
            raise ctypes.WinError()
        return str(text.value)
    finally:
        kernel.LocalFree(text)
        kernel.CloseHandle(token)
