"""Benchmarks of the service through HTTP. Each prints its figures and writes them as JSON."""

import os
import subprocess
import sys
from argparse import ArgumentDefaultsHelpFormatter, ArgumentParser, Namespace
from collections.abc import Callable
from pathlib import Path

from .harness import chart
from .harness.service import Json, Refused
from .harness.setting import ROOT, Setting
from .load import feed, reports, requests, tenants
from .quality import (
    algorithms,
    cvrp,
    plan_beside_commiv,
    plan_beside_pyvrp,
    recover_beside_peers,
    rich,
    ruled,
    trades,
    traffic_sets,
)
from .speed import cancel, cost_of_rules, cost_of_traffic, heavy_days, latency, scale, search_speed, time_limit
from .whole_days import couriers, same_day, tracking, varying_day, waves, week

Benchmark = Callable[[Setting, Namespace], Json]
BENCHMARKS: dict[str, tuple[Benchmark, str]] = {
    "recover": (recover_beside_peers.run, "recover disrupted days, beside PyVRP and VROOM"),
    "plan": (plan_beside_pyvrp.run, "plan whole days, beside PyVRP"),
    "commiv": (plan_beside_commiv.run, "short planning runs, beside longer ones of commiv"),
    "trades-plan": (trades.plan, "plan four trades' days, against the best routes known"),
    "trades-recover": (trades.recover, "recover those days with default settings, against a long run"),
    "trades-vroom": (trades.against_vroom, "plan days with breaks, beside VROOM"),
    "ruled-plan": (ruled.plan, "plan days with several rules and traffic, against the best routes known"),
    "ruled-recover": (ruled.recover, "recover those days with default settings, against a long run"),
    "live": (varying_day.run, "play days whose times vary, with and without recoveries"),
    "tracking": (tracking.run, "how true times and statuses are under GPS, against under taps"),
    "week": (week.run, "a firm's days in a row, with and without `learn`"),
    "couriers": (couriers.run, "how true the times are on real couriers' days, with and without `learn`"),
    "waves": (waves.run, "hourly waves of orders, against the entrants of EURO Meets NeurIPS 2022"),
    "same-day": (same_day.run, "a courier's day, with orders that come one at a time, against hindsight"),
    "cvrp": (cvrp.run, "the gap to the best known cost on the X and Belgium instances"),
    "rich": (rich.run, "mixed fleets, allowed clients, several trips and prizes, beside PyVRP"),
    "traffic-dabia": (traffic_sets.dabia, "travel that depends on the hour, against 22 proven optima"),
    "traffic-lera": (traffic_sets.lera, "the same on 200 to 1,000 stops, against records and beside KAYROS"),
    "traffic-day": (
        cost_of_traffic.run,
        "search speed and recoveries, with five periods and with none",
    ),
    "algorithms": (algorithms.run, "`vns` and `ga` against `auto`, and on the papers' examples"),
    "time-limit": (time_limit.run, "how far each algorithm passes its time limit"),
    "heavy-days": (heavy_days.run, "whether a time limit holds on days at the stated limits"),
    "event": (latency.one_event, "one event on 1,000 stops, with default settings"),
    "slots": (latency.slots, "12 candidate windows on 1,000 stops"),
    "progress": (latency.progress, "batches of progress reports on 1,000 stops"),
    "reports": (reports.run, "what one report costs on 200 to 10,000 stops, and positions from 1,000 vans"),
    "feed": (feed.run, "what a day of positions from 100 vans stores, as a batch every 30 s"),
    "scale": (scale.run, "20 events on 10,000 stops: time, memory, and growth from 1,000"),
    "fuzzy": (search_speed.fuzzy, "iterations a second with fuzzy windows and with hard ones"),
    "rules": (cost_of_rules.run, "iterations a second on the grocery day with each fleet rule, and with none"),
    "threads": (search_speed.threads, "two threads against one, at equal quality"),
    "paper": (search_speed.paper, "the fuzzy-window paper's case on 100 seeds"),
    "cancel": (cancel.run, "the time from cancelling a search until its core is free"),
    "load": (requests.run, "polls and jobs a second, and accepting batches while every core solves"),
    "tenants": (tenants.run, "200 tenants' positions and breakdowns, while another floods the queue with planning"),
}
OTHERS = {
    "race": "`recover`, `plan` and `chart` in turn",
    "chart": "draw quality against time from saved results",
    "trades": "`trades-plan`, `trades-recover` and `trades-vroom` in turn",
}
GROUPS = {"race": ("recover", "plan"), "trades": ("trades-plan", "trades-recover", "trades-vroom")}
TRADES = " ".join(["trades", *GROUPS["trades"]])
TRAFFIC_SETS = "traffic-dabia traffic-lera"

# Each option, the commands that take it, and how it is read.
OPTIONS: list[tuple[str, str, Json]] = [
    ("--seeds", "race recover algorithms", {"type": int, "nargs": "+", "default": [1], "help": "draw the disruptions"}),
    ("--ours", "race recover", {"type": float, "nargs": "+", "default": [0.01, 0.05, 0.25], "help": "our limits"}),
    ("--peers", "race recover", {"type": float, "nargs": "+", "default": [0.25, 1, 5], "help": "the peers' limits"}),
    ("--no-vroom", "race recover", {"action": "store_true", "help": "race PyVRP alone"}),
    ("--seconds", "race plan", {"type": float, "nargs": "+", "default": [1, 5], "help": "the limits for planning"}),
    (
        "--only",
        "race recover plan live tracking week cvrp rich rules algorithms time-limit "
        "commiv ruled-plan ruled-recover heavy-days "
        f"{TRADES} {TRAFFIC_SETS} traffic-day",
        {"default": "", "help": "only the days whose names hold this"},
    ),
    ("--svg", "race chart", {"type": Path, "help": "where the chart goes, if not beside the results"}),
    ("--seeds", TRADES, {"type": int, "nargs": "+", "default": [1], "help": "seed our search, and draw VROOM's days"}),
    ("--seconds", "trades trades-plan", {"type": float, "default": 5, "help": "the limit for planning"}),
    ("--long", "trades trades-recover", {"type": float, "default": 3, "help": "the limit of the long recovery"}),
    ("--ours", "trades trades-vroom", {"type": float, "default": 1, "help": "our limit beside VROOM"}),
    ("--peers", "trades trades-vroom", {"type": float, "default": 5, "help": "VROOM's limit"}),
    ("--ours", "commiv", {"type": float, "default": 1, "help": "our limit"}),
    ("--peers", "commiv", {"type": float, "default": 4, "help": "commiv's limit"}),
    ("--seeds", "ruled-plan", {"type": int, "nargs": "+", "default": [1], "help": "seed our search"}),
    ("--seconds", "ruled-plan", {"type": float, "default": 3, "help": "the limit for planning"}),
    ("--long", "ruled-recover", {"type": float, "default": 3, "help": "the limit of the long recovery"}),
    ("--seeds", "live", {"type": int, "nargs": "+", "default": [1, 2, 3, 4, 5], "help": "draw each day's luck"}),
    ("--seconds", "live", {"type": float, "default": 4, "help": "the limit for planning each morning"}),
    ("--seeds", "tracking", {"type": int, "nargs": "+", "default": [1, 2], "help": "draw each day's luck"}),
    ("--seconds", "tracking", {"type": float, "default": 2, "help": "the limit for planning each morning"}),
    ("--every", "tracking", {"type": int, "default": 60, "help": "the seconds between one van's fixes"}),
    ("--seeds", "week", {"type": int, "nargs": "+", "default": [1], "help": "draw each firm and its days"}),
    ("--days", "week", {"type": int, "default": 7, "help": "of which the last two are measured"}),
    ("--feeds", "week", {"nargs": "+", "choices": list(week.WAYS), "default": list(week.WAYS)}),
    ("--history", "couriers", {"type": int, "default": 40, "help": "the days that are learned from first"}),
    ("--tested", "couriers", {"type": int, "default": 20, "help": "the days that are measured"}),
    ("--only", "waves", {"default": "", "help": "only the days whose names hold this"}),
    ("--seconds", "waves", {"type": float, "default": 10, "help": "the limit for each hour's decision"}),
    ("--forecast-days", "waves", {"type": int, "default": 30, "help": "how many are drawn for the `forecast`"}),
    ("--draw", "waves", {"type": int, "help": "play days drawn from this seed, in place of the published ones"}),
    ("--iterations", "waves same-day", {"type": int, "help": "for each decision, in place of a time limit"}),
    ("--seeds", "same-day", {"type": int, "nargs": "+", "default": [1, 2, 3], "help": "draw each firm and its days"}),
    ("--long", "same-day", {"type": float, "default": 30, "help": "the limit for the plan made in hindsight"}),
    ("--ways", "same-day", {"nargs": "+", "choices": list(same_day.WAYS), "default": list(same_day.WAYS)}),
    ("--seeds", "cvrp rich time-limit", {"type": int, "nargs": "+", "default": [1], "help": "seed our search"}),
    ("--seconds", "cvrp", {"type": float, "help": "one limit, in place of 10 for X and 30 for Belgium"}),
    ("--matrix", "cvrp", {"action": "store_true", "help": "give our search the rounded legs, up to 4,000 places"}),
    ("--peers", "cvrp", {"action": "store_true", "help": "run PyVRP too"}),
    ("--seconds", "rich", {"type": float, "default": 5, "help": "the limit for us and for PyVRP"}),
    ("--no-pyvrp", "rich", {"action": "store_true", "help": "run our search alone"}),
    ("--seeds", TRAFFIC_SETS, {"type": int, "nargs": "+", "default": [1], "help": "seed the searches"}),
    ("--seconds", "traffic-dabia", {"type": float, "default": 5, "help": "the limit for planning"}),
    ("--seconds", "traffic-lera", {"type": float, "default": 10, "help": "the limit for us and for KAYROS"}),
    ("--no-kayros", "traffic-lera", {"action": "store_true", "help": "run our search alone"}),
    ("--seconds", "traffic-day", {"type": float, "default": 2, "help": "the limit for planning"}),
    ("--work", "algorithms", {"nargs": "+", "choices": ["recover", "papers"], "default": ["recover", "papers"]}),
    ("--limit", "algorithms", {"type": float, "default": 0.25, "help": "seconds for each recovery"}),
    ("--count", "algorithms", {"type": int, "default": 20, "help": "seeds for each of the papers' examples"}),
    ("--paper-limit", "algorithms", {"type": float, "help": "seconds for each of those, in place of the default"}),
    ("--events", "event", {"type": int, "default": 42, "help": "on each day"}),
    ("--count", "slots progress", {"type": int, "default": 100, "help": "requests of each kind"}),
    ("--count", "reports", {"type": int, "default": 300, "help": "on each plan, morning and evening"}),
    ("--orders", "reports", {"type": int, "nargs": "+", "default": [200, 1000, 10_000], "help": "plans' sizes"}),
    ("--vans", "reports", {"type": int, "default": 1000, "help": "how many send positions"}),
    ("--duration", "reports", {"type": float, "default": 300, "help": "for how many seconds; 0 leaves it out"}),
    ("--vans", "feed", {"type": int, "default": 100, "help": "how many send positions"}),
    ("--stops", "feed", {"type": int, "default": 95, "help": "on each route"}),
    ("--hours", "feed", {"type": float, "default": 10, "help": "the length of the day"}),
    ("--count", "cancel", {"type": int, "default": 15, "help": "searches of each kind"}),
    (
        "--repeats",
        "scale fuzzy rules threads traffic-day",
        {"type": int, "default": 3, "help": "seeds for each figure"},
    ),
    ("--work", "threads", {"nargs": "+", "choices": ["recover", "plan"], "default": ["recover", "plan"]}),
    ("--limit", "paper", {"type": float, "default": 0.02, "help": "seconds for each seed"}),
    ("--duration", "load", {"type": float, "default": 8, "help": "seconds for each rate"}),
    ("--tenants", "tenants", {"type": int, "default": 200, "help": "besides the one that floods"}),
    ("--vans", "tenants", {"type": int, "default": 20, "help": "of each tenant"}),
    ("--every", "tenants", {"type": float, "default": 30, "help": "the seconds between one tenant's batches"}),
    ("--duration", "tenants", {"type": float, "default": 180, "help": "for how many seconds"}),
    (
        "--postgres-pid",
        "load tenants",
        {"type": int, "help": "a local server's main process, to measure its share with psql"},
    ),
]


def parser() -> ArgumentParser:
    common = ArgumentParser(add_help=False)
    common.add_argument("--data", type=Path, help="a folder of public instances; without it, days are generated")
    common.add_argument("--binary", type=Path, help="the service; without it, a release build is made")
    common.add_argument("--database-url", help="an empty Postgres database to use in place of SQLite")
    common.add_argument("--out", type=Path, default=ROOT / "target/bench", help="for results and the cache")
    common.add_argument("--fresh", action="store_true", help="compute cached routes and peers' results again")
    top = ArgumentParser(prog="benches/run", description=__doc__)
    commands = top.add_subparsers(dest="command", required=True, metavar="COMMAND")
    for name, about in (OTHERS | {name: about for name, (_, about) in BENCHMARKS.items()}).items():
        command = commands.add_parser(name, help=about, parents=[common], formatter_class=ArgumentDefaultsHelpFormatter)
        for flag, takers, reading in OPTIONS:
            if name in takers.split():
                command.add_argument(flag, **reading)
    return top


def release_binary() -> Path:
    subprocess.run(["cargo", "build", "--release", "--locked"], cwd=ROOT, check=True)
    return ROOT / os.environ.get("CARGO_TARGET_DIR", "target") / "release/dispatch-recovery"


def main(options: Namespace) -> None:
    if options.command != "chart":
        binary = options.binary.resolve() if options.binary else release_binary()
        setting = Setting(binary, options.data, options.out, options.database_url, options.fresh)
        for name in GROUPS.get(options.command, (options.command,)):
            setting.save(name, BENCHMARKS[name][0](setting, options))
    if options.command in ("race", "chart"):
        chart.draw(options.out, options.svg or options.out / "quality-time.svg")


if __name__ == "__main__":
    try:
        main(parser().parse_args())
    except (OSError, Refused, subprocess.CalledProcessError) as error:
        sys.exit(f"error: {error}")
