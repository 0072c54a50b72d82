"""The bee colonies. Each is one function that could stand in a notebook's cell."""

from inspect import iscode

from abclab.hive.variant_decorator import variants_in

VARIANTS = variants_in(__name__, __path__)

# The names under which the notebooks of release 1.0 show this code.
for _name in ("mabc", "meabc", "fabc"):
    _inner = filter(iscode, VARIANTS[_name].py_func.__code__.co_consts)
    vars(globals()[_name]).update({code.co_name: code for code in _inner}, search=VARIANTS[_name])
