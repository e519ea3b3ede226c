"""Everything that a report says, in no language, read in one transaction."""

from dataclasses import dataclass
from datetime import date, timedelta
from functools import cached_property
from importlib.metadata import version

from services.errors import CannotRun
from services.figures.series import CAPTURED
from services.ledger.database import Database
from services.ledger.sites import StoredSite, one_site, site_version
from services.periods import Period, local_day
from services.queries.checks import CheckFilter, checks
from services.queries.fuel import fuel
from services.queries.limits.plan import against_plan
from services.queries.limits.seasons import epochs_between
from services.queries.limits.usage import limits
from services.queries.notices import mixed_sites
from services.queries.peaks import peaks
from services.queries.rejects import RejectFilter, causes
from services.queries.selection import Row, Selection
from services.report.coverage import Coverage, Fleet, coverage_of, fleet_of, strays_of
from services.report.journal import Journal, journal_of
from services.report.masses import Mass, Stretch, masses_of, stretches_of
from services.report.sources import Inventory
from services.site.site import Epoch, Site

_FIRST_YEAR = 2000


@dataclass
class Facts:
    stored: StoredSite
    site: Site
    period: Period
    now: float
    release: str
    inventory: Inventory
    stretches: list[Stretch]
    masses: list[Mass]
    """Emitted and captured, greenhouse gases too."""
    peaks: list[Row]
    limits: list[Row]
    plans: list[Row]
    checks: list[Row]
    attention: list[Row]
    """The standings that have a problem at the period's end."""
    coverage: dict[tuple[str, str], Coverage]
    fleet: list[Fleet]
    rejects: list[Row]
    strays: int
    outdated: int
    """The site's events, of any period, that another version of its file calculated."""
    fuel: list[Row]
    journal: Journal

    @property
    def last_day(self) -> date:
        return self.period.stop - timedelta(1)

    @property
    def is_over(self) -> bool:
        return local_day(self.now, self.stored.timezone) >= self.period.stop

    @property
    def is_year(self) -> bool:
        return self.period == Period.around(self.period.start, "year")

    @property
    def months(self) -> list[date]:
        return list(dict.fromkeys(stretch.month for stretch in self.stretches))

    @property
    def heard_months(self) -> set[date]:
        """Those with an event. The others' emission is unknown, not zero."""
        return {stretch.month for stretch in self.stretches if not stretch.summary.is_empty()}

    @property
    def epochs(self) -> list[Epoch]:
        return [epoch for _, _, epoch in epochs_between(self.site, self.period.start, self.period.stop)]

    @cached_property
    def warnings(self) -> list[tuple[str, str]]:
        """What the period's sources want a reader to know, such as an unresolved misprint."""
        found = (
            (name, warning)
            for epoch in self.epochs
            for name, source in epoch.depot.sources.items()
            for warning in source.warnings(epoch.depot)
        )
        return list(dict.fromkeys(found))

    @cached_property
    def emitted(self) -> list[Mass]:
        return [mass for mass in self.masses if not mass.flags & CAPTURED]

    @cached_property
    def pollutants(self) -> list[Mass]:
        """Emitted, without greenhouse gases."""
        return [mass for mass in self.emitted if self.inventory.is_pollutant(mass.pollutant)]

    @cached_property
    def greenhouse(self) -> list[Mass]:
        return [mass for mass in self.emitted if not self.inventory.is_pollutant(mass.pollutant)]

    @cached_property
    def stationary(self) -> list[Mass]:
        """The pollutants that stationary sources emitted, and that their cleaners captured."""
        return [
            each for each in self.masses if each.stationary and self.inventory.is_pollutant(each.pollutant)
        ]


def gather(db: Database, site_id: str | None, period: Period, now: float, for_workbook: bool = True) -> Facts:
    """`for_workbook` adds the two parts that read every event, which no recorded figure needs."""
    if period.start.year < _FIRST_YEAR:
        raise CannotRun(
            f"no event is earlier than {_FIRST_YEAR}, so there is nothing to report for {period.name}"
        )
    stored = one_site(db, site_id)
    site = site_version(db, stored.id, stored.version)
    selection = Selection(stored.id, period=period)
    inventory = Inventory(db, stored, site, period.stop - timedelta(1))
    stretches = list(stretches_of(db, stored, site, period))
    return Facts(
        stored=stored,
        site=site,
        period=period,
        now=now,
        release=version("depotair"),
        inventory=inventory,
        stretches=stretches,
        masses=list(masses_of(stored, inventory, stretches)),
        peaks=peaks(db, selection),
        limits=limits(db, selection, now),
        plans=against_plan(db, selection, now),
        checks=checks(db, CheckFilter(stored.id, period=period), now),
        attention=checks(db, CheckFilter(stored.id, period=period, attention=True), now),
        coverage=coverage_of(db, stored, site, period, local_day(now, stored.timezone)),
        fleet=fleet_of(db, stored, period),
        rejects=causes(db, RejectFilter(stored.id, period=period)),
        strays=strays_of(db, period),
        outdated=mixed_sites(db, stored.id).get(stored.id, 0),
        fuel=fuel(db, selection) if for_workbook else [],
        journal=journal_of(db, stored, inventory, stretches) if for_workbook else Journal(),
    )
