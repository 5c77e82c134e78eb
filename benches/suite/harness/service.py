"""The service as a process of our own, and a client that times it."""

import http.client
import json
import os
import re
import sqlite3
import subprocess
import tempfile
import time
from collections.abc import Iterator
from contextlib import closing, contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any

Json = dict[str, Any]


class Refused(Exception):
    """The service did not do what it was asked."""


@dataclass
class Answer:
    body: Json
    seconds: float
    """From the request's first byte to the answer's last, without Python's own JSON work."""


def speed(result: Answer) -> float:
    """The iterations a second of a job's search."""
    search = result.body["report"]["search"]
    return float(search["iterations"] / search["elapsed"]) if search["iterations"] else 0


class Client:
    def __init__(self, port: int, key: str | None = None) -> None:
        self.port = port
        self.key = key

    def call(
        self, method: str, path: str, body: Json | str | None = None, *, wait: bool = False, prefer: str = ""
    ) -> Answer:
        """A body that is a string is sent as a text file."""
        data = None if body is None else (body if isinstance(body, str) else json.dumps(body)).encode()
        media_type = "text/plain" if isinstance(body, str) else "application/json"
        headers = {"Content-Type": media_type} | ({"Prefer": prefer or "wait=600"} if wait or prefer else {})
        headers |= {"Authorization": f"Bearer {self.key}"} if self.key else {}
        connection = http.client.HTTPConnection("127.0.0.1", self.port, timeout=660)
        began = time.perf_counter()
        connection.request(method, path, data, headers)
        reply = connection.getresponse()
        text = reply.read()
        seconds = time.perf_counter() - began
        connection.close()
        if reply.status >= 300:
            raise Refused(f"{method} {path}: {reply.status} {text[:600].decode(errors='replace')}")
        return Answer(json.loads(text or b"{}"), seconds)

    def create(self, plan: Json) -> Answer:
        return self.call("POST", "/v1/plans", plan)

    def run(self, plan_id: str, action: str, body: Json) -> Answer:
        """Posts a job to `optimize` or `disruptions`, and waits for its result."""
        job = self.call("POST", f"/v1/plans/{plan_id}/{action}", body, wait=True)
        if job.body["status"] != "succeeded":
            raise Refused(f"{action}: {str(job.body)[:600]}")
        return Answer(job.body["result"], job.seconds)


class Service(Client):
    def __init__(self, port: int, pid: int, folder: Path, database_url: str | None) -> None:
        super().__init__(port)
        self.pid, self.folder = pid, folder
        self.database_url = database_url

    def stored_bytes(self) -> int:
        """The size of its tables and indexes. On Postgres it needs `psql`."""
        if self.database_url:
            query = "SELECT sum(pg_total_relation_size(relid)) FROM pg_stat_user_tables"
            return int(subprocess.check_output(["psql", "--no-psqlrc", "-At", "-c", query, self.database_url]))
        with closing(sqlite3.connect(f"file:{self.folder / 'dispatch.sqlite'}?mode=ro", uri=True)) as database:
            names = ("page_count", "freelist_count", "page_size")
            pages, free, size = (database.execute(f"PRAGMA {name}").fetchone()[0] for name in names)
            return int((pages - free) * size)

    def peak_megabytes(self) -> float:
        """The most resident memory so far. Linux only."""
        status = Path(f"/proc/{self.pid}/status").read_text()
        return int(status.split("VmHWM:")[1].split()[0]) * 1024 / 1e6


@contextmanager
def serve(binary: Path, database_url: str | None, *flags: str) -> Iterator[Service]:
    """A new process with default settings, on a SQLite file of its own unless a database is named."""
    settings = {k: v for k, v in os.environ.items() if not k.startswith("DISPATCH_") and k != "DATABASE_URL"}
    settings |= {"DATABASE_URL": database_url} if database_url else {}
    with tempfile.TemporaryDirectory() as folder:
        command = [str(binary), "serve", "--listen", "127.0.0.1:0", "--data-dir", folder, "--log", "warn", *flags]
        with subprocess.Popen(command, stdout=subprocess.PIPE, text=True, env=settings) as process:
            try:
                address = re.search(r"127\.0\.0\.1:(\d+)", process.stdout.readline() if process.stdout else "")
                if not address:
                    raise Refused(f"{binary} did not start")
                yield Service(int(address[1]), process.pid, Path(folder), database_url)
            finally:
                process.terminate()
