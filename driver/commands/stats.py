"""`lqc stats`."""

from __future__ import annotations

import argparse
import json
import sys
from dataclasses import asdict

from lqc.commands.circuit_options import add_circuit_options, compiled
from lqc.commands.shared import add_source_options, checked_source

_MOST_ROWS = 40


def configure(parser: argparse.ArgumentParser) -> None:
    add_source_options(parser, "lqc stats qft.lq -p n=100 --json")
    parser.add_argument("--json", action="store_true", help="print JSON")
    add_circuit_options(parser)


def execute(arguments: argparse.Namespace) -> None:
    figures = asdict(compiled(arguments, checked_source(arguments)).stats())
    sys.set_int_max_str_digits(0)  # a count doubles with each level of boxes
    if arguments.json:
        print(json.dumps(figures, indent=2))
        return
    tables = {title: figures.pop(title) for title in ("by_gate", "by_box")}
    _print_table(figures, "")
    for title, table in tables.items():
        if table:
            print(f"\n{title}")
            _print_table(dict(sorted(table.items(), key=lambda row: -row[1])[:_MOST_ROWS]), "  ")
        if len(table) > _MOST_ROWS:
            print(f"  and {len(table) - _MOST_ROWS:,} more, which --json lists")


def _print_table(rows: dict[str, int], indent: str) -> None:
    names, digits = max(map(len, rows)), len(f"{max(rows.values()):,}")
    for name, count in rows.items():
        print(f"{indent}{name:<{names}}  {count:>{digits},}")
