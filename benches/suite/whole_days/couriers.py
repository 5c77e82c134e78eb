"""Real couriers' days, in the order in which they made their stops: how true are the times of the stops to come?

The service is told only a usual guess, 5 minutes a stop at 20 km/h, and each completion."""

import csv
import statistics
from argparse import Namespace
from collections import defaultdict
from dataclasses import dataclass
from datetime import UTC, datetime
from itertools import pairwise
from pathlib import Path

from ..days.datasets import first_file
from ..harness.service import Client, Json
from ..harness.setting import Setting

SERVICE = 300
PAUSE = 3600  # a longer gap ends a round
SHORTEST_ROUND = 6
AHEAD = 5  # the stops whose times are judged after each report
YEAR = 2022  # the data has none


@dataclass
class Delivery:
    done: float
    order: str
    place: Json


Rounds = dict[str, list[Delivery]]
"""Each courier's longest round of one day."""


def read_days(path: Path) -> list[Rounds]:
    made: dict[tuple[str, str], list[Delivery]] = defaultdict(list)
    with path.open() as file:
        for row in csv.DictReader(file):
            done = datetime.strptime(f"{YEAR}-{row['delivery_time']}", "%Y-%m-%d %H:%M:%S").replace(tzinfo=UTC)
            place = {"lat": float(row["lat"]), "lon": float(row["lng"])}
            made[row["delivery_time"][:5], row["courier_id"]].append(Delivery(done.timestamp(), row["order_id"], place))
    days: dict[str, Rounds] = defaultdict(dict)
    for (day, courier), stops in sorted(made.items()):
        stops.sort(key=lambda stop: (stop.done, stop.order))
        cuts = [index + 1 for index, (one, later) in enumerate(pairwise(stops)) if later.done - one.done > PAUSE]
        longest = max((stops[first:end] for first, end in pairwise([0, *cuts, len(stops)])), key=len)
        if len(longest) >= SHORTEST_ROUND:
            days[day][courier] = longest
    return list(days.values())


def plan_of(rounds: Rounds) -> Json:
    """Each courier sets out from the first stop, and keeps to the order that was really driven."""
    return {
        "depots": [{"id": courier, "location": stops[0].place} for courier, stops in rounds.items()],
        "vehicles": [
            {"id": courier, "depot": courier, "shift": {"start": stops[0].done}, "end": {"type": "open"}}
            for courier, stops in rounds.items()
        ],
        "orders": [
            {"id": stop.order, "delivery": {"location": stop.place, "service": SERVICE}}
            for stops in rounds.values()
            for stop in stops[1:]
        ],
        "routes": [{"vehicle": own, "stops": [stop.order for stop in stops[1:]]} for own, stops in rounds.items()],
        "travel": {"type": "straight_line", "speed_kmh": 20},
        "rules": {"progress": "reported"},
        "objective": {"levels": [{"weights": {"arcs_added": 1}}, {"weights": {"duration": 1}}]},
    }


def play(client: Client, rounds: Rounds, learn: Json, *, one_by_one: bool) -> list[float]:
    """The errors, in minutes, of the times at which the next stops were expected to be done."""
    plan_id = client.create(plan_of(rounds) | learn).body["id"]
    reports = [(courier, stops[index:]) for courier, stops in rounds.items() for index in range(1, len(stops))]
    reports.sort(key=lambda report: (report[1][0].done, report[1][0].order))
    errors = []
    for batch in [[report] for report in reports] if one_by_one else [reports]:
        events = [
            {"type": "stop_completed", "order": stops[0].order, "vehicle": courier, "time": stops[0].done}
            for courier, stops in batch
        ]
        latest, *ahead = batch[-1][1]
        version = client.run(plan_id, "disruptions", {"at": latest.done, "events": events}).body["plan"]
        shown = {stop.get("order"): stop for route in version["routes"] for stop in route["stops"]}
        for truth in ahead[:AHEAD]:
            stop = shown[truth.order]
            errors.append(abs(stop["eta"]["likely"] + stop["departure"] - stop["start"] - truth.done) / 60)
    return errors


def run(setting: Setting, options: Namespace) -> Json:
    if setting.data is None:
        raise FileNotFoundError("`couriers` needs --data: benches/README.md describes the data folder")
    days = read_days(first_file(setting.data / "lade-delivery", "jilin.csv"))
    history, tested = days[-options.history - options.tested : -options.tested], days[-options.tested :]
    summary = {}
    with setting.serve() as service:
        for way, learn in (("not learning", {}), ("learning", {"learn": "couriers"})):
            for rounds in history if learn else []:
                play(service, rounds, learn, one_by_one=False)
            errors = [error for rounds in tested for error in play(service, rounds, learn, one_by_one=True)]
            mean, median = statistics.mean(errors), statistics.median(errors)
            summary[way] = {"times": len(errors), "mean_minutes": mean, "median_minutes": median}
            print(f"{way:13} {len(errors)} times, off by {mean:.1f} min on average, and {median:.1f} at the median")
    return {"summary": summary}
