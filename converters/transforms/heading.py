"""What every kind of model says of itself, and every transform carries over."""

from typing import Any

from vbsx.models import Model


def heading(model: Model) -> dict[str, Any]:
    return {key: getattr(model, key) for key in ("name", "description", "objective", "parameters", "criteria")}
