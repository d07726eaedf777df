"""A sweep's jobs: which are finished already, and the building of the rest."""

import hashlib
import json
from collections.abc import Sequence
from contextlib import closing, suppress
from pathlib import Path
from typing import NamedTuple

from mechcad.errors import DesignError
from mechcad.variants.base_design import Base, Values
from mechcad.variants.job import Job, Wanted
from mechcad.variants.outcome import Stamp, Variant
from mechcad.variants.progress import progress_bar
from mechcad.variants.sources import Parcel, Sources
from mechcad.variants.store import Store
from mechcad.variants.table import VariantRow
from mechcad.variants.workers import Run
from mechcad.version import __version__


class Built(NamedTuple):
    variants: list[Variant]
    skipped: int


class Batch:
    """`sources` are all the files that the variants name."""

    def __init__(self, base: Base, rows: Sequence[VariantRow], wanted: Wanted) -> None:
        self.sources: set[Path] = set()
        self._base, self._files = base, Sources()
        self._jobs = {row.name: self._job(row, wanted) for row in rows}

    def build(self, store: Store, run: Run, *, progress: bool) -> Built:
        done: dict[str, Variant] = {}

        def note(job: Job, stamp: Stamp) -> None:
            done[job.name] = Variant(job.name, job.values, stamp.figures, stamp.problem, store.folder / job.name)

        for job in self._jobs.values():
            if stamp := store.finished(job.name, job.fingerprint):
                note(job, stamp)
        skipped, failed = len(done), sum(not variant.ok for variant in done.values())
        pending = [job for job in self._jobs.values() if job.name not in done]
        with (
            progress_bar("Variants", len(self._jobs), skipped, shown=progress) as advance,
            closing(run(pending)) as outcomes,
        ):
            for outcome in outcomes:
                note(self._jobs[outcome.name], store.write(outcome))
                failed += not done[outcome.name].ok
                advance(f"{failed} failed" if failed else "")
        return Built([done[name] for name in self._jobs], skipped)

    def parcel(self, job: Job) -> Parcel:
        return Parcel.of(self._base, self._named(job.values))

    def _job(self, row: VariantRow, wanted: Wanted) -> Job:
        """Its fingerprint changes with anything that could change its files, and not with the design's comments."""
        paths = self._named(row.values)
        self.sources.update(paths)
        facts = [__version__, self._tables(row.values), vars(wanted), [self._files.digest(path) for path in paths]]
        fingerprint = hashlib.sha256(json.dumps(facts, default=str).encode()).hexdigest()
        return Job(row.name, self._base, row.values, wanted, fingerprint)

    def _named(self, values: Values) -> list[Path]:
        return self._files.named_in(self._tables(values), self._base.folder)

    def _tables(self, values: Values) -> object:
        with suppress(DesignError):  # building the variant will report it
            return self._base.changed(values).data
        return [self._base.data, values]
