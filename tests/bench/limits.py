"""Time and memory as input grows tenfold, and input just past each limit under a cap on memory."""

import gc
import http.client
import io
import json
import os
import resource
import subprocess
import sys
import tempfile
import time
import tracemalloc
from contextlib import contextmanager
from pathlib import Path
from urllib.parse import urlsplit

from cataloguing import headings
from cataloguing.headings import Heading, built_in
from cataloguing.marcfiles import limits

MEMORY_CAP = 1024 * limits.MEGABYTE
FAULTY = {
    "spaces and stops": ("marc21", "650", lambda n: ("x", f" History  {n}. ")),
    "empty subfields": ("marc21", "650", lambda n: ("x", "")),
    "misplaced sources": ("unimarc", "606", lambda n: ("2x"[n % 2], f"rameau{n},")),
    "links": ("sudoc", "606", lambda n: ("3x"[n % 2], f"02724308{n % 10}")),
    "names": ("marc21", "600", lambda n: ("cdtq"[n % 4], f"Name {n}")),
}
LETTERS = {
    "one word": "a",
    "initials": "A.",
    "spaces": "a  ",
    "brackets": "(a",
    "Arabic": "تاريخ، ",
}


def _heading(shape, count):
    _, tag, subfield = FAULTY[shape]
    return Heading.of(tag, " 0", [("a", "Wine"), *map(subfield, range(count))])


def _measure(heading, rules):
    """The best of five, with a new word each time so that no cache answers."""

    def work(run):
        fresh = heading.with_value(0, f"W{run}{heading.subfields[0].value}")
        headings.display(headings.repair(fresh, rules), rules)

    seconds = []
    for run in range(5):
        start = time.perf_counter()
        work(run)
        seconds.append(time.perf_counter() - start)
    gc.collect()
    tracemalloc.start()
    work(5)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return min(seconds), peak


def growth():
    print("Check and repair at ten times the size: ratio of time, ratio of peak memory")
    pairs = {
        f"{shape}, 49 to 490 subfields": (
            _heading(shape, 49),
            _heading(shape, 490),
            FAULTY[shape][0],
        )
        for shape in FAULTY
    }
    for name, piece in LETTERS.items():
        small, large = (Heading.of("600", "10", [("a", (piece * n)[:n])]) for n in (1900, 19_000))
        pairs[f"{name}, 1,900 to 19,000 letters"] = (small, large, "marc21")
    for name, (small, large, rules) in pairs.items():
        before, after = _measure(small, built_in(rules)), _measure(large, built_in(rules))
        ratios = f"{after[0] / before[0]:5.1f} {after[1] / before[1]:5.1f}"
        print(f"  {name:48}{ratios}   ({after[0] * 1000:.0f} ms)")


def _capped():
    resource.setrlimit(resource.RLIMIT_DATA, (MEMORY_CAP, MEMORY_CAP))


@contextmanager
def _server(folder):
    command = [sys.executable, "-m", "cataloguing.site", "serve", "--port=0", "--workers=0"]
    with subprocess.Popen(
        command,
        env=_environment(folder),
        stdout=subprocess.PIPE,
        stderr=subprocess.DEVNULL,
        text=True,
        preexec_fn=_capped,
    ) as process:
        try:
            address = next(line for line in process.stdout if "is at" in line).split()[-1]
            yield process.pid, urlsplit(address).netloc
        finally:
            process.terminate()


def _environment(folder):
    kept = {k: v for k, v in os.environ.items() if not k.startswith(("VEDETTE_", "DJANGO_"))}
    return kept | {"VEDETTE_DATA_DIR": folder, "VEDETTE_CHECKS_PER_MINUTE": "0"}


def _post(address, body, claimed=None):
    """With `claimed`, only the headers are sent: a refusal must not wait for the body."""
    connection, start = http.client.HTTPConnection(address, timeout=30), time.perf_counter()
    headers = {"Content-Type": "application/json", "Content-Length": str(claimed or len(body))}
    connection.request("POST", "/editor/check", body, headers)
    reply = connection.getresponse()
    reply.read()
    return reply.status, time.perf_counter() - start


def _check(*values):
    draft = {"tag": "650", "indicators": " 0", "rows": [{"code": "x", "value": v} for v in values]}
    draft["origin"] = ["650", " 0", [["x", value] for value in values]]
    return json.dumps({"setting": {"rules": "marc21"}, "draft": draft}).encode()


def _resident(pid):
    return int(Path(f"/proc/{pid}/statm").read_text().split()[1]) * resource.getpagesize()


def requests(folder):
    with _server(folder) as (pid, address):
        sizes, seconds = [], []
        for count in (30, 300):
            start = time.perf_counter()
            for n in range(count):
                assert _post(address, _check(f"{count} {n} " + "word " * 3000))[0] == 200
            sizes.append(_resident(pid))
            seconds.append(time.perf_counter() - start)
        print("30, then 300 anonymous checks of 15,000 new letters each")
        print(f"  time {seconds[1] / seconds[0]:.1f}, resident memory {sizes[1] / sizes[0]:.2f}")
        usual = min(_post(address, _check("Wine."))[1] for _ in range(10))
        print("Just past a limit: status, and time as a multiple of an ordinary check")
        for name, sent in {
            "501 subfields": (_check(*["a"] * 501),),
            "20,001 letters in a subfield": (_check("a" * 20_001),),
            "30,001 letters in all": (_check("a" * 15_000, "b" * 15_001),),
            "a body of 1 MB and a byte": (b" " * (limits.MEGABYTE + 1),),
            "a body of 120 MB": (b"", 120 * limits.MEGABYTE),
        }.items():
            status, taken = min(_post(address, *sent) for _ in range(3))
            print(f"  {name:48}{status} {taken / usual:5.1f}")


def files(folder):
    from openpyxl import Workbook

    book, sparse = Workbook(), io.BytesIO()
    for row in range(1, limits.MAX_SHEET_CELLS // 16_000 + 2):
        book.active.cell(row, 16_000, "650 #0 $aWine.")
    book.save(sparse)
    row = b'"650 #0 $aWine.",12\n'
    cases = {
        "an ordinary list": b"650 #0 $aWine.\n",
        "a line of 100,001 bytes": b"650 #0 $a".ljust(limits.MAX_LINE_BYTES + 1, b"a"),
        "a record of 4 MB": b"=LDR  00000nam a2200000 a 4500\n=650  \\0$a".ljust(
            limits.MAX_RECORD_BYTES + 1, b"a"
        ),
        "a CSV file of 32 MB": row * (limits.MAX_SHEET_BYTES // len(row) + 1),
        "a workbook of 2,000,001 cells": sparse.getvalue(),
    }
    print("Files just past a limit: exit status, and time as a multiple of an ordinary list")
    command = [sys.executable, "-m", "cataloguing.site", "validate", "--rules=marc21", "-"]
    usual = 0
    for name, content in cases.items():
        start = time.perf_counter()
        done = subprocess.run(
            command,
            input=content,
            env=_environment(folder),
            capture_output=True,
            preexec_fn=_capped,
        )
        taken = time.perf_counter() - start
        usual = usual or taken
        print(
            f"  {name:48}{done.returncode:3} {taken / usual:5.1f}  {done.stderr.decode()[:50].strip()}"
        )


if __name__ == "__main__":
    growth()
    with tempfile.TemporaryDirectory() as scratch:
        requests(scratch)
        files(scratch)
