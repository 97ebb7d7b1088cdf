"""The chart of a comparison, and the map of a cluster check."""

from __future__ import annotations

from collections.abc import Hashable, Mapping
from typing import Any

import networkx as nx
import numpy as np
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure

from mbqc_compile.drawing.figures import NotebookFigure, save_figure
from mbqc_compile.model.chip import ChipMap
from mbqc_compile.support.arrays import Array
from mbqc_compile.support.files import PathLike

_MOST_FOR_KAMADA_KAWAI = 500
_COLUMNS = {
    "qubits": "qubits",
    "two_qubit_gates": "two-qubit gates",
    "depth": "two-qubit depth",
    "seconds": "seconds",
    "agreement": "agreement",
}


def comparison_chart(rows: list[dict[str, Any]], path: PathLike | None) -> Figure:
    """A bar for each form and backend. A disagreement is hatched, and what did not run has no bar."""
    forms, backends = (list(dict.fromkeys(row[key] for row in rows)) for key in ("form", "backend"))
    height = 0.8 / max(1, len(backends))
    figure = NotebookFigure(figsize=(12, 1.4 + 0.22 * len(rows)), layout="constrained")
    for axes, (key, title) in zip(figure.subplots(1, len(_COLUMNS), sharey=True), _COLUMNS.items()):
        for k, backend in enumerate(backends):
            ran = [row for row in rows if row["backend"] == backend and row["agrees"] is not None]
            places = [forms.index(row["form"]) - 0.4 + (k + 0.5) * height for row in ran]
            hatches = ["" if row["agrees"] else "xx" for row in ran] or None
            bars = axes.barh(
                places,
                [row[key] for row in ran],
                height,
                color=f"C{k}",
                hatch=hatches,
                label=backend if key == "qubits" and ran else None,
            )
            axes.bar_label(bars, fmt="%.2f" if key in ("seconds", "agreement") else "%d", fontsize=7, padding=2)
        axes.set(
            title=title,
            yticks=range(len(forms)),
            yticklabels=forms,
            ylim=(len(forms) - 0.5, -0.5),
            xmargin=0.25,
        )
        axes.spines[["top", "right"]].set_visible(False)
    if any(row["agrees"] is not None for row in rows):
        figure.legend(loc="outside lower center", ncols=len(backends), frameon=False)
    return save_figure(figure, path)


def _places(chip: ChipMap) -> Array:
    """(x, y) for each qubit, scaled so that a typical coupler has length 1."""
    pairs = np.array([*chip.couplers, *chip.dead_couplers], int).reshape(-1, 2)
    if chip.positions is not None:
        places = np.array(chip.positions, float)[:, ::-1] * (1, -1)
    else:
        graph = nx.empty_graph(len(chip.labels))
        graph.add_edges_from(pairs.tolist())
        is_easy = 2 < len(graph) <= _MOST_FOR_KAMADA_KAWAI and nx.is_connected(graph)
        layout = nx.kamada_kawai_layout(graph) if is_easy else nx.spring_layout(graph, seed=0)
        places = np.array([layout[q] for q in graph])
    lengths = np.linalg.norm(places[pairs[:, 0]] - places[pairs[:, 1]], axis=1)
    return places / (np.median(lengths) if lengths.any() else 1.0)


def stabilizer_map(
    chip: ChipMap, values: Mapping[Hashable, float], worst: Hashable | None, path: PathLike | None
) -> Figure:
    """A qubit with no value is hollow, a dead coupler dotted, and the worst qubit ringed."""
    places = _places(chip)
    extent = np.ptp(places, axis=0) + 1.5
    inches = min(0.55, 14 / extent.max())
    figure = NotebookFigure(figsize=np.maximum(inches * extent + (1.4, 0.5), (5, 3)), layout="constrained")
    axes, area = figure.subplots(), (50 * inches) ** 2
    for pairs, style in ((chip.couplers, "solid"), (chip.dead_couplers, "dotted")):
        axes.add_collection(
            LineCollection([places[list(pair)] for pair in pairs], colors="0.5", linestyles=style, zorder=0)
        )
    shades = np.array([values.get(label, np.nan) for label in chip.labels])
    lowest = min(0.9, max(0.0, np.nanmin(shades)))
    axes.scatter(*places.T, area, "white", edgecolors="0.5")
    dots = axes.scatter(*places.T, area, shades, cmap="viridis", vmin=lowest, vmax=1)
    for label, place, shade in zip(chip.labels, places, shades):
        text = str(label).removeprefix("q").replace(" ", "").strip("()")
        colour = "white" if shade < (1 + lowest) / 2 else "black"
        axes.text(*place, text, color=colour, fontsize=13 * inches, ha="center", va="center")
        if label == worst:
            axes.scatter(*place, 1.7 * area, "none", edgecolors="red", linewidths=2)
    (left, bottom), (right, top) = places.min(axis=0) - 0.75, places.max(axis=0) + 0.75
    axes.set(aspect="equal", xlim=(left, right), ylim=(bottom, top))
    axes.set_title(f"{chip.name}: mean stabilizer {np.nanmean(shades):.3f}")
    axes.set_axis_off()
    figure.colorbar(dots, label="stabilizer", shrink=0.7)
    return save_figure(figure, path)
