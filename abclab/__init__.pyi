# The public names. Editors read this file, and so does __init__.py.

from .hive import Count as Count
from .hive import Hive as Hive
from .hive import Move as Move
from .hive import move as move
from .hive import scout as scout
from .hive import selection as selection
from .hive import start as start
from .hive import variant as variant
from .lab import export as export
from .lab import plots as plots
from .lab import stats as stats
from .lab.papers import Notebook as Notebook
from .lab.papers import Paper as Paper
from .lab.papers import Verdicts as Verdicts
from .lab.papers import audit as audit
from .lab.papers import judge as judge
from .lab.papers import published as published
from .lab.papers import quote as quote
from .lab.papers import show_source as show_source
from .lab.reading.run_files import read_runs as read_runs
from .lab.reading.table import read_table as read_table
from .lab.studies.compare import compare as compare
from .lab.studies.compare import sweep as sweep
from .lab.studies.study import Study as Study
from .solve.costly.ask_and_tell import Search as Search
from .solve.methods import method as method
from .solve.minimize import minimize as minimize
from .solve.problems import problem as problem
from .solve.results import Interrupted as Interrupted
from .solve.suites import suite as suite
from .solve.within_scipy import scipy_method as scipy_method

__version__: str
