"""One colour and line style per solver, the same in every figure and experiment."""

from dataclasses import dataclass
from itertools import product
from typing import Any
from zlib import crc32

# Okabe and Ito's palette without its yellow, and three of Paul Tol's: all told apart under colour blindness.
COLOURS = {
    "blue": "#0072B2",
    "vermilion": "#D55E00",
    "green": "#009E73",
    "orange": "#E69F00",
    "pink": "#CC79A7",
    "sky": "#56B4E9",
    "black": "#000000",
    "wine": "#882255",
    "olive": "#999933",
    "indigo": "#332288",
}
DASHES: dict[str, Any] = {"solid": "-", "dash": "--", "dashdot": "-.", "dot": ":"}

# A method, then the options that make it a variant with a name of its own.
_VARIANTS = ("accelerate", "restart", "variant", "prox_g")
_USUAL = {
    "auto": "black solid",
    "apd": "blue solid",
    "apd accelerate": "sky dash",
    "apd accelerate restart": "green dashdot",
    "mirror_prox": "vermilion dot",
    "apdb": "indigo solid",
    "apdb accelerate": "green solid",
    "pegm": "orange dashdot",
    "lalm": "pink dash",
    "zlt": "olive solid",
    "zlt variant=2": "orange dash",
    "zlt variant=3": "pink dashdot",
    "zlt variant=4": "wine solid",
    "lpd": "vermilion solid",
    "alpd": "blue dash",
    "alpd prox_g": "green dot",
    "inexact_alpd": "orange solid",
    "inexact_alpd prox_g": "pink dot",
    "pdhg": "blue dashdot",
    "apdhg": "sky solid",
    "rapdhg": "green dash",
    "pure_cd": "wine dashdot",
    "fista": "orange dot",
    "fista_pc": "vermilion dash",
    "rfista": "pink solid",
    "clarabel": "wine dash",
    "scs": "olive dash",
    "ecos": "indigo dot",
    "mosek": "black dash",
}


@dataclass(frozen=True)
class Style:
    colour: str
    dash: str


def styles(solvers: dict[str, Any]) -> dict[str, Style]:
    """A known variant gets its usual style. Others get an unused colour while there is one."""
    chosen: dict[str, tuple[str, str]] = {}
    for label, solver in solvers.items():
        changed = solver["changed"]
        marks = [f"{key}={changed[key]}" if key == "variant" else key for key in _VARIANTS if key in changed]
        colour, _, dash = _USUAL.get(" ".join([solver["method"], *marks]), "").partition(" ")
        if colour and (colour, dash) not in chosen.values():
            chosen[label] = colour, dash
    for label in (label for label in solvers if label not in chosen):
        colours = [colour for colour, _ in chosen.values()]
        chosen[label] = min(
            product(COLOURS, DASHES),
            key=lambda pair: (
                pair in chosen.values(),
                colours.count(pair[0]),
                crc32(f"{label}{pair}".encode()),
            ),
        )
    return {label: Style(COLOURS[chosen[label][0]], chosen[label][1]) for label in solvers}
