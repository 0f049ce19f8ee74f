"""A drop in plain Python, one user and one link at a time, with the engine's random words.

It takes each user's position from the engine. Losses come from the models' references and gains
from `Antenna.gain_dbi`, all in double precision.
"""

import cmath
import math
from statistics import NormalDist

from propcore.core._reference import reference

USER_CLASS, FLOOR, DEPTH, USER_SPREAD, USER_PARAMETER = 2, 3, 4, 5, 6
SITE_COUNT, SITE_POSITION, LINK, LINK_PARAMETER, COMMON_SHADOW, FADING = 7, 8, 9, 10, 13, 32
WORD = 0xFFFFFFFF


def threefry(key, counter):
    keys = [*key, 0x1BD11BDA ^ key[0] ^ key[1]]
    a, b = (counter[0] + keys[0]) & WORD, (counter[1] + keys[1]) & WORD
    for step in range(20):
        turn = (13, 15, 26, 6, 17, 29, 16, 24)[step % 8]
        a = (a + b) & WORD
        b = ((b << turn | b >> (32 - turn)) & WORD) ^ a
        if step % 4 == 3:
            n = step // 4 + 1
            a, b = (a + keys[n % 3]) & WORD, (b + keys[(n + 1) % 3] + n) & WORD
    return a, b


def uniform(word):
    return (word + 0.5) / 2**32


def normal(word):
    z = -NormalDist().inv_cdf(uniform(word & 0x7FFFFFFF))
    return -z if word >> 31 else z


class Drop:
    def __init__(self, study):
        self.network = study._compiled.network
        self.scenario = self.network.scenario

    def words(self, counter, site, purpose):
        key = threefry((self.scenario.seed & WORD, self.scenario.seed >> 32), (site, purpose))
        return threefry(key, (counter & WORD, counter >> 32))

    def describe(self, sample):
        """Return the user's height, depth indoors (None outside) and own loss."""
        users, frequency_hz = self.scenario.users, self.scenario.radio.frequency_hz
        choice = uniform(self.words(sample, 0, USER_CLASS)[0])
        spread = normal(self.words(sample, 0, USER_SPREAD)[0])
        for entry, share in self.network.entries:
            choice -= share * users.indoor.share
            if choice < 0:
                least, most = users.indoor.floors
                first, second = map(uniform, self.words(sample, 0, FLOOR))
                floor = int(second * (least + int(first * (most - least + 1))))
                depth_m = users.indoor.depth_m * uniform(min(self.words(sample, 0, DEPTH)))
                given = {"frequency_hz": frequency_hz, "indoor_distance_m": depth_m}
                loss_db = entry.reference_loss_db(**given) + spread * reference(
                    entry, "sigma_db", given
                )
                return users.height_m + floor * users.indoor.floor_height_m, depth_m, loss_db
        in_car = users.car and choice < users.car.share
        return (
            users.height_m,
            None,
            users.car.loss_db + spread * users.car.sigma_db if in_car else 0,
        )

    def sites(self, sample):
        """Yield each site's group, model, number, position and first sector."""
        first_sector = 0
        drop = sample // self.scenario.users_per_drop
        for index, (group, model) in enumerate(
            zip(self.network.groups, self.network.models, strict=True)
        ):
            number = index << 24
            if group.poisson:
                left, mean, k = (
                    uniform(self.words(drop, number, SITE_COUNT)[0]),
                    group.mean_site_count,
                    0,
                )
                while (left := left - mean**k * math.exp(-mean) / math.factorial(k)) > 0:
                    reach, turn = self.words(drop, number + k, SITE_POSITION)
                    place = group.poisson.radius_m * math.sqrt(uniform(reach)) * 1j
                    place *= cmath.exp(-2j * math.pi * turn / 2**32)
                    yield group, model, number + k, group.sites[0], place, first_sector
                    k += 1
                first_sector += len(group.sites[0].sectors)
                continue
            for k, site in enumerate(group.sites):
                yield group, model, number + k, site, complex(site.x_m, site.y_m), first_sector
                first_sector += len(site.sectors)

    def link_db(self, sample, number, model, ground_m, mast_m, height_m, depth_m):
        shadowing, indoor = self.scenario.shadowing, self.scenario.users.indoor
        slant = model.info.distance == "slant"
        given = {
            "distance_m": math.hypot(ground_m, mast_m - height_m) if slant else ground_m,
            "frequency_hz": self.scenario.radio.frequency_hz,
            "tx_height_m": mast_m,
            "rx_height_m": height_m,
        }
        state, shadow = self.words(sample, number, LINK)
        if model.info.has_los_probability:
            outdoors = given | {"distance_m": ground_m - (depth_m or 0)}
            given["los"] = uniform(state) < reference(model, "los_probability", outdoors)
        if model.parameters.get("environment") == "uma" and height_m > 13:
            c = (
                1.25
                * ((height_m - 13) / 10) ** 1.5
                * (ground_m / 100) ** 3
                * math.exp(-ground_m / 150)
            )
            beyond = uniform(self.words(sample, number, LINK_PARAMETER)[0]) - 1 / (1 + c)
            heights_m = range(12, int(height_m - 1.5) + 1, 3)
            if beyond > 0:
                given["environment_height_m"] = heights_m[
                    int(beyond * (1 + c) / c * len(heights_m))
                ]
        sigma_db = shadowing.sigma_db
        if depth_m is not None and indoor.sigma_db is not None:
            sigma_db = indoor.sigma_db
        elif sigma_db == "model":
            sigma_db = model.sigma_db(**given) if model.info.has_sigma else 0
        rho = shadowing.site_correlation
        z = math.sqrt(1 - rho) * normal(shadow)
        z += math.sqrt(rho) * normal(self.words(sample, 0, COMMON_SHADOW)[0])
        return model.reference_loss_db(**given) + sigma_db * z

    def fade(self, sample, number, place):
        fading = self.scenario.fading
        first, second = self.words(sample, number, FADING + place)
        if fading.kind == "rayleigh":
            return -math.log(uniform(first))
        if fading.kind == "rician":
            k = 10 ** (fading.k_factor_db / 10)
            return abs(
                math.sqrt(k) + complex(normal(first), normal(second)) / math.sqrt(2)
            ) ** 2 / (k + 1)
        return 1

    def user(self, sample, x_m, y_m):
        height_m, depth_m, own_db = self.describe(sample)
        shift = max((complex(*group.wrap_m) for group in self.network.groups), key=abs)
        images = [0, *(shift * cmath.exp(1j * math.pi * k / 3) for k in range(6))]
        links, nearest_m = [], math.inf
        for group, model, number, site, place, first_sector in self.sites(sample):
            offset = min((complex(x_m, y_m) - place - image for image in images), key=abs)
            nearest_m = min(nearest_m, abs(offset) - (depth_m or 0))
            loss_db = own_db + self.link_db(
                sample, number, model, abs(offset), site.height_m, height_m, depth_m
            )
            bearing_deg = math.degrees(math.atan2(offset.real, offset.imag)) - site.north_deg
            rise_deg = math.degrees(math.atan2(height_m - site.height_m, abs(offset)))
            for k, sector in enumerate(site.sectors):
                gain_db = self.scenario.users.antenna_gain_dbi - sector.cable_loss_db - loss_db
                gain_db += sector.antenna.gain_dbi(
                    bearing_deg - sector.azimuth_deg,
                    rise_deg,
                    downtilt_deg=sector.downtilt_deg,
                    electrical_tilt_deg=sector.electrical_tilt_deg,
                    elements=group.elements,
                )
                mean_mw = 10 ** ((sector.power_dbm + gain_db) / 10)
                faded_mw = mean_mw * self.fade(sample, number, k)
                links.append(
                    (mean_mw, faded_mw, gain_db, sector.channel, group.load, first_sector + k)
                )
        *others, (_, signal_mw, gain_db, channel, _, sector) = sorted(links)
        interference_mw = sum(link[1] * link[4] for link in others if link[3] == channel)
        radio = self.scenario.radio
        noise_mw = 10 ** ((-174 + radio.noise_figure_db) / 10) * radio.bandwidth_hz
        return {
            "height_m": height_m,
            "indoor": depth_m is not None,
            "sector": sector,
            "coupling_gain_db": gain_db,
            "power_dbm": 10 * math.log10(signal_mw),
            "sinr_db": 10 * math.log10(signal_mw / (interference_mw + noise_mw)),
            "sir_db": 10 * math.log10(signal_mw / interference_mw) if interference_mw else math.inf,
        }, nearest_m
