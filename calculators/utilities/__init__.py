"""Boilers, diesel generators, filling points and fuel tanks, by the Russian methods for each."""

from calculators.core.source import Source
from calculators.utilities.boiler import Boiler
from calculators.utilities.filling_point import FillingPoint
from calculators.utilities.fuel_tanks import FuelTanks
from calculators.utilities.generator import DieselGenerator

SOURCES: list[type[Source]] = [Boiler, DieselGenerator, FillingPoint, FuelTanks]
