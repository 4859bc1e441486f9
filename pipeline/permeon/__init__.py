"""Permeation of soil contaminants through drinking-water pipes.

The names that `__init__.pyi` lists are the public API. Every module below is internal, and may change.
"""

import lazy_loader

# A name is imported on its first use, so that `permeon repro` and `--help` start without pandas.
__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
