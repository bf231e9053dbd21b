"""What equipment does. Every unit works on its own, on streams, without a flowsheet."""

import lazy_loader

# The names are listed in __init__.pyi and imported on first use, so that numba can load late.
__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
