"""Rechecking a 500-line file in `lqc lsp` after an edit, beside starting `lqc check` on an empty file.

Each time runs from sending the change to receiving the diagnostics. Processor time is given too, since it
includes whatever the server does between edits. Needs the extra `lsp`.
"""

from __future__ import annotations

import asyncio
import os
import statistics
import tempfile
import time
from pathlib import Path

import psutil
from lsprotocol import types as lsp
from measure import lqc, measure
from pygls.lsp.client import LanguageClient

LINES, ROUNDS = 500, 15
_SECTION = """\
def layer{k} angle qs = do {{
  let n = length qs;
  for i in range 0 (n - 1) {{
    within {{ CNOT (qs[i], qs[i + 1]); }} apply {{ RZ (angle * {k} / 2^i) qs[i + 1]; }}
  }}
  let (low, high) = split_at (n // 2) (layer{before} (angle / 2) qs);
  let results = map (\\q. if meas (H |0>) then X q else q) high;
  case low of [] -> results | q :: rest -> qft (RY angle q :: rest) ++ results
}}

"""


def program(edit: int) -> str:
    """Each edit changes the definition that all the others use, and every other one is a fault."""
    first = f"def layer0 angle qs = map (RX (angle * {edit})) {'(qs ++ qs)' if edit % 2 else 'qs'}\n"
    sections = [_SECTION.format(k=k, before=k - 1) for k in range(1, LINES // _SECTION.count("\n") + 1)]
    return "".join(["import std.fourier\n", first, *sections])


async def times(folder: Path) -> dict[str, tuple[float, float]]:
    """Seconds for a recheck and for a start. The two take turns, so that a busy moment falls on both alike."""
    (empty := folder / "empty.lq").touch()
    uri, client, reports = (folder / "long.lq").as_uri(), LanguageClient("recheck", "1"), asyncio.Queue()
    client.feature(lsp.TEXT_DOCUMENT_PUBLISH_DIAGNOSTICS)(lambda report: reports.put_nowait(report))
    await client.start_io(*lqc("lsp"))
    await client.initialize_async(lsp.InitializeParams(lsp.ClientCapabilities()))
    client.text_document_did_open(lsp.DidOpenTextDocumentParams(lsp.TextDocumentItem(uri, "lq", 0, program(0))))
    await reports.get()
    rechecks, starts = [], []
    (server,) = psutil.Process().children()
    server_before, children_before = sum(server.cpu_times()[:2]), sum(os.times()[2:4])
    for edit in range(1, ROUNDS + 1):
        change = lsp.TextDocumentContentChangeWholeDocument(program(edit))
        start = time.perf_counter()
        client.text_document_did_change(
            lsp.DidChangeTextDocumentParams(lsp.VersionedTextDocumentIdentifier(edit, uri), [change])
        )
        report = await reports.get()
        rechecks.append(time.perf_counter() - start)
        if (report.version, bool(report.diagnostics)) != (edit, bool(edit % 2)):
            raise AssertionError(f"edit {edit} got the wrong diagnostics: {report}")
        starts.append(measure(lqc("check", empty)).seconds)
    serving, starting = sum(server.cpu_times()[:2]) - server_before, sum(os.times()[2:4]) - children_before
    await client.shutdown_async(None)
    client.exit(None)
    await client.stop()
    return {
        "waiting, median": (statistics.median(rechecks), statistics.median(starts)),
        "processor, mean": (serving / ROUNDS, starting / ROUNDS),
    }


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as name:
        results = asyncio.run(times(Path(name)))
    print(f"| Seconds | Recheck {len(program(0).splitlines())} lines | `lqc check`, empty file | Ratio |")
    print("|---|---|---|---|")
    for kind, (recheck, start) in results.items():
        print(f"| {kind} | {recheck:.2f} | {start:.2f} | {recheck / start:.2f} |")
