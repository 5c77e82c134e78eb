"""A firm's days in a row, with and without `learn`.

The firm's estimates are optimistic, it has not told the service of its rush hours, and each driver and each customer
has a pace of their own. Three quarters of its customers order on any one day."""

import random
from argparse import Namespace
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, field

from ..days.fleets import Day
from ..days.generated import HOUR
from ..harness.service import Client, Json
from ..harness.setting import Setting
from .tracking import FEEDS, MINUTE, Feed, TrackedDay, Van
from .varying_day import SERVICE, TRAVEL, Visit, luck

FIRMS = ["grocery/120/1", "parcel/200/1", "repair/60/1"]
# Standard deviations, as shares.
DRIVER = 0.12
DRIVERS_DAY = 0.08
CUSTOMER = 0.4
RUSH_ENDS = 9.5 * HOUR
RUSH_BEGINS = 15.5 * HOUR
MEASURED_DAYS = 2
ITERATIONS = 8000  # for the morning of a measured day
TEACHING_ITERATIONS = 500
WAYS = {"taps": FEEDS[0], "fixes": FEEDS[2]}


class Firm:
    def __init__(self, name: str, seed: int) -> None:
        self.pool = Day(name).plan
        self.seed = seed
        self.name = name
        rng = random.Random(f"{name}/{seed}")
        self.travel = rng.uniform(1.05, 1.25)
        self.service = rng.uniform(1.05, 1.25)
        self.rush = rng.uniform(1.2, 1.5)

    def plan(self, day: int) -> Json:
        orders = self.pool["orders"]
        todays = random.Random(f"{self.name}/{self.seed}/{day}").sample(orders, len(orders) * 3 // 4)
        rules = self.pool["rules"] | {"variability": {"travel": TRAVEL, "service": SERVICE}}
        return self.pool | {"orders": todays, "rules": rules}


@dataclass
class FirmsDay(TrackedDay):
    """Its `seed` draws the day's own luck, and the firm's draws what lasts."""

    firm: Firm = field(kw_only=True)

    def _pace(self, van: Van) -> float:
        return luck(self.firm.seed, van.vehicle["id"], DRIVER) * luck(self.seed, van.vehicle["id"], DRIVERS_DAY)

    def _mean_drive(self, van: Van, seconds: float, left: float) -> float:
        rush = 1 if RUSH_ENDS <= left <= RUSH_BEGINS else self.firm.rush
        return seconds * self.firm.travel * rush * self._pace(van)

    def _mean_service(self, van: Van, seconds: float, key: Visit) -> float:
        return seconds * self.firm.service * luck(self.firm.seed, key[0], CUSTOMER) * self._pace(van)

    def least_error(self) -> Iterator[float]:
        """For each forecast that is judged: the error of one who knows every mean, but no single leg's luck."""
        for now in self.looks:
            free: dict[str, float] = {}
            for truth in (truth for truth in self.served.values() if truth.end > now):
                ready = free.get(truth.vehicle, truth.set_out) + truth.mean_way
                start = truth.start if truth.start <= now else max(now, truth.opens, ready)
                free[truth.vehicle] = max(start + truth.mean_service, now + truth.mean_service * SERVICE / 2)
                if HOUR / 2 <= truth.start - now <= 3 * HOUR / 2:
                    yield abs(start - truth.start)


def morning(client: Client, firm: Firm, day: int, feed: Feed, learn: Json, iterations: int) -> FirmsDay:
    plan = firm.plan(day) | learn
    search = {"iterations": iterations, "threads": 1, "seed": 1}
    plan_id = client.create(plan).body["id"]
    client.run(plan_id, "optimize", {"search": search})
    planned = client.call("GET", f"/v1/plans/{plan_id}/input").body
    client.call("DELETE", f"/v1/plans/{plan_id}")
    return FirmsDay(client, planned, feed, 1000 * firm.seed + day, MINUTE, firm=firm)


def measure(day: FirmsDay) -> Counter[str]:
    counts = day.run()
    counts.update({"least seconds off": round(sum(day.least_error())), "due": len(day.plan["orders"])})
    return counts


def run(setting: Setting, options: Namespace) -> Json:
    """Each figure is over the last two days of all the firms and seeds."""
    totals: dict[str, Counter[str]] = {}
    firms = [Firm(name, seed) for name in FIRMS if options.only in name for seed in options.seeds]
    with setting.serve() as service:
        for way in options.feeds:
            for learns in (False, True):
                total = totals[f"{way}, {'learning' if learns else 'not learning'}"] = Counter()
                for firm in firms:
                    learn = {"learn": f"{firm.name}/{firm.seed}/{way}"} if learns else {}
                    first_measured = options.days - MEASURED_DAYS
                    for day in range(first_measured if learns else 0):
                        morning(service, firm, day, WAYS[way], learn, TEACHING_ITERATIONS).report_in_the_evening()
                    for day in range(first_measured, options.days):
                        total.update(measure(morning(service, firm, day, WAYS[way], learn, ITERATIONS)))
    for name, total in totals.items():
        error, least = (total[own] / total["forecasts"] / MINUTE for own in ("seconds off", "least seconds off"))
        late = (total["late"] + total["due"] - total["stops"]) / total["due"]
        print(
            f"{name:20} off by {error:.1f} min an hour ahead (limit {least:.1f}), "
            f"{total['in range'] / total['forecasts']:.0%} inside `eta`, {late:.1%} late or missed, "
            f"{total['calls'] / total['due']:.2f} calls a stop, of which {total['reversals']} reverse the last, "
            f"cost {total['cost']}"
        )
    return {"summary": totals}
