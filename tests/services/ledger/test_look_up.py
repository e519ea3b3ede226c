from services.ledger.identities import identities, key_of
from tests.support.park import PARK, Park, entry

READ = """SELECT sum(pg_stat_get_xact_tuples_returned(oid)) FROM pg_class
          WHERE relname IN ('identities', 'identities_pkey')"""


def test_finding_ids_does_not_read_a_site_that_postgres_takes_to_be_small(postgres_url):
    with Park(postgres_url) as park:
        park.publish(PARK.replace('id = "park"', 'id = "new"'))
        park.send(*(entry(str(number)) for number in range(500)))
        with park.ledger.writing() as db:
            db.run("ALTER TABLE identities SET (autovacuum_enabled = false)")
            db.run("ANALYZE identities")
        park.send(*(entry(str(number), site="new") for number in range(500)))
        with park.ledger.writing() as db:
            ((before,),) = db.run(READ)
            ids = ["7", "7", "8", *map(str, range(1000, 1100))]
            found = identities(db, [key_of("new", each, "") for each in ids])
            ((after,),) = db.run(READ)
    assert sorted(found) == [key_of("new", "7", ""), key_of("new", "8", "")]
    assert after - before < 10


def test_repeats_are_found_in_a_large_batch_up_to_the_last_id(db):
    # Python and the stores must agree on the order of these.
    stored = ["1", "Z", "z", "я", "\uffee", "\U0001f68c"]
    with Park(db) as park:
        for count, last in enumerate(stored, 1):
            fresh = [entry(f"0-{count}-{number}") for number in range(60)]
            assert park.send(entry(last)) == (1, 0, 0)
            assert park.send(*fresh, *map(entry, stored[:count])) == (60, count, 0)
