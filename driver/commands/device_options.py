"""The options that choose a back end and send to it, and what `run` and `submit` share."""

from __future__ import annotations

import argparse
from typing import TYPE_CHECKING

from lqc.commands.shared import whole_number
from lqc.devices import DEFAULT_TRIES, MOST_TRIES, SIMULATOR
from lqc.program import MOST_SHOTS

if TYPE_CHECKING:
    from lqc.devices.program import DeviceProgram


def add_backend_options(parser: argparse.ArgumentParser, *, real_only: bool = False) -> None:
    offline = "" if real_only else "aer (default), a noisy snapshot such as fake_kingston, "
    parser.add_argument(
        "--backend",
        metavar="NAME",
        default=SIMULATOR,
        required=real_only,
        help=f"{offline}a device such as ibm_kingston, or least-busy; see `lqc backends`",
    )
    parser.add_argument(
        "--tries",
        metavar="N",
        type=whole_number(MOST_TRIES),
        default=DEFAULT_TRIES,
        help=f"how many rounds of each `repeat_until` a device or a snapshot gets (default {DEFAULT_TRIES})",
    )


def add_sending_options(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--shots", metavar="N", type=whole_number(MOST_SHOTS), default=1024, help="default 1024")
    parser.add_argument("-y", "--yes", action="store_true", help="send to a real device without asking")
    parser.add_argument("--dry-run", action="store_true", help="show what would be run, and stop")


def print_dry_run(program: DeviceProgram, arguments: argparse.Namespace) -> None:
    import json  # `compile` uses this module too, and must start quickly

    from lqc.devices.terminal import describe

    plan = program.dry_run(arguments.shots)
    print(json.dumps(plan, indent=2) if arguments.json else f"{describe(plan)}\nThis was a dry run: nothing was sent.")
