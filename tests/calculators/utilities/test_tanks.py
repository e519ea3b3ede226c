from pytest import approx

from calculators.core.result import emitted
from calculators.core.trace import Basis
from services.pipeline import assess
from tests.support import sites
from tests.support.workshops import fault, gross, peak, shop, warnings

FUELS = "[fuels.diesel]; density_kg_per_l = 0.84; [fuels.cng]; [sources.fleet]; type = 'fleet_fuel'"
POINT = 'zone = 2; tanks = "buried"'
STORE = 'zone = 2; design = "vertical"; volume_m3 = 5000; count = 8'


def vapour(site, kind, **fields):
    return sum(sites.grams(site, source="shop", type=kind, **fields).values())


def shared(site, **fields):
    fields = {"id": "1", "site": "test", "source": "fleet", "time": "2026-01-15T08:00", **fields}
    event, _, depot = assess.parse_event(fields | {"type": "fuel_dispensed"}, site)
    ((name, source),) = depot.sharers["fleet"]
    assert name == "shop"
    found = source.calculate_shared(event, depot, 1)
    return found and sum(emitted(found.terms).values())


def test_the_printed_filling_station():
    site = shop("filling_point", POINT, 'fuel = "АИ-92"; m3_per_year = 6300; delivery_m3 = 4')
    assert sum(peak(site).values()) == approx(1.6)
    assert sum(gross(site).values()) == approx(5.1975, rel=2e-4)
    assert (gross(site)["alkanes_c1_c5"], gross(site)["benzene"]) == approx((3.517, 0.12), rel=4e-3)


def test_the_printed_petrol_store():
    year = "tonnes_per_year = 40000; cold_share = 0.4"
    site = shop("fuel_tanks", f'fuel = "petrol"; {STORE}; pump_m3_per_h = 400', year)
    assert (sum(peak(site).values()), sum(gross(site).values())) == approx((86.4, 77.504))
    live = vapour(site, "fuel_delivered", tonnes=16000)
    live += vapour(site, "fuel_delivered", tonnes=24000, time="2026-07-01")
    assert live + vapour(site, "storage", time="2026-01-01", end="2027-01-01") == approx(77.504e6)
    assert "storage loses 46.4 t a year" in warnings(site)[0]


def test_the_printed_heated_oil():
    settings = (
        f'fuel = "oil"; {STORE}; pump_m3_per_h = 150; heated_c = [25, 30]; throughput_t_per_year = 40000'
    )
    site = shop(
        "fuel_tanks", settings, "tonnes_per_year = 40000", rest="[fuels.oil]; density_kg_per_l = 0.935"
    )
    assert (peak(site)["mineral_oil"], gross(site)["mineral_oil"]) == approx((0.01512, 0.02523), rel=2e-4)


def test_a_litre_dispensed_counts_for_the_vehicle_the_tank_and_the_spills():
    site = shop("filling_point", POINT, rest=FUELS)
    assert vapour(site, "fuel_dispensed", fuel="diesel", litres=1000) == approx(1.6 + 0.8 + 50)
    assert vapour(site, "fuel_dispensed", fuel="diesel", kg=840, time="2026-04-01") == approx(2.2 + 1.1 + 50)
    assert vapour(site, "fuel_dispensed", fuel="diesel", litres=-1000) == approx(-52.4)


def test_with_deliveries_each_part_counts_once_and_in_its_own_time():
    site = shop("filling_point", f"{POINT}; deliveries = true; vapour_return = true", rest=FUELS)
    assert vapour(site, "fuel_dispensed", fuel="petrol", litres=1000) == approx(420 + 62.5)
    assert vapour(site, "fuel_delivered", fuel="petrol", m3=1) == approx(210.2 * 0.4 + 62.5)
    timings = [
        sites.calculate(site, source="shop", type="fuel_dispensed", fuel="diesel", litres=litres).timing.value
        for litres in (90, 90_000, -90)
    ]
    assert timings == ["spread", "bookkeeping", "bookkeeping"]


def test_the_fleets_feed_gives_the_vapour_too():
    site = shop("filling_point", f'{POINT}; serves = ["fleet"]', rest=FUELS)
    assert shared(site, fuel="diesel", litres=500) == approx(26.2)
    assert shared(site, fuel="cng", kg=50) is None
    assert "no source of dispensed fuel; choose from fleet" in fault(
        "filling_point", f'{POINT}; serves = ["flete"]', rest=FUELS
    )


def test_a_store_on_that_feed_shares_its_storage_among_the_tonnes():
    settings = 'fuel = "diesel"; zone = 2; design = "buried"; volume_m3 = 150; throughput_t_per_year = 1000'
    site = shop("fuel_tanks", f'{settings}; serves = ["fleet"]', rest=FUELS)
    assert shared(site, fuel="diesel", kg=1000) == approx(1.9 * 0.77 + 1e6 * 0.114 * 0.0029 / 1000)


def test_a_volume_between_two_is_marked_and_one_not_found_is_asked_for():
    settings = 'fuel = "diesel"; design = "vertical"; volume_m3 = 150'
    site = shop("fuel_tanks", f"{settings}; zone = 2")
    stored = sites.calculate(site, source="shop", type="storage", end="2026-02-01")
    assert stored.terms[0][0].basis & Basis.ASSUMED
    assert "give storage_t_per_year" in fault("fuel_tanks", f"{settings}; zone = 1")
    assert "heavy_alkanes = ..." in fault("fuel_tanks", f'fuel = "heating_oil"; {STORE}')


def test_belarus_has_its_own_hydrocarbons():
    header = sites.HEADER + 'country = "BY"\n[sources.shop]\ntype = "filling_point"\n'
    site = sites.site(header + POINT.replace(";", "\n"))
    grams = sites.grams(site, source="shop", type="fuel_dispensed", fuel="petrol", litres=1000)
    assert (grams["alkanes"], grams["alkenes"]) == approx((755.2 * 0.9268, 755.2 * 0.025))


def test_two_filling_points_cannot_count_the_same_fuel():
    settings = f'{POINT}; serves = ["fleet"]'
    other = f'{FUELS}; [sources.other]; type = "filling_point"; {settings}'
    assert "diesel would count twice" in fault("filling_point", settings, rest=other)
