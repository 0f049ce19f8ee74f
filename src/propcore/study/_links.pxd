from propcore.study._block cimport Group, Network, Site, Workspace


cdef void describe_users(const Network *network, Workspace *work) noexcept nogil
cdef int find_user_terms(const Network *network, Workspace *work) noexcept nogil
cdef int find_losses(
    const Network *network, const Group *group, const Site *site, int index, Workspace *work
) noexcept nogil
