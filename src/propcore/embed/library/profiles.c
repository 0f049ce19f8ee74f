/* Check a caller's profiles as pc.Profile does, and lay them out as formulas read them. */
#include "library.h"

#include <math.h>

#include "../../native/propcore_kernel.h"

_Static_assert((int)PROPCORE_ZONE_COASTAL == PROPCORE_COASTAL &&
                   (int)PROPCORE_ZONE_SEA == PROPCORE_SEA, "zones pass through as they are");

static const double LOWEST_M = -9000, HIGHEST_M = 30000, EVEN = 1e-12;

static int refuse(size_t link, const char *field, size_t point, double value, const char *rule) {
    return fail(PROPCORE_ERROR_INPUT, "profiles[%zu].%s[%zu] = %.10g %s", link, field, point, value,
                rule);
}

static int check_profile(const propcore_profile *profile, size_t link) {
    if (profile->version != PROPCORE_API_VERSION || profile->size != sizeof *profile)
        return fail(PROPCORE_ERROR_USAGE, "profiles[%zu] must be initialized with "
                    "PROPCORE_PROFILE_INIT from the propcore.h of this library", link);
    const double *x = profile->distance_m, *z = profile->elevation_m, *clutter = profile->clutter_m;
    if (z == NULL) return fail(PROPCORE_ERROR_USAGE, "profiles[%zu].elevation_m is NULL", link);
    if (profile->count < 2)
        return fail(PROPCORE_ERROR_INPUT, "profiles[%zu] needs two points or more", link);
    if (x ? profile->spacing_m != 0 : !(profile->spacing_m > 0 && profile->spacing_m < 1e300))
        return fail(PROPCORE_ERROR_INPUT,
                    "profiles[%zu] needs either a finite spacing_m above 0, or distance_m", link);
    for (size_t i = 0; i < profile->count; i++) {
        if (!(z[i] >= LOWEST_M && z[i] <= HIGHEST_M))
            return refuse(link, "elevation_m", i, z[i], "is a void, not a height of the ground");
        if (x && !(i ? x[i] > x[i - 1] && isfinite(x[i]) : x[i] == 0))
            return refuse(link, "distance_m", i, x[i], "must be finite, and rise from 0");
        if (clutter && !(clutter[i] >= 0 && clutter[i] <= HIGHEST_M))
            return refuse(link, "clutter_m", i, clutter[i], "must be a height, 0 or more");
        if (profile->zone && profile->zone[i] > PROPCORE_ZONE_SEA)
            return refuse(link, "zone", i, profile->zone[i], "is not a PROPCORE_ZONE_");
    }
    return PROPCORE_OK;
}

static double even_spacing_m(const double *distance_m, size_t count) {
    double length_m = distance_m[count - 1], spacing_m = length_m / (double)(count - 1);
    for (size_t i = 0; i < count; i++)
        if (fabs(distance_m[i] - spacing_m * (double)i) > EVEN * length_m) return 0;
    return spacing_m;
}

/* Even profiles in a row often have the same points, and then share one array of distances. */
static int needs_distances(const propcore_profile *profiles, size_t k) {
    const propcore_profile *own = &profiles[k];
    return own->distance_m == NULL &&
           (k == 0 || own->spacing_m != own[-1].spacing_m || own->count > own[-1].count);
}

int make_handles(const propcore_profile *profiles, size_t count, double **handles) {
    size_t doubles = count;
    for (size_t k = 0; k < count; k++) {
        int status = check_profile(&profiles[k], k);
        if (status < 0) return status;
        if (needs_distances(profiles, k)) doubles += profiles[k].count;
    }
    *handles = malloc(doubles * sizeof(double) + count * sizeof(propcore_terrain_profile));
    if (*handles == NULL) return fail(PROPCORE_ERROR_USAGE, "no memory for %zu profiles", count);
    propcore_terrain_profile *table = (propcore_terrain_profile *)(*handles + doubles);
    double *spare = *handles + count, *even_m = NULL;
    for (size_t k = 0; k < count; k++) {
        const propcore_profile *given = &profiles[k];
        if (needs_distances(profiles, k)) {
            even_m = spare;
            for (size_t i = 0; i < given->count; i++) *spare++ = given->spacing_m * (double)i;
        }
        const double *x = given->distance_m;
        table[k] = (propcore_terrain_profile){
            given->count, x ? even_spacing_m(x, given->count) : given->spacing_m,
            x ? x : even_m, given->elevation_m, given->clutter_m, given->zone};
        (*handles)[k] = (double)(uintptr_t)&table[k];
    }
    return PROPCORE_OK;
}
