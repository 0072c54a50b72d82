"""The papers' printed cells, the verdict rule, and what a notebook needs to keep score."""

import lazy_loader

# __init__.pyi lists the names. Each is imported on first use, so `published` does not load Numba.
__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
