import codecs
import csv
import io
import math
import os
import stat

import numpy as np
import pytest

from propcore import InputError
from propcore.files import atomic_write, parse_quantity, read_text, write_csv
from propcore.study._reading import read_toml

TEXT = "name,lat\nKöln,50.9°\n"


@pytest.mark.filterwarnings("ignore::UnicodeWarning")
@pytest.mark.parametrize("line_end", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize(
    ("mark", "encoding"),
    [
        (b"", "utf-8"),
        (b"", "utf-8-sig"),
        (b"", "utf-16"),
        (codecs.BOM_UTF16_BE, "utf-16-be"),
        (b"", "utf-16-le"),
        (b"", "utf-16-be"),
        (b"", "utf-32"),
        (b"", "cp1252"),
    ],
)
def test_every_encoding_and_line_end_gives_the_same_text(tmp_path, mark, encoding, line_end):
    (tmp_path / "a").write_bytes(mark + TEXT.replace("\n", line_end).encode(encoding))
    assert read_text(tmp_path / "a") == TEXT


def test_a_named_encoding_is_used_and_checked(tmp_path):
    (tmp_path / "a").write_bytes("Москва".encode("cp1251"))
    assert read_text(tmp_path / "a", "cp1251") == "Москва"
    with pytest.raises(InputError, match="is not utf-8 text"):
        read_text(tmp_path / "a", "utf-8")
    with pytest.raises(InputError, match="no text encoding 'klingon'"):
        read_text(tmp_path / "a", "klingon")


@pytest.mark.parametrize(
    ("data", "message"),
    [
        (b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR", "binary data"),
        (bytes(100), "binary data"),
        (b"PK\x03\x04rest", "save the sheet as CSV"),
        (b"\x1f\x8b\x08", "gzip"),
        (b"1" * 101, "larger than the limit"),
    ],
)
def test_what_is_not_text_is_refused(tmp_path, data, message):
    (tmp_path / "a").write_bytes(data)
    with pytest.raises(InputError, match=message):
        read_text(tmp_path / "a", max_bytes=100)


@pytest.mark.parametrize(
    ("name", "encoding", "read"),
    [("Москва", "cp1251", "Ìîñêâà"), ("Plzeň", "cp1250", "Plzeò"), ("Köln", "cp1252", "Köln")],
)
def test_a_guessed_code_page_warns_with_the_word_in_doubt(tmp_path, name, encoding, read):
    (tmp_path / "a").write_bytes(f"50°,name\n7°,{name}\n".encode(encoding))
    with pytest.warns(UnicodeWarning, match=f"gives '{read}' in line 2.*set encoding"):
        assert read_text(tmp_path / "a").endswith(f"{read}\n")


@pytest.mark.filterwarnings("error")
def test_a_named_code_page_and_signs_that_all_share_give_no_warning(tmp_path):
    (tmp_path / "a").write_bytes("50°44’ ±2 µV".encode("cp1251"))
    assert read_text(tmp_path / "a") == "50°44’ ±2 µV"
    (tmp_path / "a").write_bytes("東京".encode("cp932"))
    assert read_text(tmp_path / "a", "cp932") == "東京"


def test_a_stray_byte_leaves_the_rest_of_utf8_alone(tmp_path):
    (tmp_path / "a").write_bytes("Münster 50°\n".encode() + "Café".encode("cp1252"))
    with pytest.warns(UnicodeWarning, match="'Café' in line 2"):
        assert read_text(tmp_path / "a") == "Münster 50°\nCafé"


def test_a_scenario_takes_no_break_spaces_and_has_a_limit(tmp_path):
    (tmp_path / "a").write_text('title\xa0=\xa0"a\xa0b"', "utf-8")
    assert read_toml(tmp_path / "a") == {"title": "a\xa0b"}
    (tmp_path / "a").write_bytes(b"#" * 10_000_001)
    with pytest.raises(InputError, match="limit of 10 MB"):
        read_toml(tmp_path / "a")


def test_a_missing_file_and_a_folder_are_named(tmp_path):
    with pytest.raises(InputError, match=r"no file .*absent\.csv"):
        read_text(tmp_path / "absent.csv")
    with pytest.raises(InputError, match="is a folder"):
        read_text(tmp_path)


@pytest.mark.parametrize(
    ("text", "name", "value"),
    [
        ("900MHz", "frequency_hz", 900e6),
        (" 3.5\u00a0ghz ", "frequency_hz", 3.5e9),
        ("1e3", "distance_m", 1000),
        ("1.1km", "distance_m", 1100),
        ("1 000 m", "distance_m", 1000),
        ("1_000_000", "samples", 1e6),
        ("30 ft", "height_m", 9.144),
        ("2 miles", "distance_m", 3218.688),
        ("40 W", "power_dbm", 10 * math.log10(40_000)),
        ("100 mW", "power_dbm", 20),
        ("10 dBW", "power_dbm", 40),
        ("−100 dBm", "power_dbm", -100),
        ("30 dBm", "power_w", 1),
        ("0 dBd", "gain_dbi", 2.15),
        ("95%", "time_percent", 95),
        ("12°", "downtilt_deg", 12),
        ("15 °C", "temperature_k", 288.15),
        ("7.5 g/m3", "vapor_g_m3", 7.5),
        ("300 ns", "delay_s", 3e-7),
        ("0.5 dB/m", "loss_db_per_km", 500),
    ],
)
def test_quantities_take_the_unit_of_the_name(text, name, value):
    assert parse_quantity(text, name) == value


@pytest.mark.parametrize(
    ("text", "name", "message"),
    [
        ("900MHz", "distance_m", "takes m, km"),
        ("900M", "frequency_hz", "takes Hz"),
        ("3 dB", "power_dbm", "takes dBm"),
        ("95%", "exponent", "plain number"),
        ("1 MW", "power_dbm", "mW or kW"),
        ("900 mHz", "frequency_hz", "write MHz"),
        ("0 W", "power_dbm", "zero or less"),
        ("1,500", "distance_m", "comma"),
        ("10,20", "distance_m", "comma"),
        ("10 20", "distance_m", "not a number"),
        ("10³", "distance_m", "not a number"),
        ("1.2.3", "distance_m", "not a number"),
        ("nan", "distance_m", "not a number"),
        ("", "distance_m", "not a number"),
        ("1e999 km", "distance_m", "too large"),
        ("9999 dBm", "power_w", "too large"),
    ],
)
def test_doubtful_quantities_are_refused(text, name, message):
    with pytest.raises(InputError, match=f"^{name}: .*{message}"):
        parse_quantity(text, name)


def test_a_failed_write_leaves_the_old_file_and_nothing_else(tmp_path):
    target = tmp_path / "result.txt"
    target.write_text("old")
    with pytest.raises(KeyboardInterrupt), atomic_write(target) as stream:
        stream.write("new")
        stream.flush()
        raise KeyboardInterrupt
    assert target.read_text() == "old"
    assert list(tmp_path.iterdir()) == [target]


def test_a_new_file_is_utf8_with_ordinary_permissions(tmp_path):
    (tmp_path / "ordinary").write_text("")
    with atomic_write(tmp_path / "new") as stream:
        stream.write(TEXT)
    assert (tmp_path / "new").read_bytes() == TEXT.encode()
    assert (tmp_path / "new").stat().st_mode == (tmp_path / "ordinary").stat().st_mode


@pytest.mark.skipif(os.name != "posix", reason="needs links and permission bits")
def test_a_replaced_file_keeps_its_permissions_and_links(tmp_path):
    (tmp_path / "real").write_text("old")
    (tmp_path / "real").chmod(0o600)
    (tmp_path / "link").symlink_to("real")
    with atomic_write(tmp_path / "link", "wb") as stream:
        stream.write(b"new")
    assert (tmp_path / "link").is_symlink()
    assert (tmp_path / "real").read_bytes() == b"new"
    assert stat.S_IMODE((tmp_path / "real").stat().st_mode) == 0o600


@pytest.mark.parametrize(("name", "message"), [("absent/a", "no folder"), (".", "cannot write")])
def test_an_impossible_target_is_named(tmp_path, name, message):
    with pytest.raises(InputError, match=message), atomic_write(tmp_path / name):
        pass


def test_formulas_stay_text_and_numbers_stay_numbers():
    stream = io.StringIO()
    row = ["=cmd()", " @x", "-1+1", "+A1", "a,\rb", "-3.5", -3.5, np.float64(0.1), None]
    write_csv(stream, ["=title"], [row])
    assert list(csv.reader(io.StringIO(stream.getvalue()))) == [
        ["'=title"],
        ["'=cmd()", "' @x", "'-1+1", "'+A1", "a,\nb", "-3.5", "-3.5", "0.1", ""],
    ]
