"""Stops this process, and the Python processes that it starts, from reaching any address but loopback.

A refusal is also written to a log, so that the test fails even if the code under test swallows the error.
"""

import functools
import ipaddress
import os
import subprocess
import sys

LOG_VARIABLE = "LQC_TEST_REFUSALS"
# Where the address is among the arguments of each audit event.
_ADDRESSES = {
    "socket.connect": 1,
    "socket.sendto": 1,
    "socket.sendmsg": 1,
    "socket.getnameinfo": 0,
}
_LOOKUPS = {"socket.getaddrinfo", "socket.gethostbyname", "socket.gethostbyaddr"}
lifted = False
"""True only in the opt-in test that uses a real account."""


class ForbiddenAddressError(RuntimeError):
    pass


def is_local(host):
    host = host.decode() if isinstance(host, bytes) else host
    if host in (None, "", "localhost"):
        return True
    try:
        address = ipaddress.ip_address(host)
    except ValueError:
        return False
    address = getattr(address, "ipv4_mapped", None) or address
    return address.is_loopback or address.is_unspecified


def check(event, arguments, log):
    if event in _LOOKUPS:
        host = arguments[0]
    elif event in _ADDRESSES and isinstance(address := arguments[_ADDRESSES[event]], tuple):
        host = address[0]
    else:
        return
    if not lifted and not is_local(host):
        with open(log, "a", encoding="utf-8") as stream:
            print(event, host, file=stream)
        raise ForbiddenAddressError(f"tests may reach only loopback, not {host!r}")


def guarded(environment, log):
    """The environment, changed so that Python runs the `sitecustomize` beside this file."""
    folder, path = os.path.dirname(os.path.abspath(__file__)), environment.get("PYTHONPATH", "")
    folders = dict.fromkeys([folder, *filter(None, path.split(os.pathsep))])
    return {LOG_VARIABLE: log, **environment, "PYTHONPATH": os.pathsep.join(folders)}


def install(log):
    def hook(event, arguments):
        if event.startswith("socket."):
            check(event, arguments, os.environ.get(LOG_VARIABLE, log))

    start = subprocess.Popen.__init__

    @functools.wraps(start)
    def start_guarded(self, *arguments, env=None, **options):
        start(self, *arguments, env=env if env is None else guarded(env, log), **options)

    sys.addaudithook(hook)
    subprocess.Popen.__init__ = start_guarded
    os.environ.update(guarded(os.environ, log), **{LOG_VARIABLE: log})
