"""A study's tables for planning."""

from ot_fatigue.files.schema import Table


class PlanKeys(Table):
    """At the top level of a study."""
