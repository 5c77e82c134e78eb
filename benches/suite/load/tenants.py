"""Many tenants' positions and breakdowns, while one more floods the queue with planning."""

import os
import random
import secrets
import statistics
import time
from argparse import Namespace
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import ExitStack
from dataclasses import dataclass
from enum import Enum

from ..harness.service import Client, Json, Refused
from ..harness.setting import Setting, spread
from .feed import GPS_ERROR
from .reports import MINIMAL, parcel_day, position
from .requests import ask, cpu_milliseconds

STOPS_A_VAN = 25
FLOODED_PLANS = 20
FLOODED_JOBS = 200
PLANNING: Json = {"search": {"time_limit": 10}}
CONNECTIONS = 128


class Work(Enum):
    POSITIONS = "a batch of positions"
    BREAKDOWN = "a breakdown"


@dataclass
class Firm:
    """A tenant, as it calls each instance."""

    clients: list[Client]

    @classmethod
    def new(cls, admins: list[Client], name: str) -> "Firm":
        admins[0].call("POST", "/v1/tenants", {"id": name})
        key = admins[0].call("POST", f"/v1/tenants/{name}/keys", {"role": "write"}).body["key"]
        return cls([Client(admin.port, key) for admin in admins])

    def jobs(self, status: str) -> int:
        return len(self.clients[0].call("GET", f"/v1/jobs?status={status}&limit=1000").body["items"])


@dataclass
class Post:
    second: float
    work: Work
    client: Client
    batch: Json

    def send(self, began: float) -> float:
        """The time runs from when it was due, so that a stall counts against all that it holds up."""
        job = self.client.call("POST", "/v1/plans/today/disruptions", self.batch, prefer=MINIMAL).body
        if job["status"] != "succeeded":
            raise Refused(f"{self.work.value}: {str(job)[:600]}")
        return time.perf_counter() - began - self.second


def posts_of(firm: Firm, routes: list[Json], options: Namespace, rng: random.Random) -> list[Post]:
    """Its batches, each to an instance at random, and one breakdown at any moment."""
    morning = routes[0]["stops"][0]["departure"] + 1
    breaks_at = rng.uniform(0, options.duration)
    broken = rng.choice(routes)
    breakdown = {"type": "vehicle_breakdown", "vehicle": broken["vehicle"]}
    posts = [Post(breaks_at, Work.BREAKDOWN, firm.clients[0], {"at": morning + breaks_at, "events": [breakdown]})]
    second = rng.uniform(0, options.every)
    while second < options.duration:
        moving = [route for route in routes if route is not broken or second < breaks_at]
        fixes = [position(route, morning + second, rng, GPS_ERROR) for route in moving]
        posts.append(Post(second, Work.POSITIONS, firm.clients[0], {"at": morning + second, "events": fixes}))
        second += options.every
    for post in posts:
        post.client = rng.choice(firm.clients)
    return posts


def top_up(flooder: Firm, rng: random.Random) -> None:
    for _ in range(FLOODED_JOBS - flooder.jobs("queued")):
        rng.choice(flooder.clients).call("POST", f"/v1/plans/flood-{rng.randrange(FLOODED_PLANS)}/optimize", PLANNING)


def play(posts: list[Post], flooder: Firm, rng: random.Random) -> tuple[list[float], list[int]]:
    """Gives the time of each post, and how many earlier ones were unanswered when it was due."""
    answers: list[Future[float]] = []
    unanswered = []
    with ThreadPoolExecutor(CONNECTIONS) as pool:
        flooding = pool.submit(top_up, flooder, rng)
        flooding.result()
        began = time.perf_counter()
        next_top_up = 1.0
        for post in posts:
            time.sleep(max(0, began + post.second - time.perf_counter()))
            unanswered.append(sum(not answer.done() for answer in answers))
            answers.append(pool.submit(post.send, began))
            if post.second >= next_top_up and flooding.done():
                flooding.result()
                flooding = pool.submit(top_up, flooder, rng)
                next_top_up = post.second + 1
    return [answer.result() for answer in answers], unanswered


def run(setting: Setting, options: Namespace) -> Json:
    rng = random.Random(1)
    admin_key = secrets.token_hex()
    instances = 2 if setting.database_url else 1
    cores = max(1, len(os.sched_getaffinity(0)) // instances)
    day = parcel_day(options.vans * STOPS_A_VAN, STOPS_A_VAN)
    with ExitStack() as stack:
        flags = ("--admin-keys", admin_key, "--cores", str(cores), "--drain", "0s")
        services = [stack.enter_context(setting.serve(*flags)) for _ in range(instances)]
        admins = [Client(service.port, admin_key) for service in services]
        posts = []
        for number in range(options.tenants):
            firm = Firm.new(admins, f"firm-{number}")
            routes = rng.choice(firm.clients).create(day | {"id": "today"}).body["routes"]
            posts += posts_of(firm, routes, options, rng)
        posts.sort(key=lambda post: post.second)
        flooder = Firm.new(admins, "flooder")
        for number in range(FLOODED_PLANS):
            flooder.clients[0].create(day | {"id": f"flood-{number}"})

        before = database_use(setting, options)
        seconds, unanswered = play(posts, flooder, rng)
        row: Json = {name: (used - before[name]) / len(posts) for name, used in database_use(setting, options).items()}
        row["planned"] = flooder.jobs("succeeded")

    for work in Work:
        row[work.name.lower()] = spread(work.value, [s for s, p in zip(seconds, posts, strict=True) if p.work is work])
    third = max(1, len(posts) // 3)
    row["unanswered"] = {
        "first_third": statistics.mean(unanswered[:third]),
        "last_third": statistics.mean(unanswered[-third:]),
        "most": max(unanswered),
    }
    waiting = "{first_third:.2f} in the first third, {last_third:.2f} in the last, and {most} at the most"
    print(f"Posts that were unanswered: {waiting.format(**row['unanswered'])}")
    print(f"{instances} instances with {cores} cores each also ended {row['planned']} of the flood's jobs")
    if before:
        print("For each post, with the flood's share:", *(f"{name} {row[name]:.1f}" for name in before))
    return row


def database_use(setting: Setting, options: Namespace) -> dict[str, float]:
    """Running totals, for a Postgres on this machine."""
    if not (setting.database_url and options.postgres_pid):
        return {}
    return {
        "postgres_cpu_ms": cpu_milliseconds(options.postgres_pid),
        "wal_kb": ask(setting.database_url, "SELECT pg_current_wal_lsn() - '0/0'") / 1000,
    }
