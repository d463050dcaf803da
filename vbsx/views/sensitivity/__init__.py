"""Sensitivity as text, as a record and as charts."""

from vbsx.views.sensitivity.charts import sensitivity_chart
from vbsx.views.sensitivity.record import sensitivity_record
from vbsx.views.sensitivity.text import sensitivity_text

__all__ = ["sensitivity_chart", "sensitivity_record", "sensitivity_text"]
