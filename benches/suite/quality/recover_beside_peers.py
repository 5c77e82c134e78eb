"""Recovers disrupted days beside PyVRP and VROOM, on one thread each."""

import statistics
from argparse import Namespace
from functools import partial

from ..days import scenarios
from ..days.scenarios import ARC_PRICE, Scenario
from ..harness.service import Client, Json
from ..harness.setting import Setting
from ..peers import with_pyvrp, with_vroom

TIE = 0.005  # of a stop's mean cost


def run(setting: Setting, options: Namespace) -> Json:
    rows: list[Json] = []
    peers = [("PyVRP", with_pyvrp.VERSION, pyvrp)]
    if not options.no_vroom:
        peers.append(("VROOM", with_vroom.VERSION, vroom))
    with setting.serve() as service:
        for scenario in scenarios.suite(setting, options.seeds, options.only):
            runs = {f"ours {limit:g}": ours(service, scenario, limit) for limit in options.ours}
            runs["default"] = ours(service, scenario, None)
            for name, version, peer in peers:
                for limit in options.peers:
                    inputs = [version, limit, scenario.plan, scenario.batch]
                    runs[f"{name} {limit:g}"] = setting.cached(inputs, partial(peer, scenario, limit))
            print(f"{scenario.name:27}", *(cell(who, result) for who, result in runs.items()), sep=" | ", flush=True)
            rows.append({"scenario": scenario.name, "runs": runs})
    yardstick = f"PyVRP {max(options.peers):g}"
    print(f"Against {yardstick} s; sums are over the scenarios that both solved:")
    summary = [compare([row["runs"] for row in rows], who, yardstick) for who in rows[0]["runs"]]
    return {"peers": [with_pyvrp.VERSION, with_vroom.VERSION], "yardstick": yardstick, "summary": summary, "rows": rows}


def ours(
    client: Client, scenario: Scenario, limit: float | None, threads: int = 1, seed: int = 1, algorithm: str = "auto"
) -> Json:
    """With no limit, the search ends when it sees fit."""
    before = client.create(scenario.plan).body
    search = {"algorithm": algorithm, "time_limit": limit, "threads": threads, "seed": seed}
    result = client.run(before["id"], "disruptions", scenario.batch | {"search": search})
    client.call("DELETE", f"/v1/plans/{before['id']}")
    iterations = result.body["report"]["search"]["iterations"]
    return scenario.score(result.body["plan"], before) | {"seconds": result.seconds, "iterations": iterations}


def pyvrp(scenario: Scenario, limit: float) -> Json:
    """The better of two runs, with and without a price on new arcs, for the time of one."""
    recovery = with_pyvrp.Recovery(scenario.state())
    runs = (recovery.run(limit, metres) for metres in (round(ARC_PRICE * scenario.stop_cost * 1000), 0))
    scores = [scenario.score(version, scenario.before) | {"seconds": seconds} for version, seconds in runs]
    return min(scores, key=lambda score: (score["price"] is None, score["price"] or 0))


def vroom(scenario: Scenario, limit: float) -> Json:
    version, seconds = with_vroom.recover(scenario.state(), limit)
    return scenario.score(version, scenario.before) | {"seconds": seconds}


def cell(who: str, result: Json) -> str:
    return f"{who}: " + (result["faults"][0] if result["faults"] else f"{result['price']:6.2f} ({result['arcs']:3})")


def compare(rows: list[Json], who: str, yardstick: str) -> Json:
    solved = [(row[who]["price"], row[yardstick]["price"]) for row in rows if row[who]["price"] is not None]
    both = [(own, other) for own, other in solved if other is not None]
    no_worse = sum(other is None or own <= other + TIE for own, other in solved)
    price, other_price = sum(own for own, _ in both), sum(other for _, other in both)
    ratio = price / other_price if other_price > 0 else None
    seconds, arcs = statistics.mean(row[who]["seconds"] for row in rows), sum(row[who]["arcs"] for row in rows)
    print(
        f"{who:12} took {seconds:6.3f} s, solved {len(solved)} and no worse on {no_worse} of {len(rows)},",
        f"price {price:.1f} against {other_price:.1f}" + (f" ({ratio:.3f})," if ratio else ","),
        f"{arcs} new arcs",
    )
    figures = {"seconds": seconds, "unsolved": len(rows) - len(solved), "no_worse": no_worse, "arcs": arcs}
    return {"who": who, "price": price, "quality": ratio, **figures}
