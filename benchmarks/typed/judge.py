"""Every statement that Epifront makes about a typed-in model, against the oracle."""

import re
import time
import warnings
from collections.abc import Callable
from functools import cached_property
from types import SimpleNamespace
from typing import Any

import numpy as np

from epifront.solvers import (
    Run,
    analyze,
    build_bounds,
    own_speed,
    read_model,
    simulate,
    solve_wave,
    thresholds,
)
from epifront.solvers.budget import limited
from epifront.solvers.errors import EpifrontError, NoWaveError, NumericalError

from .case import Array, Case
from .controls import judge_thresholds
from .drift import judge_run_washed_out, judge_washed_out, judge_washing_value, retreats
from .fronts import Front
from .grammar import NEW_TERMS, draw
from .oracle import Oracle
from .pairs import pair_fault
from .verdicts import Trial, close
from .wakes import Seen, is_left_behind, is_stable_state, keeps_the_flux, wake_is
from .waves import wave_fault

#: A simulated speed confirms nothing if it is less certain than this.
SHARP = 0.03


class Judge:
    def __init__(self, case: Case, budget: float, title: str = "") -> None:
        self.case, self.budget, self.oracle = case, budget, Oracle(case)
        self.edge, self.trial = self.oracle.edge, Trial(title)
        self.check, self.decline = self.trial.check, self.trial.decline
        self.run: Run | None = None

    def ask(self, statement: str, solve: Callable[[], Any], owed: bool = True) -> Any:
        """The result, a NoWaveError, or None after a failure, which is then judged."""
        started = time.process_time()
        try:
            with limited(self.budget):
                return solve()
        except NumericalError as fault:
            self.check("exception", False, f"{statement}: {fault!r} from {fault.__cause__!r}")
        except EpifrontError as reason:
            self.advice(str(reason))
            if isinstance(reason, NoWaveError) and statement in ("no wave", "wave", "pair"):
                return reason
            if owed:
                self.decline(statement, str(reason))
        except Exception as fault:
            self.check("exception", False, f"{statement}: {fault!r}")
        finally:
            self.trial.solver_seconds += time.process_time() - started
        return None

    def advice(self, text: str | None) -> None:
        if text:
            no_delay = re.search(r"\bdelay", text, re.IGNORECASE) and not self.case.lagged
            bounded = "without bound" in text and not self.case.window_moves
            self.check("advice", not (no_delay or bounded), text)

    def everything(self, with_wave: bool) -> None:
        scenario = self.ask("model", lambda: read_model(self.case.text).scenario())
        if scenario is None:
            return
        found = self.ask("stops", lambda: thresholds(scenario, self.case.control[0]))
        if found:
            judge_thresholds(self.oracle, found, self.trial)
            if self.case.drifts:
                judge_washing_value(self.oracle, found.washes_out, self.trial)
        self.run = self.ask("outcome", lambda: simulate(scenario))
        analysis = self.ask("analysis", lambda: analyze(scenario))
        if analysis is None:
            return
        for part in (self.linear, self.proof, self.no_wave, self.endemic):
            part(analysis)
        if self.run:
            self.outcome(self.run, analysis)
        if self.case.drifts:
            self.left.both_fronts(analysis)
        if with_wave and self.run and self.run.outcome == "front":
            self.own_wave(scenario)
        # A front that only drifts has no steepness, and so no wave.
        if not (self.read(analysis, "c_star") and self.oracle.grows and self.edge.spreads):
            return
        speed = analysis.c_star + 0.2 * self.oracle.own_speed
        self.pair(self.ask("pair", lambda: build_bounds(scenario, speed), owed=False), speed)
        if with_wave:
            self.wave(self.ask("wave", lambda: solve_wave(scenario, speed)), speed)

    def read(self, result: Any, name: str) -> Any:
        """A field may be computed when it is first read, and fail then."""
        return self.ask(name, lambda: getattr(result, name))

    @cached_property
    def left(self) -> "LeftJudge":
        return LeftJudge(self)

    def seen(self) -> Front | None:
        return self._simulation

    def seen_faster(self) -> Front | None:
        """A run's wake is that of its faster front."""
        front = self.seen()
        return front.left if front and front.left and front.left.speed > front.speed else front

    @cached_property
    def _simulation(self) -> Front | None:
        """The oracle's simulation, from the start of Epifront's run."""
        run = self.run
        if run is None:
            return self.oracle.after(0.01 if self.oracle.grows else 0.3)

        def start(x: Array) -> Array:
            pairs = zip(self.case.names, self.case.free, strict=True)
            return np.array([np.interp(x, run.x, run[name][0], free, free) for name, free in pairs])

        return self.oracle.simulated(start)

    @property
    def truth(self) -> Front | None:
        one_strain = self.run and "J" in self.case.names and not self.run["J"][0].any()
        return (None if one_strain else self.oracle.by_theory) or self.seen()

    def linear(self, analysis: Any) -> None:
        edge = self.edge
        r0, growth = (self.read(analysis, name) for name in ("r0", "growth_rate"))
        if r0 is None:
            self.decline("R0", f"none is given, and it is {edge.r0:.6g}")
        else:
            self.check("R0", close(r0, edge.r0, 1e-6), f"{r0:.7g}; truly {edge.r0:.7g}")
        if growth is not None:
            true = edge.growth()
            self.check("growth rate", close(growth, true), f"{growth:.7g}; truly {true:.7g}")
        self.linear_speed(self.read(analysis, "c_star"), analysis)

    def linear_speed(self, c_star: float | None, analysis: Any) -> None:
        edge = self.edge
        if c_star is None or not self.oracle.grows:
            self.check("c*", (c_star is None) != self.oracle.grows, f"{c_star} at R0 = {edge.r0:g}")
            return
        right = any(close(c_star, speed) for speed in edge.speeds)
        self.check("c*", right, f"{c_star:.7g}; truly {edge.speeds[0]:.7g}")
        self.advice(caveat := self.read(analysis, "caveat"))
        if caveat is None and c_star != 0:
            detail = f"{c_star:.6g}; truly {self.truth}"
            self.check("no caveat", self.moves_at(c_star, 1e-5 * abs(c_star)), detail)

    def moves_at(self, speed: float, room: float) -> bool | None:
        truth = self.truth
        if truth is None:
            return None
        if truth.outcome != "front" or abs(speed - truth.speed) > room + truth.doubt:
            return False
        return True if truth.doubt <= SHARP * self.fastest(truth) else None

    def fastest(self, truth: Front) -> float:
        """What a speed is measured against: with drift, one of the two fronts may stand still."""
        return max(abs(truth.speed), self.oracle.own_speed if self.case.drifts else 0.0)

    def all_die(self) -> bool | None:
        oracle = self.oracle
        if oracle.grows:
            return False if oracle.hosts_hold else None
        if oracle.sublinear:
            return True
        front = oracle.large_front
        persists = oracle.end and oracle.end.infected and oracle.end.reached
        return False if persists or (front and front.outcome == "front") else None

    def proof(self, analysis: Any) -> None:
        proved = self.read(analysis, "proved")
        if proved:
            self.check("proved", self.oracle.sublinear)
        if self.oracle.sublinear:
            self.trial.proved = bool(proved)
        if self.read(analysis, "dies_out"):
            self.check("dies out", self.all_die())

    def has_no_wave(self, speed: float) -> bool | None:
        oracle = self.oracle
        if not oracle.grows:
            front = None if oracle.sublinear else oracle.large_front
            if front and front.outcome == "front":
                return False if close(speed, front.speed) else None
            return True if oracle.sublinear else None
        slowest = min(strain.critical[0] for strain in self.edge.strains)
        if speed < slowest:
            return True
        if slowest == 0 or not oracle.hosts_hold or self.case.window_moves:
            return None
        if oracle.is_overtaken(speed):
            return None
        truth = oracle.by_theory or (None if oracle.sublinear else self.truth)
        if oracle.sublinear or (
            truth and truth.outcome == "front" and truth.speed + truth.doubt < speed
        ):
            return False
        return None

    def no_wave(self, analysis: Any) -> None:
        """Asks below, between and above the speeds of the strains."""
        if self.oracle.grows:
            speeds = [strain.critical[0] for strain in self.edge.strains]
            gap = 0.2 * self.oracle.own_speed
            below = min(speeds) - gap if self.case.drifts else 0.8 * min(speeds)
            asked = {below, self.edge.speeds[0] + gap}
            asked |= {np.mean(speeds)} if len(speeds) > 1 else set()
        else:
            asked = {1.0}
        for speed in sorted(asked - {0}):
            answer = self.ask("no wave", lambda c=speed: analysis.decay_rates(c), owed=False)
            if isinstance(answer, NoWaveError):
                if not self.oracle.grows and self.all_die() is False:
                    speed = (self.oracle.large_front or Front("")).speed or speed
                self.check("no wave", self.has_no_wave(speed), f"at c = {speed:.6g}: {answer}")
            elif answer and self.oracle.grows:
                rate, edges = answer[0], (self.edge, *self.edge.strains)
                right = any(close(edge.growth(rate), speed * rate) for edge in edges)
                self.check("decay rate", right, f"{rate:.7g} at c = {speed:.6g}")

    def endemic(self, analysis: Any) -> None:
        state, end = self.read(analysis, "endemic"), self.oracle.end
        truly = end and dict(zip(self.case.names, end.state.tolist(), strict=True))
        if state is None:
            if end and end.infected:
                self.decline("endemic", f"none was found, and it is {truly}")
            return
        right = is_left_behind(self.oracle, state, self.seen)
        if right is False and self.oracle.grows and end and end.infected:
            # A local outbreak can leave another state than the large one that a run starts from.
            right = is_left_behind(self.oracle, state, lambda: self.oracle.after(1e-8))
        self.check("endemic", right, f"{state}; truly {truly}")
        said, true = self.read(analysis, "endemic_stable"), is_stable_state(self.case, state)
        if said is not None:
            self.check("endemic stable", None if true is None else said == true, f"said {said}")
        elif true is not None:
            self.decline("endemic stable", f"unknown, and it is {true}")

    def outcome(self, run: Run, analysis: Any) -> None:
        self.advice(run.note)
        self.advice(run.conflict)
        truth, oracle = self.truth, self.oracle
        detail = f"{run.outcome}; truly {truth}"
        if run.outcome == "unclear":
            self.decline("outcome", run.note)
        elif truth:
            self.check("outcome", run.outcome == truth.outcome, detail)
        elif oracle.grows and not (self.edge.spreads or self.case.drifts):
            stays = oracle.end and oracle.end.infected and run.outcome == "stays"
            self.check("outcome", False if run.outcome == "front" else stays or None, detail)
        else:
            self.check("outcome", None, detail)
        if run.conflict and oracle.by_theory:
            self.decline("conflict", run.conflict)
        if run.outcome != "front":
            return
        if run.speed is not None:
            self.speed(run, bool(self.read(analysis, "caveat")) or not oracle.grows)
        if run.wake.kind != "washed out":
            to_the_left = run.speed_left is not None and run.speed_left > run.speed
            speed = -run.speed_left if to_the_left else run.speed
            self.wake("wake", run.wake, self.seen_faster, speed)

    def may_follow(self, speed: float) -> bool:
        """Whether this can be the speed of I behind a faster second strain."""
        own = [strain.critical[0] for strain in self.edge.strains if self.case.lead in strain.rows]
        return bool(own) and speed <= own[0] < self.edge.speeds[1]

    def is_sharp(self, run: Run) -> bool:
        """With drift, a bar counts against the faster front."""
        if run.settled or not self.case.drifts:
            return run.settled
        return run.speed_error <= 0.005 * max(abs(run.speed), abs(run.speed_left or 0.0))

    def speed(self, run: Run, caveat: bool) -> None:
        truth, bar = self.truth, run.speed_error
        detail = f"{run.speed:.6g} ± {bar:.2g}; truly {truth}"
        promised = 0.005 * abs(run.speed) if run.settled else np.inf
        right = self.moves_at(run.speed, min(2 * bar, promised))
        if right is False and self.may_follow(run.speed - 2 * bar):
            right = None
        if right is not False and not self.is_sharp(run):
            self.decline("speed", f"{detail}. {run.note}")
        else:
            self.check("speed", right, detail)
        if right is None or truth.outcome != "front":
            return
        self.trial.misses.append((caveat, max(abs(run.speed - truth.speed) - truth.doubt, 0) / bar))
        if self.oracle.grows and run.pushed is not None:
            excess = truth.speed - self.edge.speeds[1]
            if run.pushed:
                sure = True if excess > truth.doubt else False if excess <= -truth.doubt else None
                self.check("pushed", sure, detail)
            elif (
                run.settled
                and truth.speed - truth.doubt - 0.05 * self.fastest(truth) > self.edge.speeds[0]
            ):
                self.check("pushed", False, f"not marked as pushed: {detail}")

    def wake(self, statement: str, wake: Any, seen: Seen, speed: float) -> None:
        if wake.kind == "unknown":
            self.decline(statement, "unknown")
        elif wake.kind == "endemic" and not keeps_the_flux(self.case, wake.state, speed):
            self.check(statement, False, f"{wake.state} loses people at c = {speed:.6g}")
        elif wake.kind != "measured":
            detail = f"{wake.kind}, {wake.state}; without space {self.oracle.end}"
            self.check(statement, wake_is(self.oracle, wake.kind, wake.state or {}, seen), detail)

    def pair(self, pair: Any, speed: float) -> None:
        if isinstance(pair, NoWaveError):
            self.check("no wave", self.has_no_wave(speed), str(pair))
        elif pair and self.read(pair, "for_every_z"):
            fault = pair_fault(self.case, pair.upper, pair.lower, speed, pair.rate)
            self.check("every z", None if fault is None else not fault, fault or "")

    def own_wave(self, scenario: Any) -> None:
        """A pulled front is not judged here: a large outbreak can still start a faster one."""
        speed = self.ask("own speed", lambda: own_speed(scenario), owed=False)
        if speed is not None:
            detail = f"{speed:.7g}; truly {self.truth}"
            self.check("own speed", self.moves_at(speed, 1e-3 * abs(speed)), detail)
            self.wave(self.ask("wave", lambda: solve_wave(scenario)), speed)

    def wave(self, wave: Any, speed: float) -> None:
        if isinstance(wave, NoWaveError):
            self.check("no wave", self.has_no_wave(speed), str(wave))
        elif wave:
            self.check("wave", close(wave.speed, speed) and bool(np.isfinite(wave.values).all()))
            fault = wave_fault(self.case, wave)
            self.check("wave's profile", None if fault is None else not fault, fault or "")
            self.wake("wave's wake", wave.wake, lambda: None, speed)


class LeftJudge(Judge):
    """Of the front toward smaller x, as the front toward larger x of the mirrored model."""

    def __init__(self, right: Judge) -> None:
        super().__init__(right.case.mirrored, right.budget)
        self.right, self.trial, self.run = right, right.trial, right.run
        self.check = lambda name, *verdict: right.check(f"{name} left", *verdict)
        self.decline = lambda name, why: right.decline(f"{name} left", why)

    def seen(self) -> Front | None:
        front = self.right.seen()
        return front.left if front and front.outcome == "front" else front

    def both_fronts(self, analysis: Any) -> None:
        run, mirrored = self.run, self.read(analysis, "mirrored")
        if mirrored is None:
            return
        self.linear_speed(self.read(analysis, "c_star_left"), mirrored)
        judge_washed_out(self.oracle, self.read(analysis, "washed_out"), self.trial)
        if run is None or run.outcome != "front":
            return
        judge_run_washed_out(run, retreats(self.right.truth, self.truth), self.trial)
        if run.speed_left is None:
            self.decline("speed", run.note)
            return
        # A run does not say whether this front has settled, or is pushed.
        front = SimpleNamespace(
            speed=run.speed_left,
            speed_error=run.speed_left_error,
            speed_left=run.speed,
            note=run.note,
            settled=False,
            pushed=None,
        )
        self.speed(front, bool(self.read(mirrored, "caveat")) or not self.oracle.grows)


def trial(seed: int, index: int, budget: float = 4.0, new_terms: float = NEW_TERMS) -> Trial:
    started = time.process_time()
    with warnings.catch_warnings():
        # The oracle's searches overflow on purpose, far from the model's own values.
        warnings.filterwarnings("ignore", category=RuntimeWarning, module=r"typed\.|scipy|<string>")
        case = draw(seed, index, new_terms)
        judge = Judge(case, budget)
        judge.trial.title = f"#{index} R0 = {judge.edge.r0:.4g}, {', '.join(case.blocks)}"
        judge.everything(with_wave=index % (8 if case.is_plain else 2) == 0)
    judge.trial.seconds = time.process_time() - started
    return judge.trial
