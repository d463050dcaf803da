"""Two of our packages are top-level, so a user's own module of the same name hides them."""

import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path


@contextmanager
def explained() -> Iterator[None]:
    """Where the block fails to import for that reason, name the file that is in the way."""
    try:
        yield
    except ImportError as error:
        name = (error.name or "").partition(".")[0]
        file = getattr(sys.modules.get(name), "__file__", None)
        if (
            name not in ("converters", "comparators")
            or not file
            or Path(file).parent == Path(__file__).parents[1] / name
        ):
            raise
        raise ImportError(
            f"{file} hides the package {name!r}, which is part of vbsx; rename yours", name=name
        ) from None
