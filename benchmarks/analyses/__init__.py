"""The 24 solar analyses three times over. Each gives the days on which each analysis holds."""

from datetime import date

Days = dict[str, list[date]]

NOMINAL_FLOW, AREA = 3.5, 5.0
MAX_COLLECTOR, RESTART, MAX_TANK = 130.0, 110.0, 70.0
SWITCH_ON, SWITCH_OFF = 6.0, 3.0
KILOJOULES_PER_LITRE_AND_KELVIN = 3.9
