from propcore.study._block cimport Block, Group, Network, Site, Workspace


cdef int count_sites(const Network *network, const Group *group, Block *block) noexcept nogil
cdef void locate_site(
    const Network *network, const Group *group, const Site *site, Block *block
) noexcept nogil
cdef void site_at(const Network *network, const Group *group, int index, Site *site) noexcept nogil
cdef bint place_users(const Network *network, Workspace *work) noexcept nogil
