"""How true the service's picture of a day is when vans send positions, against when their drivers tap.

Each day is played once for each feed, with the same luck. Drivers take their next stop from the newest version."""

import random
from argparse import Namespace
from bisect import bisect_right
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, field

from ..days.facts import VISITS, Facts
from ..days.fleets import KM_A_DEGREE_EAST, KM_A_DEGREE_NORTH
from ..days.generated import HOUR
from ..harness.service import Client, Json
from ..harness.setting import Setting
from .varying_day import (
    CLOSING_TIME,
    PACE,
    SERVICE,
    TRAVEL,
    Visit,
    cost_of,
    luck,
    visit_of,
    window_meant,
    with_morning_routes,
)

DAYS = ["grocery/60/1", "parcel/120/1", "courier/30/1", "repair/28/1"]
MINUTE = 60
OPTIMISM = 1.15  # how much longer everything takes than the plan says
NOISE_METRES = 15
WILD_METRES = 1000
WILD_SHARE = 0.005
LOST_SHARE = 0.05
LOOK_EVERY = 10 * MINUTE
FULL_BATCH = 1000
ROUNDING = MINUTE / 2  # of the ends of an `eta`
GRACE = 3 * MINUTE  # for showing that a stop is done


@dataclass(frozen=True)
class Feed:
    name: str
    progress: str
    tapped_share: float
    has_fixes: bool


FEEDS = [
    Feed("taps", "reported", tapped_share=1, has_fixes=False),
    Feed("fixes, reported", "reported", tapped_share=0, has_fixes=True),
    Feed("fixes, assumed", "assumed", tapped_share=0, has_fixes=True),
    Feed("fixes and half the taps", "reported", tapped_share=0.5, has_fixes=True),
]


@dataclass
class Served:
    vehicle: str
    arrival: float
    start: float
    end: float
    set_out: float
    """When its driver was free to go there."""
    mean_way: float
    """From then until its arrival, but for the luck of that one leg."""
    mean_service: float
    opens: float
    closes: float
    left: float = CLOSING_TIME


@dataclass
class Van:
    """It goes straight from each point of its `trail` to the next, and is free from the last one on."""

    vehicle: Json
    trail: list[tuple[float, Json]]
    last_stop: Served | None = None
    has_rested: bool = False
    left_at: float | None = None
    metres: float = 0

    def position(self, at: float) -> Json:
        index = bisect_right(self.trail, at, key=lambda point: point[0])
        if index in (0, len(self.trail)):
            return self.trail[max(0, index - 1)][1]
        (left, origin), (reached, goal) = self.trail[index - 1 : index + 1]
        share = (at - left) / (reached - left)
        return {axis: origin[axis] + share * (goal[axis] - origin[axis]) for axis in ("lat", "lon")}

    def stand_until(self, time: float) -> None:
        free, place = self.trail[-1]
        self.trail.append((max(free, time), place))


@dataclass
class TrackedDay:
    client: Client
    plan: Json
    feed: Feed
    seed: int
    fix_every: int
    served: dict[Visit, Served] = field(default_factory=dict)
    looks: dict[int, dict[Visit, Json]] = field(default_factory=dict)
    calls: int = 0
    reversals: int = 0
    was_put_off: dict[Visit, bool] = field(default_factory=dict)

    def __post_init__(self) -> None:
        self.facts = Facts(self.plan)
        self.version = self.client.create(
            self.plan | {"rules": self.plan["rules"] | {"progress": self.feed.progress}}
        ).body
        self.receiver = random.Random(self.seed)
        self.vans = [Van(own, [(own["shift"]["start"], self._depot(own))]) for own in self.plan["vehicles"]]

    def run(self) -> Counter[str]:
        for now, events in self._minutes():
            if events:
                batch = {"at": now, "events": events, "search": {"threads": 1}}
                result = self.client.run(self.version["id"], "disruptions", batch).body
                self.version = result["plan"]
                self._count_calls(result["report"]["calls"])
            if now % LOOK_EVERY == 0:
                stops = (stop for route in self.version["routes"] for stop in route["stops"])
                self.looks[now] = {visit_of(stop): stop for stop in stops if stop["kind"] in VISITS}
        self.client.call("DELETE", f"/v1/plans/{self.version['id']}")
        return self._judge()

    def report_in_the_evening(self) -> None:
        """Drivers keep to the morning's routes, which is enough for a day that only has to teach."""
        events = [event for _, own in self._minutes() for event in own]
        for first in range(0, len(events), FULL_BATCH):
            batch = events[first : first + FULL_BATCH]
            at = max(self.version.get("at") or 0, *(event["time"] for event in batch))
            body = {"at": at, "events": batch, "search": {"iterations": 1}}
            self.version = self.client.run(self.version["id"], "disruptions", body).body["plan"]

    def _minutes(self) -> Iterator[tuple[int, list[Json]]]:
        """Each minute of the day, with what the vans have sent in it."""
        for now in range(min(van.vehicle["shift"]["start"] for van in self.vans), CLOSING_TIME, MINUTE):
            for van in self.vans:
                while van.trail[-1][0] <= now and self._go_on(van, now):
                    pass
            yield now, self._taps(now) + self._fixes(now)

    def _count_calls(self, calls: list[Json]) -> None:
        """A call reverses the last if it moves the stop the other way."""
        self.calls += len(calls)
        for call in (call for call in calls if call["start"] and call["promised"]):
            key = call["order"], call["stop"]
            is_put_off = call["start"] > call["promised"]
            self.reversals += self.was_put_off.get(key, is_put_off) != is_put_off
            self.was_put_off[key] = is_put_off

    def _depot(self, vehicle: Json) -> Json:
        return self.facts.depots[vehicle["depot"]]

    def _go_on(self, van: Van, now: int) -> bool:
        """Takes the van through its next stop, or home. Says whether there was anything to do."""
        own = van.vehicle["id"]
        stops: list[Json] = next((route["stops"] for route in self.version["routes"] if route["vehicle"] == own), [])
        ahead = next((index for index, stop in enumerate(stops) if self._is_open_to(own, stop)), None)
        is_home = van.trail[-1][1] is self._depot(van.vehicle)
        if ahead is None or (is_home and stops[0]["departure"] > now):
            if not is_home:
                self._drive(van, self._depot(van.vehicle), "home")
            return not is_home
        if is_home:
            van.stand_until(max(stops[0]["departure"], now - MINUTE))
        set_out = van.trail[-1][0]
        lunch = van.vehicle["breaks"][0]
        is_lunch_next = any(stop["kind"] == "break" for stop in stops[:ahead])
        if is_lunch_next and not van.has_rested and van.trail[-1][0] >= lunch["earliest"]:
            van.stand_until(van.trail[-1][0] + lunch["duration"])
            van.has_rested = True
        self._serve(van, stops[ahead], set_out)
        return True

    def _is_open_to(self, vehicle: str, stop: Json) -> bool:
        if stop["kind"] not in VISITS or visit_of(stop) in self.served:
            return False
        pickup = self.served.get((stop["order"], "pickup"))
        return pickup is None or pickup.vehicle == vehicle

    def _mean_drive(self, van: Van, seconds: float, left: float) -> float:
        return seconds * OPTIMISM * luck(self.seed, van.vehicle["id"], PACE)

    def _mean_service(self, van: Van, seconds: float, key: Visit) -> float:
        return seconds * OPTIMISM * luck(self.seed, van.vehicle["id"], PACE)

    def _drive(self, van: Van, goal: Json, name: str) -> float:
        """Returns when it would have arrived, but for the leg's own luck."""
        left, origin = van.trail[-1]
        if van.last_stop:
            van.last_stop.left = min(van.last_stop.left, left)
        metres, seconds = self.facts.leg(origin, goal)
        mean = self._mean_drive(van, seconds, left)
        van.trail.append((left + mean * luck(self.seed, f"to {name}", TRAVEL), goal))
        van.left_at = left if van.left_at is None else van.left_at
        van.metres += metres
        return left + mean

    def _serve(self, van: Van, stop: Json, set_out: float) -> None:
        key = visit_of(stop)
        visit = self.facts.orders[stop["order"]][stop["kind"]]
        mean_way = self._drive(van, visit["location"], str(key)) - set_out
        arrival = van.trail[-1][0]
        window = window_meant(visit, stop["start"])
        opens = min(window["start"], stop["start"])
        start = max(arrival, opens)
        mean = self._mean_service(van, visit["service"], key)
        end = start + mean * luck(self.seed, f"at {key}", SERVICE)
        van.stand_until(end)
        served = Served(van.vehicle["id"], arrival, start, end, set_out, mean_way, mean, opens, window["end"])
        van.last_stop = self.served[key] = served

    def _taps(self, now: int) -> list[Json]:
        return [
            {"type": kind, "order": order, "stop": side, "vehicle": own.vehicle, "time": time}
            for (order, side), own in self.served.items()
            for kind, time in (("stop_arrived", own.arrival), ("stop_completed", own.end))
            if now - MINUTE < time <= now
            and random.Random(f"{self.seed}/{kind}/{order}/{side}").random() < self.feed.tapped_share
        ]

    def _fixes(self, now: int) -> list[Json]:
        """A tracker sends from the shift's start until the van has been back for a few minutes."""
        times = [time for time in range(now - MINUTE + 1, now + 1) if time % self.fix_every == 0]
        return [
            {"type": "vehicle_position", "vehicle": van.vehicle["id"], "time": time, "location": self._fix(van, time)}
            for van in self.vans
            for time in times
            if self.feed.has_fixes and van.last_stop and time < van.trail[-1][0] + 5 * MINUTE
            if self.receiver.random() >= LOST_SHARE
        ]

    def _fix(self, van: Van, time: int) -> Json:
        km = (WILD_METRES if self.receiver.random() < WILD_SHARE else NOISE_METRES) / 1000
        place = van.position(time)
        return {
            "lat": round(self.receiver.gauss(place["lat"], km / KM_A_DEGREE_NORTH), 6),
            "lon": round(self.receiver.gauss(place["lon"], km / KM_A_DEGREE_EAST), 6),
        }

    def _judge(self) -> Counter[str]:
        counts = Counter({"stops": len(self.served), "calls": self.calls, "reversals": self.reversals})
        counts["late"] = sum(truth.start > truth.closes + 1 for truth in self.served.values())
        worked = ((van, van.trail[-1][0] - van.left_at) for van in self.vans if van.left_at is not None)
        counts["cost"] = round(sum(cost_of(van.vehicle, van.metres, seconds) for van, seconds in worked))
        for now, shown in self.looks.items():
            for key, truth in self.served.items():
                stop = shown.get(key, {"status": "planned", "start": now})
                if truth.arrival - HOUR / 2 < now < truth.end + HOUR / 2:
                    is_wrong = truth.end > now + GRACE if stop["status"] == "done" else truth.left < now - GRACE
                    counts.update({"shown": 1, "shown wrongly": is_wrong})
                if HOUR / 2 <= truth.start - now <= 3 * HOUR / 2:
                    eta: Json = stop.get("eta") or dict.fromkeys(("low", "likely", "high"), stop["start"])
                    counts.update({"forecasts": 1, "seconds off": round(abs(eta["likely"] - truth.start))})
                    counts["in range"] += eta["low"] - ROUNDING <= truth.start <= eta["high"] + ROUNDING
        return counts


def run(setting: Setting, options: Namespace) -> Json:
    """Each figure is over all the days and seeds together."""
    totals: dict[str, Counter[str]] = {feed.name: Counter() for feed in FEEDS}
    rules = {"variability": {"travel": TRAVEL, "service": SERVICE}}
    with setting.serve() as service:
        for name in (name for name in DAYS if options.only in name):
            plan = with_morning_routes(service, name, rules, options.seconds)
            for feed in FEEDS:
                for seed in options.seeds:
                    totals[feed.name] += TrackedDay(service, plan, feed, seed, options.every).run()
    for name, total in totals.items():
        print(
            f"{name:24} off by {total['seconds off'] / total['forecasts'] / MINUTE:.1f} min an hour ahead, "
            f"{total['calls'] / total['stops']:.2f} calls a stop, "
            f"{total['shown wrongly'] / total['shown']:.1%} shown wrongly as done or not done"
        )
    return {"summary": totals}
