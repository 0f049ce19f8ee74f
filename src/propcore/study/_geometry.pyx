"""Where a block's users are, and where each site lies from them."""

from libc.stdint cimport int32_t, int64_t, uint32_t, uint64_t

from propcore.channel._draws cimport draw_words
from propcore.native.abi cimport LANES, whole_lanes
from propcore.native.maths cimport PI, cos, sin, sqrt
from propcore.native.maths32 cimport copysignf, f32, fabsf, minf, sin_half_turnsf, sqrtf
from propcore.native.random cimport uniform, uniformf
from propcore.study._block cimport (
    DISC,
    PATCH,
    POINTS,
    POSITION,
    ROW,
    SITE_COUNT,
    SITE_POSITION,
    Block,
    Group,
    Network,
    Site,
    Workspace,
    stream,
)

cdef enum:
    MOST_ATTEMPTS = 2000


cdef inline int64_t count_below(const double *ends, int64_t count, double value) noexcept nogil:
    """Bisect without branches, which random values would mispredict."""
    cdef int64_t start = 0, half
    while count > 1:
        half = count // 2
        start += half * (ends[start + half - 1] < value)
        count -= half
    return start + (ends[start] < value)


cdef int count_sites(const Network *network, const Group *group, Block *block) noexcept nogil:
    """Return the most sites that any user has in the group, and note each user's own."""
    cdef int most = 0
    cdef size_t i
    if group.poisson_radius_m == 0:
        return group.site_count
    draw_words(
        block.padded, stream(network, network.sites[group.first_site].number, SITE_COUNT),
        block.drop_low, block.drop_high, block.first, block.second
    )
    block.least_site_count = group.least_count + group.quantile_count
    for i in range(block.padded):
        block.site_count[i] = group.least_count + count_below(
            group.count_quantiles, group.quantile_count, uniform(block.first[i])
        )
        most = max(most, block.site_count[i])
        block.least_site_count = min(block.least_site_count, block.site_count[i])
    return most


cdef void site_at(const Network *network, const Group *group, int index, Site *site) noexcept nogil:
    if group.poisson_radius_m == 0:
        site[0] = network.sites[group.first_site + index]
    else:
        site[0] = network.sites[group.first_site]
        site.number += index


# propcore: vector
cdef void offset_from(Block *block, double x_m, double y_m) noexcept nogil:
    cdef size_t i
    for i in range(whole_lanes(block.padded)):
        # Subtracted as doubles, so that a near link is exact however large the network is.
        block.east_m[i] = <float>(block.x_m[i] - x_m)
        block.north_m[i] = <float>(block.y_m[i] - y_m)


# propcore: vector
cdef void offset_from_random_site(
    Block *block, double x_m, double y_m, float radius_m
) noexcept nogil:
    cdef float reach_m, half_turns
    cdef size_t i
    for i in range(whole_lanes(block.padded)):
        reach_m = radius_m * sqrtf(uniformf(block.first[i]))
        half_turns = <float><int32_t>block.second[i] * f32(1.0 / 2147483648.0)
        block.east_m[i] = <float>(block.x_m[i] - x_m) - reach_m * sin_half_turnsf(half_turns)
        block.north_m[i] = (
            <float>(block.y_m[i] - y_m) - reach_m * sin_half_turnsf(f32(0.5) - fabsf(half_turns))
        )


# propcore: vector
cdef void wrap(Block *block, float x0, float y0) noexcept nogil:
    """Use the nearest of the site and its six images: that along the longest projection."""
    cdef float x1 = f32(0.5) * x0 - f32(0.8660254037844386) * y0
    cdef float y1 = f32(0.5) * y0 + f32(0.8660254037844386) * x0
    cdef float halfway = f32(0.5) * (x0 * x0 + y0 * y0)
    cdef float along0, along1, along2, best, x, y, step
    cdef size_t i
    for i in range(whole_lanes(block.padded)):
        along0 = block.east_m[i] * x0 + block.north_m[i] * y0
        along1 = block.east_m[i] * x1 + block.north_m[i] * y1
        along2 = along1 - along0
        x = x1 if fabsf(along1) > fabsf(along0) else x0
        y = y1 if fabsf(along1) > fabsf(along0) else y0
        best = along1 if fabsf(along1) > fabsf(along0) else along0
        x = x1 - x0 if fabsf(along2) > fabsf(best) else x
        y = y1 - y0 if fabsf(along2) > fabsf(best) else y
        best = along2 if fabsf(along2) > fabsf(best) else best
        step = copysignf(f32(1.0) if fabsf(best) > halfway else f32(0.0), best)
        block.east_m[i] -= step * x
        block.north_m[i] -= step * y


cdef void locate_site(
    const Network *network, const Group *group, const Site *site, Block *block
) noexcept nogil:
    """Set each user's offset from the site."""
    if group.poisson_radius_m > 0:
        draw_words(
            block.padded, stream(network, site.number, SITE_POSITION),
            block.drop_low, block.drop_high, block.first, block.second
        )
        offset_from_random_site(block, site.x_m, site.y_m, group.poisson_radius_m)
        return
    offset_from(block, site.x_m, site.y_m)
    if network.settings.wrap_x_m != 0 or network.settings.wrap_y_m != 0:
        wrap(block, network.settings.wrap_x_m, network.settings.wrap_y_m)


# propcore: vector
cdef void keep_nearest(Block *block, int32_t index) noexcept nogil:
    """`nearest_m` holds squares here. A user who has no site with this index keeps theirs."""
    cdef float square_m2
    cdef size_t i
    for i in range(whole_lanes(block.padded)):
        square_m2 = block.east_m[i] * block.east_m[i] + block.north_m[i] * block.north_m[i]
        square_m2 += f32(0.0) if index < block.site_count[i] else f32(1e30)
        block.nearest_m[i] = minf(square_m2, block.nearest_m[i])


cdef void find_nearest(const Network *network, Block *block) noexcept nogil:
    cdef const Group *group
    cdef Site site
    cdef size_t i
    cdef int g, index
    for i in range(block.padded):
        block.nearest_m[i] = 1e30
    for g in range(network.group_count):
        group = &network.groups[g]
        for index in range(count_sites(network, group, block)):
            site_at(network, group, index, &site)
            locate_site(network, group, &site, block)
            keep_nearest(block, index if group.poisson_radius_m > 0 else -1)
    for i in range(block.padded):
        block.nearest_m[i] = sqrtf(block.nearest_m[i])


# propcore: vector
cdef void place_in_disc(Block *block, double x_m, double y_m, double radius_m) noexcept nogil:
    cdef double reach_m, angle_rad
    cdef size_t i
    for i in range(whole_lanes(block.padded)):
        reach_m = radius_m * sqrt(uniform(block.first[i]))
        angle_rad = 2.0 * PI * uniform(block.second[i])
        block.x_m[i] = x_m + reach_m * sin(angle_rad)
        block.y_m[i] = y_m + reach_m * cos(angle_rad)


cdef void place_in_triangles(const Network *network, Block *block, uint32_t attempt) noexcept nogil:
    cdef const double *patch
    cdef const double *alias
    cdef int64_t index
    cdef double a, b
    cdef uint32_t flip
    cdef size_t i
    draw_words(
        block.padded, stream(network, attempt, PATCH),
        block.sample_low, block.sample_high, block.cell_x, block.cell_y
    )
    for i in range(block.padded):
        index = <uint64_t>block.cell_x[i] * network.patch_count >> 32
        alias = network.patch_aliases + 2 * index
        index += (uniform(block.cell_y[i]) > alias[0]) * (<int64_t>alias[1] - index)
        patch = network.patches + 6 * index
        # A point in the parallelogram's far half is reflected into the triangle.
        flip = -<uint32_t>(block.first[i] > ~block.second[i])
        a = uniform(block.first[i] ^ flip)
        b = uniform(block.second[i] ^ flip)
        block.x_m[i] = patch[0] + a * patch[2] + b * patch[4]
        block.y_m[i] = patch[1] + a * patch[3] + b * patch[5]


cdef void try_places(const Network *network, Block *block, uint32_t attempt) noexcept nogil:
    draw_words(
        block.padded, stream(network, attempt, POSITION),
        block.sample_low, block.sample_high, block.first, block.second
    )
    if network.settings.area == DISC:
        place_in_disc(
            block, network.settings.center_x_m, network.settings.center_y_m,
            network.settings.radius_m
        )
    else:
        place_in_triangles(network, block, attempt)


cdef bint place_users(const Network *network, Workspace *work) noexcept nogil:
    """Place the users, again for any who land too near a site. False if there is no room."""
    cdef Block *block = work.block
    cdef Block *spare = work.spare
    cdef Block *tried = block
    cdef int32_t lanes[ROW]
    cdef const double *point
    cdef size_t i, lane, left = block.count
    cdef int attempt
    if network.settings.area == POINTS:
        for i in range(block.padded):
            point = network.patches + 3 * ((block.first_sample + i) % network.patch_count)
            block.x_m[i] = point[0]
            block.y_m[i] = point[1]
            block.height_m[i] += point[2] - network.settings.user_height_m
        return True
    try_places(network, block, 0)
    if network.settings.min_distance_m == 0 and network.settings.indoor_classes == 0:
        return True
    for i in range(left):
        lanes[i] = i
    for attempt in range(1, MOST_ATTEMPTS):
        find_nearest(network, tried)
        spare.count = 0
        for i in range(left):
            lane = lanes[i]
            block.x_m[lane] = tried.x_m[i]
            block.y_m[lane] = tried.y_m[i]
            if tried.nearest_m[i] - block.depth_m[lane] < network.settings.min_distance_m:
                lanes[spare.count] = lane
                spare.count += 1
        left = spare.count
        if left == 0:
            return True
        spare.padded = whole_lanes(left + LANES - 1)
        for i in range(spare.padded):
            lane = lanes[min(i, left - 1)]
            spare.sample_low[i] = block.sample_low[lane]
            spare.sample_high[i] = block.sample_high[lane]
            spare.drop_low[i] = block.drop_low[lane]
            spare.drop_high[i] = block.drop_high[lane]
        try_places(network, spare, attempt)
        tried = spare
    return False
