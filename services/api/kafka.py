"""What Kafka lost."""

from typing import Annotated
from zoneinfo import ZoneInfo

from fastapi import APIRouter, Query, Response

from services.api.query import PeriodFilter, json_response
from services.api.service import Served
from services.ledger.sites import one_site
from services.queries.kafka_gaps import KafkaGap, kafka_gaps

router = APIRouter(tags=["monitoring"])

InZoneOf = Annotated[str | None, Query(description="The site in whose time zone to answer. Default: UTC.")]


@router.get("/v1/kafka/gaps", response_model=list[KafkaGap])
def get_kafka_gaps(service: Served, period: PeriodFilter, site: InZoneOf = None) -> Response:
    """Messages that were gone from Kafka before they were stored. They may have been any site's."""
    with service.ledger.reading() as db:
        zone = one_site(db, site).timezone if site else ZoneInfo("UTC")
        return json_response(kafka_gaps(db, *period.instants(zone), zone))
