"""The days of four trades, on one thread: planning against the best routes known and against VROOM, and recoveries
with default settings against long ones."""

import statistics
from argparse import Namespace
from functools import partial

from ..days import fleets
from ..days.facts import VISITS, Facts
from ..days.fleets import AT, Day
from ..harness.service import Client, Json, speed
from ..harness.setting import Setting
from ..judges.fleet_judge import judge
from ..peers import with_vroom

VROOM_DAYS = ["parcel/1000", "parcel/300", "grocery/500", "repair/200"]
SECONDS_AN_EVENT = 0.15  # a default recovery that takes more is counted as slow


def known_days(only: str) -> list[tuple[Day, list[Json]]]:
    return [(Day(name), routes) for name, routes in fleets.best_routes().items() if only in name]


def optimize(client: Client, day: Json, objective: Json | str, search: Json) -> Json:
    """Plans a day from nothing. An answer that leaves an order out has a fault."""
    plan_id = client.create(day).body["id"]
    result = client.run(plan_id, "optimize", {"objective": objective, "search": search, "dry_run": True})
    client.call("DELETE", f"/v1/plans/{plan_id}")
    verdict = judge(Facts(day), result.body["plan"])
    faults = verdict.faults + [f"{entry['order']} is not served" for entry in result.body["plan"]["unassigned"]]
    return verdict.measures | {"seconds": result.seconds, "speed": speed(result), "faults": faults[:3]}


def pace(run: Json) -> str:
    return f"in {run['seconds']:5.2f} s at {run['speed']:7,.0f} iterations a second"


def plan(setting: Setting, options: Namespace) -> Json:
    """The price is the cost, and twice the best known cost for the loss of all satisfaction."""
    rows = []
    with setting.serve() as service:
        for day, routes in known_days(options.only):
            best = judge(Facts(day.plan), service.create(day.plan | {"routes": routes}).body).measures
            weights = {"cost": 1, "dissatisfaction": 2 * best["cost"]}
            for seed in options.seeds:
                search = {"time_limit": options.seconds, "threads": 1, "seed": seed}
                run = optimize(service, day.plan, {"levels": [{"weights": weights}]}, search)
                gap = None if run["faults"] else 100 * (weigh(weights, run) / weigh(weights, best) - 1)
                outcome = "unsolved" if gap is None else f"{gap:7.2f}%"
                fleet = f"{run['vehicles']} vehicles for {best['vehicles']}"
                print(f"{day.name:14} #{seed} {outcome} {pace(run)}, {fleet}", *run["faults"], sep="; ", flush=True)
                rows.append({"day": day.name, "seed": seed, "gap": gap, "best": best, **run})
    gaps = [row["gap"] for row in rows if row["gap"] is not None]
    summary: Json = {"unsolved": len(rows) - len(gaps)}
    print(f"In {options.seconds:g} s, solved {len(gaps)} of {len(rows)}")
    if gaps:
        summary |= {"mean": statistics.mean(gaps), "worst": max(gaps), "slowest": max(row["seconds"] for row in rows)}
        print("Mean gap {mean:.2f}%, worst {worst:.2f}%; the slowest answer took {slowest:.2f} s".format(**summary))
    return {"summary": summary, "rows": rows}


def weigh(weights: dict[str, float], measures: dict[str, float]) -> float:
    return sum(weight * measures[name] for name, weight in weights.items())


class Morning:
    """A stored day with its best routes known, and the price of recovering it at the time `AT`."""

    def __init__(self, client: Client, day: Day, routes: list[Json]) -> None:
        self.client, self.day = client, day
        self.version = client.create(day.plan | {"routes": routes}).body
        self.cost = judge(Facts(day.plan), self.version).measures["cost"]
        stops = [stop for route in self.version["routes"] for stop in route["stops"] if stop["kind"] in VISITS]
        self.stop_cost = self.cost / len(stops)
        # The weights of `balanced`, written out so that prices stay comparable if the preset changes.
        pending = sum(stop["start"] > AT for stop in stops)
        in_stops = {"arcs_added": 1 / 8, "arcs_removed": 1 / 8, "reassigned": 1 / 4, "dissatisfaction": 2 * pending}
        self.weights = {"cost": 1} | {name: weight * self.stop_cost for name, weight in in_stops.items()}

    def recover(self, events: list[Json], limit: float | None, seed: int) -> Json:
        """The price is what the weights add to the undisturbed day's cost, in mean costs of a stop."""
        batch = {"at": AT, "events": events, "objective": {"levels": [{"weights": self.weights}]}, "dry_run": True}
        search = {"time_limit": limit, "threads": 1, "seed": seed}
        result = self.client.run(self.version["id"], "disruptions", batch | {"search": search})
        verdict = judge(Facts(self.day.plan, events), result.body["plan"], self.version, AT)
        return verdict.measures | {
            "price": (weigh(self.weights, verdict.measures) - self.cost) / self.stop_cost,
            "late": verdict.measures["overdue"] + verdict.measures["overrun"],
            "seconds": result.seconds,
            "speed": speed(result),
            "faults": verdict.faults[:3],
        }


def recover(setting: Setting, options: Namespace) -> Json:
    rows: list[Json] = []
    with setting.serve() as service:
        for day, routes in known_days(options.only):
            morning = Morning(service, day, routes)
            for what, events in day.mishaps(morning.version).items():
                for seed in options.seeds:
                    name = f"{day.name} {what} #{seed}"
                    quick, long = (morning.recover(events, limit, seed) for limit in (None, options.long))
                    print(f"{name:33} default: {cell(quick)}\n{'':36} long: {cell(long)}", flush=True)
                    rows.append({"scenario": name, "events": len(events), "default": quick, "long": long})
    price, long_price = (sum(row[who]["price"] for row in rows) for who in ("default", "long"))
    ratio = price / long_price if long_price > 0 else None
    lists = {
        "invalid": [row for row in rows if row["default"]["faults"] or row["long"]["faults"]],
        "later or dropping more": [row for row in rows if is_worse(row["default"], row["long"])],
        "slow": [row for row in rows if row["default"]["seconds"] > SECONDS_AN_EVENT * row["events"]],
    }
    names = {label: [row["scenario"] for row in found] for label, found in lists.items()}
    share = f" ({ratio:.3f})" if ratio else ""
    print(f"Summed price {price:.1f} with default settings, against {long_price:.1f} in {options.long:g} s{share}")
    for label, found in names.items():
        print(f"{label.capitalize()}: {', '.join(found) or 'none'}")
    return {"summary": {"price": price, "long_price": long_price, "quality": ratio, **names}, "rows": rows}


def cell(run: Json) -> str:
    figures = f"price {run['price']:6.1f}, {run['late']:6.0f} s past limits, {run['unassigned']:g} unassigned"
    return "; ".join([f"{figures}, {pace(run)}", *run["faults"]])


def is_worse(quick: Json, long: Json) -> bool:
    """Lateness within 5% and a minute counts as equal."""
    return bool(quick["unassigned"] > long["unassigned"] or quick["late"] > 1.05 * long["late"] + 60)


def against_vroom(setting: Setting, options: Namespace) -> Json:
    """Only what both can do: hard windows, breaks, skills, and a price for vehicles and kilometres."""
    days = [(f"{name}/{seed}", seed) for seed in options.seeds for name in VROOM_DAYS]
    rows: list[Json] = []
    with setting.serve() as service:
        for name, seed in (day for day in days if options.only in day[0]):
            day = Day(name).plan
            del day["rules"]["tolerance"]
            for vehicle in day["vehicles"]:
                vehicle["costs"] = {rate: vehicle["costs"][rate] for rate in ("fixed", "per_km")}
            ours = optimize(service, day, "cheapest", {"time_limit": options.ours, "threads": 1, "seed": seed})
            inputs = [with_vroom.VERSION, options.peers, day]
            theirs = setting.cached(inputs, partial(with_vroom.plan_day, day, options.peers))
            rival = f"{theirs['cost']:7.1f} in {theirs['seconds']:.2f} s" if theirs["cost"] else "leaves an order out"
            print(
                f"{name:14} ours {ours['cost']:7.1f} {pace(ours)} | VROOM {rival}",
                *ours["faults"],
                sep="; ",
                flush=True,
            )
            is_behind = bool(ours["faults"] or (theirs["cost"] and ours["cost"] > theirs["cost"]))
            rows.append({"day": name, "behind": is_behind, "ours": ours, "VROOM": theirs})
    behind = [row["day"] for row in rows if row["behind"]]
    print(f"In {options.ours:g} s against VROOM's {options.peers:g} s, behind on: {', '.join(behind) or 'none'}")
    return {"peers": [with_vroom.VERSION], "summary": {"behind": behind}, "rows": rows}
