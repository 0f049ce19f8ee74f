from propcore.study._block cimport Network, Site, Workspace


cdef void add_sectors(const Network *network, const Site *site, Workspace *work) noexcept nogil
cdef void clear_channels(const Network *network, Workspace *work) noexcept nogil
cdef void settle_channels(const Network *network, Workspace *work) noexcept nogil
