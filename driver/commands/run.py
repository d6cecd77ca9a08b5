"""`lqc run`."""

from __future__ import annotations

import argparse
import json
import sys

from lqc.commands.circuit_options import add_circuit_options, compiled
from lqc.commands.shared import add_source_options, checked_source, whole_number
from lqc.program import MOST_SHOTS

_MOST_ROWS, _BAR_WIDTH = 64, 40


def configure(parser: argparse.ArgumentParser) -> None:
    add_source_options(parser, "lqc run bell.lq --shots 2000 --seed 1")
    parser.add_argument("--shots", metavar="N", type=whole_number(MOST_SHOTS), default=1024, help="default 1024")
    parser.add_argument("--seed", metavar="S", type=int, help="an integer; the same seed gives the same counts")
    parser.add_argument("--json", action="store_true", help="print JSON, with `counts` and `shots`")
    parser.add_argument("--check-releases", action="store_true", help="fail if a released qubit is seen not to be |0>")
    add_circuit_options(parser)


def execute(arguments: argparse.Namespace) -> None:
    program = compiled(arguments, checked_source(arguments))
    counts = program.run(arguments.shots, seed=arguments.seed, check_releases=arguments.check_releases)
    if arguments.json:
        print(json.dumps({"counts": counts, "shots": arguments.shots}, indent=2))
    else:
        print_histogram(counts)


def print_histogram(counts: dict[str, int]) -> None:
    """The commonest outcomes, in order."""
    shots, most = sum(counts.values()), max(counts.values())
    block = "█" if (sys.stdout.encoding or "").lower().startswith("utf") else "#"
    shown = sorted(sorted(counts, key=lambda outcome: -counts[outcome])[:_MOST_ROWS])
    for outcome in shown:
        count = counts[outcome]
        bar = block * max(1, round(_BAR_WIDTH * count / most))
        print(f"{outcome or '()'}  {count:>{len(str(most))}}  {count / shots:6.1%}  {bar}")
    if len(counts) > len(shown):
        print(f"and {len(counts) - len(shown):,} rarer outcomes, which --json lists")
