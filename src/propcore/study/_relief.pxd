from propcore.study._block cimport Block, Network, Site


cdef void look_up_terrain(const Network *network, const Site *site, Block *block) noexcept nogil
