"""Epifront's mathematics. docs/python.md describes this interface; none of it needs a server."""

from . import moved
from .accuracy import check_run, check_wave
from .arrivals.calibration.calibrate import calibrate, calibration
from .arrivals.calibration.result import Calibration
from .arrivals.examples import read_example
from .arrivals.fitting.front import fit_front
from .arrivals.fitting.result import FrontFit
from .arrivals.reading.read import read_arrivals
from .arrivals.record import Arrivals, TableError, TableQuestion
from .bounds.pair import Pair, build_bounds
from .errors import EpifrontError, ModelError, ModelWarning, NoWaveError, SolverError
from .linear.analysis import Analysis, analyze
from .linear.control import elasticities, route_shares, speeds_by_dispersal
from .linear.sweeps import sweep
from .linear.thresholds import thresholds
from .maps.landscape import Landscape, read_landscape
from .maps.run import MapRun
from .maps.simulate import simulate_map
from .model.loader import load_model, read_model
from .model.model import Model, Scenario
from .paste.proposal import from_equations
from .runs.run import Run
from .runs.simulate import simulate
from .stability.trial import Trial, perturb_wave
from .version import __version__
from .wake import Wake
from .waves.critical import critical_limit
from .waves.slowest import own_speed
from .waves.solve import solve_wave
from .waves.wave import Wave

moved.keep_old_names()

__all__ = [
    "Analysis",
    "Arrivals",
    "Calibration",
    "EpifrontError",
    "FrontFit",
    "Landscape",
    "MapRun",
    "Model",
    "ModelError",
    "ModelWarning",
    "NoWaveError",
    "Pair",
    "Run",
    "Scenario",
    "SolverError",
    "TableError",
    "TableQuestion",
    "Trial",
    "Wake",
    "Wave",
    "__version__",
    "analyze",
    "build_bounds",
    "calibrate",
    "calibration",
    "check_run",
    "check_wave",
    "critical_limit",
    "elasticities",
    "fit_front",
    "from_equations",
    "load_model",
    "own_speed",
    "perturb_wave",
    "read_arrivals",
    "read_example",
    "read_landscape",
    "read_model",
    "route_shares",
    "simulate",
    "simulate_map",
    "solve_wave",
    "speeds_by_dispersal",
    "sweep",
    "thresholds",
]
