"""The verdicts on one model, and their counts over many."""

from collections import Counter
from dataclasses import dataclass, field

import numpy as np

RIGHT, DECLINED, WRONG, NOT_JUDGED = KINDS = ("right", "declined", "wrong", "not judged")


def close(said: float, true: float, tolerance: float = 1e-5) -> bool:
    return bool(abs(said - true) <= tolerance * abs(true))


@dataclass
class Trial:
    title: str
    #: The statement, the verdict on it, and why.
    verdicts: list[tuple[str, str, str]] = field(default_factory=list)
    #: For each front, whether it has a caveat, and how many error bars its speed misses by.
    misses: list[tuple[bool, float]] = field(default_factory=list)
    #: For a model that is truly sublinear, whether Epifront proved it.
    proved: bool | None = None
    solver_seconds: float = 0.0
    seconds: float = 0.0

    def check(self, statement: str, true: bool | None, detail: str = "") -> None:
        kind = NOT_JUDGED if true is None else RIGHT if true else WRONG
        self.verdicts.append((statement, kind, detail))

    def decline(self, statement: str, reason: str) -> None:
        self.verdicts.append((statement, DECLINED, reason))

    def has(self, kind: str) -> bool:
        return any(verdict[1] == kind for verdict in self.verdicts)

    @property
    def kind(self) -> str:
        return WRONG if self.has(WRONG) else DECLINED if self.has(DECLINED) else RIGHT

    def describe(self, kinds: tuple[str, ...] = (WRONG, DECLINED)) -> str:
        lines = [f"  {name}: {kind}. {why}" for name, kind, why in self.verdicts if kind in kinds]
        return "\n".join([f"{self.kind}: {self.title}", *lines])


def _share(flags: list[bool]) -> str:
    return f"{sum(flags)} of {len(flags)}" + (f" ({np.mean(flags):.1%})" if flags else "")


def summary(trials: list[Trial]) -> str:
    counts = Counter(verdict[:2] for trial in trials for verdict in trial.verdicts)
    lines = [f"{'statement':<16}" + "".join(f"{kind:>12}" for kind in KINDS)]
    for name in sorted({name for name, _ in counts}, key=str.lower):
        lines.append(f"{name:<16}" + "".join(f"{counts[name, kind]:>12}" for kind in KINDS))
    for caveat, label in ((False, "without"), (True, "with")):
        misses = [miss for trial in trials for has, miss in trial.misses if has == caveat]
        one, two = (_share([miss <= bars for miss in misses]) for bars in (1, 2))
        lines.append(f"speeds {label} a caveat: {one} within one error bar, {two} within two")
    proofs = [trial.proved for trial in trials if trial.proved is not None]
    lines.append(f"sublinear models with a proof: {_share(proofs)}")
    whole, solvers = np.mean([(trial.seconds, trial.solver_seconds) for trial in trials], axis=0)
    lines.append(f"seconds each: {solvers:.2f} in Epifront, {whole - solvers:.2f} in the oracle")
    partly = sum(trial.kind == RIGHT and trial.has(NOT_JUDGED) for trial in trials)
    lines.append(f"right models with a statement that was not judged: {partly}")
    models = Counter(trial.kind for trial in trials)
    return "\n".join([*lines, ", ".join(f"{kind}: {models[kind]}" for kind in KINDS[:3])])
