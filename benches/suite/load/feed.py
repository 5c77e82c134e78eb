"""What a day of positions from a whole fleet costs, posted as one batch every 30 s."""

import json
import random
from argparse import Namespace

from ..days.facts import VISITS
from ..days.generated import HOUR
from ..harness.service import Json, Refused
from ..harness.setting import Setting, spread
from .reports import MINIMAL, parcel_day, position, reading_ms

BATCH_EVERY = 30  # seconds
GPS_ERROR = 0.0002  # degrees: about 20 m
PACE = 0.08  # the most by which a driver is faster or slower than planned, as a share


def json_bytes(version: Json) -> int:
    return len(json.dumps(version, separators=(",", ":")))


def run(setting: Setting, options: Namespace) -> Json:
    """No driver taps, so the positions are all that shows which stops are served."""
    rng = random.Random(1)
    with setting.serve() as service:
        first = service.create(parcel_day(options.vans * options.stops, options.stops)).body
        path = f"/v1/plans/{first['id']}"
        morning = min(route["stops"][0]["departure"] for route in first["routes"])
        paces = [(route, rng.uniform(1 - PACE, 1 + PACE)) for route in first["routes"]]
        before = service.stored_bytes()
        times = []
        for elapsed in range(BATCH_EVERY, int(options.hours * HOUR) + 1, BATCH_EVERY):
            fixes = [position(route, morning + pace * elapsed, rng, GPS_ERROR) for route, pace in paces]
            batch = {"at": morning + elapsed, "events": fixes}
            job = service.call("POST", f"{path}/disruptions", batch, prefer=MINIMAL)
            if job.body["status"] != "succeeded":
                raise Refused(str(job.body)[:600])
            times.append(job.seconds)
        last = service.call("GET", path).body
        stops = [stop for route in last["routes"] for stop in route["stops"] if stop["kind"] in VISITS]
        row: Json = {
            "megabytes": (service.stored_bytes() - before) / 1e6,
            "growth": json_bytes(last) / json_bytes(first) - 1,
            "served": sum(stop["status"] == "done" for stop in stops) / len(stops),
            "read": reading_ms(service, first["id"], last["version"] - 2),
        }
    figures = "{megabytes:.1f} MB stored; the version grew by {growth:.1%}, with {served:.0%} of its stops served"
    print(figures.format(**row), f"and a past one is read in {row['read']:.0f} ms", sep=", ")
    return row | spread(f"a batch of {options.vans} positions", times)
