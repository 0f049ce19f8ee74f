"""Step outwards until the signal is lost, without the GIL."""

from propcore.embed cimport MESSAGE_SIZE, OK, Evaluator


def cell_edge_m(model, double budget_db, double start_m, double step_m):
    cdef Evaluator evaluator = Evaluator(model, ["distance_m"])
    cdef char message[MESSAGE_SIZE]
    cdef double loss_db, distance_m = start_m
    cdef int status
    with nogil:
        while True:
            status = evaluator.link(&distance_m, &loss_db, message)
            if status != OK or not loss_db <= budget_db:
                break
            distance_m += step_m
    if status != OK:
        raise ValueError(message.decode())
    return distance_m


def losses_db(model, const double[::1] distance_m, double[::1] out):
    cdef Evaluator evaluator = Evaluator(model, ["distance_m"])
    cdef char message[MESSAGE_SIZE]
    cdef const double *inputs = &distance_m[0]
    cdef double *results = &out[0]
    cdef int status
    if out.shape[0] != distance_m.shape[0]:
        raise ValueError("out must be as long as distance_m")
    with nogil:
        status = evaluator.links(out.shape[0], &inputs, 0, results, NULL, message)
    if status != OK:
        raise ValueError(message.decode())
