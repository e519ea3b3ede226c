"""Site files and fleet registers as people save them."""

import pytest

from services.site.errors import SiteError
from services.site.files import read_site
from tests.support.imports import SITE, workbook

RUSSIAN = "Парк\r\n\r\n№;Группа;Гос. номер\r\n1; bus ;АК 0077-1\r\n2;bus;1052\r\n;;;\r\nИтого;;2\r\n"


def with_register(tmp_path, content):
    (tmp_path / "fleet").write_bytes(content.encode() if isinstance(content, str) else content)
    (path := tmp_path / "site.toml").write_bytes(
        SITE.replace("[site]", '[site]\nvehicles_file = "fleet"').encode()
    )
    return read_site(path)[0]


@pytest.mark.parametrize(
    "content",
    [
        "vehicle,group\nАК 0077-1,bus\n1052,bus",
        *(RUSSIAN.encode(name) for name in ("utf-8-sig", "cp1251", "utf-16")),
        workbook(
            Cover=[["Fleet"]],
            Buses=[["Buses"], [None, "Vehicle", "Group"], [None, "АК 0077-1", "bus"], [None, 1052, "bus"]],
        ),
    ],
    ids=range(5),
)
def test_a_register_reads_like_any_table(tmp_path, content):
    assert with_register(tmp_path, content).register == {"АК 0077-1": "bus", "1052": "bus"}


def test_a_register_s_faults_are_all_named_by_line(tmp_path):
    with pytest.raises(SiteError) as error:
        with_register(tmp_path, "vehicle,group\nAK 1,bus\nAK 2\nАК-1,shunter\n")
    assert error.value.faults == [
        "line 3: 'AK 2' has no group",
        "line 4: 'АК-1' is in group 'shunter', but on line 2 in 'bus'",
    ]


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "cp1251"])
def test_a_site_file_in_any_windows_encoding(tmp_path, encoding):
    (path := tmp_path / "site.toml").write_bytes(SITE.replace("\n", "\r\n").encode(encoding))
    assert read_site(path)[0].text == SITE


@pytest.mark.parametrize(
    ("content", "advice"),
    [
        ('[site]\nname = "Dépôt Est"'.encode("cp1252"), "line 2: the encoding cannot be told"),
        ("[site]\nid = “park”\n".encode(), "straight quotation marks"),
        (b"[sources.yard]\nexit_km = 0,2\n", "decimals with a point"),
        ("[groups.автобус]\n".encode(), "in quotation marks"),
    ],
)
def test_a_slip_in_a_site_file_is_named(tmp_path, content, advice):
    (path := tmp_path / "site.toml").write_bytes(content)
    with pytest.raises(SiteError, match=advice):
        read_site(path)
