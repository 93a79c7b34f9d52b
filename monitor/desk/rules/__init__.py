"""What each rule is, and how a profile sets it. The checks themselves are in `monitor.desk`."""

from monitor.desk.rules.catalogue import FINDINGS, REMINDERS, RULES, Limit, Rule, applies, limit_of, longer_limit_of

__all__ = ["FINDINGS", "REMINDERS", "RULES", "Limit", "Rule", "applies", "limit_of", "longer_limit_of"]
