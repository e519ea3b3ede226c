"""Everything that a report says, in no language, read in one transaction."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass, field, replace
from datetime import date, timedelta
from functools import cached_property
from importlib.metadata import version

from calculators.core.trace import Basis
from phrases import Message, msg
from services.errors import CannotRun
from services.fees.statement import Statement, statement_of
from services.fees.tariff import FeeRow
from services.fees.year import FeeYear
from services.ledger.database import Database
from services.ledger.sites import StoredSite, one_site, site_version
from services.periods import Period, local_day
from services.queries.checks import CheckFilter, checks
from services.queries.fuel import fuel
from services.queries.inventory import Inventory
from services.queries.limits.plan import against_plan
from services.queries.limits.seasons import epochs_between
from services.queries.limits.usage import limits
from services.queries.limits.years import SiteYear
from services.queries.masses import Mass, Stretch, masses_of, stretches_of
from services.queries.notices import mixed_sites
from services.queries.peaks import peaks
from services.queries.rejects import RejectFilter, causes
from services.queries.selection import Row, Selection
from services.report.activity import Activity, activity_of
from services.report.coverage import Coverage, Fleet, coverage_of, fleet_of, strays_of
from services.report.forms import PRICED, check_offered, default_forms, named
from services.report.journal import Journal, journal_of
from services.report.omissions import Omission, omissions_of
from services.site.filing import REQUISITES, Requisites
from services.site.site import Epoch, Site

_DOUBTFUL = Basis.UNRESOLVED | Basis.RESTORED | Basis.BORROWED | Basis.ASSUMED | Basis.FROM_MEMORY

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
    forms: tuple[str, ...]
    is_short: bool
    """With no country and no forms named, Russia's are only 2-ТП's section 1 and tables 3.7 and 3.8."""
    fuel: list[Row] = field(default_factory=list)
    journal: Journal = field(default_factory=Journal)
    activity: Activity = field(default_factory=Activity)
    omissions: list[Omission] = field(default_factory=list)
    fee: Statement | None = None
    fee_before: list[FeeRow] = field(default_factory=list)
    """In Belarus, the rows from January up to the period."""
    fee_fault: Message | None = None
    """Why there is no fee, where a form needs one."""

    @property
    def epoch(self) -> Epoch:
        """The site as it stands at the period's end."""
        return self.site.on(self.last_day)

    @property
    def requisites(self) -> Requisites:
        """Those of today, when the forms are signed."""
        return self.site.at(self.now)[REQUISITES] or Requisites()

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
        """What each source, and under no name the fleet, wants a reader to know, such as a misprint."""
        found = (
            (name, warning)
            for epoch in self.epochs
            for name, source in epoch.depot.sources.items()
            for warning in source.warnings(epoch.depot)
        )
        of_fleet = (("", warning) for epoch in self.epochs for warning in epoch.depot.fleet_warnings())
        return list(dict.fromkeys((*found, *of_fleet)))

    @cached_property
    def emitted(self) -> list[Mass]:
        return [mass for mass in self.masses if mass.is_emitted]

    @cached_property
    def pollutants(self) -> list[Mass]:
        """Emitted, without greenhouse gases."""
        return [mass for mass in self.emitted if self.inventory.is_pollutant(mass.pollutant)]

    @property
    def doubted_sources(self) -> set[str]:
        """Those on site with pollutants that rest on a doubtful factor."""
        return {each.source for each in self.pollutants if each.flags & _DOUBTFUL and not each.off_site}

    @cached_property
    def greenhouse(self) -> list[Mass]:
        return [mass for mass in self.emitted if not self.inventory.is_pollutant(mass.pollutant)]

    @cached_property
    def stationary(self) -> list[Mass]:
        """The pollutants that stationary sources emitted and their cleaners captured, one for each code."""
        found = (
            each for each in self.masses if each.stationary and self.inventory.is_pollutant(each.pollutant)
        )
        return [replace(each, pollutant=self.inventory.coded(each.pollutant)) for each in found]


def gather(
    db: Database,
    site_id: str | None,
    period: Period,
    now: float,
    for_workbook: bool = True,
    forms: str | Sequence[str] = (),
) -> Facts:
    """`for_workbook` adds what the forms print beyond the recorded figures. No forms means the usual."""
    facts = _figures(db, site_id, period, now, named(forms))
    if for_workbook:
        add_caveats(db, facts)
        if facts.fee_fault and PRICED.issuperset(facts.forms):
            raise CannotRun(facts.fee_fault)
        stored, inventory, stretches = facts.stored, facts.inventory, facts.stretches
        if "summary" in facts.forms:
            facts.fuel = fuel(db, Selection(stored.id, period=period))
        if "inventory" in facts.forms:
            facts.activity = activity_of(db, stored, inventory, stretches, by_kind=not facts.is_short)
        sources: Collection[str] | None = facts.doubted_sources
        if {"summary", "pod2", "note"}.intersection(facts.forms):
            sources = inventory.sources if "note" in facts.forms else None
        facts.journal = journal_of(db, stored, inventory, stretches, sources)
    return facts


def add_caveats(db: Database, facts: Facts) -> None:
    """What the figures leave out, and the fee or why there is none."""
    facts.omissions = omissions_of(db, facts.stored, facts.period, facts.now)
    add_fee(db, facts)


def add_fee(db: Database, facts: Facts) -> None:
    if PRICED.intersection(facts.forms):
        try:
            year = FeeYear(SiteYear(db, facts.stored, facts.site, facts.period, facts.now))
            facts.fee = statement_of(year)
            if facts.site.country == "BY":
                facts.fee_before = year.rows_of(Period(year.whole.start, facts.period.start))
        except CannotRun as error:
            facts.fee_fault = error.message


def _figures(db: Database, site_id: str | None, period: Period, now: float, forms: tuple[str, ...]) -> Facts:
    if period.start.year < _FIRST_YEAR:
        fault = msg(
            "no event is earlier than {year}, so there is nothing to report for {period}",
            year=_FIRST_YEAR,
            period=period.name,
        )
        raise CannotRun(fault)
    stored = one_site(db, site_id)
    site = site_version(db, stored.id, stored.version)
    check_offered(forms, site.country)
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
        forms=forms or default_forms(site.country),
        is_short=not forms and site.country is None,
    )
