"""What an analyst asks of a solution next: how the first acts compare, and how widely the utility may fall."""

from vbsx.analysis.acts import Act, Choice, FirstActs, first_acts
from vbsx.analysis.risk import RiskProfile, risk_profile

__all__ = ["Act", "Choice", "FirstActs", "RiskProfile", "first_acts", "risk_profile"]
