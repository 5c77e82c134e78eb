"""Same-day orders, by the rules of the EURO Meets NeurIPS 2022 final: each hour brings new orders, and a van that has
left takes no more. The figure is the day's driving, above that of the best plan made in hindsight."""

import csv
import math
import random
import statistics
from argparse import Namespace
from collections.abc import Iterator
from pathlib import Path

from ..days import datasets
from ..harness.service import Client, Json
from ..harness.setting import Setting

HOUR = 3600
DRAWS = 100  # for each hour
VANS = 120
PUBLISHED = {"greedy": "all at once", "icd": "ICD", "kleopatra": "the winner"}


def draw_day(static: Json, hours: range, rng: random.Random) -> Iterator[Json]:
    """As the organisers draw theirs: the place, the window, the size and the service each come from any customer."""
    legs = static["travel"]["durations"]
    closing = static["vehicles"][0]["shift"]["end"]
    for known_at in hours:
        for _ in range(DRAWS):
            where, when, what, how_long = (rng.choice(static["orders"]) for _ in range(4))
            visit = where["delivery"] | {
                "windows": when["delivery"]["windows"],
                "service": how_long["delivery"]["service"],
            }
            place = visit["location"]["index"]
            start = max(known_at + legs[0][place], visit["windows"][0]["start"])
            if start <= visit["windows"][0]["end"] and start + visit["service"] + legs[place][0] <= closing:
                yield {"known_at": known_at, "order": {"quantity": what["quantity"], "delivery": visit}}


def published_day(path: Path) -> Iterator[Json]:
    with path.open() as file:
        for row in ({key: int(value) for key, value in row.items()} for row in csv.DictReader(file)):
            visit = datasets.visit({"index": row["customer"]}, row["service"], row["earliest"], row["latest"], unit=1)
            yield {"known_at": row["release"], "order": {"quantity": row["demand"], "delivery": visit}}


def play(client: Client, plan: Json, day: list[Json], hours: range, search: Json) -> tuple[float, float]:
    """Returns the seconds of driving, and those of the slowest answer."""
    plan_id = client.create(plan).body["id"]
    gone: dict[str, tuple[int, list[int]]] = {}
    slowest = 0.0
    for now in hours:
        new = [own["order"] | {"id": str(number)} for number, own in enumerate(day) if own["known_at"] == now]
        events = [{"type": "new_order", "order": order} for order in new]
        answer = client.run(plan_id, "disruptions", {"at": now, "events": events, "search": search})
        slowest = max(slowest, answer.seconds)
        for route in answer.body["plan"]["routes"]:
            if route["stops"][0]["departure"] < now + HOUR or now == hours[-1]:
                stops = [int(stop["order"]) for stop in route["stops"] if stop["kind"] == "delivery"]
                gone.setdefault(route["vehicle"], (now, stops))
    if sorted(number for _, stops in gone.values() for number in stops) != list(range(len(day))):
        return math.inf, slowest
    return sum(driving(plan, left, [day[number] for number in stops]) for left, stops in gone.values()), slowest


def driving(plan: Json, now: float, route: list[Json]) -> float:
    """It is infinite for a route that breaks a rule."""
    legs = plan["travel"]["durations"]
    van = plan["vehicles"][0]
    holds = sum(own["order"]["quantity"] for own in route) <= van["capacity"]
    holds &= all(own["known_at"] <= now for own in route)
    here = 0
    seconds = 0.0
    for visit in (own["order"]["delivery"] for own in route):
        leg = legs[here][visit["location"]["index"]]
        start = max(now + leg, visit["windows"][0]["start"])
        holds &= start <= visit["windows"][0]["end"]
        here = visit["location"]["index"]
        now = start + visit["service"]
        seconds += leg
    return seconds + legs[here][0] if holds and now + legs[here][0] <= van["shift"]["end"] else math.inf


def run(setting: Setting, options: Namespace) -> Json:
    if setting.data is None:
        raise FileNotFoundError("`waves` needs --data: benches/README.md describes the data folder")
    effort = {"iterations": options.iterations} if options.iterations else {"time_limit": options.seconds}
    with (setting.data / "waves/scores.csv").open() as file:
        scores = [row for row in csv.DictReader(file) if options.only in row["instance"]]
    days: dict[str, Json] = {}
    with setting.serve() as service:
        for score in scores:
            name = score["instance"]
            static = datasets.ortec((setting.data / f"ortec/{name}.txt").read_text())
            hours = range((int(score["first_epoch"]) + 1) * HOUR, (int(score["last_epoch"]) + 2) * HOUR, HOUR)
            rng = random.Random(name)
            plan = static | {
                "orders": [],
                "vehicles": [static["vehicles"][0] | {"id": f"v{number}"} for number in range(VANS)],
                "objective": "cheapest",
                "forecast": {"days": [list(draw_day(static, hours, rng)) for _ in range(options.forecast_days)]},
            }
            drawn = draw_day(static, hours, random.Random(f"{name}/{options.draw}"))
            day = list(drawn if options.draw else published_day(setting.data / f"waves/requests/{name}.csv"))
            seconds, slowest = play(service, plan, day, hours, effort | {"threads": 1, "seed": 1})
            costs = {"ours": seconds} | {title: float(score[column]) for column, title in PUBLISHED.items()}
            gaps = {
                who: 100 * (cost / float(score["hindsight"]) - 1) for who, cost in costs.items() if not options.draw
            }
            days[name] = {"driving": seconds if seconds < math.inf else None, "slowest": slowest, "gaps": gaps}
            shown = "".join(f", {who} {gap:.1f}%" for who, gap in gaps.items())
            print(f"{name.split('-')[5]:5} {seconds:7.0f} s of driving{shown}; slowest {slowest:.1f} s", flush=True)
    if any(day["driving"] is None for day in days.values()):
        raise OSError("a day broke the rules, or left an order out")
    everyone = [] if options.draw else ["ours", *PUBLISHED.values()]
    means = {who: statistics.mean(day["gaps"][who] for day in days.values()) for who in everyone}
    if means:
        print("Above hindsight:", ", ".join(f"{who} {gap:.2f}%" for who, gap in means.items()))
    return {"days": days, "summary": means}
