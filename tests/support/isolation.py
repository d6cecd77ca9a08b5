"""Keeps the tests away from the network, and from the account and the files of whoever runs them."""

import atexit
import os
import shutil
import site
import tempfile
from pathlib import Path

from support.guard import network_guard


def guard_network():
    """Install the guard, and give the file that lists what it refuses."""
    folder = tempfile.mkdtemp(prefix="lqc-tests-")
    atexit.register(shutil.rmtree, folder, ignore_errors=True)
    log = Path(folder, "refusals")
    log.touch()
    network_guard.install(str(log))
    return log


def use_home(patch, home):
    patch.setenv("PYTHONUSERBASE", site.getuserbase())  # packages may be installed under the real home
    for name in ("HOME", "USERPROFILE"):
        patch.setenv(name, str(home))
    patch.setenv("XDG_DATA_HOME", str(home / "data"))


def hide_account(patch):
    """Also drops proxies, since one on loopback would carry a request past the guard."""
    for name in list(os.environ):
        if name.startswith(("QISKIT_IBM_", "IBM_CREDENTIALS")) or name.lower().endswith("_proxy"):
            patch.delenv(name)
    patch.setenv("no_proxy", "*")
