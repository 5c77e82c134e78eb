"""Public instances as plans. One unit is a kilometre and a minute, so that `cost` is the published figure."""

import csv
import re
from collections.abc import Callable
from pathlib import Path

from ..harness.service import Json

HARD = {"max_overdue": 0, "max_overrun": 0, "reloads": "never"}
Row = list[float]
Depots = dict[str, tuple[Json, float, float]]
"""Each depot's location, opening and closing."""


def path_of(data: Path, name: str) -> Path:
    """A name is `set/instance`; an ORTEC instance goes by its size, as `ortec/n200`."""
    folder, instance = name.split("/")
    return first_file(data / folder, f"*-{instance}-*.txt" if folder == "ortec" else f"{instance}.txt")


def first_file(folder: Path, pattern: str) -> Path:
    found = sorted(folder.glob(pattern))
    if not found:
        raise FileNotFoundError(f"{folder / pattern} is missing: benches/README.md describes the data folder")
    return found[0]


def load(data: Path, name: str) -> Json:
    readers = {"cordeau": cordeau, "lilim": lilim, "ortec": ortec, "sartori": sartori}
    return readers.get(name.split("/")[0], solomon)(path_of(data, name).read_text())


def published_routes(data: Path, name: str) -> list[list[str]]:
    path = path_of(data, name)
    lines = first_file(path.parent / "solutions", f"{path.stem}.*sol").read_text().splitlines()
    return [line.split(":")[1].split() for line in lines if re.match(r"Route\s*#?\d", line)]


def best_known(data: Path, name: str, convention: str) -> tuple[int, float]:
    """Vehicles and cost, from the first row whose convention holds the given words."""
    path = path_of(data, name)
    with first_file(path.parent, "best-known.csv").open() as file:
        row = next(r for r in csv.DictReader(file) if r["instance"] == path.stem and convention in r["convention"])
    return int(row["vehicles"] or 0), float(row["distance"]) / (60 if name.startswith("ortec") else 1)


def numbers(text: str) -> list[Row]:
    rows = [line.split() for line in text.splitlines()]
    return [[float(cell) for cell in row] for row in rows if row and re.fullmatch(r"[-\d.]+", row[0])]


def sections(text: str) -> dict[str, list[Row]]:
    """The rows of a VRPLIB file, by the name of their section."""
    parts = re.split(r"([A-Z_]+)_SECTION", text)
    return {name: numbers(body) for name, body in zip(parts[1::2], parts[2::2], strict=True)}


def header(text: str, key: str) -> float:
    return float(re.findall(rf"{key}\s*:\s*(\d+)", text)[0])


def point(row: Row) -> Json:
    return {"x": row[1] * 1000, "y": row[2] * 1000}


def visit(location: Json, service: float, start: float, end: float, unit: float = 60) -> Json:
    return {"location": location, "service": service * unit, "windows": [{"start": start * unit, "end": end * unit}]}


def plan(depots: Depots, count: float, vehicle: Json, orders: list[Json], travel: Json | None = None) -> Json:
    vehicles = [
        {"id": f"{depot}-{number + 1}", "depot": depot, "shift": {"start": opens, "end": closes}, **vehicle}
        for depot, (_, opens, closes) in depots.items()
        for number in range(int(count))
    ]
    return {
        "depots": [{"id": depot, "location": location} for depot, (location, _, _) in depots.items()],
        "vehicles": vehicles,
        "orders": orders,
        "travel": travel or {"type": "straight_line", "speed_kmh": 60},
        "rules": dict(HARD),
    }


def matrix(durations: list[Row]) -> Json:
    distances = [[round(seconds * 1000 / 60, 2) for seconds in row] for row in durations]
    return {"type": "matrix", "durations": durations, "distances": distances}


def shipments(rows: list[Row], place: Callable[[Row], Json]) -> list[Json]:
    visits = [visit(place(r), r[6], r[4], r[5]) for r in rows]
    pickups = (r for r in rows if r[8])
    return [
        {"id": f"{r[0]:g}", "quantity": r[3], "pickup": visits[int(r[0])], "delivery": visits[int(r[8])]}
        for r in pickups
    ]


def solomon(text: str) -> Json:
    (count, capacity), depot, *rows = numbers(text)
    orders = [{"id": f"{r[0]:g}", "quantity": r[3], "delivery": visit(point(r), r[6], r[4], r[5])} for r in rows]
    return plan({"hub": (point(depot), depot[4] * 60, depot[5] * 60)}, count, {"capacity": capacity}, orders)


def cordeau(text: str) -> Json:
    (_, count, size, depot_count), (duration, capacity), *rows = numbers(text)
    rows = rows[int(depot_count) - 1 :]
    customers, sites = rows[: int(size)], rows[int(size) :]
    orders = [{"id": f"{r[0]:g}", "quantity": r[4], "delivery": visit(point(r), r[3], r[-2], r[-1])} for r in customers]
    depots = {f"d{i + 1}": (point(r), r[-2] * 60, r[-1] * 60) for i, r in enumerate(sites)}
    return plan(depots, count, {"capacity": capacity, "max_duration": duration * 60}, orders)


def lilim(text: str) -> Json:
    (count, capacity, _), *rows = numbers(text)
    depots = {"hub": (point(rows[0]), rows[0][4] * 60, rows[0][5] * 60)}
    return plan(depots, count, {"capacity": capacity}, shipments(rows, point))


def sartori(text: str) -> Json:
    def place(row: Row) -> Json:
        return {"index": int(row[0]), "lat": row[1], "lon": row[2]}

    nodes, edges = (numbers(part) for part in text.split("NODES")[1].split("EDGES"))
    depots = {"hub": (place(nodes[0]), nodes[0][4] * 60, nodes[0][5] * 60)}
    travel = matrix([[minutes * 60 for minutes in row] for row in edges])
    return plan(depots, len(nodes) // 4, {"capacity": header(text, "CAPACITY")}, shipments(nodes, place), travel)


def ortec(text: str) -> Json:
    section = sections(text)
    rows = list(zip(section["DEMAND"], section["SERVICE_TIME"], section["TIME_WINDOW"], strict=True))
    orders = [
        {"id": str(i), "quantity": demand[1], "delivery": visit({"index": i}, service[1], times[1], times[2], unit=1)}
        for i, (demand, service, times) in enumerate(rows[1:], 1)
    ]
    _, opens, closes = section["TIME_WINDOW"][0]
    vehicle, travel = {"capacity": header(text, "CAPACITY")}, matrix(section["EDGE_WEIGHT"])
    return plan({"hub": ({"index": 0}, opens, closes)}, header(text, "VEHICLES"), vehicle, orders, travel)
