"""Take blocks of users through a whole drop, and count the outcome.

Each draw is keyed by the seed, the sample, the site and its purpose, and every count is a whole
number. So a range of samples gives the same counts in any blocks, on any thread or machine.
"""

cimport cython
from cpython.mem cimport PyMem_RawCalloc, PyMem_RawFree
from libc.stdint cimport int32_t, int64_t, uint64_t
from libc.string cimport memset

from propcore.native._program cimport Program
from propcore.native._runner cimport IMPOSSIBLE, scratch_size
from propcore.native.abi cimport LANES, whole_lanes
from propcore.native.maths cimport where
from propcore.native.random cimport Words, split
from propcore.study._block cimport (
    MOST_INPUTS,
    MOST_USER_DRAWS,
    MOST_USERS,
    Block,
    Channel,
    Group,
    Network,
    Sector,
    Settings,
    Site,
    UserLoss,
    Wiring,
    Workspace,
)
from propcore.study._geometry cimport count_sites, locate_site, place_users, site_at
from propcore.study._links cimport describe_users, find_losses, find_user_terms
from propcore.study._sectors cimport add_sectors, clear_channels, settle_channels

from propcore.native._runner import take_failure

BLOCK_LIMIT = MOST_USERS
USER_DRAW_LIMIT = MOST_USER_DRAWS

cdef enum:
    NO_ROOM = -10


cdef struct Axis:
    double low
    double bins_per_db
    int bins  # The first and the last take everything beyond them.


cdef struct Layout:  # Where each count stands in the tally: see `_tally.Layout`.
    Axis fine
    Axis joint_power
    Axis joint_sinr
    int64_t totals
    int64_t events
    int64_t histograms
    int64_t joint
    int64_t sectors
    int64_t checks


cdef packed struct Sample:  # As `_tally.SAMPLE`.
    double x_m
    double y_m
    float height_m
    float power_dbm
    float sinr_db
    float sir_db
    float coupling_gain_db
    int32_t sector
    signed char indoor
    signed char covered


cdef struct Drop:
    int64_t users
    int64_t events[3]  # Covered on the downlink, on the uplink, and on both.


cdef inline int32_t bin_of(Axis axis, float value) noexcept nogil:
    cdef double place = where(value > axis.low, value - axis.low, 0) * axis.bins_per_db
    return <int32_t>where(place < axis.bins - 1, place, axis.bins - 1)


# propcore: vector
cdef void find_bins(Block *block, const Layout *layout) noexcept nogil:
    cdef Axis fine = layout.fine, power = layout.joint_power, sinr = layout.joint_sinr
    cdef size_t i
    for i in range(whole_lanes(block.padded)):
        block.bins[0][i] = bin_of(fine, block.sinr_db[i])
        block.bins[1][i] = bin_of(fine, block.sir_db[i])
        block.bins[2][i] = bin_of(fine, block.power_dbm[i])
        block.bins[3][i] = bin_of(fine, block.coupling_db[i])
        block.bins[4][i] = (
            bin_of(power, block.power_dbm[i]) * sinr.bins + bin_of(sinr, block.sinr_db[i])
        )


cdef inline void close_drop(const Layout *layout, Drop *drop, int64_t *tally) noexcept nogil:
    """Add the sums from which the variance between drops follows."""
    cdef int k
    tally[layout.totals] += drop.users
    tally[layout.totals + 1] += 1
    tally[layout.totals + 2] += drop.users * drop.users
    for k in range(3):
        tally[layout.events + 3 * k] += drop.events[k]
        tally[layout.events + 3 * k + 1] += drop.events[k] * drop.events[k]
        tally[layout.events + 3 * k + 2] += drop.events[k] * drop.users
    memset(drop, 0, sizeof(Drop))


cdef inline void close_lone_users(const Layout *layout, Drop *drop, int64_t *tally) noexcept nogil:
    """The same for many drops of one user, whose squares and products are their counts."""
    cdef int k
    for k in range(3):
        tally[layout.totals + k] += drop.users
    for k in range(9):
        tally[layout.events + k] += drop.events[k // 3]
    memset(drop, 0, sizeof(Drop))


cdef inline bint is_covered(const Settings *settings, const Block *block, size_t i) noexcept nogil:
    return (
        (block.power_dbm[i] >= settings.min_power_dbm) & (block.sinr_db[i] >= settings.min_sinr_db)
    )


cdef void count_block(
    const Settings *settings, Layout layout, const Workspace *work, Drop *running, int64_t *tally
) noexcept nogil:
    cdef const Block *block = work.block
    cdef int64_t *histograms = tally + layout.histograms
    cdef int64_t *sector
    cdef int64_t per_drop = settings.users_per_drop
    cdef Drop drop = running[0]
    cdef bint down, up
    cdef size_t i
    cdef int k
    find_bins(work.block, &layout)
    # One histogram at a time, so that its cache misses overlap.
    for k in range(4):
        for i in range(block.count):
            histograms[k * layout.fine.bins + block.bins[k][i]] += 1
    for i in range(block.count):
        tally[layout.joint + block.bins[4][i]] += 1
    for i in range(block.count):
        down = is_covered(settings, block, i)
        up = block.coupling_db[i] >= settings.min_uplink_coupling_db
        if work.channels.best_sector[i] >= 0:
            sector = tally + layout.sectors + 4 * work.channels.best_sector[i]
            sector[0] += 1
            sector[1] += down
            sector[2] += block.bins[2][i]
            sector[3] += block.bins[0][i]
        drop.users += 1
        drop.events[0] += down
        drop.events[1] += up
        drop.events[2] += down & up
        if drop.users == per_drop and per_drop > 1:
            close_drop(&layout, &drop, tally)
    if per_drop == 1:
        close_lone_users(&layout, &drop, tally)
    running[0] = drop


cdef void copy_samples(
    const Settings *settings, const Workspace *work, Sample *rows
) noexcept nogil:
    cdef const Block *block = work.block
    cdef size_t i
    for i in range(block.count):
        rows[i] = Sample(
            block.x_m[i], block.y_m[i], block.height_m[i], block.power_dbm[i], block.sinr_db[i],
            block.sir_db[i], block.coupling_db[i], work.channels.best_sector[i],
            block.indoor[i] > 0, is_covered(settings, block, i)
        )


cdef void open_block(
    const Settings *settings, Block *block, uint64_t first_sample, size_t count
) noexcept nogil:
    cdef uint64_t per_drop = settings.users_per_drop
    cdef uint64_t drop = first_sample // per_drop, place = first_sample % per_drop
    cdef Words words
    cdef size_t i
    block.first_sample = first_sample
    block.count = count
    block.padded = whole_lanes(count + LANES - 1)
    for i in range(block.padded):
        words = split(first_sample + i)
        block.sample_low[i] = words.low
        block.sample_high[i] = words.high
        words = split(drop)
        block.drop_low[i] = words.low
        block.drop_high[i] = words.high
        place += 1
        if place == per_drop:
            drop += 1
            place = 0


cdef int run_block(const Network *network, Workspace *work) noexcept nogil:
    cdef const Group *group
    cdef Site site
    cdef int g, index, status
    describe_users(network, work)
    if not place_users(network, work):
        return NO_ROOM
    status = find_user_terms(network, work)
    if status != 0:
        return status
    clear_channels(network, work)
    for g in range(network.group_count):
        group = &network.groups[g]
        for index in range(count_sites(network, group, work.block)):
            site_at(network, group, index, &site)
            locate_site(network, group, &site, work.block)
            status = find_losses(network, group, &site, index, work)
            if status != 0:
                return status
            add_sectors(network, &site, work)
    settle_channels(network, work)
    return 0


@cython.final
cdef class Memory:
    """Zeroed blocks, aligned to a cache line, that are freed with their owner."""

    cdef list addresses

    def __cinit__(self):
        self.addresses = []

    cdef void *take(self, size_t size) except NULL:
        cdef size_t address = <size_t>PyMem_RawCalloc(size + 64, 1)
        if address == 0:
            raise MemoryError
        self.addresses.append(address)
        return <void *>((address + 63) & ~<size_t>63)

    def __dealloc__(self):
        for address in self.addresses or ():
            PyMem_RawFree(<void *><size_t>address)


cdef Wiring wire(description) except *:
    cdef Wiring wiring
    cdef Program program
    program, sources, first_check = description
    if len(sources) > MOST_INPUTS:
        raise ValueError(f"a study's model may vary in at most {MOST_INPUTS} ways")
    wiring.code = &program.code
    wiring.first_check = first_check
    for k, source in enumerate(sources):
        wiring.sources[k] = source
    return wiring


cdef class Engine:
    """A network as structs. It does not change, so any number of threads may run it."""

    cdef Network network
    cdef Layout layout
    cdef Memory memory
    cdef object owners
    cdef size_t scratch_count

    def __cinit__(
        self, settings, layout, groups, sites, sectors, user_losses, const float[::1] tables,
        const double[:, ::1] patches, const double[:, ::1] aliases, const double[::1] class_ends
    ):
        cdef const double[::1] quantiles
        self.owners = groups, user_losses, tables, patches, aliases, class_ends
        self.memory = Memory()
        self.layout = layout
        cdef Group *own_groups = <Group *>self.memory.take(len(groups) * sizeof(Group))
        cdef Site *own_sites = <Site *>self.memory.take(len(sites) * sizeof(Site))
        cdef Sector *own_sectors = <Sector *>self.memory.take(len(sectors) * sizeof(Sector))
        cdef UserLoss *losses = <UserLoss *>self.memory.take(len(user_losses) * sizeof(UserLoss))
        for k, site in enumerate(sites):
            own_sites[k] = site
        for k, sector in enumerate(sectors):
            own_sectors[k] = sector
        for k, group in enumerate(groups):
            quantiles = group["count_quantiles"]
            own_groups[k] = Group(
                group["first_site"], group["site_count"], group["poisson_radius_m"],
                group["least_count"], len(quantiles), &quantiles[0], wire(group["link"]),
                group["shadowed"]
            )
            self.scratch_count = max(
                self.scratch_count, scratch_size(own_groups[k].link.code, MOST_USERS)
            )
        for k, (wiring, user_class, stream) in enumerate(user_losses):
            losses[k] = UserLoss(wire(wiring), user_class, stream)
            self.scratch_count = max(
                self.scratch_count, scratch_size(losses[k].wiring.code, MOST_USERS)
            )
        self.network = Network(
            settings, len(groups), own_groups, own_sites, own_sectors, &tables[0], len(patches),
            &patches[0, 0], &aliases[0, 0], len(class_ends), &class_ends[0], len(user_losses),
            losses
        )

    def poisson_sites_m(self, int group_index, uint64_t drop):
        """Return the position of each site of a Poisson group in a drop."""
        cdef const Group *group = &self.network.groups[group_index]
        cdef Memory memory = Memory()
        cdef Block *block = <Block *>memory.take(sizeof(Block))
        cdef Site site
        open_block(&self.network.settings, block, drop * self.network.settings.users_per_drop, 1)
        count_sites(&self.network, group, block)
        positions_m = []
        for index in range(block.site_count[0]):
            site_at(&self.network, group, index, &site)
            locate_site(&self.network, group, &site, block)
            positions_m.append((-block.east_m[0], -block.north_m[0]))
        return positions_m


cdef class Worker:
    """The buffers in which one thread runs an engine."""

    cdef Engine engine
    cdef Memory memory
    cdef Workspace work

    def __cinit__(self, Engine engine):
        self.engine = engine
        self.memory = Memory()
        self.work.block = <Block *>self.memory.take(sizeof(Block))
        self.work.spare = <Block *>self.memory.take(sizeof(Block))
        self.work.channels = <Channel *>self.memory.take(
            engine.network.settings.channel_count * sizeof(Channel)
        )
        self.work.scratch_count = engine.scratch_count
        self.work.scratch = <double *>self.memory.take(engine.scratch_count * sizeof(double))
        self.work.wants_flags = engine.network.user_loss_count > 0

    def run(
        self, uint64_t start, uint64_t stop, size_t block_users, int64_t[::1] tally,
        unsigned char[::1] samples
    ):
        """Add the samples from `start`, a drop's first, to the tally, and copy them if asked.

        Returns None, or why it stopped: "no room", or the check that a link failed, with the value
        and the user's position.
        """
        cdef const Network *network = &self.engine.network
        cdef const Settings *settings = &network.settings
        cdef Layout layout = self.engine.layout
        cdef Workspace *work = &self.work
        cdef Sample *rows = NULL if samples is None else <Sample *>&samples[0]
        cdef uint64_t per_drop = settings.users_per_drop, first = start, count
        cdef Drop drop
        cdef int status = 0
        if not 1 <= block_users <= MOST_USERS:
            raise ValueError(f"a block holds 1 to {MOST_USERS} users")
        if rows != NULL and <size_t>samples.shape[0] != (stop - start) * sizeof(Sample):
            raise ValueError("the samples do not fit their buffer")
        memset(&drop, 0, sizeof(Drop))
        work.outside_by_check = &tally[layout.checks]
        work.outside_links = work.site_links = work.sector_links = 0
        with nogil:
            while first < stop and status == 0:
                count = min(block_users, stop - first)
                if settings.decorrelation_m > 0:  # A block shares its drop's fields.
                    count = min(count, per_drop - first % per_drop)
                open_block(settings, work.block, first, count)
                status = run_block(network, work)
                if status == 0:
                    count_block(settings, layout, work, &drop, &tally[0])
                    if rows != NULL:
                        copy_samples(settings, work, rows + (first - start))
                first += count
            if drop.users > 0:
                close_drop(&layout, &drop, &tally[0])
            tally[layout.totals + 3] += work.site_links
            tally[layout.totals + 4] += work.sector_links
            tally[layout.totals + 5] += work.outside_links
        if status == NO_ROOM:
            return "no room"
        if status < 0:
            raise take_failure()
        if status & IMPOSSIBLE:
            lane = work.failed_lane
            return (
                work.failed_check, work.findings.impossible_value, work.block.x_m[lane],
                work.block.y_m[lane]
            )
        return None


def drain(int64_t[::1] tally, int32_t[::1] places, int64_t[::1] counts):
    """Move the counts that are not zero to the front of `places` and `counts`; say how many."""
    cdef Py_ssize_t i, found = 0
    with nogil:
        for i in range(tally.shape[0]):
            if tally[i] != 0:
                places[found] = i
                counts[found] = tally[i]
                tally[i] = 0
                found += 1
    return found
