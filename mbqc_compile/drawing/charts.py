"""The chart of a comparison."""

from __future__ import annotations

from typing import Any

from matplotlib.figure import Figure

from mbqc_compile.drawing.figures import NotebookFigure, save_figure
from mbqc_compile.support.files import PathLike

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
