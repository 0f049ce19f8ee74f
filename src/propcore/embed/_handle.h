/* What an Evaluator hands to libpropcore and to Numba. Both come from the same installation. */
#ifndef PROPCORE_HANDLE_H
#define PROPCORE_HANDLE_H

#include "include/propcore.h"

#define PROPCORE_MESSAGE_SIZE 2048
#define PROPCORE_MAX_INPUTS 64

struct propcore_model {
    uint32_t version, size;
    void *evaluator; /* the Python object that owns this struct */
    int (*link)(const propcore_model *, const double *inputs, double *result, char *message);
    int (*links)(const propcore_model *, const propcore_links *, char *message);
    size_t input_count; /* with a last one for the handles, if it takes a profile */
    int is_loss_by_distance;
    propcore_info info;
};

#endif
