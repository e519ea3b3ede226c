import numpy as np
from prometheus_client.parser import text_string_to_metric_families

from services.metrics.gauges import Grid, exposition, gauge


def test_any_label_and_any_number_come_back_through_prometheus_s_parser():
    odd = 'a "b", c\\n}\nЯ 100%b ÿ'
    metric = gauge("grams", "Emitted.", "site source period")
    grid = Grid(metric, [(odd,), ("yard",)], [("day",), ("year",)])
    texts = [grid.lines(odd, np.array([0.0, 1e-300, 0.1 + 0.2, 3e22])), metric.line(("park", odd, "day"), 5)]
    (family,) = text_string_to_metric_families(exposition(texts).decode())
    assert (family.name, family.type) == ("depotair_grams", "gauge")
    assert [(*sample.labels.values(), sample.value) for sample in family.samples] == [
        (odd, odd, "day", 0),
        (odd, odd, "year", 1e-300),
        (odd, "yard", "day", 0.1 + 0.2),
        (odd, "yard", "year", 3e22),
        ("park", odd, "day", 5),
    ]
