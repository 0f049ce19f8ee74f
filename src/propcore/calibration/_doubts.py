"""Signs that readings are not what they are said to be. A fit would hide each in its offset."""

from collections.abc import Iterator

import numpy as np

from propcore.calibration._likelihood import Floats, Mask

MOST_EXAMINED = 20_000
# Without a frequency, any between these may be meant.
_USUAL_BAND_HZ = 3e6, 100e9
_FREE_SPACE_AT_1_M_1_HZ_DB = -147.55
_MOST_BELOW_FREE_SPACE_DB = 15
_MOST_ABOVE_FREE_SPACE_DB, _SHORT_M = 55, 30
_SLOPES_DB = -10, 150


def doubts(
    loss_db: Floats, heard: Mask, distance_m: Floats, frequency_hz: Floats | float | None
) -> Iterator[str]:
    """Yield what is unlikely about the losses of whole links."""
    if heard.all():
        yield from _floor(loss_db)
    loss_db, decades = loss_db[heard], np.log10(distance_m[heard])
    if len(loss_db) < 10:
        return
    below_db, above_db = (
        np.median(loss_db - 20 * (decades + np.log10(np.broadcast_to(hz, heard.shape)[heard])))
        - _FREE_SPACE_AT_1_M_1_HZ_DB
        for hz in (_USUAL_BAND_HZ if frequency_hz is None else [frequency_hz] * 2)
    )
    advice = "check the units of the distance and the frequency, and the transmitted power"
    if below_db < -_MOST_BELOW_FREE_SPACE_DB:
        yield f"most losses are over {-below_db:.0f} dB less than in free space; {advice}"
    if above_db > _MOST_ABOVE_FREE_SPACE_DB and (middle_m := 10 ** np.median(decades)) < _SHORT_M:
        yield (
            f"at about {middle_m:.2g} m, most losses are over {above_db:.0f} dB more than in "
            f"free space; {advice}"
        )
    yield from _slope(loss_db, decades)


def _floor(loss_db: Floats) -> Iterator[str]:
    values_db, counts = np.unique(loss_db, return_counts=True)
    if len(counts) > 10 and counts[-1] >= max(10, 0.01 * len(loss_db), 4 * counts[-6:-1].max()):
        yield (
            f"{counts[-1] / len(loss_db):.0%} of the readings have the greatest loss, "
            f"{values_db[-1]:g} dB. If that is the receiver's limit, it flattens the slope: "
            "give the sensitivity or the maximum loss"
        )


def _slope(loss_db: Floats, decades: Floats) -> Iterator[str]:
    x, y = decades - decades.mean(), loss_db - loss_db.mean()
    if (spread := np.sum(x * x)) < 1e-12:
        return
    slope_db = np.sum(x * y) / spread
    doubt_db = 4 * np.sqrt(np.sum((y - slope_db * x) ** 2) / (len(x) - 2) / spread)
    if slope_db + doubt_db < _SLOPES_DB[0]:
        yield f"the loss falls with distance, by {-slope_db:.0f} dB a decade; is it a signal level?"
    if slope_db - doubt_db > _SLOPES_DB[1]:
        yield f"the loss grows by {slope_db:.0f} dB a decade of distance; are the columns right?"
