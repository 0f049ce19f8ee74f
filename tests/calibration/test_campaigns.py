"""Real measurements, against baselines that were computed without propcore."""

import numpy as np
import pytest

import propcore as pc
from campaigns import CAMPAIGNS, LAW, baseline_folds, indoor, recife, wifi
from propcore.calibration import rank, read_measurements

LOG_DISTANCE = pc.model("log_distance")


@pytest.fixture
def folder(shared):
    return shared / "samples" / "measurements"


@pytest.mark.parametrize("name", CAMPAIGNS)
def test_a_power_law_matches_the_baseline(name, folder, tmp_path):
    read, count, block_m, rmse_db, kriged_db = CAMPAIGNS[name]
    found = read(folder, tmp_path)
    fit = found.fit(LOG_DISTANCE, LAW, out_of_range="ignore", **baseline_folds(found, block_m))
    assert (fit.used, fit.notes) == (count, ())
    assert fit.rmse_db == pytest.approx(rmse_db, abs=0.006)
    if name in ("recife", "beirut", "wifi", "comms_1", "sse_1", "forest"):
        # The baseline picks its covariance from a grid, so only the level can agree.
        assert fit.kriged_rmse_db < 1.005 * kriged_db


def test_the_ranking_finds_the_walls(folder, tmp_path):
    found = indoor("PL_Comms_C1")(folder, tmp_path)
    best, *others = rank(found, **baseline_folds(found, 4))
    assert (best.label, round(best.fit.rmse_db, 2)) == ("log_distance+obstacles", 6.47)
    (free_space,) = (each for each in others if each.label == "free_space")
    assert free_space[2:4] == pytest.approx((29.84, -28.29), abs=0.006)


def test_slipped_decimal_points_are_reported_and_a_breakpoint_beats_the_baseline(folder, tmp_path):
    found = recife(folder, tmp_path)
    assert [fault.rows for fault in found.faults] == [[2], [3], [4]]
    assert "decimal point of -34.89272" in found.faults[0].problem
    free = ["reference_loss_db", "near_exponent", "far_exponent", "breakpoint_m"]
    assert found.fit("dual_slope", free, **baseline_folds(found, 200)).rmse_db < 10.35


def test_a_negative_loss_and_a_missing_count_are_reported(folder, tmp_path):
    found = indoor("PL_Comms_C2")(folder, tmp_path)
    assert sorted((fault.rows, fault.cells) for fault in found.faults) == [
        ([190], [""]),
        ([386], ["-60"]),
    ]


def test_np_is_reported_or_censored(folder, tmp_path):
    read = indoor("RD_Comms_C1")
    found = read(folder, tmp_path, tx_power_dbm=10)
    (fault,) = (fault for fault in found.faults if fault.column == "P_rx (dBm)")
    assert set(fault.cells) == {"NP"}
    assert np.array_equal(found.loss_db, indoor("PL_Comms_C1")(folder, tmp_path).loss_db)
    censored = read(folder, tmp_path, tx_power_dbm=10, not_heard=["NP"], sensitivity_dbm=-130)
    assert np.sum(~censored.heard) == len(fault.rows)


def test_minus_200_is_reported_or_censored(folder, tmp_path):
    found = wifi(folder, tmp_path)
    assert {cell for fault in found.faults for cell in fault.cells} == {"-200.0"}
    assert sum(len(fault.rows) for fault in found.faults) == 13 * 3180 - 20783
    censored = wifi(folder, tmp_path, sensitivity_dbm=-105)
    assert (censored.faults, len(censored.rows)) == ([], 13 * 3180)


def test_the_gateways_position_is_not_taken_for_the_devices(folder):
    with pytest.raises(pc.InputError, match="'latitude' hardly changes"):
        read_measurements(
            folder / "lebanon-lora868" / "newdata.csv",
            {"distance_m": "distance (km)"},
            frequency_hz=868e6,
        )
