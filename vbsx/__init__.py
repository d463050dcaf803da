"""Read, convert and solve influence diagrams and decision trees as valuation-based systems.

The public names stand in `__init__.pyi`. Each is imported when it is first used, so importing the package costs little.
"""

from typing import Any

import lazy_loader

from vbsx.clashes import explained

__version__ = "0.1.0"
_load, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)


def __getattr__(name: str) -> Any:
    with explained():
        return _load(name)
