from prometheus_client.parser import text_string_to_metric_families

from services.metrics.gauges import gauge


def test_any_label_and_any_number_come_back_through_prometheus_s_parser():
    odd = 'a "b", c\\n}\nЯ'
    metric = gauge("grams", "Emitted.", "site source period")
    metric.add_grid(odd, [(odd,), ("yard",)], [("day",), ("year",)], [0.0, 1e-300, 0.1 + 0.2, 3e22])
    metric.add_metric(("park", odd, "day"), 5)
    (family,) = text_string_to_metric_families(bytes(metric).decode())
    assert (family.name, family.type) == ("depotair_grams", "gauge")
    assert [(*sample.labels.values(), sample.value) for sample in family.samples] == [
        (odd, odd, "day", 0),
        (odd, odd, "year", 1e-300),
        (odd, "yard", "day", 0.1 + 0.2),
        (odd, "yard", "year", 3e22),
        ("park", odd, "day", 5),
    ]
