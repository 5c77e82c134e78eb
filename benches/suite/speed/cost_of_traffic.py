"""What traffic costs on the grocery day: the search's speed, and the time of recoveries with default settings."""

import statistics
from argparse import Namespace

from ..days.fleets import AT, CENTRE, Day
from ..days.generated import HOUR
from ..harness.service import Client, Json
from ..harness.setting import Setting
from ..quality.trades import SECONDS_AN_EVENT
from . import cost_of_rules

JAMS = {
    "jam everywhere": [{"type": "traffic_update", "factor": 1.3, "until": AT + 2 * HOUR}],
    "jam in the centre": [
        {"type": "traffic_update", "factor": 2, "until": AT + 2 * HOUR, "area": {"center": CENTRE, "radius": 4000}}
    ],
}


def run(setting: Setting, options: Namespace) -> Json:
    days = {"without": cost_of_rules.day_with([]), "with": cost_of_rules.day_with([cost_of_rules.traffic])}
    results: Json = {}
    with setting.serve() as service:
        if options.only in "planning":
            results["planning"] = cost_of_rules.compare(
                service, "planning", days["with"], options.seconds, options.repeats
            )
        mornings = {name: plan_morning(service, day, options.seconds) for name, day in days.items()}
        # Each day has its own routes, so the events strike its own busiest vehicle.
        batches = {name: Day(cost_of_rules.DAY).mishaps(version) | JAMS for name, version in mornings.items()}
        recoveries = {
            what: {name: recover(service, mornings[name], batches[name][what], options.repeats) for name in days}
            for what in batches["with"]
            if options.only in what
        }
    for what, runs in recoveries.items():
        print(f"{what:18}", *(f"{name} periods: {cell(run)}" for name, run in runs.items()), sep=" | ")
    slow = [what for what, runs in recoveries.items() if any(run["is_slow"] for run in runs.values())]
    print(f"Over {SECONDS_AN_EVENT} s an event: {', '.join(slow) or 'none'}")
    return results | {"recoveries": recoveries, "slow": slow}


def plan_morning(client: Client, day: Json, seconds: float) -> Json:
    search = {"time_limit": seconds, "threads": 1, "seed": 1}
    version: Json = client.run(client.create(day).body["id"], "optimize", {"search": search}).body["plan"]
    return version


def recover(client: Client, morning: Json, events: list[Json], repeats: int) -> Json:
    """The median over the seeds, from request to answer."""
    batch = {"at": AT, "events": events, "dry_run": True}
    searches = ({"threads": 1, "seed": seed} for seed in range(repeats))
    results = [client.run(morning["id"], "disruptions", batch | {"search": search}) for search in searches]
    seconds = statistics.median(result.seconds for result in results)
    counts = {name: max(len(result.body["plan"][name]) for result in results) for name in ("unassigned", "violations")}
    return counts | {"seconds": seconds, "is_slow": seconds > SECONDS_AN_EVENT * len(events)}


def cell(run: Json) -> str:
    return f"{run['seconds']:5.3f} s, {run['unassigned']:3} unassigned, {run['violations']:3} violations"
