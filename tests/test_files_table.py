import pytest
from numpy import nan
from numpy.testing import assert_allclose, assert_array_equal

from propcore import InputError
from propcore.files import _table, read_table


@pytest.fixture
def read(tmp_path):
    def read(text, **options):
        (tmp_path / "table.csv").write_text(text, encoding="utf-8")
        return read_table(tmp_path / "table.csv", **options)

    return read


def lengths(table):
    return table.numbers(table.column("length"), "length_m")


@pytest.mark.parametrize(
    "text",
    [
        "name,length\nA,1.5\nB,1200\n",
        "name;length\nA;1,5\nB;1.200\n",
        "name\tlength\nA\t1,5\nB\t1 200,0",
        'name,length\n"A" , "1.5" \nB,"1,200"\n',
        "sep=;\nname;length;;\nA;1,5;;\n;;;\nB;1200;;\n",
        "Survey, second day\n\nNAME , LENGTH\n\nA , 1.5\n# a remark\nB , 1200\n\n",
        "Survey;\nExported;2024-05-01\nname;length\nA;1,5\nB;1200\n",
        "Name,Length (km)\nA,0.0015\nB,1.200\n",
        "name,lengthKm\nA,1.5 m\nB,1.2\n",
        "name,length in cm\nA,150\nname,length in cm\nB,120000\n",
        "name,length\n,[mm]\nA,1500\nB,1.2e6\n",
        "name,length_m\n-,m\nA,1.5\nB,1200\n",
        "# name,length_m\nA,'1.5\nB,1200\n",
    ],
)
def test_one_table_saved_in_many_ways(read, text):
    table = read(text)
    assert table.column("name").cells == ["A", "B"]
    assert_array_equal(lengths(table), [1.5, 1200])


def test_one_column_with_decimal_commas(read):
    assert_array_equal(lengths(read("length\n1,5\n2,25\n")), [1.5, 2.25])


def test_rows_are_line_numbers_and_missing_cells_are_nan(read):
    table = read('Title\nname,length\n\n"two\nlines",1\nB\nC,n/a\n')
    assert table.rows == [4, 6, 7]
    assert_array_equal(lengths(table), [1, nan, nan])


@pytest.mark.parametrize(
    ("cell", "point", "comma"), [("1.234", 1.234, 1234), ("1,234", 1234, 1.234)]
)
def test_three_digits_after_a_mark_need_evidence_or_the_option(read, cell, point, comma):
    text = f"name;length\nA;{cell}\n"
    with pytest.raises(InputError, match=r"row 2, column 'length'.*ambiguous.*set decimal"):
        lengths(read(text))
    assert lengths(read(text, decimal=".")) == point
    assert lengths(read(text, decimal=",")) == comma
    assert lengths(read(text + "B;0.5\n"))[0] == point
    assert lengths(read(text + "B;0,5\n"))[0] == comma


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (" \n", "is empty"),
        ("name,length\n", "no rows"),
        ("1,2\n3,4\n", "no header"),
        ("name,length\nA,1\nB,tall\n", r"table\.csv, row 3, column 'length': 'tall' is not a num"),
        ("name,length\nA,inf\n", "not a number"),
        ("name,length\nA,1e999\n", "too large"),
        ("name,length\nA,1,5\n", "row 2: '5' lies beyond the 2 columns"),
        ('name,length\n"A,1\nB,2\n', "row 2: a quotation mark"),
        ("name,length (MHz)\nA,1\n", "'MHz', but length_m takes m"),
        ("length,length\n1,2\n", "2 columns 'length'"),
        ("name,lenght\nA,2\n", "Did you mean 'lenght'"),
    ],
)
def test_faults_are_named(read, text, message):
    with pytest.raises(InputError, match=message):
        lengths(read(text))


def test_the_limit_on_rows(read, monkeypatch):
    monkeypatch.setattr(_table, "MAX_ROWS", 2)
    assert len(read("a,b\n1,2\n1,2\n")) == 2
    with pytest.raises(InputError, match="limit of 2 rows"):
        read("a,b\n1,2\n1,2\n1,2\n")


def longitude(read, cell, header="lon"):
    table = read(f'name\t{header}\nA\t"{cell.replace(chr(34), chr(34) * 2)}"\n')
    return table.coordinates(table.column("lon"), "longitude_deg")


@pytest.mark.parametrize(
    ("cell", "header"),
    [
        ("-0.51", "lon"),
        ("−0,510", "Lon (°)"),
        ("359.49", "lon_deg"),
        ("-5.1E-1°", "lon"),
        ("0.51° W", "lon"),
        ("0°30'36\"W", "lon"),
        ("0º 30′ 36″ W", "lon"),
        ("W 0 30 36", "lon"),
        ("-0:30:36", "lon"),
        ("0-30-36.0 W", "lon"),
        ("0d30m36s W", "lon"),
        ("W0° 30.6'", "lon"),
        ("0.51", "Lon (°W)"),
        ("003036", "Lon (ddmmss west)"),
    ],
)
def test_one_longitude_written_in_many_ways(read, cell, header):
    assert_allclose(longitude(read, cell, header), -0.51, rtol=1e-13)


@pytest.mark.parametrize(
    ("cell", "header", "message"),
    [
        ("7.5 N", "lon", "marked N, not E or W"),
        ("-7.5 W", "lon", "both a minus sign and a hemisphere"),
        ("-7.5", "lon (W)", "both a minus sign and a hemisphere"),
        ("7°61'", "lon", "up to 60"),
        ("7.5 30", "lon", "whole degrees"),
        ("7.128.928", "lon", "not a coordinate"),
        ("1493055", "lon", "ddmmss"),
        ("7", "lon (km)", "takes degrees"),
    ],
)
def test_doubtful_longitudes_are_refused(read, cell, header, message):
    with pytest.raises(InputError, match=message):
        longitude(read, cell, header)
