"""The loss of each link: the user's own terms, the model's, and the shadowing.

Models are reached as programs of the native engine, so none is known here by name.
"""

from libc.stdint cimport int32_t, int64_t, uint32_t, uint64_t
from libc.string cimport memset

from propcore.channel._draws cimport (
    FIELD_STEPS,
    draw_words,
    normal_to_uniform,
    sample_field,
    to_normal,
    to_uniform,
)
from propcore.native._runner cimport IMPOSSIBLE, OUTSIDE, STOP_AT_IMPOSSIBLE, run
from propcore.native.abi cimport double_bits, whole_lanes
from propcore.native.maths cimport INFINITY, maximum
from propcore.native.maths32 cimport f32, sqrtf
from propcore.native.random cimport uniform
from propcore.study._block cimport (
    COMMON_SHADOW,
    DEPTH,
    DISTANCE,
    FLOOR,
    INDOOR,
    INDOOR_DISTANCE,
    LINK,
    LINK_PARAMETER,
    LINK_UNIFORM,
    LOS_UNIFORM,
    MOST_INPUTS,
    OUTDOOR_DISTANCE,
    ROW,
    RX_HEIGHT,
    SECOND_LINK_UNIFORM,
    SHADOW_FIELD,
    STATE_FIELD,
    TERRAIN_LOSS,
    TERRAIN_OUTSIDE,
    TX_HEIGHT,
    USER_CLASS,
    USER_PARAMETER,
    USER_SPREAD,
    USER_UNIFORM,
    Block,
    Group,
    Network,
    Settings,
    Site,
    UserLoss,
    Wiring,
    Workspace,
    stream,
)
from propcore.study._relief cimport look_up_terrain

cdef enum Cells:  # The first index of `Block.cells`.
    NLOS_CELLS
    LOS_CELLS
    STATE_CELLS
    COMMON_CELLS


cdef inline void draw(
    const Network *network, Block *block, uint32_t site, uint32_t purpose
) noexcept nogil:
    draw_words(
        block.padded, stream(network, site, purpose),
        block.sample_low, block.sample_high, block.first, block.second
    )


cdef void describe_users(const Network *network, Workspace *work) noexcept nogil:
    """Draw each user's class, floor and depth indoors."""
    cdef const Settings *settings = &network.settings
    cdef Block *block = work.block
    cdef uint64_t floors
    cdef size_t i
    cdef int k
    for i in range(block.padded):
        block.height_m[i] = settings.user_height_m
    if network.class_count > 1:
        draw(network, block, 0, USER_CLASS)
        for i in range(block.padded):
            block.user_class[i] = 0
            for k in range(network.class_count - 1):
                block.user_class[i] += uniform(block.first[i]) > network.class_ends[k]
    if settings.indoor_classes == 0:
        return
    draw(network, block, 0, FLOOR)
    for i in range(block.padded):
        block.indoor[i] = block.user_class[i] < settings.indoor_classes
        floors = settings.least_floors + (
            <uint64_t>block.first[i] * (settings.most_floors - settings.least_floors + 1) >> 32
        )
        block.floors_up[i] = block.indoor[i] * <int64_t>(block.second[i] * floors >> 32)
        block.height_m[i] += block.floors_up[i] * settings.floor_height_m
    draw(network, block, 0, DEPTH)
    for i in range(block.padded):
        block.depth_m[i] = block.indoor[i] * settings.depth_m * uniform(
            block.first[i] if settings.single_depth_draw else min(block.first[i], block.second[i])
        )


cdef double *source_in(Block *block, int source) noexcept nogil:
    if source == DISTANCE:
        return block.distance_m
    if source == OUTDOOR_DISTANCE:
        return block.outdoor_distance_m
    if source == RX_HEIGHT:
        return block.height_m
    if source == INDOOR:
        return block.indoor
    if source == INDOOR_DISTANCE:
        return block.depth_m
    if source == TERRAIN_LOSS:
        return block.terrain_loss_db
    if source == TERRAIN_OUTSIDE:
        return block.terrain_outside
    if source == LOS_UNIFORM:
        return block.los_uniform
    if source < USER_UNIFORM:
        return block.link_uniform[source - LINK_UNIFORM]
    return block.user_uniform[source - USER_UNIFORM]


cdef bint takes(const Wiring *wiring, int source) noexcept nogil:
    cdef int k
    for k in range(wiring.code.input_count):
        if wiring.sources[k] == source:
            return True
    return False


cdef int run_lanes(
    const Wiring *wiring, double tx_height_m, const int32_t *lanes, size_t count, Workspace *work
) noexcept nogil:
    """Fill `results` and `flags` for the listed lanes, or for all of them if `lanes` is NULL."""
    cdef Block *block = work.block
    cdef Block *place = block if lanes == NULL else work.spare
    cdef const double *inputs[MOST_INPUTS]
    cdef double *outputs[3]
    cdef const double *whole
    cdef double *gathered
    cdef uint64_t arrays = 0
    cdef size_t i
    cdef int k, status
    for k in range(wiring.code.input_count):
        if wiring.sources[k] == TX_HEIGHT:
            inputs[k] = &tx_height_m
            continue
        arrays |= 1 << k
        inputs[k] = gathered = source_in(place, wiring.sources[k])
        if lanes != NULL:
            whole = source_in(block, wiring.sources[k])
            for i in range(count):
                gathered[i] = whole[lanes[i]]
    for k in range(3):
        outputs[k] = place.results[k]
    work.findings.outside_by_check = work.outside_by_check + wiring.first_check
    work.findings.outside_count = 0
    status = run(
        wiring.code, count, inputs, arrays, outputs, place.flags if work.wants_flags else NULL,
        STOP_AT_IMPOSSIBLE, work.scratch, work.scratch_count, &work.findings
    )
    if status > 0 and status & IMPOSSIBLE:
        i = work.findings.impossible_index
        work.failed_check = wiring.first_check + work.findings.impossible_check
        work.failed_lane = i if lanes == NULL else lanes[i]
    elif lanes != NULL:
        for k in range(wiring.code.output_count):
            for i in range(count):
                block.results[k][lanes[i]] = place.results[k][i]
        memset(block.flags, 0, block.padded)
        for i in range(count if work.wants_flags else 0):
            block.flags[lanes[i]] = place.flags[i]
    return status


cdef void find_cells(const Settings *settings, Block *block) noexcept nogil:
    """Count each user's position in the steps of each field.

    Users in different states or on different floors are independent (TR 38.901, 7.4.4), so each
    such layer reads the field far away from the others.
    """
    cdef double outdoor_m[4]
    cdef double steps_per_m
    cdef uint32_t layer
    cdef size_t i
    cdef int kind
    outdoor_m[<int>NLOS_CELLS] = outdoor_m[<int>COMMON_CELLS] = settings.decorrelation_m
    outdoor_m[<int>LOS_CELLS] = settings.los_decorrelation_m
    outdoor_m[<int>STATE_CELLS] = settings.state_decorrelation_m
    for kind in range(4):
        for i in range(block.padded):
            steps_per_m = FIELD_STEPS / outdoor_m[kind]
            layer = kind == LOS_CELLS
            if block.indoor[i] > 0:
                layer = 2 + <uint32_t>block.floors_up[i]
                if kind != STATE_CELLS:
                    steps_per_m = FIELD_STEPS / settings.indoor_decorrelation_m
            block.cells[kind][0][i] = nearest_cell(block.x_m[i] * steps_per_m) + layer * 0x9E3779B1U
            block.cells[kind][1][i] = nearest_cell(block.y_m[i] * steps_per_m)


cdef inline uint32_t nearest_cell(double steps) noexcept nogil:
    return <uint32_t>double_bits(steps + 6755399441055744.0)


cdef inline uint64_t drop_of(const Network *network, const Block *block) noexcept nogil:
    return block.first_sample // <uint64_t>network.settings.users_per_drop


cdef int find_user_terms(const Network *network, Workspace *work) noexcept nogil:
    """Set what a user's links have in common: entry and excess losses, and shared shadowing."""
    cdef const Settings *settings = &network.settings
    cdef Block *block = work.block
    cdef const UserLoss *loss
    cdef int32_t lanes[ROW]
    cdef size_t i, count
    cdef int k, status
    memset(block.user_loss_db, 0, block.padded * sizeof(float))
    memset(block.user_outside, 0, block.padded)
    for k in range(settings.user_draws):
        draw(network, block, k, USER_PARAMETER)
        to_uniform(block.padded, block.first, block.user_uniform[k])
    for k in range(network.user_loss_count):
        loss = &network.user_losses[k]
        count = 0
        for i in range(block.count):
            lanes[count] = i
            count += loss.user_class < 0 or block.user_class[i] == loss.user_class
        status = run_lanes(&loss.wiring, 0, lanes, count, work)
        if status < 0 or status & IMPOSSIBLE:
            return status
        draw(network, block, loss.stream, USER_SPREAD)
        to_normal(block.padded, block.first, block.normal)
        for i in range(count):
            block.user_loss_db[lanes[i]] += (
                block.results[0][lanes[i]] + block.results[1][lanes[i]] * block.normal[lanes[i]]
            )
            block.user_outside[lanes[i]] |= block.flags[lanes[i]]
    if settings.decorrelation_m > 0:
        find_cells(settings, block)
    if settings.site_correlation > 0 and settings.decorrelation_m > 0:
        sample_field(
            block.padded, stream(network, 0, COMMON_SHADOW), drop_of(network, block),
            block.cells[<int>COMMON_CELLS][0], block.cells[<int>COMMON_CELLS][1],
            block.common_normal
        )
    elif settings.site_correlation > 0:
        draw(network, block, 0, COMMON_SHADOW)
        to_normal(block.padded, block.first, block.common_normal)
    return 0


# propcore: vector
cdef void find_distances(Block *block, double site_height_m) noexcept nogil:
    cdef size_t i
    for i in range(whole_lanes(block.padded)):
        block.ground_m[i] = sqrtf(
            block.east_m[i] * block.east_m[i] + block.north_m[i] * block.north_m[i]
        )
        block.distance_m[i] = block.ground_m[i]
        block.up_m[i] = <float>(block.height_m[i] - site_height_m)


# propcore: vector
cdef void find_outdoor_distances(Block *block) noexcept nogil:
    cdef size_t i
    for i in range(whole_lanes(block.padded)):
        # Only a listed point can lie deeper indoors than its site is far.
        block.outdoor_distance_m[i] = maximum(block.distance_m[i] - block.depth_m[i], 1e-3)


# propcore: vector
cdef void choose_cells(Block *block) noexcept nogil:
    cdef uint32_t los
    cdef size_t i
    for i in range(whole_lanes(block.padded)):
        los = -<uint32_t><int32_t>block.results[2][i]
        block.cell_x[i] = block.cells[1][0][i] & los | block.cells[0][0][i] & ~los
        block.cell_y[i] = block.cells[1][1][i] & los | block.cells[0][1][i] & ~los


# propcore: vector
cdef void mix_common(Block *block, float correlation) noexcept nogil:
    cdef float common = sqrtf(correlation), own = sqrtf(f32(1.0) - correlation)
    cdef size_t i
    for i in range(whole_lanes(block.padded)):
        block.normal[i] = own * block.normal[i] + common * block.common_normal[i]


# propcore: vector
cdef void sum_losses(Block *block) noexcept nogil:
    cdef size_t i
    for i in range(whole_lanes(block.padded)):
        block.loss_db[i] = (
            <float>block.results[0][i] + <float>block.results[1][i] * block.normal[i]
        ) + block.user_loss_db[i]


cdef int find_losses(
    const Network *network, const Group *group, const Site *site, int index, Workspace *work
) noexcept nogil:
    """Set `loss_db` for the group's site with this index, and return the model's status."""
    cdef const Settings *settings = &network.settings
    cdef Block *block = work.block
    cdef bint correlated = settings.decorrelation_m > 0
    cdef bint draws_los = takes(&group.link, LOS_UNIFORM)
    cdef int32_t lanes[ROW]
    cdef size_t i, count = block.count
    cdef int status
    find_distances(block, site.height_m)
    if site.terrain_cells:
        look_up_terrain(network, site, block)
    if takes(&group.link, OUTDOOR_DISTANCE):
        find_outdoor_distances(block)
    if takes(&group.link, LINK_UNIFORM):
        draw(network, block, site.number, LINK_PARAMETER)
        to_uniform(block.padded, block.first, block.link_uniform[0])
    if takes(&group.link, SECOND_LINK_UNIFORM):
        to_uniform(block.padded, block.second, block.link_uniform[1])
    if correlated and draws_los:
        sample_field(
            block.padded, stream(network, site.number, STATE_FIELD), drop_of(network, block),
            block.cells[<int>STATE_CELLS][0], block.cells[<int>STATE_CELLS][1], block.normal
        )
        normal_to_uniform(block.padded, block.normal, block.los_uniform)
    elif not correlated and (draws_los or group.shadowed):
        draw(network, block, site.number, LINK)
        if draws_los:
            to_uniform(block.padded, block.first, block.los_uniform)
        if group.shadowed:
            to_normal(block.padded, block.second, block.normal)

    if group.poisson_radius_m > 0 and index >= block.least_site_count:
        count = 0
        for i in range(block.count):
            lanes[count] = i
            count += index < block.site_count[i]
    status = run_lanes(
        &group.link, site.height_m, NULL if count == block.count else lanes, count, work
    )
    if status < 0 or status & IMPOSSIBLE:
        return status
    work.site_links += count
    work.sector_links += count * site.sector_count
    work.outside_links += work.findings.outside_count
    if work.wants_flags:
        work.outside_links += count_user_faults(block, group.poisson_radius_m > 0, index)

    if correlated and group.shadowed:
        choose_cells(block)
        sample_field(
            block.padded, stream(network, site.number, SHADOW_FIELD), drop_of(network, block),
            block.cell_x, block.cell_y, block.normal
        )
    if settings.site_correlation > 0:
        mix_common(block, settings.site_correlation)
    sum_losses(block)
    if count < block.count:
        for i in range(block.count):
            if index >= block.site_count[i]:
                block.loss_db[i] = INFINITY
    return 0


# propcore: vector
cdef uint32_t count_user_faults(const Block *block, bint poisson, int32_t index) noexcept nogil:
    """Count the links that are out of range through their user's own losses alone."""
    cdef int32_t least = index if poisson else -1
    cdef uint32_t faults = 0, fault
    cdef size_t i
    for i in range(whole_lanes(block.padded)):
        fault = block.user_outside[i] & ~block.flags[i] & OUTSIDE
        faults += fault & (<uint32_t>(least - block.site_count[i]) >> 31)
    return faults
