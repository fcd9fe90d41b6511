"""`saddlebench run`."""

import hashlib
from collections import Counter
from pathlib import Path

from saddlebench.commands.terminal import print_table, progress, say
from saddlebench.errors import InputError
from saddlebench.experiment.config import ConfigFile
from saddlebench.experiment.keys import source_digest
from saddlebench.experiment.layout import EARLIER, MANIFEST, SUMMARY
from saddlebench.experiment.plan import Plan, make_plan
from saddlebench.experiment.results import Results
from saddlebench.experiment.schedule import cases_of, run_locally
from saddlebench.experiment.store import Store, locked
from saddlebench.experiment.tasks import Outcome, Run
from saddlebench.files import slug, write_atomically
from saddlebench.report import tables
from saddlebench.report.sheet import safe_csv
from saddlebench.report.study import Study

REPORT_STAMP = ".reported"


def run(
    file: ConfigFile,
    out: Path | None = None,
    jobs: int = 1,
    scheduler: str | None = None,
    fresh: bool = False,
    dry_run: bool = False,
) -> Study | None:
    """Do the runs that the folder lacks, then report on all. A dry run returns nothing."""
    plan = make_plan(file)
    folder = out or Path("results") / slug(plan.config.name)
    store = Store(folder, plan)
    for note in plan.notes:
        say(f"Note on {note}")
    if dry_run:
        store.check_owner(fresh)
        _show_plan(plan, plan.runs if fresh else store.missing(), folder)
        return None
    with locked(folder):
        store.check_owner(fresh)
        if aside := store.open(fresh):
            say(f"{aside} stored runs come from another config, data or code; moved to {folder / EARLIER}")
        missing = store.missing()
        say(f"{plan.config.name}: {len(missing)} of {len(plan.runs)} runs to do")
        if missing:
            _perform(plan, missing, store, jobs, scheduler)
        study = _report(Study([Results(folder)]), folder, jobs)
    if (study.stored.status == "skipped").all():
        raise InputError(f"{file.path}: no solver could run ({study.stored.message[0]}); choose others")
    return study


def has_failures(study: Study) -> bool:
    return bool((study.stored.status == "failed").any())


def _perform(plan: Plan, runs: list[Run], store: Store, jobs: int, scheduler: str | None) -> None:
    waiting, cases = {each.key: each for each in runs}, cases_of(plan.rules, runs)
    with progress(plan.config.name, len(runs)) as advance:

        def deliver(outcome: Outcome) -> None:
            if done := waiting.pop(outcome.key, None):  # a cluster may repeat the work of a lost worker
                store.save(outcome)
                advance(
                    f"{done.instance.name} #{done.replication}, {done.solver.label}: {outcome.fields['status']}"
                )

        if scheduler:
            from saddlebench.experiment.cluster import run_on_cluster

            run_on_cluster(cases, scheduler, deliver)
        else:
            run_locally(cases, jobs, deliver)


def _report(study: Study, folder: Path, jobs: int) -> Study:
    summary = safe_csv(study.stored)
    write_atomically(folder / SUMMARY, summary)
    for sheet in (tables.overview(study), tables.troubles(study)):
        if sheet.rows:
            print_table(sheet.header, sheet.rows, sheet.names, sheet.note)
    for line in tables.reference_lines(study):
        say(line)
    # Drawing takes seconds, so it is skipped when neither the results nor the drawing code have changed.
    state = (folder / MANIFEST).read_bytes() + summary.encode() + source_digest("report").encode()
    digest, stamp = hashlib.sha256(state).hexdigest(), folder / REPORT_STAMP
    if not (stamp.exists() and stamp.read_text() == digest + _listing(folder)):
        from saddlebench.report.build import Wishes, shortfalls, write_report

        faults = write_report(study, folder, Wishes(), jobs)
        for line in shortfalls(study) + faults:
            say(line)
        write_atomically(stamp, "" if faults else digest + _listing(folder))
    say(f"Results, tables and figures are in {folder}; open {folder / 'report.html'}")
    return study


def _listing(folder: Path) -> str:
    """Changes when a file of the report is removed or drawn again."""
    files = sorted([*folder.glob("figures/*"), *folder.glob("tables/*"), *folder.glob("report.html")])
    return hashlib.sha256(repr([(path.name, path.stat().st_mtime_ns) for path in files]).encode()).hexdigest()


def _show_plan(plan: Plan, missing: list[Run], folder: Path) -> None:
    counts, replications = (
        Counter((each.instance.name, each.solver.label) for each in missing),
        plan.config.replications,
    )
    pairs = [(instance.name, solver.label) for instance in plan.instances for solver in plan.solvers]
    rows = [[*pair, str(counts[pair]), str(replications - counts[pair])] for pair in pairs]
    print_table(["instance", "solver", "to do", "stored"], rows, 2)
    say(
        f"{plan.config.name}: {len(missing)} of {len(plan.runs)} runs to do in {folder}. Nothing was run or written."
    )
