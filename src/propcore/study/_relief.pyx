"""What the terrain does to the links of one site, from the cells of `_terrain.Relief`."""

from libc.stdint cimport int64_t

from propcore.native.abi cimport whole_lanes
from propcore.native.maths cimport NAN, log10
from propcore.study._block cimport Block, Network, Site


# propcore: vector
cdef void set_spreading(Block *block) noexcept nogil:
    cdef size_t i
    for i in range(whole_lanes(block.padded)):
        block.terrain_loss_db[i] = 10.0 * log10(
            block.distance_m[i] * block.distance_m[i] + <double>block.up_m[i] * block.up_m[i]
        )


cdef void look_up_terrain(const Network *network, const Site *site, Block *block) noexcept nogil:
    """Set each link's loss over the terrain, and tilt its ray by the heights of the ground."""
    cdef const float *cells = <const float *>site.terrain_cells
    cdef const float *cell
    cdef int64_t columns = network.settings.terrain_columns, index
    cdef double per_m = 1 / network.settings.terrain_step_m
    cdef size_t i
    set_spreading(block)
    for i in range(block.padded):
        if columns == 0:
            index = (block.first_sample + i) % network.patch_count
        else:
            index = <int64_t>((block.y_m[i] - network.settings.terrain_south_m) * per_m) * columns
            index += <int64_t>((block.x_m[i] - network.settings.terrain_west_m) * per_m)
        if not 0 <= index < network.settings.terrain_cell_count:
            block.terrain_loss_db[i] = NAN  # Only a lane of padding can lie off the grid.
            continue
        cell = cells + 3 * index
        block.terrain_loss_db[i] += cell[0]
        block.up_m[i] += cell[1] * block.ground_m[i]
        block.terrain_outside[i] = cell[2]
