"""Measures rules on drawn trials: how often each cause is found, and how often nothing is wrong."""

from __future__ import annotations

import statistics
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import partial

from diag.parallel.process_pool import run_all
from diag.simulator import CAUSES
from diag.validation.claims import Claim, Trialled
from diag.validation.scenarios import Conditions
from diag.validation.trial import Alarm, Outcome, run_trial

_DRAWS_PER_TRIAL = 30
"""Before a cause that cannot act is given up."""
_SHARES_BELOW = (0.25, 0.5, 0.75)
"""Of the stated size, for the trials that look for the smallest one found."""
_UNCLAIMED_TRIALS = 2


@dataclass(frozen=True)
class Row:
    """The trials of one cause. Those of a cause that no rule claims are at full size."""

    plant: Trialled
    cause: str
    claims: tuple[Claim, ...]
    trials: tuple[Outcome, ...]
    smaller: tuple[Outcome, ...]
    """Below the stated size; they count only towards `smallest`."""

    @property
    def stated(self) -> float | None:
        """None where no rule claims it, or it has no size."""
        sized = CAUSES[self.plant.name][self.cause].size is not None
        return min(claim.size for claim in self.claims) if self.claims and sized else None

    def is_found(self, outcome: Outcome) -> bool:
        return any(self.plant.keeps(claim, outcome) for claim in self.claims)

    def is_first(self, outcome: Outcome) -> bool:
        """Checks are not ranked, so one is first only where no fault was raised."""
        finders = self.plant.finders[self.cause]
        return self.is_found(outcome) and all(a.fault in finders for a in outcome.alarms[:1])

    @property
    def found(self) -> int:
        return sum(map(self.is_found, self.trials))

    @property
    def first(self) -> int:
        return sum(map(self.is_first, self.trials)) if self.claims else 0

    @property
    def delay(self) -> float | None:
        """The median, in hours."""
        finders = self.plant.finders.get(self.cause, frozenset())
        delays = [
            [a.delay for a in trial.alarms if a.fault in finders and a.delay is not None]
            for trial in filter(self.is_found, self.trials)
        ]
        return statistics.median(map(min, filter(None, delays))) if any(delays) else None

    @property
    def smallest(self) -> float | None:
        sizes = [each.size for each in (*self.smaller, *self.trials) if self.is_found(each)]
        return min(sizes) if sizes and self.stated is not None else None

    @property
    def confusions(self) -> Counter[str]:
        """Faults that came first although they do not claim the cause."""
        finders = self.plant.finders.get(self.cause, frozenset())
        firsts = (alarm.fault for trial in self.trials for alarm in trial.alarms[:1])
        return Counter(fault for fault in firsts if fault not in finders)

    def misses(self, claim: Claim) -> list[Outcome]:
        return [each for each in self.due(claim) if not self.plant.keeps(claim, each)]

    def due(self, claim: Claim) -> list[Outcome]:
        return [each for each in self.trials if each.size >= claim.size]


@dataclass(frozen=True)
class SoundYears:
    plant: Trialled
    years: tuple[Outcome, ...]

    @property
    def alarms(self) -> dict[tuple[str, str], list[tuple[Outcome, Alarm]]]:
        """By fault and severity."""
        raised: dict[tuple[str, str], list[tuple[Outcome, Alarm]]] = {}
        for year in self.years:
            for alarm in year.alarms:
                if alarm.fault in self.plant.own:
                    raised.setdefault((alarm.fault, alarm.severity), []).append((year, alarm))
        return dict(sorted(raised.items()))

    def count(self, severity: str) -> int:
        raised = (alarm for each in self.alarms.values() for _, alarm in each)
        return sum(alarm.weeks for alarm in raised if alarm.severity == severity)


@dataclass(frozen=True)
class Table:
    rows: tuple[Row, ...]
    sound: tuple[SoundYears, ...]


def measure(
    plants: Sequence[Trialled],
    conditions: Conditions,
    trials: int,
    years: int,
    causes: Sequence[str] = (),
    jobs: int = 1,
    progress: Callable[[int, int], None] = lambda done, total: None,
) -> Table:
    """`years` are for each kind of plant. Without `causes`, every one is tried."""
    tasks: dict[tuple[str, str, str, int], Callable[[], Outcome | None]] = {}
    rows = [(p, c) for p in plants for c in _causes_to_try(p, plants, causes) if trials]
    for plant in plants:
        for n in range(years):
            year = conditions.draw_sound_year(plant.name, n)
            tasks[plant.name, "", "sound", n] = partial(run_trial, year, plant.bench)
    for plant, cause in rows:
        for purpose, sizes in _sizes(plant, cause, conditions, trials).items():
            for n, size in enumerate(sizes):
                task = partial(draw_trial, plant, cause, size, f"{purpose} {n}", conditions)
                tasks[plant.name, cause, purpose, n] = task

    done: dict[tuple[str, str, str], list[Outcome]] = {}
    outcomes = run_all(list(tasks.values()), jobs)
    for count, (key, outcome) in enumerate(zip(tasks, outcomes, strict=True), start=1):
        progress(count, len(tasks))
        if outcome is not None:
            done.setdefault(key[:3], []).append(outcome)

    def of(plant: Trialled, cause: str, purpose: str) -> tuple[Outcome, ...]:
        return tuple(done.get((plant.name, cause, purpose), ()))

    return Table(
        tuple(Row(p, c, _claims(p, c), of(p, c, "trial"), of(p, c, "smaller")) for p, c in rows),
        tuple(SoundYears(p, tuple(_judged(p, of(p, "", "sound")))) for p in plants if years),
    )


def draw_trial(
    plant: Trialled, cause: str, size: float, label: str, conditions: Conditions
) -> Outcome | None:
    """Draws again while the cause cannot act."""
    for attempt in range(_DRAWS_PER_TRIAL):
        scenario = conditions.draw_faulty(plant.name, cause, size, f"{label} {attempt}")
        if outcome := run_trial(scenario, plant.bench):
            return outcome
    return None


def _causes_to_try(plant: Trialled, plants: Sequence[Trialled], wanted: Sequence[str]) -> list[str]:
    """A plant on which the rules claim nothing only shows their false alarms."""
    earlier = [CAUSES[each.name] for each in plants[: plants.index(plant)] if each.claims or wanted]
    return [
        name
        for name, cause in CAUSES[plant.name].items()
        if (name in wanted if wanted else plant.claims)
        and (_claims(plant, name) or not any(cause is causes.get(name) for causes in earlier))
    ]


def _claims(plant: Trialled, cause: str) -> tuple[Claim, ...]:
    return tuple(claim for claim in plant.claims if claim.cause == cause)


def _sizes(
    plant: Trialled, cause: str, conditions: Conditions, trials: int
) -> dict[str, list[float]]:
    """The stated size, the full one, and the others drawn evenly between them."""
    claims = _claims(plant, cause)
    if not claims:
        return {"trial": [1.0] * min(trials, _UNCLAIMED_TRIALS)}
    least = min(claim.size for claim in claims)
    between = [
        least + (1 - least) * conditions.draw(f"{cause} size {n}", 101) / 100 for n in range(trials)
    ]
    sizes = [least, 1.0, *(max(least, round(size, 2)) for size in between)][:trials]
    sized = CAUSES[plant.name][cause].size is not None
    smaller = sorted({round(least * share, 2) for share in _SHARES_BELOW if sized} - {0, least})
    return {"trial": sizes, "smaller": smaller}


def _judged(plant: Trialled, years: Iterable[Outcome]) -> Iterator[Outcome]:
    """A plant on which every rule is skipped, for want of its part, proves nothing."""
    return (year for year in years if not plant.own.isdisjoint(year.judged))
