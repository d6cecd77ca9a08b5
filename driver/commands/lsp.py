"""`lqc lsp`."""

from __future__ import annotations

import argparse
import os
import sys
from importlib.util import find_spec

from lqc.frontend.diagnostics import Diagnostic, LqcError


class _MissingPygls(Diagnostic):
    code = "missing-extra"
    message = "`lqc lsp` needs the package `pygls`, which is not installed"
    labels = ()
    help = 'in your clone of lqc, run `pip install ".[lsp]"`'


def configure(parser: argparse.ArgumentParser) -> None:
    parser.epilog = "An editor starts this command; docs/editors.md has the set-up for each.\n\nexample:\n  lqc lsp"
    parser.add_argument("--stdio", action="store_true", help="changes nothing; some editors pass it")


def execute(arguments: argparse.Namespace) -> int:
    if find_spec("pygls") is None:
        raise LqcError(_MissingPygls())
    from lqc.lsp.server import serve

    if sys.stdin.isatty():
        print("note: this waits for an editor's messages; Ctrl-C ends it", file=sys.stderr)
    # Whatever else is printed goes to standard error, where it cannot break a message.
    outgoing = os.fdopen(os.dup(sys.stdout.fileno()), "wb")
    os.dup2(sys.stderr.fileno(), sys.stdout.fileno())
    return serve(sys.stdin.buffer, outgoing)
