"""Draws quality against time from the saved results of the races."""

import json
from pathlib import Path

import matplotlib
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import FormatStrFormatter, LogLocator, NullFormatter

from .service import Json

# Shapes as well as colours tell the lines apart.
STYLES = {
    "ours": ("dispatch-recovery", "#0b62d6", "o"),
    "PyVRP": ("PyVRP", "#d55e00", "s"),
    "VROOM": ("VROOM", "#555", "^"),
}


def draw(results: Path, target: Path) -> None:
    files = {name: results / f"{name}.json" for name in ("recover", "plan")}
    races = {name: json.loads(file.read_text()) for name, file in files.items() if file.exists()}
    if not races:
        raise FileNotFoundError(f"{results} holds no results: run `recover` or `plan` first")
    matplotlib.rcParams.update({"svg.fonttype": "none", "svg.hashsalt": "chart", "font.size": 10})
    figure = Figure(figsize=(5.6 * len(races), 4.2), layout="constrained")
    for place, (name, race) in enumerate(races.items(), 1):
        axes = figure.add_subplot(1, len(races), place)
        (recovery_panel if name == "recover" else planning_panel)(axes, race)
        draw_lines(axes, race["summary"])
    figure.savefig(target, metadata={"Date": None, "Creator": None})
    print(f"Wrote {target}")


def recovery_panel(axes: Axes, race: Json) -> None:
    axes.set_title(f"Recovering {len(race['rows'])} disrupted days", loc="left", fontweight="bold")
    axes.set_ylabel(f"Summed price, where {race['yardstick']} s is 1 (lower is better)")
    axes.set_yscale("log")
    axes.yaxis.set_major_locator(LogLocator(subs=(1, 1.5, 2, 3, 5, 7)))
    axes.yaxis.set_major_formatter(FormatStrFormatter("%g"))
    axes.yaxis.set_minor_formatter(NullFormatter())
    axes.axhline(1, color="#999", linewidth=0.8, linestyle="--")


def planning_panel(axes: Axes, race: Json) -> None:
    axes.set_title(f"Planning {len(race['rows'])} whole days", loc="left", fontweight="bold")
    axes.set_ylabel(f"Mean gap to the {race['yardstick']}, % (lower is better)")
    axes.axhline(0, color="#999", linewidth=0.8, linestyle="--")


def draw_lines(axes: Axes, summary: list[Json]) -> None:
    for who, (label, colour, marker) in STYLES.items():
        points = [point for point in summary if point["who"].startswith(who) and point["quality"] is not None]
        points.sort(key=lambda point: point["seconds"])
        if points:
            seconds, quality = ([point[axis] for point in points] for axis in ("seconds", "quality"))
            axes.plot(seconds, quality, color=colour, marker=marker, label=label)
        for point in points:
            note = f"{point['quality']:.2f}" + (f"\n{point['unsolved']} unsolved" if point["unsolved"] else "")
            place = (point["seconds"], point["quality"])
            axes.annotate(note, place, (0, 7), textcoords="offset points", ha="center", size=8, color=colour)
    axes.set_xscale("log")
    axes.xaxis.set_major_locator(LogLocator(subs=(1, 2, 5)))
    axes.xaxis.set_major_formatter(FormatStrFormatter("%g"))
    axes.xaxis.set_minor_formatter(NullFormatter())
    axes.set_xlabel("Mean seconds taken on one thread (ours through HTTP)")
    axes.margins(0.08, 0.15)
    axes.grid(color="#eee")
    axes.spines[["top", "right"]].set_visible(False)
    axes.legend(frameon=False)
