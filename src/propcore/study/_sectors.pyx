"""Antenna gains, fast fading, and the running sums of signal and interference."""

from libc.stdint cimport int32_t
from libc.string cimport memcpy, memset

from propcore.channel._draws cimport draw_words, rayleigh_power, rician_power, tabulated_power
from propcore.native.abi cimport whole_lanes
from propcore.native.maths cimport INFINITY, cos, radians, sin
from propcore.native.maths32 cimport (
    atan2_degf,
    atan_degf,
    copysignf,
    exp2f,
    f32,
    fabsf,
    log2f,
    maxf,
    minf,
    nearestf,
    sin_half_turnsf,
    sqrtf,
)
from propcore.study._block cimport (
    CUTS,
    ELEMENT,
    FADING,
    GRID,
    ISOTROPIC,
    NO_FADING,
    RAYLEIGH,
    RICIAN,
    ROW,
    Block,
    Channel,
    Network,
    Sector,
    Site,
    Workspace,
    stream,
)


cdef inline float to_db(float ratio) noexcept nogil:
    return f32(3.010299956639812) * log2f(ratio)


cdef inline float from_db(float level_db) noexcept nogil:
    return exp2f(minf(level_db * f32(0.33219280948873625), f32(120.0)))


# propcore: vector
cdef void find_bearings(Block *block) noexcept nogil:
    cdef size_t i
    for i in range(whole_lanes(block.padded)):
        block.bearing_deg[i] = atan2_degf(block.east_m[i], block.north_m[i])
    for i in range(whole_lanes(block.padded)):
        block.rise_deg[i] = atan2_degf(block.up_m[i], block.ground_m[i])


# propcore: vector
cdef void find_slants(Block *block) noexcept nogil:
    cdef size_t i
    for i in range(whole_lanes(block.padded)):
        block.slant_m[i] = sqrtf(
            block.ground_m[i] * block.ground_m[i] + block.up_m[i] * block.up_m[i]
        )


# propcore: vector
cdef void turn(Block *block, float azimuth_deg) noexcept nogil:
    cdef float off_deg
    cdef size_t i
    for i in range(whole_lanes(block.padded)):
        off_deg = block.bearing_deg[i] - azimuth_deg
        block.azimuth_deg[i] = off_deg - f32(360.0) * nearestf(off_deg * f32(1.0 / 360.0))
        block.elevation_deg[i] = block.rise_deg[i]


# propcore: vector
cdef void turn_and_tilt(Block *block, double azimuth_deg, double downtilt_deg) noexcept nogil:
    """Rotate each direction into the antenna's own frame (TR 38.901, 7.1.3)."""
    cdef float east = sin(radians(azimuth_deg)), north = cos(radians(azimuth_deg))
    cdef float down = sin(radians(downtilt_deg)), level = cos(radians(downtilt_deg))
    cdef float ahead_m, right_m, forward_m, above_m, flat_m, off_deg, behind_deg
    cdef size_t i
    # The tangents of half the angles lie within ±1, so their arctangents need no octants.
    for i in range(whole_lanes(block.padded)):
        ahead_m = block.east_m[i] * east + block.north_m[i] * north
        right_m = block.east_m[i] * north - block.north_m[i] * east
        forward_m = ahead_m * level - block.up_m[i] * down
        above_m = ahead_m * down + block.up_m[i] * level
        flat_m = sqrtf(forward_m * forward_m + (right_m * right_m + f32(1e-30)))
        block.azimuth_deg[i] = right_m / (flat_m + fabsf(forward_m))
        block.elevation_deg[i] = above_m / (flat_m + block.slant_m[i])
        block.gain_db[i] = forward_m
    # Short loops overlap in the processor better than one long one.
    for i in range(whole_lanes(block.padded)):
        off_deg = atan_degf(block.azimuth_deg[i], 2.0)
        behind_deg = copysignf(f32(180.0), off_deg) - off_deg
        block.azimuth_deg[i] = behind_deg if block.gain_db[i] < f32(0.0) else off_deg
    for i in range(whole_lanes(block.padded)):
        block.elevation_deg[i] = atan_degf(block.elevation_deg[i], 2.0)


cdef inline float shifted(float elevation_deg, float shift_deg) noexcept nogil:
    return minf(maxf(elevation_deg + shift_deg, f32(-90.0)), f32(90.0))


# propcore: vector
cdef void element_gain(
    Block *block, float horizontal, float vertical, float floor_db, float shift_deg
) noexcept nogil:
    cdef float azimuth_deg, elevation_deg
    cdef size_t i
    for i in range(whole_lanes(block.padded)):
        azimuth_deg = block.azimuth_deg[i]
        elevation_deg = shifted(block.elevation_deg[i], shift_deg)
        block.gain_db[i] = -minf(
            horizontal * azimuth_deg * azimuth_deg + vertical * elevation_deg * elevation_deg,
            floor_db,
        )


cdef inline float look_up(const float *table, int32_t start, float place) noexcept nogil:
    """Tables end with a spare value, so the last place has a neighbour."""
    cdef int32_t below = <int32_t>place
    cdef float low = table[start + below]
    return low + (place - <float>below) * (table[start + below + 1] - low)


# propcore: vector
cdef void cuts_gain(
    Block *block, const float *tables, const Sector *sector, float shift_deg
) noexcept nogil:
    cdef Sector own = sector[0]
    cdef float gain_db[ROW]  # A table could overlap the block for all the compiler knows.
    cdef size_t i
    for i in range(whole_lanes(block.padded)):
        gain_db[i] = -look_up(
            tables, own.horizontal_start,
            (block.azimuth_deg[i] + f32(180.0)) * own.horizontal_scale,
        ) - look_up(
            tables, own.vertical_start,
            (shifted(block.elevation_deg[i], shift_deg) + f32(90.0)) * own.vertical_scale,
        )
    memcpy(block.gain_db, gain_db, block.padded * sizeof(float))


# propcore: vector
cdef void grid_gain(
    Block *block, const float *tables, const Sector *sector, float shift_deg
) noexcept nogil:
    cdef Sector own = sector[0]
    cdef float gain_db[ROW]
    cdef float across, up, low
    cdef int32_t row
    cdef size_t i
    for i in range(whole_lanes(block.padded)):
        across = (block.azimuth_deg[i] + f32(180.0)) * own.horizontal_scale
        up = (shifted(block.elevation_deg[i], shift_deg) + f32(90.0)) * own.vertical_scale
        row = own.horizontal_start + <int32_t>up * own.row_length
        low = look_up(tables, row, across)
        gain_db[i] = low + (up - <float><int32_t>up) * (
            look_up(tables, row + own.row_length, across) - low
        )
    memcpy(block.gain_db, gain_db, block.padded * sizeof(float))


# propcore: vector
cdef void column_factor(Block *block, float elements, double tilt_deg) noexcept nogil:
    """Elements half a wavelength apart, steered downwards (TR 38.901, 7.3)."""
    cdef float steering = sin(radians(tilt_deg))
    cdef float half_turns, ratio
    cdef size_t i
    for i in range(whole_lanes(block.padded)):
        half_turns = fabsf(sin_half_turnsf(block.elevation_deg[i] * f32(1.0 / 180.0)) + steering)
        # The factor is even about 0 and 1, where it has its limit.
        block.column_db[i] = maxf(
            f32(0.5) * minf(half_turns, f32(2.0) - half_turns), f32(1e-7)
        )
    for i in range(whole_lanes(block.padded)):
        ratio = sin_half_turnsf(elements * block.column_db[i]) / sin_half_turnsf(block.column_db[i])
        block.column_db[i] = to_db(maxf(ratio * ratio * (f32(1.0) / elements), f32(1e-10)))


# propcore: vector
cdef void add_column(Block *block) noexcept nogil:
    cdef size_t i
    for i in range(whole_lanes(block.padded)):
        block.gain_db[i] += block.column_db[i]


cdef void find_gain(const Network *network, const Sector *sector, Block *block) noexcept nogil:
    """Set the gain relative to the sector's own `gain_db`."""
    cdef float shift_deg = sector.electrical_tilt_deg if sector.elements == 1 else 0
    if sector.downtilt_deg != 0:
        turn_and_tilt(block, sector.azimuth_deg, sector.downtilt_deg)
    elif is_directional(sector):
        turn(block, sector.azimuth_deg)
    if sector.pattern == ELEMENT:
        element_gain(
            block, sector.horizontal_scale, sector.vertical_scale, sector.floor_db, shift_deg
        )
    elif sector.pattern == CUTS:
        cuts_gain(block, network.tables, sector, shift_deg)
    elif sector.pattern == GRID:
        grid_gain(block, network.tables, sector, shift_deg)
    else:
        memset(block.gain_db, 0, block.padded * sizeof(float))
    if sector.elements > 1:
        if not sector.same_column:
            column_factor(block, sector.elements, sector.electrical_tilt_deg)
        add_column(block)


cdef inline bint is_directional(const Sector *sector) noexcept nogil:
    return sector.pattern != ISOTROPIC or sector.elements > 1


cdef void draw_fading(
    const Network *network, const Site *site, int place, Block *block
) noexcept nogil:
    draw_words(
        block.padded, stream(network, site.number, FADING + place),
        block.sample_low, block.sample_high, block.first, block.second
    )
    if network.settings.fading == RAYLEIGH:
        rayleigh_power(block.padded, block.first, block.fade)
    elif network.settings.fading == RICIAN:
        rician_power(
            block.padded, block.first, block.second, network.settings.steady_share, block.fade
        )
    else:
        tabulated_power(
            block.padded, block.first, network.tables + network.settings.nakagami_start, block.fade
        )


cdef inline void admit(
    Channel *channel, size_t i, int32_t sector, float level_db, float interference
) noexcept nogil:
    # The loser joins the sum. Subtracting the best from a total would cancel in a float.
    cdef float best_db = channel.best_db[i], displaced = channel.best_interference[i]
    cdef int32_t best_sector = channel.best_sector[i]
    channel.interference[i] += displaced if level_db > best_db else interference
    channel.best_interference[i] = interference if level_db > best_db else displaced
    channel.best_sector[i] = sector if level_db > best_db else best_sector
    channel.best_db[i] = maxf(level_db, best_db)


# propcore: vector
cdef void add_steady(
    const Block *block, Channel *channel, int32_t sector, float offset_db, float load
) noexcept nogil:
    cdef float level_db
    cdef size_t i
    for i in range(whole_lanes(block.padded)):
        level_db = (offset_db + block.gain_db[i]) - block.loss_db[i]
        admit(channel, i, sector, level_db, load * from_db(level_db))


# propcore: vector
cdef void add_faded(
    const Block *block, Channel *channel, int32_t sector, float offset_db, float load
) noexcept nogil:
    cdef float level_db, fade, best_fade
    cdef size_t i
    for i in range(whole_lanes(block.padded)):
        level_db = (offset_db + block.gain_db[i]) - block.loss_db[i]
        fade = block.fade[i]
        best_fade = channel.best_fade[i]
        channel.best_fade[i] = fade if level_db > channel.best_db[i] else best_fade
        admit(channel, i, sector, level_db, load * fade * from_db(level_db))


cdef void add_sectors(const Network *network, const Site *site, Workspace *work) noexcept nogil:
    """Add a site's sectors to the sums, once `loss_db` holds its links."""
    cdef Block *block = work.block
    cdef const Sector *sector
    cdef bint has_bearings = False, has_slants = False
    cdef float offset_db
    cdef int place, index
    for place in range(site.sector_count):
        index = site.first_sector + place
        sector = &network.sectors[index]
        if is_directional(sector) and sector.downtilt_deg == 0 and not has_bearings:
            find_bearings(block)
            has_bearings = True
        if sector.downtilt_deg != 0 and not has_slants:
            find_slants(block)
            has_slants = True
        find_gain(network, sector, block)
        offset_db = sector.power_dbm + sector.gain_db + f32(100.0)
        if network.settings.fading == NO_FADING:
            add_steady(block, &work.channels[sector.channel], index, offset_db, sector.load)
        else:
            draw_fading(network, site, place, block)
            add_faded(block, &work.channels[sector.channel], index, offset_db, sector.load)


cdef void clear_channels(const Network *network, Workspace *work) noexcept nogil:
    cdef Channel *channel
    cdef size_t i
    cdef int c
    for c in range(network.settings.channel_count):
        channel = &work.channels[c]
        for i in range(work.block.padded):
            channel.best_db[i] = -INFINITY
            channel.best_fade[i] = 1
            channel.best_interference[i] = 0
            channel.interference[i] = 0
            channel.best_sector[i] = -1


# propcore: vector
cdef void find_ratios(Block *block, const Channel *channel, float noise) noexcept nogil:
    cdef float signal_db, interference, sir_db
    cdef size_t i
    for i in range(whole_lanes(block.padded)):
        signal_db = channel.best_db[i] + to_db(maxf(channel.best_fade[i], f32(1e-30)))
        interference = channel.interference[i]
        sir_db = signal_db - to_db(interference)
        block.power_dbm[i] = signal_db - f32(100.0)
        block.sinr_db[i] = signal_db - to_db(interference + noise)
        block.sir_db[i] = sir_db if interference > f32(2e-38) else f32(INFINITY)


cdef void settle_channels(const Network *network, Workspace *work) noexcept nogil:
    """Give each user the strongest sector of any channel, leaving it in the first channel."""
    cdef Block *block = work.block
    cdef Channel *best = work.channels
    cdef const Channel *other
    cdef size_t i
    cdef int c
    for c in range(1, network.settings.channel_count):
        other = &work.channels[c]
        for i in range(block.count):
            if other.best_db[i] > best.best_db[i]:
                best.best_db[i] = other.best_db[i]
                best.best_fade[i] = other.best_fade[i]
                best.interference[i] = other.interference[i]
                best.best_sector[i] = other.best_sector[i]
    find_ratios(block, best, from_db(network.settings.noise_dbm + f32(100.0)))
    for i in range(block.count):
        if best.best_sector[i] < 0:  # A Poisson drop without sites.
            block.coupling_db[i] = -INFINITY
            block.sir_db[i] = -INFINITY
        else:
            block.coupling_db[i] = (
                best.best_db[i] - f32(100.0) - network.sectors[best.best_sector[i]].power_dbm
            )
