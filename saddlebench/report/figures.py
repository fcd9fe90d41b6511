"""Figures for print."""

import io
import textwrap
import warnings
from collections.abc import Sequence
from pathlib import Path

import matplotlib as mpl
import numpy as np
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.figure import Figure as Canvas
from matplotlib.lines import Line2D
from matplotlib.patches import Patch
from matplotlib.ticker import LogLocator, NullFormatter, NullLocator

from saddlebench.errors import InputError, unknown
from saddlebench.experiment.outputs import Figure
from saddlebench.files import slug, write_atomically
from saddlebench.report.curves import Curve, progress, sweep
from saddlebench.report.measures import decays, title
from saddlebench.report.race import Race
from saddlebench.report.study import Study
from saddlebench.report.style import DASHES, Style, styles

MAX_PANELS = 24
_FLOOR_SHADE = "0.9"
_RAISED = str.maketrans("-0123456789", "\u207b\u2070\u00b9\u00b2\u00b3\u2074\u2075\u2076\u2077\u2078\u2079")
_LOOK = {
    "font.size": 9,
    "axes.titlesize": 9.5,
    "axes.grid": True,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "grid.alpha": 0.3,
    "grid.linewidth": 0.5,
    "lines.linewidth": 1.5,
    "legend.frameon": False,
    "pdf.fonttype": 42,
    "text.usetex": False,
}


@mpl.rc_context(_LOOK)  # type: ignore[arg-type]
def draw_figure(study: Study, figure: Figure, folder: Path, formats: Sequence[str]) -> list[Path]:
    """Lines are means over the replications and bands their range."""
    for measure in figure.measure:
        study.check_measure(measure)
    groups = _panel_groups(study, figure.axis)
    heading = figure.title or study.config["name"]
    if len(groups) > MAX_PANELS:
        heading += f" (the first {MAX_PANELS} of {len(groups)} instances)"
    panels = [(name, measure) for name in list(groups)[:MAX_PANELS] for measure in figure.measure]
    columns = len(figure.measure) if len(figure.measure) > 1 else 3 if len(panels) in (5, 6, 9) else 4
    canvas, axes = _canvas(len(panels), columns, heading)
    shown = {k: v for k, v in styles(study.solvers).items() if not figure.solvers or k in figure.solvers}
    extras: dict[str, object] = {}
    for index, (ax, (name, measure)) in enumerate(zip(axes, panels, strict=True)):
        extras |= _draw_panel(ax, study, figure, groups[name], measure, shown)
        ax.set(title=_literal(name, 40), xlabel=_literal(title(figure.axis)))
        if index % columns == 0 or len(figure.measure) > 1:
            ax.set_ylabel(_literal(title(measure)))
    drawn = {line.get_gid() for ax in axes for line in ax.lines}
    _legend(canvas, {label: _handle(style) for label, style in shown.items() if label in drawn} | extras)
    return _save(canvas, folder, figure.name, formats)


@mpl.rc_context(_LOOK)  # type: ignore[arg-type]
def draw_profiles(
    study: Study, races: dict[str, Race], target: float, folder: Path, formats: Sequence[str]
) -> list[Path]:
    canvas, axes = _canvas(len(races), 2, f"{study.config['name']}: performance profiles at {target:.0e}")
    look = styles(study.solvers)
    for ax, (cost, race) in zip(axes, races.items(), strict=True):
        factors, shares = race.profile()
        for solver, share in zip(race.solvers, shares, strict=True):
            ax.step(factors, share, where="post", color=look[solver].colour, ls=DASHES[look[solver].dash])
        ax.set(xscale="log", ylim=(-0.02, 1.02), xlabel=f"{title(cost)}, as a multiple of the best")
        ax.set_ylabel(f"share of {race.costs.shape[1]} problems solved")
        _log_ticks(ax.xaxis)
    _legend(canvas, {label: _handle(style) for label, style in look.items()})
    return _save(canvas, folder, "profiles", formats)


def _panel_groups(study: Study, axis: str) -> dict[str, list[str]]:
    """The instances behind each panel: one, or all that differ only in the key on the axis."""
    if axis in study.axes:
        return {name: [name] for name in study.present}
    groups: dict[str, list[str]] = {}
    for name in study.present:
        varied = study.instances[name]["varied"]
        if axis not in varied:
            raise InputError(unknown("axis", axis, [*study.axes, *varied]))
        rest = ", ".join(part for part in name.split(", ") if not part.startswith(f"{axis}="))
        groups.setdefault(rest, []).append(name)
    return groups


def _draw_panel(
    ax: Axes, study: Study, figure: Figure, instances: list[str], measure: str, shown: dict[str, Style]
) -> dict[str, object]:
    """Returns the legend entries that it needs beside the solvers'."""
    extras: dict[str, object] = {}
    is_sweep = figure.axis not in study.axes
    curves: dict[str, Curve] = {}
    for solver, style in shown.items():
        runs = study.of(instances[0], solver)
        curve = (
            sweep(study, instances, solver, measure, figure.axis)
            if is_sweep
            else progress(runs, measure, figure.axis)
        )
        if curve and (is_sweep or curve.x.any()):
            curves[solver] = curve
        if figure.bound and measure == "saddle_gap" and (bound := progress(runs, "bound", figure.axis)):
            ax.plot(bound.x, bound.mean, color=style.colour, linewidth=0.6)
            extras["theorem's bound"] = Line2D([], [], color="0.3", linewidth=0.6)
    positive = np.concatenate([[np.inf], *(curve.mean[curve.mean > 0] for curve in curves.values())])
    logarithmic = decays(measure) and len(positive) > 1 and not is_sweep
    bottom = max(positive.min() / 30, 1e-17) if logarithmic else -np.inf
    for solver, curve in curves.items():
        colour, marker = shown[solver].colour, "o" if is_sweep or len(curve.x) < 4 else None
        mean, low, high = (np.maximum(values, bottom) for values in (curve.mean, curve.low, curve.high))
        ax.fill_between(curve.x, low, high, color=colour, alpha=0.13, linewidth=0)
        ax.plot(curve.x, mean, color=colour, ls=DASHES[shown[solver].dash], marker=marker, ms=3.5, gid=solver)
    if figure.x_scale == "log" and curves and all(c.x.dtype.kind in "if" for c in curves.values()):
        ax.set_xscale("log")
        _log_ticks(ax.xaxis)
    if logarithmic:
        ax.set_yscale("log")
        low, high = ax.get_ylim()
        ax.set_ylim(low := max(low, bottom), min(high, 1e12))
        _log_ticks(ax.yaxis)
        if (level := study.floor(instances[0], measure)) > low:
            ax.axhspan(low, level, color=_FLOOR_SHADE, zorder=0)
            extras["below reference accuracy"] = Patch(color=_FLOOR_SHADE)
    return extras


def _log_ticks(axis: Axis) -> None:
    """Powers of ten as plain text, and minor ticks only where they help: typesetting them is most of the work."""
    low, high = axis.get_view_interval()
    if not low > 0 or np.floor(np.log10(high)) <= np.ceil(np.log10(low)):  # fewer than two powers in view
        axis.set_major_formatter("{x:g}")
        axis.set_minor_locator(LogLocator(subs=(2, 5) if high > 5 * low else "auto"))
        axis.set_minor_formatter("{x:g}")
        return
    axis.set_major_formatter(lambda value, _: "10" + str(round(np.log10(value))).translate(_RAISED))
    axis.set_minor_formatter(NullFormatter())
    if high > 300 * low:
        axis.set_minor_locator(NullLocator())


def _canvas(panels: int, columns: int, heading: str) -> tuple[Canvas, list[Axes]]:
    columns = min(columns, panels)
    rows, width = -(-panels // columns), max(3.0 * columns, 5.0 if columns == 1 else 7.5)
    canvas = Canvas(figsize=(width, (2.5 if columns > 2 else 3.0) * rows + 0.8), layout="constrained")
    canvas.suptitle(_literal(heading, int(13 * width)), fontsize=10.5)
    return canvas, [canvas.add_subplot(rows, columns, index + 1) for index in range(panels)]


def _handle(style: Style) -> Line2D:
    return Line2D([], [], color=style.colour, linestyle=DASHES[style.dash])


def _legend(canvas: Canvas, entries: dict) -> None:
    if not entries:
        return
    labels = [_literal(label, 50) for label in entries]
    widths = [min(len(label), 50) + 9 for label in labels]  # in characters, of which 13 fill an inch
    room = 13 * canvas.get_figwidth()
    rows = next(
        rows
        for rows in range(1, len(labels) + 1)
        if rows == len(labels) or sum(max(widths[i : i + rows]) for i in range(0, len(labels), rows)) <= room
    )
    canvas.set_figheight(canvas.get_figheight() + 0.2 * (rows - 1))
    # Texts are set afterwards because Matplotlib drops labels that start with an underscore.
    legend = canvas.legend(
        entries.values(),
        ["."] * len(labels),
        loc="outside lower center",
        ncols=-(-len(labels) // rows),
        handlelength=3,
    )
    for text, label in zip(legend.get_texts(), labels, strict=True):
        text.set_text(label)


def _literal(text: str, width: int = 60) -> str:
    return textwrap.fill(text, width).replace("$", r"\$")


def _save(canvas: Canvas, folder: Path, name: str, formats: Sequence[str]) -> list[Path]:
    paths = [folder / f"{slug(name)}.{suffix}" for suffix in formats]
    for path, suffix in zip(paths, formats, strict=True):
        content = io.BytesIO()
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", "Glyph .* missing|constrained_layout not applied")
            canvas.savefig(
                content, format=suffix, dpi=150, metadata={"CreationDate": None} if suffix == "pdf" else None
            )
        write_atomically(path, content.getvalue())
        canvas.set_layout_engine("none")  # laid out once is enough
    return paths
