"""Days with several fleet rules and traffic, on one thread: planning against the best routes known, and recoveries
with default settings against long ones. No judge knows these rules, so the service's own measures are used."""

import statistics
from argparse import Namespace
from collections.abc import Iterator

from ..days.facts import VISITS
from ..days.fleets import AT, Day, best_routes
from ..days.ruled_days import Firm, ruled_day
from ..harness.service import Answer, Client, Json, Refused, speed
from ..harness.setting import Setting
from .trades import weigh

LEFT_OUT = 10  # the price of an order that is not served, in stops
LATE_SECONDS_A_STOP = 240  # so much time past a limit is priced as one stop


def known_days(client: Client, only: str) -> Iterator[tuple[Day, Firm, Json]]:
    """Each comes with the version of its best routes known."""
    for name, routes in best_routes("ruled-routes.txt").items():
        if only in name:
            day, firm = ruled_day(name)
            best = client.create(day.plan | {"routes": routes}).body
            if best["violations"]:
                raise Refused(f"the best routes known for {name} break a rule: {best['violations'][0]}")
            yield day, firm, best


def solve(client: Client, plan_id: str, action: str, body: Json, weights: dict[str, float]) -> tuple[float, Answer]:
    answer = client.run(plan_id, action, body | {"objective": {"levels": [{"weights": weights}]}, "dry_run": True})
    return weigh(weights, answer.body["plan"]["measures"]), answer


def plan(setting: Setting, options: Namespace) -> Json:
    rows: list[Json] = []
    with setting.serve() as service:
        for day, firm, best in known_days(service, options.only):
            weights = {
                "cost": 1,
                "dissatisfaction": 2 * firm.stop_cost * len(day.plan["orders"]),
                "unassigned": LEFT_OUT * firm.stop_cost,
            } | ({"imbalance": firm.imbalance_weight} if firm.imbalance_weight else {})
            plan_id = service.create(day.plan).body["id"]
            for seed in options.seeds:
                search = {"time_limit": options.seconds, "threads": 1, "seed": seed}
                price, answer = solve(service, plan_id, "optimize", {"search": search}, weights)
                if violations := answer.body["plan"]["violations"]:
                    raise Refused(f"the plan for {day.name} breaks a rule: {violations[0]}")
                gap = 100 * (price / weigh(weights, best["measures"]) - 1)
                pace = f"in {answer.seconds:.2f} s at {speed(answer):7,.0f} iterations a second"
                print(f"{day.name:18} #{seed} {gap:6.2f}% {pace}", flush=True)
                rows.append({"day": day.name, "seed": seed, "gap": gap, "speed": speed(answer)})
    gaps = [row["gap"] for row in rows]
    summary = {"mean": statistics.mean(gaps), "worst": max(gaps)}
    print("Mean gap {mean:.2f}%, worst {worst:.2f}%".format(**summary))
    return {"summary": summary, "rows": rows}


def recovery_weights(morning: Json) -> tuple[float, dict[str, float]]:
    """A stop's mean cost, and the weights of `trades-recover` with prices for what is left out or late."""
    stops = [stop for route in morning["routes"] for stop in route["stops"] if stop["kind"] in VISITS]
    stop_cost = morning["measures"]["cost"] / len(stops)
    in_stops = {
        "arcs_added": 1 / 8,
        "arcs_removed": 1 / 8,
        "reassigned": 1 / 4,
        "dissatisfaction": 2 * sum(stop["start"] > AT for stop in stops),
        "unassigned": LEFT_OUT,
        "overdue": 1 / LATE_SECONDS_A_STOP,
        "overrun": 1 / LATE_SECONDS_A_STOP,
    }
    return stop_cost, {"cost": 1} | {name: weight * stop_cost for name, weight in in_stops.items()}


def recover(setting: Setting, options: Namespace) -> Json:
    rows: list[Json] = []
    with setting.serve() as service:
        for day, _, morning in known_days(service, options.only):
            # The price of a day with left-overs would be theirs, and not that of the event.
            if morning["unassigned"]:
                continue
            stop_cost, weights = recovery_weights(morning)
            for what, events in day.mishaps(morning).items():
                row: Json = {"scenario": f"{day.name} {what}"}
                for who, limit in (("default", None), ("long", options.long)):
                    batch = {"at": AT, "events": events, "search": {"time_limit": limit, "threads": 1, "seed": 1}}
                    price, answer = solve(service, morning["id"], "disruptions", batch, weights)
                    row[who] = (price - morning["measures"]["cost"]) / stop_cost
                    row.setdefault("seconds", answer.seconds / len(events))
                print("{scenario:34} {default:6.1f} in {seconds:.2f} s an event; long: {long:6.1f}".format(**row))
                rows.append(row)
    quality = sum(row["default"] for row in rows) / sum(min(row["default"], row["long"]) for row in rows)
    print(f"Default settings have {quality:.3f} of the price of {options.long:g} s")
    return {"summary": {"quality": quality, "slowest": max(row["seconds"] for row in rows)}, "rows": rows}
