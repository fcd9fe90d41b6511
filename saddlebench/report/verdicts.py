"""Judge a paper's claims by stored results."""

from dataclasses import dataclass

import numpy as np

from saddlebench.errors import InputError, unknown
from saddlebench.experiment.outputs import Claim
from saddlebench.report.curves import slope
from saddlebench.report.measures import show
from saddlebench.report.race import cost_to
from saddlebench.report.study import Study


@dataclass(frozen=True)
class Verdict:
    """`holds` is None if the claim was not run; `ours` then says why. `caveat` says how the run fell short."""

    claim: Claim
    holds: bool | None
    ours: list[str]
    caveat: str = ""

    @property
    def words(self) -> str:
        if self.holds is None:
            return "not run"
        if self.caveat:
            return f"{self.caveat}: {'holds' if self.holds else 'does not hold'}"
        return "reproduced" if self.holds else "not reproduced"

    @property
    def paper(self) -> str:
        printed = "; ".join(f"{name} {value:g}" for name, value in (self.claim.near or {}).items())
        return self.claim.paper or printed


class _NotRun(Exception):
    pass


def judge(study: Study, claim: Claim) -> Verdict:
    if claim.not_run:
        return Verdict(claim, None, [claim.not_run])
    try:
        outcomes, ours = _against_table(study, claim) if claim.table else _Trial(study, claim).run()
    except (_NotRun, InputError) as reason:
        return Verdict(claim, None, [str(reason)])
    decided = [outcome for outcome in outcomes if outcome is not None]
    if not decided:
        return Verdict(claim, None, ["These runs cannot tell the solvers apart.", *ours])
    holds = all(decided) if claim.on == "all" else 2 * sum(decided) > len(decided)
    if len(outcomes) > 1 and not claim.table:
        ours.insert(
            0, f"Holds in {sum(decided)} of {len(decided)} cases" + _ties(len(outcomes) - len(decided))
        )
    caveats = {"stand_in": "on a stand-in", "reduced": "at reduced size"}
    return Verdict(claim, holds, ours, " ".join(words for key, words in caveats.items() if study.config[key]))


def _ties(count: int) -> str:
    return f"; {count} more cannot be told apart." if count else "."


class _Trial:
    """Each case is one solver on one instance. Its outcome is None where the runs cannot tell."""

    def __init__(self, study: Study, claim: Claim) -> None:
        self.study, self.claim = study, claim
        self.unit = claim.cost if claim.reach else "slope" if claim.slope else claim.measure
        study.check_measure(claim.measure)

    def run(self) -> tuple[list[bool | None], list[str]]:
        claim, outcomes, lines = self.claim, [], []
        instances = claim.instances or list(claim.near or self.study.instances)
        solvers = claim.solver or [name for name in self.study.solvers if name != claim.ratio_to]
        for instance in instances:
            parts = []
            for solver in solvers:
                outcome, text = self.case(instance, solver)
                outcomes.append(outcome)
                parts.append(f"{text} [no]" if outcome is False else text)
            lines.append((f"{instance}: " if len(self.study.instances) > 1 else "") + "; ".join(parts))
        return outcomes, lines

    def case(self, instance: str, solver: str) -> tuple[bool | None, str]:
        claim, values, unit = self.claim, self.samples(instance, solver), self.unit
        limit = self.study.floor(instance, unit)
        if claim.ratio_to:
            with np.errstate(all="ignore"):
                values, unit, limit = values / self.samples(instance, claim.ratio_to), "ratio", 0.0
        mean, text = float(values.mean()), f"{solver} {_spread(unit, values, limit)}"
        if claim.between:
            return claim.between[0] <= mean <= claim.between[1], text
        if claim.near:
            if instance not in claim.near:
                raise InputError(f"`near` has no value for {instance}")
            return abs(mean - claim.near[instance]) <= claim.within, text
        rivals = {name: self.samples(instance, name) for name in claim.beats}
        sign = -1 if unit == "test_accuracy" else 1
        best = min(rivals, key=lambda name: np.nan_to_num(sign * rivals[name].mean(), nan=np.inf))
        text += f" against {best} {_spread(unit, rivals[best], limit)}"
        rival = float(np.nan_to_num(sign * rivals[best].mean(), nan=np.inf, posinf=np.inf))
        tie = min(mean, rival) == np.inf or (limit and max(mean, rival) < limit)
        return None if tie else sign * mean < rival, text

    def samples(self, instance: str, solver: str) -> np.ndarray:
        """The quantity in each replication."""
        study, claim = self.study, self.claim
        if instance not in study.instances:
            raise InputError(unknown("instance", instance, study.instances))
        planned = [each["group"] for each in study.results[0].manifest["solvers"].values()]
        if solver not in planned:
            raise InputError(unknown("solver", solver, planned))
        runs = study.of(instance, solver)
        if len(runs) < study.config["replications"] or any(run.row["status"] == "failed" for run in runs):
            raise _NotRun(f"{solver} has no complete results on {instance}")
        if claim.reach:
            return np.array([cost_to(run, claim.reach, claim.cost, claim.measure) for run in runs])
        if claim.slope:
            return np.array(
                [slope(run, claim.measure, claim.slope, study.floor(instance, claim.measure)) for run in runs]
            )
        values = np.array([run.value(claim.measure, claim.at) for run in runs])
        if any(
            np.isnan(value) and run.row["status"] != "diverged"
            for value, run in zip(values, runs, strict=True)
        ):
            raise _NotRun(f"{solver} has no {claim.measure} at iteration {claim.at} on {instance}")
        return values


def _spread(unit: str, values: np.ndarray, limit: float) -> str:
    if np.isinf(values).any():
        return f"not reached in {np.isinf(values).sum()} of {len(values)} runs"
    mean, low, high = (show(unit, float(each), limit) for each in (values.mean(), values.min(), values.max()))
    return mean if low == high else f"{mean} ({low} to {high})"


def _against_table(study: Study, claim: Claim) -> tuple[list[bool | None], list[str]]:
    """Errors below the reference's accuracy count as that accuracy, ours and the paper's alike."""
    tables = {table.name: table for table in study.tables}
    if claim.table not in tables:
        raise InputError(unknown("table", claim.table, tables))
    table, logs = tables[claim.table], []
    for solver, instances in table.paper.items():
        for instance in filter(lambda name: not claim.instances or name in claim.instances, instances):
            limit = study.floor(instance, claim.measure) or 1e-300
            for k, printed in zip(table.at, instances[instance].get(claim.measure, ()), strict=False):
                ours = _Trial(study, claim.model_copy(update={"at": k})).samples(instance, solver).mean()
                logs.append(np.log(max(ours, limit) / max(printed, limit)))
    if not logs:
        raise _NotRun(f"{claim.table} holds none of the paper's values of {claim.measure}")
    close: list[bool | None] = [bool(abs(each) <= np.log(claim.within)) for each in logs]
    low, middle, high = np.exp(np.quantile(logs, [0, 0.5, 1]))
    return close, [
        f"{close.count(True)} of {len(close)} values are within a factor of {claim.within:g}.",
        f"Ours over the paper's: median {middle:.2g} ({low:.2g} to {high:.2g}).",
    ]
