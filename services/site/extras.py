"""The sections of a site file that other modules declare. None of them changes any grams."""

from typing import Any

from services.site.air import ADVERSE_WEATHER, AIR, RECEPTORS
from services.site.filing import FEES, PEK, REQUISITES
from services.site.sections import Section

EXTRAS: tuple[Section[Any], ...] = (AIR, RECEPTORS, ADVERSE_WEATHER, REQUISITES, FEES, PEK)
