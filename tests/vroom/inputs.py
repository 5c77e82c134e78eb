"""Seeded random inputs for VROOM, which between them use every key that it has for matrices."""

import math
from random import Random
from typing import Any

Json = dict[str, Any]

DAY = 14_400
TYPES = ["van", "bike"]
SKILLS = [1, 2]
UNIX_MORNING = 1_772_524_800
LARGE_UNIT = 200_000_000  # a capacity of 20 such units is near VROOM's largest
HUGE_COST = 50_000_000  # above a plan's longest leg in metres, and low enough for VROOM to add up


class Generator:
    def __init__(self, seed: int) -> None:
        self.random = Random(seed)
        self.zero = UNIX_MORNING if self.chance(0.3) else 0
        self.units = [1, LARGE_UNIT if self.chance(0.2) else 1]
        # Vehicles start at the first three places, and several tasks may be at each of the first six.
        self.points = [self.point() for _ in range(6)]
        # The way from these to themselves is not 0. The import cannot carry that over where a task has a setup.
        self.wide_places = self.random.sample(range(6), self.random.choice([0, 0, 3]))
        self.has_distances = self.chance(0.85)

    def input(self) -> Json:
        jobs = [self.job(number) for number in range(self.random.randint(5, 10))]
        shipments = [self.shipment(number) for number in range(self.random.randint(0, 3))]
        matrices = {name: self.matrices(pace) for name, pace in [("car", 0.08), ("cargo", 0.15)]}
        vehicles = [self.vehicle(number, matrices) for number in range(self.random.randint(1, 3))]
        return {"jobs": jobs, "shipments": shipments, "vehicles": vehicles, "matrices": matrices}

    def chance(self, share: float) -> bool:
        return self.random.random() < share

    def some(self, share: float, **fields: object) -> Json:
        return {key: value for key, value in fields.items() if self.chance(share)}

    def point(self) -> tuple[int, int]:
        return self.random.randrange(8000), self.random.randrange(8000)

    def amounts(self, least: int, most: int) -> list[int]:
        return [self.random.randint(least, most) * unit for unit in self.units]

    def windows(self) -> list[list[int]]:
        edges = sorted(self.random.sample(range(60, DAY, 60), 2 * self.random.randint(1, 3)))
        return [[self.zero + start, self.zero + end] for start, end in zip(edges[::2], edges[1::2], strict=True)]

    def per_type(self) -> Json:
        return self.some(0.6, **{name: self.random.randrange(400) for name in TYPES})

    def task(self, number: int) -> Json:
        task = {"id": number} | self.some(0.6, service=self.random.randrange(600), description=f"task {number}")
        task |= self.some(0.3, service_per_type=self.per_type())
        setup = self.some(0.5, setup=self.random.randrange(400)) | self.some(0.25, setup_per_type=self.per_type())
        windows = self.some(0.5, time_windows=self.windows())
        if self.chance(0.4):
            task["location_index"] = self.random.randrange(6)
            if task["location_index"] in self.wide_places:
                return task | windows
        else:
            # Some places are distinct and yet no way apart.
            task["location_index"] = len(self.points)
            self.points.append(self.random.choice(self.points) if self.chance(0.2) else self.point())
        return task | setup | windows

    def needs(self) -> Json:
        return self.some(0.3, skills=[self.random.choice(SKILLS)], priority=self.random.choice([1, 2, 50, 100]))

    def job(self, number: int) -> Json:
        goods = self.some(0.6, delivery=self.amounts(0, 5), pickup=self.amounts(0, 5))
        return self.task(number) | self.needs() | (goods or self.some(0.5, amount=self.amounts(0, 5)))

    def shipment(self, number: int) -> Json:
        ends = {"pickup": self.task(number), "delivery": self.task(100 + number)}
        return ends | self.needs() | self.some(0.8, amount=self.amounts(0, 5))

    def matrices(self, pace: float) -> Json:
        def scaled(factor: float) -> list[list[int]]:
            rows = [
                [round(math.dist(a, b) * factor * self.random.uniform(1, 1.1)) for b in self.points]
                for a in self.points
            ]
            for place in self.wide_places:
                rows[place][place] = round(self.random.randrange(1000) * factor)
            return rows

        costs = scaled(0.5)
        if self.chance(0.3):
            for row, place in zip(costs, self.random.sample(range(len(costs)), len(costs)), strict=True):
                row[place] += HUGE_COST if row[place] else 0
        distances = {"distances": scaled(1)} if self.has_distances else {}
        return {"durations": scaled(pace)} | distances | self.some(0.25, costs=costs)

    def rest(self, number: int) -> Json:
        rest = {"id": 7 + number, "service": self.random.randrange(900)} | self.some(0.3, max_load=self.amounts(4, 12))
        # Each break has its own part of the day, so that they can all be taken.
        start = self.zero + 3000 + 5000 * number + self.random.randrange(1000)
        windows = [[start, start + 600], [start + 1500, start + 2500]][: self.random.randint(1, 2)]
        return rest | self.some(0.85, time_windows=windows) | self.some(0.5, description=f"break {number}")

    def vehicle(self, number: int, matrices: Json) -> Json:
        ends = {"start_index": self.random.randrange(3), "end_index": self.random.randrange(3)}
        if self.chance(0.4):
            del ends[self.random.choice(list(ends))]
        breaks = [self.rest(number) for number in range(self.random.randint(1, 2))]
        self.random.shuffle(breaks)
        vehicle: Json = {"id": number, "capacity": self.amounts(8, 20), **ends}
        vehicle |= self.some(
            0.6,
            profile=self.random.choice(list(matrices)),
            type=self.random.choice(TYPES),
            skills=self.random.sample(SKILLS, self.random.randint(1, 2)),
            time_window=[self.zero + self.random.randrange(2000), self.zero + DAY + self.random.randrange(2000)],
            breaks=breaks,
            description=f"vehicle {number}",
        )
        vehicle |= self.some(
            0.3,
            speed_factor=self.random.choice([0.5, 0.85, 1.3, 2]),
            max_tasks=self.random.randint(2, 8),
            max_travel_time=self.random.randrange(1500, 5000),
        )
        costs = self.some(0.5, fixed=self.random.randrange(2000), per_task_hour=self.random.randrange(9000))
        if "costs" not in matrices[vehicle.get("profile", "car")]:
            costs |= self.some(0.5, per_hour=self.random.randrange(1, 9000))
            # Without distances, this would have VROOM ask a road server.
            costs |= self.some(0.5 if self.has_distances else 0, per_km=self.random.randrange(300))
        vehicle |= self.some(0.4, max_distance=self.random.randrange(10_000, 40_000))
        return vehicle | {"costs": costs}
