"""Mends what a schema cannot say, such as which ids exist, and keeps the shape that schemathesis drew."""

import random
from datetime import datetime, timedelta

MORNING = datetime.fromisoformat("2026-03-03T07:00:00+01:00")
EDGES = ("earliest", "start", "end", "latest")
INSTANTS = {"at", "time", "retry_after", "not_before", "departure", "promised", "available_from", "since"}
# These need one another to agree in ways that chance does not find. The engine's own random days cover them.
LEFT_OUT = {"underway", "lock", "travel", "end_depot", "after", "stop", "option"}
SHEET = b"order,address,window\nA,Domplein 29,1-3\n"
SHEET_OPTIONS = {"date": "2026-03-03", "time_zone": "UTC", "depot": "52.1,5.1", "vehicles": "2"}


class Steering:
    def __init__(self, plan: dict, vroom_input: dict, rng: random.Random) -> None:
        self.plan = plan
        self.vroom_input = vroom_input
        self.rng = rng

    def steer(self, case) -> None:
        case.headers = {"Prefer": "wait=60"}
        address = (case.query or {}).get("address")
        case.query = {name: value for name, value in (case.query or {}).items() if self.rng.random() < 0.3}
        if "version" in (case.path_parameters or {}):
            case.path_parameters["version"] = 1
        for name in {"vehicle", "order"} & (case.path_parameters or {}).keys():
            case.path_parameters[name] = self.value(name, "")
        if case.path == "/v1/places":
            case.query = {"address": address, "near": self.rng.choice(("52.1,5.1", "-33.9,151.2"))}
        if case.path == "/v1/sheets/preview":
            case.query, case.body = SHEET_OPTIONS | case.query, {"file": [SHEET]}
        elif case.path.startswith("/v1/vroom") and isinstance(case.body, dict):
            case.body = case.body | self.vroom_input
        elif isinstance(case.body, dict):
            case.body = self.mend(case.body)
            if case.path == "/v1/plans":
                # The query is for files, and one drawn value among so many options is enough for a refusal.
                case.query, case.body = {}, case.body | self.fleet_and_routes(case.body)
            elif case.path.endswith(("optimize", "disruptions", "sync")):
                case.body["search"] = case.body.get("search", {}) | {"time_limit": 0.03, "threads": 1}
            if case.path.endswith(("disruptions", "sync")):
                case.body["at"] = self.instant()
            if case.path.endswith("sync"):
                case.body |= {name: self.list_with(name, case.body.get(name) or []) for name in ("orders", "vehicles")}
            if case.path.endswith("retract"):
                case.body["version"] = 2
                if case.body.get("events"):
                    case.body["events"] = [0]

    def fleet_and_routes(self, drawn: dict) -> dict:
        lists = {name: self.plan[name] + drawn.get(name, []) for name in ("depots", "vehicles", "orders")}
        return lists | {"routes": self.plan["routes"], "at": None}

    def list_with(self, name: str, drawn: list[dict]) -> list[dict]:
        """The plan's own list, in which the drawn entries take the place of some, with their ids."""
        own = self.plan[name]
        changed = [entry | {"id": known["id"]} for known, entry in zip(own[:2], drawn, strict=False)]
        return changed + own[len(changed) :] + drawn[len(changed) :]

    def mend(self, thing: dict) -> dict:
        mended = {name: self.value(name, value) for name, value in thing.items() if name not in LEFT_OUT}
        edges = [edge for edge in EDGES if edge in thing and not isinstance(thing[edge], dict | None)]
        if "start" in edges or "earliest" in edges:
            mended |= zip(edges, sorted(self.instant() for _ in edges), strict=True)
        if {"low", "likely", "high"} <= thing.keys():
            mended |= zip(("low", "likely", "high"), sorted(mended.values()), strict=False)
        return mended

    def value(self, name: str, value):
        if value is None or isinstance(value, bool) or name in ("metadata", "seed"):
            return value
        if name == "location":
            return {"lat": self.rng.uniform(52, 52.2), "lon": self.rng.uniform(5, 5.3)}
        if name in INSTANTS:
            return self.instant()
        if name == "id":
            return f"id-{self.rng.getrandbits(64)}"
        if isinstance(value, list):
            return [self.value(name, item) for item in value[: 1 if name in ("quantity", "capacity") else 3]]
        if isinstance(value, dict):
            is_bare_order = name in ("order", "orders") and not (value.get("pickup") or value.get("delivery"))
            return self.mend(value | ({"delivery": {"location": {}}} if is_bare_order else {}))
        if name in ("order", "vehicle", "depot"):
            return self.rng.choice(self.plan[f"{name}s"])["id"]
        return value if isinstance(value, str) else self.number(name, value)

    def number(self, name: str, value: float) -> float:
        if name in ("version", "options"):
            return 1
        if name in ("min_satisfaction", "tolerance") or (isinstance(value, float) and self.rng.random() < 0.3):
            return self.rng.random()
        return self.rng.choice((2, 5, 30, 600))

    def instant(self) -> str:
        return (MORNING + timedelta(minutes=self.rng.randrange(480))).isoformat()
