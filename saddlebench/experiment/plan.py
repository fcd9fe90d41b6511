"""Check a config against the families and methods, and expand it into runs."""

from collections import Counter
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from saddlebench.data.spec import DatasetSpec
from saddlebench.errors import InputError, unknown
from saddlebench.experiment.checks import check_fit, check_measures, check_outputs, check_reference
from saddlebench.experiment.config import Config, ConfigFile
from saddlebench.experiment.grid import Grid, blaming, by_key, in_words
from saddlebench.experiment.keys import Hasher, code_version
from saddlebench.experiment.outputs import Claims
from saddlebench.experiment.plugins import Source
from saddlebench.experiment.tasks import Instance, Rules, Run, Solver
from saddlebench.options import OptionError, Options, Place, keys_of

MAX_RUNS = 100_000
_SOLVER_KEYS = ("method", "label", "best_of")


@dataclass(frozen=True)
class Plan:
    config: Config
    claims: Claims
    rules: Rules
    instances: list[Instance]
    solvers: list[Solver]
    runs: list[Run]
    notes: list[str]  # all that was assumed or left out in reading the data


def make_plan(file: ConfigFile) -> Plan:
    """Raises InputError, with the line, for anything that can be known to be wrong before the work starts."""
    try:
        return _plan(file.config, file.claims, file.path.parent.absolute())
    except OptionError as error:
        raise file.document.locate(error) from None


def _plan(config: Config, claims: Claims, folder: Path) -> Plan:
    kind, problem_grid = _grid(config.problem, ("problem",), ("kind",), folder)
    grids = [_grid(entry, ("solvers", i), _SOLVER_KEYS, folder) for i, entry in enumerate(config.solvers)]
    sizes = len(problem_grid), sum(len(grid) for _, grid in grids), config.replications
    if (total := sizes[0] * sizes[1] * sizes[2]) > MAX_RUNS:
        raise OptionError(
            ("problem",),
            f"{sizes[0]:,} instances x {sizes[1]:,} solvers x {sizes[2]:,} replications make {total:,} runs, "
            f"over the limit of {MAX_RUNS:,}; shorten the lists or split the config",
        )
    settings, family = list(problem_grid), kind.family()
    choices = [list(grid) for _, grid in grids]
    with blaming("problem"):
        traits = {family.traits & ~family.survey(options) for options in settings}
    instances = _instances(kind, settings, problem_grid.varied())
    solvers: list[Solver] = []
    for index, (source, grid) in enumerate(grids):
        with blaming("solvers", index):
            check_fit(source, choices[index], traits)
            solvers += _solvers(source, choices[index], grid.varied(), config.solvers[index], solvers)
    check_reference(config, traits)
    check_measures(config, family)
    check_outputs(config, instances, solvers)
    checkpoints = {*config.record.at, *(k for table in config.tables for k in table.at)}
    checkpoints |= {k for claim in claims.claims for k in (claim.at, *(claim.slope or ())) if k}
    record = config.record.model_copy(update={"at": tuple(sorted(checkpoints))})
    rules = Rules(config.seed, config.reference, config.stop, record, config.threads)
    with blaming("problem"):
        runs = _runs(rules, instances, solvers, config.replications)
    return Plan(config, claims, rules, instances, solvers, runs, _notes(settings))


def _grid(entry: dict[str, Any], place: Place, own: tuple[str, ...], folder: Path) -> tuple[Source, Grid]:
    """`own` are the keys that are not options; the first of them names the family or the method."""
    if own[0] not in entry:
        raise OptionError(place, f"the key `{own[0]}` is missing; `saddlebench list` shows the choices")
    with blaming(*place, own[0]):
        source = Source.parse(entry[own[0]], folder)
        model = (source.family() if own[0] == "kind" else source.method()).options
    known = [*keys_of(model), *own]
    for key in entry:
        if key not in known:
            raise OptionError((*place, key), unknown(f"key of {source.name}", key, known))
    return source, Grid(model, {key: value for key, value in entry.items() if key not in own}, place, folder)


def _notes(settings: list[Options]) -> list[str]:
    specs = {value: 0 for options in settings for _, value in options if isinstance(value, DatasetSpec)}
    return [f"{spec.label}: {note}" for spec in specs for note in spec.load().notes]


def _instances(kind: Source, settings: list[Options], varied: list[str]) -> list[Instance]:
    instances, seen = [], Counter[str]()
    for options in settings:
        values = by_key(options)
        data = [in_words(values[key]) for key in ("dataset", "file") if values.get(key)]
        others = [f"{key}={in_words(values[key])}" for key in varied if key not in ("dataset", "file")]
        name = ", ".join(data + others) or kind.name
        seen[name] += 1
        shown = {k: values[k] if type(values[k]) in (int, float) else in_words(values[k]) for k in varied}
        instances.append(
            Instance(f"{name} #{seen[name]}" if seen[name] > 1 else name, kind, dict(options), shown)
        )
    return instances


def _solvers(
    source: Source, choices: list[Options], varied: list[str], entry: dict[str, Any], earlier: list[Solver]
) -> list[Solver]:
    """A label is the entry's own or the method's name, then the options that would otherwise be hidden."""
    label, best_of = entry.get("label"), entry.get("best_of")
    if isinstance(label, list | dict) or not isinstance(best_of, str | None):
        raise InputError("`label` and `best_of` each take one name")
    fixed = [] if label is not None else [key for key in entry if key not in (*_SOLVER_KEYS, *varied)]
    defaults = {field.alias or name: field.default for name, field in type(choices[0]).model_fields.items()}
    solvers, taken = [], {name for solver in earlier for name in (solver.label, solver.group)}
    for options in choices:
        values = by_key(options)
        names = [
            f"{source.name if label is None else label} {', '.join(f'{k}={in_words(values[k])}' for k in keys)}"
            for keys in (fixed + varied, fixed)
        ]
        name, group = names[0].strip(), names[1 if best_of else 0].strip()
        if name in taken or group in taken:
            raise InputError(f"two solvers are called {name!r}; give one a `label`, or remove it")
        taken.add(name)
        changed = {key: in_words(value) for key, value in values.items() if value != defaults[key]}
        solvers.append(Solver(name, source, dict(options), changed, group, best_of))
    return solvers


def _runs(rules: Rules, instances: list[Instance], solvers: list[Solver], replications: int) -> list[Run]:
    hasher, runs, seen = Hasher(), [], Counter[str]()
    shared = hasher(code_version(), vars(rules))
    solver_keys = [hasher(solver.method, solver.options) for solver in solvers]
    for instance in instances:
        instance_key = hasher(instance.family, instance.options)
        for replication in range(replications):
            case = hasher(shared, instance_key, replication)
            for solver, solver_key in zip(solvers, solver_keys, strict=True):
                key = case + solver_key
                seen[key] += 1  # the same run under two names is run twice
                runs.append(Run(hasher(key, seen[key])[:16], case, instance, replication, solver))
    return runs
