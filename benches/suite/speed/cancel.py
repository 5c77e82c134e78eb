"""How long a cancelled search keeps its cores."""

import random
import re
import time
from argparse import Namespace
from http.client import HTTPConnection

from ..days import generated
from ..harness.service import Client, Json, Refused
from ..harness.setting import Setting, spread

PATIENCE = 30  # seconds


def run(setting: Setting, options: Namespace) -> Json:
    """Days are planned from nothing, and stopped at moments drawn from set-up, the first plan and the search."""
    rng, summary = random.Random(1), {}
    with setting.serve() as service:
        for stops in (1000, 10_000):
            plan_id = service.create(generated.day(stops)).body["id"]
            for algorithm in ("auto", "vns", "ga"):
                times = [cancel(service, plan_id, algorithm, rng.uniform(0, 1)) for _ in range(options.count)]
                summary[f"{stops} stops, {algorithm}"] = spread(f"{stops:,} stops, {algorithm}", times)
    return {"summary": summary}


def cancel(client: Client, plan_id: str, algorithm: str, after: float) -> float:
    search = {"algorithm": algorithm, "time_limit": 600, "threads": 1}
    job = client.call("POST", f"/v1/plans/{plan_id}/optimize", {"search": search}).body
    wait_until_busy(client, 1)
    time.sleep(after)
    began = time.perf_counter()
    client.call("DELETE", f"/v1/jobs/{job['id']}")
    wait_until_busy(client, 0)
    return time.perf_counter() - began


def wait_until_busy(client: Client, cores: int) -> None:
    connection, deadline = HTTPConnection("127.0.0.1", client.port), time.perf_counter() + PATIENCE
    while time.perf_counter() < deadline:
        connection.request("GET", "/metrics")
        busy = re.findall(rb"^dispatch_cores_busy (\d+)", connection.getresponse().read(), re.MULTILINE)
        if busy == [b"%d" % cores]:
            connection.close()
            return
        time.sleep(0.001)
    raise Refused(f"{cores} cores were not busy within {PATIENCE} s")
