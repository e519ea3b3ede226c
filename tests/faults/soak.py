"""`make soak`: long feeds through workers, brokers and a database that are killed, against a clean run."""

import argparse
import tempfile
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing, suppress
from functools import partial
from pathlib import Path
from random import Random
from statistics import median, mode

import psycopg
from kafka.errors import KafkaError

from services.errors import Unavailable
from services.ledger.ledger import Ledger
from services.queries.kafka_gaps import kafka_gaps
from tests.support import feed, servers
from tests.support.workers import Cluster


def soak(cluster, events, kills, workers, random):
    """Returns how many kills met an open transaction, and the seconds until each one's partitions resumed."""
    alive = [cluster.start() for _ in range(workers)]
    shares = feed.chunks(events, -(-len(events) // kills))
    busy, waits = 0, []

    def held():
        return [worker.metric("partitions") if "reading" in worker.log else 0 for worker in alive]

    def all_are_held():
        return sum(held()) == len(cluster.partitions)

    with psycopg.connect(cluster.db, autocommit=True) as db:

        def is_writing():
            return db.execute("SELECT 1 FROM pg_stat_activity WHERE backend_xid IS NOT NULL").fetchone()

        for number in range(1, kills + 1):
            alive[-1].wait_until(lambda: all(held()) and all_are_held(), "the group to settle")
            share = next(shares, [])
            cluster.send(share[: len(share) // 2])
            cluster.producer.send(share[len(share) // 2 :])
            time.sleep(random.uniform(0, 0.2))
            busy += bool(is_writing())
            alive.pop(random.randrange(workers)).kill()
            killed = time.monotonic()
            alive.append(cluster.start())
            alive[-1].wait_until(all_are_held, "the dead worker's partitions")
            waits.append(time.monotonic() - killed)
            print(f"kill {number}: partitions resumed after {waits[-1]:.1f} s", flush=True)
    cluster.catch_up(timeout_s=1800)
    for worker in alive:
        worker.stop()
    return busy, waits


def with_workers_killed(events, config, postgres, folder, options):
    with (
        servers.kafka_server() as kafka,
        closing(Cluster(kafka.address, config, postgres.url(), folder)) as cluster,
    ):
        busy, waits = soak(cluster, events, options.kills, options.workers, Random(options.seed))
    print(f"{len(waits)} kills of a worker, {busy} of them while a batch was being written.")
    print(f"Partitions resumed after {median(waits):.1f} s (median) and {max(waits):.1f} s at most.")


class Sender:
    """Keeps the load up from a thread: a little at a time, again when in doubt, and the rest at the end."""

    def __init__(self, cluster, events, seconds):
        self._cluster, self._chunks = cluster, feed.chunks(events, -(-len(events) // (seconds * 5)))
        self._hurry, self.resent = threading.Event(), 0

    def run(self):
        for chunk in self._chunks:
            servers.wait_until(partial(self._sent, chunk), "Kafka to take events", 300, every_s=0.5)
            self._hurry.wait(0.2)
        return self._hurry.is_set()

    def _sent(self, chunk):
        try:
            self._cluster.send(chunk)
        except Unavailable:
            self.resent += 1
            return False
        return True

    def finish(self):
        self._hurry.set()


def with_servers_killed(events, config, postgres, folder, options):
    """With three copies of everything. Each round kills a leader, the controller and the database."""
    with (
        servers.kafka_cluster(3) as brokers,
        closing(
            Cluster(",".join(each.address for each in brokers), config, postgres.url(), folder)
        ) as cluster,
        ThreadPoolExecutor(1) as pool,
    ):
        alive = [cluster.start() for _ in range(options.workers)]
        sender = Sender(cluster, events, 240 * options.rounds)
        sending = pool.submit(sender.run)

        def ask(question):
            with suppress(KafkaError), cluster.admin() as admin:
                return question(admin)

        def partitions(admin):
            return [
                p
                for topic in admin.describe_topics(cluster.settings.event_topics)
                for p in topic["partitions"]
            ]

        def controller(admin):
            return admin.describe_metadata_quorum()["topics"][0]["partitions"][0]["leader_id"]

        def busiest_leader(admin):
            return mode(each["leader_id"] for each in partitions(admin))

        def stores_again():
            """With every partition held, and every worker healthy and storing."""
            before = [worker.healthy().metric("events_total") for worker in alive]
            for worker, count in zip(alive, before, strict=True):
                worker.wait_until(
                    lambda w=worker, c=count: w.metric("events_total") > c or sending.done(), "events"
                )

        def in_sync(admin):
            return all(len(each["isr_nodes"]) == 3 for each in partitions(admin))

        try:
            for _ in range(options.rounds):
                for role in (busiest_leader, controller):
                    servers.wait_until(partial(ask, in_sync), "three copies in sync", 300, every_s=1)
                    stores_again()
                    node, killed = servers.wait_until(partial(ask, role), role.__name__), time.monotonic()
                    brokers[node - 1].kill()
                    servers.wait_until(
                        partial(
                            ask,
                            lambda a, dead=node: all(p["leader_id"] not in (dead, -1) for p in partitions(a)),
                        ),
                        "new leaders",
                        every_s=1,
                    )
                    stores_again()
                    print(
                        f"{role.__name__} killed: storing again within {time.monotonic() - killed:.0f} s",
                        flush=True,
                    )
                    brokers[node - 1].start()
                postgres.crash()
                alive[0].wait_for("ledger")
                alive.pop().kill()
                alive[0].wait_until(
                    lambda: sum(w.metric("partitions") for w in alive) == len(cluster.partitions),
                    "a rebalance",
                )
                postgres.start()
                alive.append(cluster.start())
                stores_again()
                print("PostgreSQL restarted across a rebalance", flush=True)
        finally:
            sender.finish()
        assert sending.result(), "the load ended before the faults did"
        cluster.catch_up(timeout_s=1800)
        for worker in alive:
            worker.stop()
        print(f"The sender had to send again {sender.resent} times.")


RUNS = {"workers": with_workers_killed, "servers": with_servers_killed}


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", choices=RUNS, help="what to kill; default: each in turn")
    for name, default in {"events": 1_000_000, "kills": 50, "rounds": 3, "workers": 2, "seed": 1}.items():
        parser.add_argument(f"--{name}", type=int, default=default, help=f"default: {default:,}")
    options = parser.parse_args()
    if not (options.events >= options.kills > 0 and 1 < options.workers <= 12 and options.rounds > 0):
        parser.error("give 2 to 12 workers, at least one kill and round, and no fewer events than kills")
    events = list(feed.feed(options.events, options.seed))
    with tempfile.TemporaryDirectory(prefix="depotair-soak-") as scratch:
        config = feed.write_sites(Path(scratch, "sites"))
        expected = feed.undisturbed(events, config, Path(scratch, "undisturbed.db"))
        for name in [options.only] if options.only else RUNS:
            (folder := Path(scratch, name)).mkdir()
            with servers.postgres_server(durable=True) as postgres:
                try:
                    RUNS[name](events, config, postgres, folder, options)
                except BaseException:
                    print(*(log.read_text("utf-8")[-3000:] for log in sorted(folder.glob("*.log"))), sep="\n")
                    raise
                feed.assert_same(feed.results(postgres.url()), expected)
                with Ledger(postgres.url()) as ledger, ledger.reading() as db:
                    assert kafka_gaps(db) == []
            count = len(expected["figures"])
            print(f"{len(events):,} events: all {count:,} daily totals and peaks are right, with no gap.")


if __name__ == "__main__":
    main()
