"""What the study's loops share: the network as plain structs, and one block of users."""

from libc.stdint cimport int32_t, int64_t, uint8_t, uint32_t, uint64_t

from propcore.native._runner cimport Code, Findings
from propcore.native.random cimport Words, split, threefry


cdef enum:
    MOST_USERS = 4096
    ROW = MOST_USERS + 80  # Staggered, so that the arrays do not compete for the same cache sets.
    MOST_USER_DRAWS = 8
    MOST_INPUTS = 16

cdef enum Purpose:  # With the seed and a site, this keys a stream. Results depend on the numbers.
    PATCH = 0
    POSITION = 1
    USER_CLASS = 2
    FLOOR = 3
    DEPTH = 4
    USER_SPREAD = 5
    USER_PARAMETER = 6
    SITE_COUNT = 7
    SITE_POSITION = 8
    LINK = 9
    LINK_PARAMETER = 10
    STATE_FIELD = 11
    SHADOW_FIELD = 12
    COMMON_SHADOW = 13
    FADING = 32  # Plus the sector's place in its site.

cdef enum Source:  # Where a program's input comes from; the order of `_runners.SOURCES`.
    DISTANCE
    OUTDOOR_DISTANCE
    TX_HEIGHT
    RX_HEIGHT
    INDOOR
    INDOOR_DISTANCE
    TERRAIN_LOSS
    TERRAIN_OUTSIDE
    LOS_UNIFORM
    LINK_UNIFORM
    SECOND_LINK_UNIFORM
    USER_UNIFORM

cdef enum Pattern:
    ISOTROPIC
    ELEMENT
    CUTS
    GRID

cdef enum Fading:
    NO_FADING
    RAYLEIGH
    RICIAN
    NAKAGAMI

cdef enum Area:
    TRIANGLES
    DISC
    POINTS


cdef struct Sector:
    int channel
    float power_dbm
    float gain_db  # The antenna's peak and the user's antenna, less the cable.
    float load
    float azimuth_deg
    float downtilt_deg
    float electrical_tilt_deg
    int elements
    bint same_column  # As the site's previous sector, so its array factor stands.
    Pattern pattern
    float horizontal_scale  # An element's dB per square degree, or a table's steps per degree.
    float vertical_scale
    float floor_db
    int horizontal_start  # In Network.tables.
    int vertical_start
    int row_length


cdef struct Site:
    double x_m
    double y_m
    double height_m
    uint32_t number
    int first_sector
    int sector_count
    size_t terrain_cells  # The address of its `_terrain.Relief.cells`, or 0.


cdef struct Wiring:
    const Code *code
    int sources[MOST_INPUTS]
    int first_check  # Among all the study's checks.


cdef struct Group:
    int first_site
    int site_count  # A Poisson group has one site, which stands for all of them.
    double poisson_radius_m
    int least_count  # Its number of sites is this plus the quantiles below a uniform draw.
    int quantile_count
    const double *count_quantiles
    Wiring link
    bint shadowed


cdef struct UserLoss:
    Wiring wiring
    int user_class  # -1 for everyone.
    uint32_t stream


cdef struct Settings:
    uint64_t seed
    int64_t users_per_drop
    Area area
    double center_x_m
    double center_y_m
    double radius_m
    double min_distance_m
    double user_height_m
    double wrap_x_m  # One of the six shifts; zero without wrap-around.
    double wrap_y_m
    int indoor_classes  # The classes are the indoor ones, then cars, then outdoors.
    int least_floors
    int most_floors
    double floor_height_m
    double depth_m
    bint single_depth_draw
    int user_draws
    float site_correlation
    double decorrelation_m  # Zero if users are independent.
    double los_decorrelation_m
    double indoor_decorrelation_m
    double state_decorrelation_m
    Fading fading
    float steady_share
    int nakagami_start
    int channel_count
    float noise_dbm
    float min_power_dbm
    float min_sinr_db
    float min_uplink_coupling_db
    double terrain_west_m
    double terrain_south_m
    double terrain_step_m
    int64_t terrain_columns
    int64_t terrain_cell_count


cdef struct Network:
    Settings settings
    int group_count
    const Group *groups
    const Site *sites
    const Sector *sectors
    const float *tables
    int64_t patch_count
    const double *patches  # Rows of a triangle's corner and two edges, or of a point and height.
    const double *patch_aliases  # Walker's method: rows of a patch's own share, and its stand-in.
    int class_count
    const double *class_ends
    int user_loss_count
    const UserLoss *user_losses


cdef struct Channel:
    # Powers are relative to -100 dBm, which centres the range of a float.
    float best_db[ROW]
    float best_fade[ROW]
    float best_interference[ROW]  # What the best sector would add if another served.
    float interference[ROW]
    int32_t best_sector[ROW]


cdef struct Block:
    size_t count
    size_t padded
    uint64_t first_sample
    uint32_t sample_low[ROW]
    uint32_t sample_high[ROW]
    uint32_t drop_low[ROW]
    uint32_t drop_high[ROW]
    uint32_t first[ROW]  # The two words of the latest draw.
    uint32_t second[ROW]
    # Users.
    double x_m[ROW]
    double y_m[ROW]
    double height_m[ROW]
    double indoor[ROW]
    double depth_m[ROW]
    double floors_up[ROW]
    double user_uniform[MOST_USER_DRAWS][ROW]
    int32_t user_class[ROW]
    int32_t site_count[ROW]
    int32_t least_site_count
    float user_loss_db[ROW]
    float common_normal[ROW]
    float nearest_m[ROW]
    uint8_t user_outside[ROW]
    uint32_t cells[4][2][ROW]  # Positions in each field's steps: see `_links.Cells`.
    # Their links to one site.
    float east_m[ROW]
    float north_m[ROW]
    float up_m[ROW]
    float ground_m[ROW]
    float slant_m[ROW]
    double distance_m[ROW]
    double outdoor_distance_m[ROW]
    double los_uniform[ROW]
    double link_uniform[2][ROW]
    double results[3][ROW]  # Loss, spread and LOS.
    uint8_t flags[ROW]
    uint32_t cell_x[ROW]
    uint32_t cell_y[ROW]
    float normal[ROW]
    float loss_db[ROW]
    float bearing_deg[ROW]
    float rise_deg[ROW]
    # Their links to one sector.
    float azimuth_deg[ROW]
    float elevation_deg[ROW]
    float column_db[ROW]
    float gain_db[ROW]
    float fade[ROW]
    # The outcome.
    float power_dbm[ROW]
    float sinr_db[ROW]
    float sir_db[ROW]
    float coupling_db[ROW]
    # Over terrain, the links to one site.
    double terrain_loss_db[ROW]
    double terrain_outside[ROW]
    int32_t bins[5][ROW]  # In each histogram, then the joint one.


cdef struct Workspace:
    Block *block
    Block *spare  # For lanes gathered out of the block.
    Channel *channels
    double *scratch
    size_t scratch_count
    int64_t *outside_by_check
    int64_t outside_links
    int64_t site_links
    int64_t sector_links
    Findings findings
    bint wants_flags
    int failed_check  # With `findings`, what stopped the run.
    size_t failed_lane


cdef inline uint64_t stream(const Network *network, uint32_t site, uint32_t purpose) noexcept nogil:
    cdef Words key = threefry(split(network.settings.seed), site, purpose)
    return key.low | <uint64_t>key.high << 32
