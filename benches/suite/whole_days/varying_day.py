"""Days on which driving and service take longer or shorter than planned, played to their end.

Each day is played in several ways with the same luck: on the morning's routes alone, and with every stop reported to
the service, first without `rules.variability` and then with it. Two more ways show how much there is to win by
recovering: one in which changes cost nothing, and one in which the service knows the day's luck beforehand."""

import copy
import random
from argparse import Namespace
from collections import Counter
from dataclasses import dataclass, field

from ..days.facts import VISITS, Facts
from ..days.fleets import Day
from ..days.generated import HOUR
from ..harness.service import Client, Json
from ..harness.setting import Setting

DAYS = ["grocery/200/1", "courier/80/1", "repair/100/1"]
# Standard deviations, as shares. A driver's pace lasts all day, and the service is never told of it.
TRAVEL, SERVICE, PACE = 0.2, 0.35, 0.08
FAR_FROM_FIRST_TIME = HOUR / 2
IDLE_LOOK = 60  # the seconds after which a driver with nothing to do looks at the plan again
CLOSING_TIME = 20 * HOUR
CHANGES = ("arcs_added", "arcs_removed", "reassigned", "vehicles_changed", "calls", "postponement")
REPLANNING = {"iterations": 2000, "threads": 1, "seed": 1}
COUNTS = ("stops", "late", "far", "route changes")

Visit = tuple[str, str]
"""An order's id, and `pickup` or `delivery`."""


def visit_of(stop: Json) -> Visit:
    return stop["order"], stop["kind"]


def luck(seed: int, subject: str, deviation: float) -> float:
    """A factor with a mean of 1, which is the same however the day is routed."""
    return random.Random(f"{seed}/{subject}").gammavariate(1 / deviation**2, deviation**2)


def window_meant(visit: Json, planned: float) -> Json:
    """The window that a planned start is for."""
    windows = visit.get("windows") or [{"start": 0, "end": CLOSING_TIME}]
    meant: Json = min(windows, key=lambda window: max(window["start"] - planned, planned - window["end"]))
    return meant


def cost_of(vehicle: Json, metres: float, seconds: float) -> float:
    rates = vehicle["costs"]
    regular = min(seconds, rates["overtime_after"])
    wages = (rates["per_hour"] * regular + rates["per_overtime_hour"] * (seconds - regular)) / HOUR
    return float(rates["fixed"] + wages + rates["per_km"] * metres / 1000)


def with_foresight(plan: Json, seed: int) -> Json:
    """The plan with every leg and every service as long as it will turn out, whichever vehicle makes it."""
    facts = Facts(plan)
    told = copy.deepcopy(plan)
    del told["rules"]["variability"]
    visits = [((order["id"], kind), order[kind]) for order in told["orders"] for kind in VISITS if kind in order]
    places = [depot["location"] for depot in plan["depots"]] + [visit["location"] for _, visit in visits]
    factors = [1.0 for _ in plan["depots"]] + [luck(seed, f"to {key}", TRAVEL) for key, _ in visits]
    legs = [[facts.leg(origin, goal) for goal in places] for origin in places]
    told["travel"] = {
        "type": "matrix",
        "distances": [[metres for metres, _ in row] for row in legs],
        "durations": [[seconds * factor for (_, seconds), factor in zip(row, factors, strict=True)] for row in legs],
    }
    paces = {vehicle["id"]: luck(seed, vehicle["id"], PACE) for vehicle in told["vehicles"]}
    for vehicle in told["vehicles"]:
        vehicle |= {"type": vehicle["id"], "speed_factor": 1 / paces[vehicle["id"]]}
    for index, site in enumerate([*told["depots"], *(visit for _, visit in visits)]):
        site["location"] = {"index": index}
    for key, visit in visits:
        service = visit["service"] * luck(seed, f"at {key}", SERVICE)
        visit["by_vehicle_type"] = {vehicle: {"service": service * pace} for vehicle, pace in paces.items()}
    return told


@dataclass(frozen=True)
class Way:
    name: str
    varies: bool
    """Whether the plan has `rules.variability`, from the morning on."""
    reports: bool = True
    changes_freely: bool = False
    foresees: bool = False


WAYS = [
    Way("left alone", varies=False, reports=False),
    Way("recovering", varies=False),
    Way("left alone, with variability", varies=True, reports=False),
    Way("recovering, with variability", varies=True),
    Way("changing for free", varies=True, changes_freely=True),
    Way("with foresight", varies=True, foresees=True),
]


@dataclass
class Driver:
    vehicle: Json
    place: Json
    clock: float
    left_at: float | None = None
    last_done: float = 0
    has_rested: bool = False
    to_report: Visit | None = None
    metres: float = 0


@dataclass
class Playthrough:
    """One day with one draw of luck. Drivers follow the newest version, but never turn on the way to a stop."""

    client: Client
    plan: Json
    seed: int
    way: Way
    begun: dict[Visit, str] = field(default_factory=dict)
    counts: dict[str, float] = field(default_factory=lambda: dict.fromkeys(COUNTS, 0.0))

    def __post_init__(self) -> None:
        self.facts = Facts(self.plan)
        self.version = self.client.create(with_foresight(self.plan, self.seed) if self.way.foresees else self.plan).body
        stops = (stop for route in self.version["routes"] for stop in route["stops"] if stop["kind"] in VISITS)
        self.first_times = {visit_of(stop): stop["start"] for stop in stops}

    def run(self) -> dict[str, float]:
        if self.way.foresees:
            morning = min(vehicle["shift"]["start"] for vehicle in self.plan["vehicles"])
            self._post("optimize", {"at": morning, "search": REPLANNING | {"iterations": 50_000}})
        fleet = sorted(self.plan["vehicles"], key=lambda vehicle: vehicle["id"])
        drivers = [Driver(own, self.facts.depots[own["depot"]], own["shift"]["start"]) for own in fleet]
        while awake := [driver for driver in drivers if driver.clock < CLOSING_TIME or driver.to_report]:
            self._act(min(awake, key=lambda driver: driver.clock))
        self.client.call("DELETE", f"/v1/plans/{self.version['id']}")
        self.counts["cost"] = sum(self._cost(driver) for driver in drivers)
        due = sum(kind in order for order in self.plan["orders"] for kind in VISITS)
        self.counts["missed"] = due - self.counts["stops"]
        return self.counts

    def _act(self, driver: Driver) -> None:
        if driver.to_report and self.way.reports:
            self._report(driver, *driver.to_report)
        driver.to_report, own = None, driver.vehicle["id"]
        stops: list[Json] = next((route["stops"] for route in self.version["routes"] if route["vehicle"] == own), [])
        ahead = next((index for index, stop in enumerate(stops) if self._is_open_to(own, stop)), None)
        if ahead is None:
            driver.clock += IDLE_LOOK
        elif driver.left_at is None and stops[0]["departure"] > driver.clock:
            driver.clock = min(driver.clock + IDLE_LOOK, stops[0]["departure"])
        else:
            self._serve(driver, stops[ahead], rests_first=any(stop["kind"] == "break" for stop in stops[:ahead]))

    def _is_open_to(self, vehicle: str, stop: Json) -> bool:
        if stop["kind"] not in VISITS or visit_of(stop) in self.begun:
            return False
        return self.begun.get((stop["order"], "pickup"), vehicle) == vehicle

    def _report(self, driver: Driver, order: str, kind: str) -> None:
        event = {"type": "stop_completed", "order": order, "stop": kind, "vehicle": driver.vehicle["id"]}
        batch = {"at": driver.clock, "events": [event], "search": {"threads": 1}}
        used = self._post("disruptions", batch)["objective"]["levels"]
        if self.way.changes_freely:
            prices = ({name: price for name, price in own["weights"].items() if name not in CHANGES} for own in used)
            levels = [{"weights": weights} for weights in prices]
            self._post("optimize", {"at": driver.clock, "objective": {"levels": levels}, "search": REPLANNING})

    def _post(self, action: str, body: Json) -> Json:
        """Returns the report."""
        result = self.client.run(self.version["id"], action, body).body
        self.version = result["plan"]
        self.counts["route changes"] += self.version["measures"]["vehicles_changed"]
        report: Json = result["report"]
        return report

    def _serve(self, driver: Driver, stop: Json, *, rests_first: bool) -> None:
        key, visit = visit_of(stop), self.facts.orders[stop["order"]][stop["kind"]]
        pace = luck(self.seed, driver.vehicle["id"], PACE)
        metres, seconds = self.facts.leg(driver.place, visit["location"])
        arrival = driver.clock + seconds * pace * luck(self.seed, f"to {key}", TRAVEL)
        if rests_first and not driver.has_rested:
            lunch, driver.has_rested = driver.vehicle["breaks"][0], True
            arrival = max(arrival, lunch["earliest"]) + lunch["duration"]
        planned = stop["start"]
        meant = window_meant(visit, planned)
        start = max(arrival, min(meant["start"], planned))
        self.counts["stops"] += 1
        self.counts["late"] += start > meant["end"] + 1
        self.counts["far"] += abs(start - self.first_times.get(key, start)) > FAR_FROM_FIRST_TIME
        self.begun[key] = driver.vehicle["id"]
        driver.left_at = driver.clock if driver.left_at is None else driver.left_at
        driver.clock = driver.last_done = start + visit["service"] * pace * luck(self.seed, f"at {key}", SERVICE)
        driver.place, driver.to_report, driver.metres = visit["location"], key, driver.metres + metres

    def _cost(self, driver: Driver) -> float:
        if driver.left_at is None:
            return 0
        metres, seconds = self.facts.leg(driver.place, self.facts.depots[driver.vehicle["depot"]])
        return cost_of(driver.vehicle, driver.metres + metres, driver.last_done + seconds - driver.left_at)


def with_morning_routes(client: Client, name: str, rules: Json, seconds: float) -> Json:
    plan = Day(name).plan
    plan["rules"] |= {"progress": "reported"} | rules
    search = {"time_limit": seconds, "threads": 1, "seed": 1}
    routes = client.run(client.create(plan).body["id"], "optimize", {"search": search}).body["plan"]["routes"]
    visits = {own["vehicle"]: [stop["order"] for stop in own["stops"] if stop["kind"] in VISITS] for own in routes}
    return plan | {"routes": [{"vehicle": vehicle, "stops": stops} for vehicle, stops in visits.items()]}


def run(setting: Setting, options: Namespace) -> Json:
    """Each figure is a mean over the seeds, summed over the days."""
    rows: dict[str, Counter[str]] = {}
    told = {"variability": {"travel": TRAVEL, "service": SERVICE}}
    with setting.serve() as service:
        for name in (name for name in DAYS if options.only in name):
            certain, varying = (with_morning_routes(service, name, rules, options.seconds) for rules in ({}, told))
            for way in WAYS:
                for seed in options.seeds:
                    counts = Playthrough(service, varying if way.varies else certain, seed, way).run()
                    rows.setdefault(way.name, Counter()).update({n: c / len(options.seeds) for n, c in counts.items()})
    for name, row in rows.items():
        print(
            f"{name:29} {row['late'] / row['stops']:5.1%} of stops late, {row['missed']:.1f} missed, "
            f"cost {row['cost']:.0f}, {row['route changes']:.0f} route changes, "
            f"{row['far']:.0f} stops over 30 min from their first time"
        )
    late = {name: row["late"] + row["missed"] for name, row in rows.items()}
    shares = {
        f"that are spared {bound}, against {start}": (late[start] - late["recovering, with variability"]) / to_win
        for start in ("left alone", "left alone, with variability")
        for bound in ("changing for free", "with foresight")
        if (to_win := late[start] - late[bound]) > 0
    }
    for name, share in shares.items():
        print(f"The service spares {share:.0%} of the late stops {name}.")
    return {"summary": rows, "shares_won": shares}
