# The names of this folder. Editors read this file, and so does __init__.py.

from .auditing import audit as audit
from .judging import Verdicts as Verdicts
from .judging import judge as judge
from .notebook import Notebook as Notebook
from .notebook import show_source as show_source
from .paper import Paper as Paper
from .printed_cells import published as published
from .quoting import quote as quote
