"""Load on loopback: polls, accepting batches while every core solves, and what a job costs to store."""

import asyncio
import os
import random
import re
import subprocess
import time
from argparse import Namespace
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from ..days import events, generated
from ..harness.service import Client, Json, Refused, Service
from ..harness.setting import Setting, spread

CONNECTIONS = 16
BATCHES_A_SECOND = 50
PLANS = 8


class Meter:
    """Running totals of what the service and Postgres have used. Linux only."""

    def __init__(self, service: Service, database_url: str | None, postgres_pid: int | None) -> None:
        self.gauges: dict[str, Callable[[], float]] = {"service_cpu_ms": lambda: cpu_milliseconds(service.pid)}
        if database_url and postgres_pid:
            self.gauges |= {
                "postgres_cpu_ms": lambda: cpu_milliseconds(postgres_pid),
                "wal_kb": lambda: ask(database_url, "SELECT pg_current_wal_lsn() - '0/0'") / 1000,
                "stored_kb": lambda: ask(database_url, "SELECT pg_database_size(current_database())") / 1000,
            }

    def measure(self, label: str, work: Callable[[], int]) -> Json:
        """`work` says how many things it did; the figures are for each."""
        before, began = {name: read() for name, read in self.gauges.items()}, time.perf_counter()
        count = work()
        figures = {"a_second": count / (time.perf_counter() - began)}
        figures |= {name: (read() - before[name]) / count for name, read in self.gauges.items()}
        print(f"{label:36}", *(f"{name} {value:,.2f}" for name, value in figures.items()), sep=" | ", flush=True)
        return figures


def cpu_milliseconds(pid: int) -> float:
    """Of a process and its children, living or ended."""
    try:
        ticks = Path(f"/proc/{pid}/stat").read_text().rsplit(")")[-1].split()[11:15]
        children = Path(f"/proc/{pid}/task/{pid}/children").read_text().split()
    except (FileNotFoundError, ProcessLookupError):
        return 0
    return 1000 * sum(map(int, ticks)) / os.sysconf("SC_CLK_TCK") + sum(cpu_milliseconds(int(c)) for c in children)


def ask(database_url: str, query: str) -> float:
    return float(subprocess.check_output(["psql", "-XAtc", query, database_url]))


def run(setting: Setting, options: Namespace) -> Json:
    days = {stops: generated.working_day(setting, stops) for stops in (200, 1000)}
    cores = len(os.sched_getaffinity(0))
    with setting.serve("--cores", str(cores)) as service:
        meter = Meter(service, setting.database_url, options.postgres_pid)
        return {
            "polls": polls(service, meter, days[1000], options.duration),
            "jobs": {stops: jobs(service, meter, plan, options.duration) for stops, plan in days.items()},
            "accepting": accepting(service, days[1000], cores),
        }


def start_endless_search(client: Client, plan: Json) -> Json:
    path = f"/v1/plans/{client.create(plan).body['id']}/optimize"
    job = client.call("POST", path, {"search": {"time_limit": 600, "threads": 1}}).body
    while job["status"] == "queued":
        job = client.call("GET", f"/v1/jobs/{job['id']}").body
    return job


def polls(client: Client, meter: Meter, plan: Json, seconds: float) -> Json:
    # A cancelled job's answer is like a running one's, and leaves the cores to the polls.
    bare = start_endless_search(client, plan)
    client.call("DELETE", f"/v1/jobs/{bare['id']}")
    ended = client.call("POST", f"/v1/plans/{bare['plan']}/disruptions", {"at": 0}, wait=True).body
    targets = {
        "a job without a result": f"/v1/jobs/{bare['id']}",
        "a job with a result of 1,000 stops": f"/v1/jobs/{ended['id']}",
    }

    def measure(label: str, path: str) -> Json:
        return meter.measure(label, lambda: asyncio.run(poll_on_many_connections(client.port, path, seconds)))

    return {label: measure(label, path) for label, path in targets.items()}


async def poll_on_many_connections(port: int, path: str, seconds: float) -> int:
    request, deadline = f"GET {path} HTTP/1.1\r\nHost: localhost\r\n\r\n".encode(), time.perf_counter() + seconds

    # Plain sockets, since an HTTP library would be slower than the service.
    async def poll() -> int:
        (reader, writer), count = await asyncio.open_connection("127.0.0.1", port, limit=1 << 20), 0
        while time.perf_counter() < deadline:
            writer.write(request)
            head = await reader.readuntil(b"\r\n\r\n")
            if not head.startswith(b"HTTP/1.1 200"):
                raise Refused(head.decode())
            await reader.readexactly(int(re.findall(rb"content-length: (\d+)", head)[0]))
            count += 1
        writer.close()
        return count

    return sum(await asyncio.gather(*(poll() for _ in range(CONNECTIONS))))


def jobs(client: Client, meter: Meter, plan: Json, seconds: float) -> Json:
    """Batches that only move the clock: all of a job's work but the search."""
    ids = [client.create(plan).body["id"] for _ in range(PLANS)]

    def post_until(plan_id: str, deadline: float) -> int:
        count = 0
        while time.perf_counter() < deadline:
            count += 1
            client.run(plan_id, "disruptions", {"at": 3 * generated.HOUR + count})
        return count

    def work() -> int:
        with ThreadPoolExecutor(PLANS) as pool:
            return sum(pool.map(post_until, ids, [time.perf_counter() + seconds] * PLANS))

    return meter.measure(f"jobs on {len(plan['orders']):,} stops", work)


def accepting(client: Client, plan: Json, cores: int, count: int = 1000) -> Json:
    """Each time runs from when its request was due, so that a stall counts against all that it holds up."""
    versions, rng = [client.create(plan).body for _ in range(PLANS)], random.Random(1)
    at = events.moment(versions[0], 0.2)
    batches = [events.batch(plan, versions[0], at, range(5 * n, 5 * n + 4), rng) for n in range(count)]
    searches = [start_endless_search(client, plan) for _ in range(cores)]

    def post(number: int, due: float) -> float:
        client.call("POST", f"/v1/plans/{versions[number % PLANS]['id']}/disruptions", batches[number])
        return time.perf_counter() - due

    with ThreadPoolExecutor(CONNECTIONS) as pool:
        began, posts = time.perf_counter(), []
        for number in range(count):
            due = began + number / BATCHES_A_SECOND
            time.sleep(max(0, due - time.perf_counter()))
            posts.append(pool.submit(post, number, due))
    if any(client.call("GET", f"/v1/jobs/{job['id']}").body["status"] != "running" for job in searches):
        raise Refused("a core was not solving throughout")
    for plan_id in [version["id"] for version in versions] + [job["plan"] for job in searches]:
        client.call("DELETE", f"/v1/plans/{plan_id}")
    return spread(f"accepting a batch while {cores} cores solve", [post.result() for post in posts])
