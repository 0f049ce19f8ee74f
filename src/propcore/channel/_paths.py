"""`Paths`, the rays of one link."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray


@dataclass(frozen=True, eq=False, repr=False, slots=True)
class Paths:
    """The paths from one transmitter to one receiver at one frequency, earliest first.

    With the time factor exp(+jωt), the link's response is Σ gain · exp(−j2πf · delay_s).
    Azimuths are clockwise from north (+y), and elevations above the horizon. The angles of
    arrival point from the receiver towards where the wave comes from.

    Attributes
    ----------
    interactions : (n,) array of str
        From the transmitter on: R a reflection, T a transmission, D a diffraction; "" is direct.
    points_m : (n, depth, 3) array
        Where each interaction happens, and NaN after a path's last.
    delay_s : (n,) array
    gain : (n, 2, 2) complex array
        By the receiver's and then the transmitter's polarization, vertical first. It holds the
        spreading and the antennas' gains, but not the phase of the delay. A direct path between
        isotropic antennas has diag(1, −1) · λ/(4πd).
    """

    frequency_hz: float
    tx_position_m: NDArray[np.float64]
    rx_position_m: NDArray[np.float64]
    interactions: NDArray[np.str_]
    points_m: NDArray[np.float64]
    delay_s: NDArray[np.float64]
    gain: NDArray[np.complex128]

    @property
    def count(self) -> int:
        """The number of paths."""
        return len(self.delay_s)

    def vertices_m(self, path: int) -> NDArray[np.float64]:
        """Return one path's corners, from the transmitter to the receiver."""
        between = self.points_m[path, : len(self.interactions[path])]
        return np.vstack([self.tx_position_m, between, self.rx_position_m])

    @property
    def departure(self) -> NDArray[np.float64]:
        """The unit vector along which each path leaves the transmitter."""
        return self._towards(np.zeros(self.count, np.intp), self.tx_position_m, self.rx_position_m)

    @property
    def arrival(self) -> NDArray[np.float64]:
        """The unit vector from the receiver back along each path."""
        last = np.char.str_len(self.interactions) - 1
        return self._towards(last, self.rx_position_m, self.tx_position_m)

    @property
    def departure_azimuth_deg(self) -> NDArray[np.float64]:
        """From 0 to 360."""
        return _azimuth_deg(self.departure)

    @property
    def departure_elevation_deg(self) -> NDArray[np.float64]:
        """From -90 to 90."""
        return _elevation_deg(self.departure)

    @property
    def arrival_azimuth_deg(self) -> NDArray[np.float64]:
        """From 0 to 360."""
        return _azimuth_deg(self.arrival)

    @property
    def arrival_elevation_deg(self) -> NDArray[np.float64]:
        """From -90 to 90."""
        return _elevation_deg(self.arrival)

    def _towards(
        self, place: NDArray[np.intp], here_m: NDArray[np.float64], far_m: NDArray[np.float64]
    ) -> NDArray[np.float64]:
        targets = np.tile(far_m, (self.count, 1))
        (indirect,) = np.nonzero(self.interactions != "")
        targets[indirect] = self.points_m[indirect, place[indirect]]
        way = targets - here_m
        return np.asarray(way / np.linalg.norm(way, axis=1, keepdims=True))

    def __repr__(self) -> str:
        return f"<Paths: {self.count} to {self.rx_position_m.tolist()} at {self.frequency_hz:g} Hz>"


def _azimuth_deg(direction: NDArray[np.float64]) -> NDArray[np.float64]:
    return np.asarray(np.degrees(np.arctan2(direction[:, 0], direction[:, 1])) % 360)


def _elevation_deg(direction: NDArray[np.float64]) -> NDArray[np.float64]:
    level = np.hypot(direction[:, 0], direction[:, 1])
    return np.asarray(np.degrees(np.arctan2(direction[:, 2], level)))
