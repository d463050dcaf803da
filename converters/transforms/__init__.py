"""Model to model. The names in __init__.pyi load on first use, since solving a plain diagram needs none of them."""

import lazy_loader

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
