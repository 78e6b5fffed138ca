import os
import signal
import subprocess
import sys
import threading
from argparse import ArgumentParser
from typing import Any

from django.conf import settings

from cataloguing.accounts.operations import ensure_administrator
from cataloguing.batches.operations import refresh_after_upgrade
from cataloguing.site.demo import load_demo
from cataloguing.site.management import base
from cataloguing.site.server import web_server

EVERY_ADDRESS = ("0.0.0.0", "::", "*")


class Command(base.Command):
    help = "Migrate, then serve the editor with a production server and a job worker."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("--host", default="127.0.0.1", help="default: 127.0.0.1")
        parser.add_argument("--port", type=int, default=8000, help="default: 8000")
        parser.add_argument("--demo", action="store_true", help="load the sample catalogue")
        parser.add_argument("--workers", type=int, default=1, help="job workers (default: 1)")
        parser.add_argument("--threads", type=int, default=8, help="web threads (default: 8)")

    def run(self, **options: Any) -> None:
        host, port = options["host"], options["port"]
        if host not in EVERY_ADDRESS:
            settings.ALLOWED_HOSTS.append(host)
        try:
            server = web_server(host, port, options["threads"])
        except (OSError, ValueError, OverflowError) as error:
            return self.complain(f"Cannot listen on {host}:{port}", f"{error}. Try another --port.")
        if password := ensure_administrator():
            self.stdout.write(f"Sign in as admin with the password {password} (shown only once).")
        refresh_after_upgrade()
        if options["demo"]:
            load_demo()
        workers = [Worker() for _ in range(options["workers"])]
        signal.signal(signal.SIGTERM, lambda *_: sys.exit(0))
        self.stdout.write(f"Vedette is at http://{host}:{getattr(server, 'effective_port', port)}/")
        self.stdout.flush()
        try:
            server.run()
        finally:
            for worker in workers:
                worker.stop()
        return None


class Worker:
    """A process for jobs, so that they never slow typing. It is restarted if it dies."""

    def __init__(self) -> None:
        self.stopping = threading.Event()
        self.process = self._start()
        threading.Thread(target=self._watch, daemon=True).start()

    def _start(self) -> "subprocess.Popen[bytes]":
        command = [sys.executable, "-m", "cataloguing.site", "worker", f"--parent={os.getpid()}"]
        return subprocess.Popen(command, stdin=subprocess.DEVNULL)

    def _watch(self) -> None:
        while self.process.wait() is not None and not self.stopping.wait(2):
            self.process = self._start()

    def stop(self) -> None:
        self.stopping.set()
        self.process.kill()  # every step of a job is a transaction, so there is nothing to finish
        self.process.wait()
