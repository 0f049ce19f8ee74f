import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from propcore import InputError
from propcore.geometry import read_places


@pytest.fixture
def read(tmp_path):
    def read(text, **columns):
        (tmp_path / "sites.csv").write_text(text, encoding="utf-8")
        return read_places(tmp_path / "sites.csv", columns)

    return read


def test_the_bonn_gateways(shared):
    path = shared / "samples/sites/bonn_gateways.csv"
    places = read_places(path)
    table = np.c_[places.latitude_deg, places.longitude_deg, places.height_m]
    assert_array_equal(table, np.loadtxt(path, delimiter=",", skiprows=1))
    assert (places.rows, places.names, places.x_m) == (list(range(2, 11)), [""] * 9, None)
    assert np.isnan(places.power_dbm).all()


def test_the_fcc_list_needs_its_notation_and_its_heights_settled(shared):
    path = shared / "samples/sites/post_auction_parameters.csv"
    with pytest.raises(InputError, match=r"'RCAMSL' may be measured from sea level"):
        read_places(path)
    columns = {"height_m": "", "power_dbm": "ERP (kW)", "names": "Call"}
    with pytest.raises(InputError, match=r"row 2, column 'Lat': '612009'.*ddmmss"):
        read_places(path, columns)
    columns |= {"latitude_deg": "Lat (ddmmss)", "longitude_deg": "Lon (ddmmss west)"}
    places = read_places(path, columns)
    assert (len(places.rows), places.names[0]) == (2074, "KYES-TV")
    assert_allclose(
        [places.latitude_deg[0], places.longitude_deg[0], places.power_dbm[0]],
        [61.335833, -149.515278, 71.760913],
    )
    assert 144 < places.longitude_deg.max() < 146  # Guam


def test_the_recife_sectors(shared):
    path = shared / "samples/measurements/recife-gsm1800/BTSs_Data.csv"
    with pytest.raises(InputError, match="'eirp' includes the antenna's gain"):
        read_places(path)
    places = read_places(path, {"power_dbm": ""})
    first = [places.height_m, places.azimuth_deg, places.electrical_tilt_deg, places.downtilt_deg]
    assert [values[0] for values in first] == [41, 220, 8, 0]
    assert places.ignored_columns == ["elev", "band", "bcch", "eirp"]


def test_a_planner_s_sheet(read):
    places = read(
        "Network plan;north;draft\n\n"
        "ID;Site Name;Lat;Long.;Height (ft AGL);Elevation;Azimuth [°];Tx Power;M-Tilt;E-Tilt;"
        "Feeder loss (dB);Antenna\n"
        "1;=cmd();50°30'N;7,25;100;61;120;10 W;2;4,5;1,5;a.msi\n"
        "2;B;-50,5;7 15 W;;;;43 dBm;;;;\n"
    )
    assert (places.rows, places.names, places.antennas) == ([4, 5], ["=cmd()", "B"], ["a.msi", ""])
    assert_array_equal([places.latitude_deg, places.longitude_deg], [[50.5, -50.5], [7.25, -7.25]])
    assert_array_equal(
        np.transpose(places[6:12]),
        [[30.48, 120, 40, 2, 4.5, 1.5], [np.nan, np.nan, 43, *[np.nan] * 3]],
    )
    assert places.ignored_columns == ["ID", "Elevation"]


def test_metres_and_degrees(read):
    places = read("x_km,y_m\n1.5,-20\n")
    assert (places.x_m, places.y_m, places.latitude_deg) == (1500, -20, None)
    both = "x,y,lat,lon\n100,200,50,7\n"
    assert (read(both).latitude_deg, read(both).ignored_columns) == (50, ["x", "y"])
    assert (read(both, x_m="x").y_m, read(both, x_m="x").latitude_deg) == (200, None)


def test_x_and_y_that_may_be_degrees(read):
    text = "X,Y\n7.12,50.73\n"
    with pytest.raises(InputError, match="degrees or metres"):
        read(text)
    assert read(text, longitude_deg="X", latitude_deg="Y").latitude_deg == 50.73
    assert read(text, x_m="X", y_m="Y").y_m == 50.73


@pytest.mark.parametrize(
    ("header", "field"),
    [
        ("Power", "power_dbm"),
        ("EIRP (dBm)", "power_dbm"),
        ("RS power (dBm)", "power_dbm"),
        ("Height (m AMSL)", "height_m"),
        ("height_asl", "height_m"),
        ("Height (yards)", "height_m"),
        ("Building height", "height_m"),
        ("Altitude", "height_m"),
        ("Azimuth (deg from north)", "azimuth_deg"),
        ("Tilt", "downtilt_deg"),
        ("Azimuth (magnetic)", "azimuth_deg"),
    ],
)
def test_a_doubtful_column_is_refused_until_the_option_settles_it(read, header, field):
    text = f"lat,lon,{header}\n50,7,20\n"
    with pytest.raises(InputError) as caught:
        read(text)
    assert f'columns = {{ {field} = "{header}' in str(caught.value)
    assert getattr(read(text, **{field: header}), field) == 20
    assert read(text, **{field: ""}).ignored_columns == [header]


def test_the_option_can_give_a_unit(read):
    assert read("lat,lon,P\n50,7,10\n", power_dbm="P (W)").power_dbm == 40
    assert read("lat,lon,P (dB)\n50,7,10\n", power_dbm="P (dB) (dBW)").power_dbm == 40


@pytest.mark.parametrize(
    ("text", "columns", "message"),
    [
        ("a,b\n1,2\n", {}, "no column for latitude and longitude"),
        ("name,lat,lon\nA,50,7\n#B,51,7\n", {}, "row 3.*commented out"),
        ("name,x,y\nA,500,70\nTotal,500,70\n", {}, "row 3.*summary"),
        ("x (m north),y (m east)\n500,70\n", {}, "'m north', but x_m takes"),
        ("lat,b\n1,2\n", {}, "no column for longitude_deg"),
        ("lat,lon\n50,7\n51,\n", {}, r"sites\.csv, row 3, column 'lon': the empty cell"),
        ("lat,lon\n151,-33\n", {}, "'151' is beyond 90"),
        ("lat,lon,height\n50,7,-999\n", {}, "'-999' is impossible"),
        ("lat,lon,power_db\n50,7,20\n", {}, "'db', but power_dbm takes"),
        ("lat,lon,tx_height,rx_height\n50,7,30,2\n", {}, "could both be height_m"),
        ("lat,lon,mech_tilt,tilt\n50,7,2,4\n", {}, "'tilt' may be the electrical"),
        ("lat,lon\n50,7\n", {"height": "h"}, "Did you mean 'height_m'"),
        ("lat,lon\n50,7\n", {"height_m": "mast"}, "no column 'mast'"),
        ("lat,lon\n50,7\n", {"latitude_deg": "lat", "x_m": "lon"}, "not both"),
    ],
)
def test_faults_are_named(read, text, columns, message):
    with pytest.raises(InputError, match=message):
        read(text, **columns)
