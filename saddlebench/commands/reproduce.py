"""`saddlebench reproduce`."""

import io
import shutil
from collections.abc import Sequence
from pathlib import Path

from PIL import Image

from saddlebench.commands.run import has_failures, run
from saddlebench.commands.terminal import print_table, say
from saddlebench.errors import InputError, MissingData
from saddlebench.experiment.config import bundled_configs, load_config
from saddlebench.experiment.plan import make_plan
from saddlebench.files import slug, write_atomically
from saddlebench.report.reproduction import Chapter, write_verdicts


def reproduce(
    names: Sequence[str], out: Path, jobs: int, full: bool, fresh: bool, publish: Path | None
) -> bool:
    """Run configs, by default every bundled one that has claims, and judge the claims. False if a run failed."""
    if publish and publish.exists() and any(publish.iterdir()) and not (publish / "verdicts.csv").exists():
        raise InputError(f"{publish} holds other files, and publishing replaces the folder; choose another")
    files = [load_config(name, full=full) for name in _expand(names)]
    absent = {}
    for file in files:  # a mistake in the last config should not wait for the first to finish
        try:
            make_plan(file)
        except MissingData as error:
            absent[file.path] = str(error)
    chapters = []
    for file in files:
        if file.path in absent:
            say(f"{file.config.name}: not run. {absent[file.path]}")
        study = None if file.path in absent else run(file, out / slug(file.config.name), jobs, fresh=fresh)
        chapters.append(Chapter.of(file, study or absent[file.path]))
        say("")
    tally = write_verdicts(chapters, out)
    print_table(tally.header, tally.rows, tally.names, tally.note)
    say(f"Every claim and its verdict: {out / 'verdicts.html'}")
    if publish:
        _publish(chapters, out, publish)
    return not any(has_failures(chapter.study) for chapter in chapters if chapter.study)


def _expand(names: Sequence[str]) -> list[str]:
    """A paper's folder stands for its configs."""
    papers = [name for name, path in bundled_configs().items() if path.with_suffix(".claims.yaml").exists()]
    groups = [[each for each in papers if each.startswith(f"{name}/")] or [name] for name in names]
    return [each for group in groups for each in group] if names else papers


def _publish(chapters: list[Chapter], out: Path, target: Path) -> None:
    """A copy small enough to commit: the verdicts, the tables and the papers' figures."""
    shutil.rmtree(target, ignore_errors=True)
    write_atomically(target / "README.md", (out / "verdicts.md").read_bytes())
    write_atomically(target / "verdicts.csv", (out / "verdicts.csv").read_bytes())
    for chapter in chapters:
        if not (study := chapter.study):
            continue
        source, copy = out / slug(chapter.name), target / slug(chapter.name)
        for name in (*(table.name for table in study.tables), "overview"):
            for path in source.glob(f"tables/{slug(name)}.*"):
                write_atomically(copy / "tables" / path.name, path.read_bytes())
        for figure in study.figures:
            for path in source.glob(f"figures/{slug(figure.name)}.png"):
                content = io.BytesIO()
                Image.open(path).convert("RGB").quantize(256).save(content, "png", optimize=True)
                write_atomically(copy / "figures" / path.name, content.getvalue())
    say(f"Published to {target}")
