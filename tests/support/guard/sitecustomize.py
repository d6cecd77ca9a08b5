"""Python runs this as each subprocess of a test starts."""

import os

import network_guard

if network_guard.LOG_VARIABLE in os.environ:
    network_guard.install(os.environ[network_guard.LOG_VARIABLE])
