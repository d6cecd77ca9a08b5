"""The options that shape a circuit, which every command that makes one has."""

from __future__ import annotations

import argparse

from lqc.commands.shared import limits_of
from lqc.languages.checked import Checked
from lqc.options import Options
from lqc.program import Program


def add_circuit_options(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--entry", metavar="NAME", default="main", help="the definition to compile (default main)")
    parser.add_argument("-O", dest="level", type=int, choices=[0], default=0, help="-O0 keeps every gate as written")
    parser.add_argument(
        "--optimize",
        choices=["depth", "width"],
        default="depth",
        help="use a freed qubit again only if that adds no depth (default), or always",
    )
    parser.add_argument("--defer", action="store_true", help="turn feedback into quantum control, and measure last")


def options_of(arguments: argparse.Namespace) -> Options:
    return Options(
        entry=arguments.entry,
        level=arguments.level,
        optimize=arguments.optimize,
        defer=arguments.defer,
        limits=limits_of(arguments),
    )


def compiled(arguments: argparse.Namespace, checked: Checked) -> Program:
    return Program(checked, options_of(arguments))
