import csv
import math
import pickle
from pathlib import Path

import numpy as np
import pytest
from scipy import special, stats

import propcore as pc
from propcore.channel import Channel, DelayProfile, Paths, TappedDelayLine, fading

C = 299_792_458.0
DOPPLER_HZ = 50.0
TIME_S = np.arange(1_000_000) / (200 * DOPPLER_HZ)


def wall_paths(rx_m=(0.0, 40.0, 2.0), frequency_hz=2e9):
    """The direct path, and the one by a wall at x = 15 that reflects half of the field."""
    tx, rx = np.array([0.0, 0.0, 2.0]), np.array(rx_m)
    image = np.array([30.0, 0.0, 2.0])
    point = image + (rx - image) * 15 / (30 - rx[0])
    length_m = np.linalg.norm([rx - tx, rx - image], axis=1)
    gain = (np.array([1, -0.5]) * C / frequency_hz / (4 * np.pi * length_m))[:, None, None]
    points = np.array([[[np.nan] * 3], [point]])
    kinds = np.array(["", "R"])
    return Paths(frequency_hz, tx, rx, kinds, points, length_m / C, gain * np.diag([1, -1 + 0j]))


@pytest.mark.parametrize("letter", "ABCDE")
def test_tr38901_taps_equal_the_tables(shared, letter):
    with (shared / "conformance/tr38901/tdl_profiles.csv").open() as file:
        rows = [row for row in csv.DictReader(file) if row["profile"] == f"TDL-{letter}"]
    expected = {}
    for row in rows:
        delay = float(row["normalised_delay"])
        expected[delay] = expected.get(delay, 0) + 10 ** (float(row["power_db"]) / 10)
    line = TappedDelayLine.named(f"TDL-{letter}", delay_spread_s=1e-7)
    assert line.profile.delay_s * 1e7 == pytest.approx(sorted(expected))
    assert 10 ** (line.profile.power_db / 10) == pytest.approx(
        [*dict(sorted(expected.items())).values()]
    )
    assert line.k_factor_db == {"D": pytest.approx(13.3), "E": pytest.approx(22)}.get(letter)
    # The published delays of D have a spread of 0.994.
    assert line.profile.rms_delay_spread_s * 1e7 == pytest.approx(
        1, abs=0.007 if letter == "D" else 1e-3
    )


@pytest.mark.parametrize(
    ("name", "spread_ns", "spectrum"),
    [
        ("indoor_a", 37.0, "flat"),
        ("indoor_b", 99.2, "flat"),
        ("pedestrian_a", 46.0, "jakes"),
        ("Pedestrian B", 633.4, "jakes"),
        ("vehicular_a", 370.4, "jakes"),
        ("vehicular-b", 4001.4, "jakes"),
    ],
)
def test_m1225_delay_spreads(name, spread_ns, spectrum):
    line = TappedDelayLine.named(name)
    assert line.profile.rms_delay_spread_s * 1e9 == pytest.approx(spread_ns, abs=0.05)
    assert line.spectrum == spectrum


@pytest.mark.parametrize("level", [0.5, 0.9])
def test_the_coherence_bandwidth_of_an_exponential_profile(level):
    delay_s = np.arange(20_000) * 1e-9
    profile = DelayProfile(delay_s, -10 * np.log10(np.e) * delay_s / 1e-6)
    expected_hz = math.sqrt(level**-2 - 1) / (2 * math.pi * 1e-6)
    assert profile.coherence_bandwidth_hz(level) == pytest.approx(expected_hz, rel=1e-5)


@pytest.mark.parametrize("name", ["pedestrian_b", "vehicular_a", "vehicular_b"])
def test_the_coherence_bandwidth_is_the_first_crossing(name):
    profile = TappedDelayLine.named(name).profile
    separation_hz = np.arange(100_000) * 100.0
    first = np.flatnonzero(abs(profile.frequency_correlation(separation_hz)) <= 0.5)[0]
    assert separation_hz[first - 1] < profile.coherence_bandwidth_hz() <= separation_hz[first]


def test_a_dominant_tap_stays_coherent():
    assert DelayProfile([1e-6], [-80]).coherence_bandwidth_hz() == math.inf
    assert DelayProfile([0, 1e-6], [0, -10]).coherence_bandwidth_hz() == math.inf


def test_a_profile_is_sorted_cut_and_binned():
    profile = DelayProfile([31e-9, 10e-9, 29e-9, 90e-9], [-3, 0, -3, -40])
    coarse = profile.strongest(30).binned(10e-9)
    assert coarse.delay_s == pytest.approx([10e-9, 30e-9])
    assert coarse.power_db == pytest.approx([0, 0.0103], abs=1e-4)
    assert coarse.mean_excess_delay_s * 1e9 == pytest.approx(10, abs=0.02)


@pytest.mark.parametrize(
    ("spectrum", "theory"),
    [("jakes", lambda x: special.j0(2 * np.pi * x)), ("flat", lambda x: np.sinc(2 * x))],
)
def test_the_autocorrelation_of_one_series(spectrum, theory):
    gain = fading(TIME_S * 10, max_doppler_hz=DOPPLER_HZ, seed=1, spectrum=spectrum)
    lags = np.arange(0, 100, 3)
    found = [np.vdot(gain[:-100], gain[lag : lag - 100]) / (gain.size - 100) for lag in lags]
    assert found == pytest.approx(theory(lags / 20), abs=0.01)


@pytest.mark.parametrize("level_db", [-10, -3, 3])
@pytest.mark.parametrize(("spectrum", "k"), [("jakes", 0), ("flat", 0), ("jakes", 2)])
def test_the_level_crossing_rate_and_the_time_in_fades(spectrum, k, level_db):
    options = {"k_factor_db": 10 * math.log10(k), "steady_doppler": 0} if k else {}
    gain = fading(TIME_S * 2, max_doppler_hz=DOPPLER_HZ, seed=2, spectrum=spectrum, **options)
    rho = 10 ** (level_db / 20)
    below = abs(gain) < rho
    # Rice's rate. A flat spectrum has 2/3 of the mean square Doppler shift of Jakes's.
    rate_hz = DOPPLER_HZ * math.sqrt(2 * math.pi * (k + 1) * (2 / 3 if spectrum == "flat" else 1))
    rate_hz *= rho * math.exp(-k - (k + 1) * rho**2) * special.i0(2 * rho * math.sqrt(k * k + k))
    expected = rate_hz * 2 * TIME_S[-1]
    assert np.sum(below[:-1] & ~below[1:]) == pytest.approx(expected, abs=4 * math.sqrt(expected))
    scale = math.sqrt(0.5 / (k + 1))
    assert below.mean() == pytest.approx(stats.rice.cdf(rho, math.sqrt(2 * k), 0, scale), abs=0.015)


def test_seeds_give_independent_rayleigh_samples():
    gain = np.array([fading(0, max_doppler_hz=0, seed=seed) for seed in range(2000)])
    assert stats.kstest(abs(gain) ** 2, "expon").pvalue > 0.01


def test_a_seed_fixes_one_function_of_time():
    whole = fading(TIME_S[:5000], max_doppler_hz=DOPPLER_HZ, seed=3)
    some = np.array([[4999, 7], [0, 1234]])
    assert fading(TIME_S[some], max_doppler_hz=DOPPLER_HZ, seed=3) == pytest.approx(whole[some])


def test_the_taps_of_a_line_are_independent_and_keep_their_powers():
    line = TappedDelayLine.named("tdl_d", delay_spread_s=1e-7)
    channel = pickle.loads(pickle.dumps(line.channel(max_doppler_hz=DOPPLER_HZ, seed=4)))
    time_s = np.arange(100_000) * 0.4 / DOPPLER_HZ
    delay_s, taps = channel.taps(time_s)
    assert delay_s.tolist() == line.profile.delay_s.tolist()
    scaled = taps / np.sqrt(line.profile.share)
    assert scaled.T.conj() @ scaled / len(taps) == pytest.approx(np.eye(13), abs=0.04)
    steady = abs(np.mean(scaled[:, 0] * np.exp(-2j * np.pi * 0.7 * DOPPLER_HZ * time_s))) ** 2
    assert steady == pytest.approx(1 / (1 + 10**-1.33), abs=0.01)
    assert channel.mean_loss_db == pytest.approx(0, abs=1e-12)


def test_the_impulse_response_transforms_to_the_frequency_response():
    channel = TappedDelayLine.named("vehicular_a").channel(max_doppler_hz=100, seed=5)
    offset_hz, time_s = np.linspace(-5e6, 5e6, 21), [0, 0.01]
    delay_s, taps = channel.impulse_response(30.72e6, time_s)
    response = channel.frequency_response(offset_hz, time_s)
    transform = taps @ np.exp(-2j * np.pi * np.outer(delay_s, offset_hz))
    assert transform == pytest.approx(response, abs=0.02)
    assert channel.frequency_response(offset_hz, 0.01) == pytest.approx(response[1])


def test_traced_paths_give_delays_and_angles():
    channel = Channel.from_paths(wall_paths())
    direct, echo = 1 / 40**2, 0.25 / 50**2
    spread_s = 10 / C * math.sqrt(direct * echo) / (direct + echo)
    assert channel.profile.rms_delay_spread_s == pytest.approx(spread_s, abs=0)
    mean = (direct + echo * complex(0.8, 0.6)) / (direct + echo)
    assert channel.mean_angle_deg("departure_azimuth") == pytest.approx(np.angle(mean, deg=True))
    assert channel.mean_angle_deg("arrival_azimuth") == pytest.approx(
        180 - np.angle(mean, deg=True)
    )
    spread_deg = math.degrees(math.sqrt(-2 * math.log(abs(mean))))
    assert channel.angle_spread_deg("arrival_azimuth") == pytest.approx(spread_deg)
    assert channel.angle_spread_deg("arrival_elevation") == pytest.approx(0, abs=1e-5)


def test_doppler_and_offset_agree_with_tracing_again():
    velocity = np.array([3.0, -20.0, 0.0])
    channel = Channel.from_paths(wall_paths(), rx_velocity_m_per_s=velocity)
    moved = Channel.from_paths(wall_paths(np.array([0, 40, 2]) + velocity * 1e-3))
    assert channel.frequency_response(0, 1e-3) == pytest.approx(
        moved.frequency_response(), rel=2e-3
    )
    tuned = Channel.from_paths(wall_paths(frequency_hz=2.002e9))
    assert channel.frequency_response(2e6) == pytest.approx(tuned.frequency_response(), rel=2e-3)
    towards = Channel.from_paths(wall_paths(), tx_velocity_m_per_s=(0, 10, 0))
    greatest_hz = pc.channel.max_doppler_hz(speed_m_per_s=10, frequency_hz=2e9)
    assert towards.doppler_hz == pytest.approx([greatest_hz, 0.8 * greatest_hz])


def test_the_doppler_spread_of_the_two_spectra():
    for name, share in ("vehicular_a", 1 / 2), ("indoor_a", 1 / 3):
        channel = TappedDelayLine.named(name).channel(max_doppler_hz=100, seed=6)
        assert channel.rms_doppler_spread_hz == pytest.approx(100 * math.sqrt(share), rel=1e-3)


def test_a_channel_without_power():
    for channel in Channel.from_paths(wall_paths(), rx_polarization="horizontal"), Channel([], []):
        assert channel.mean_loss_db == math.inf
        assert not channel.frequency_response([0, 1e6]).any()
        assert not channel.impulse_response(1e6)[1].any()
        with pytest.raises(pc.InputError, match="path that carries power"):
            _ = channel.profile


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: TappedDelayLine.named("vehiculr_a"), "Did you mean 'vehicular_a'"),
        (lambda: TappedDelayLine.named("tdl_a"), "needs delay_spread_s"),
        (lambda: TappedDelayLine.named("tdl_a", delay_spread_s=100), "100 ns is 100e-9"),
        (lambda: TappedDelayLine.named("indoor_a", delay_spread_s=1e-7), "fixed delays"),
        (lambda: DelayProfile([0, -1], [0, 0]), r"delay_s\[1\] is -1"),
        (lambda: DelayProfile([0, 1], [0]), "one length"),
        (lambda: DelayProfile([0], [0]).coherence_bandwidth_hz(50), "between 0 and 1"),
        (lambda: fading(0, max_doppler_hz=1, seed=None), "seed must be"),
        (lambda: fading([np.nan], max_doppler_hz=1, seed=0), r"time_s\[0\] is nan"),
        (lambda: fading(0, max_doppler_hz=1, seed=0, spectrum="pink"), "jakes, flat"),
        (lambda: Channel([0, 1], [1, 1]).impulse_response(1e12), "the limit is"),
        (lambda: Channel([0], [1]).angle_spread_deg("arrival_azimuth"), "traced paths"),
        (lambda: Channel.from_paths(wall_paths(), rx_velocity_m_per_s=30), "three numbers"),
        (lambda: Channel.from_paths([wall_paths()]), "one link"),
    ],
)
def test_bad_input(call, message):
    with pytest.raises(pc.InputError, match=message):
        call()


@pytest.mark.parametrize("polarization", ["vertical", "horizontal"])
def test_a_traced_channel_has_the_tracers_losses(polarization):
    scene = pc.Scene.load(Path(__file__).parents[1] / "examples/buildings/town.geojson")
    ends = {"tx_position_m": (0, -40, 10), "rx_position_m": (0, 30, 1.5)}
    link = pc.model("ray_tracing", scene=scene, frequency_hz=3.5e9, polarization=polarization)
    channel = Channel.from_paths(
        link.paths(**ends), tx_polarization=polarization, rx_polarization=polarization
    )
    assert channel.mean_loss_db == pytest.approx(link.loss_db(**ends))
    coherent_db = -20 * math.log10(abs(channel.frequency_response()))
    assert coherent_db == pytest.approx(link.loss_db(**ends, coherent=True))
