/* propcore's models from C and C++:   cc host.c $(propcore config --cflags --libs)
 *
 * The library needs the Python installation that it came with at run time: opening a model asks
 * that Python's registry. After that a compiled model runs with no GIL and no allocation.
 * Every function may be called from any thread, and threads may share a model.
 */
#ifndef PROPCORE_H
#define PROPCORE_H

#include <stddef.h>
#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

/* Each struct starts with this version and its own size; the _INIT macros fill both in. */
#define PROPCORE_API_VERSION 1

/* What a call returns. After any status but zero, propcore_last_error() says why. */
enum {
    PROPCORE_OK = 0,
    PROPCORE_OUTSIDE = 1,       /* computed, but a link is outside the model's valid range */
    PROPCORE_ERROR_USAGE = -1,  /* a null pointer, a struct not initialized, overlapping arrays */
    PROPCORE_ERROR_INPUT = -2,  /* bad JSON, an unknown name, an impossible value */
    PROPCORE_ERROR_PLUGIN = -3, /* a plugin failed to load or to compute */
    PROPCORE_ERROR_PYTHON = -4  /* the Python installation is missing, broken or finalized */
};

/* The flags of one link. Zero means that it is in the valid range. */
enum {
    PROPCORE_LINK_OUTSIDE = 1,
    PROPCORE_LINK_IMPOSSIBLE = 2, /* such as a distance of zero; the result is NaN */
    PROPCORE_LINK_MISSING = 4     /* an input is NaN, and so is the result */
};

typedef struct propcore_model propcore_model;

/* Open a model for loss by distance. `name` may be a sum: "okumura_hata + p2109".
 * `parameters_json` is an object such as {"frequency_hz": 900e6}, or NULL. For a sum it may also
 * be a list with an object for each part. On failure *model is set to NULL. */
int propcore_open(const char *name, const char *parameters_json, propcore_model **model);

/* Compute the median loss of `count` links. `loss_db` may be the same array as `distance_m`. */
int propcore_loss_db(const propcore_model *model, size_t count, const double *distance_m,
                     double *loss_db);

/* The message of this thread's last status other than zero, in UTF-8. Never NULL. */
const char *propcore_last_error(void);

/* Release a model that no thread is using. NULL is allowed. */
void propcore_close(propcore_model *model);

/* The general call: any numeric parameter for each link, and other quantities than the loss. */

typedef struct {
    uint32_t version, size;
    const char *quantity;      /* "loss_db" (or NULL), "sigma_db" or "los_probability" */
    size_t input_count;
    const char *const *inputs; /* the parameters that each call supplies, in its order */
} propcore_signature;
#define PROPCORE_SIGNATURE_INIT {PROPCORE_API_VERSION, sizeof(propcore_signature), NULL, 0, NULL}

typedef struct {
    uint32_t version, size;
    size_t count;
    const double *const *inputs; /* one array for each input of the signature; los is 0 or 1 */
    uint64_t scalars;            /* bit k: inputs[k] points to one value for all the links */
    double *results;             /* may be the same array as an input */
    uint8_t *flags;              /* PROPCORE_LINK_ bits for each link, or NULL */
} propcore_links;
#define PROPCORE_LINKS_INIT {PROPCORE_API_VERSION, sizeof(propcore_links), 0, NULL, 0, NULL, NULL}

int propcore_open_with(const char *name, const char *parameters_json,
                       const propcore_signature *signature, propcore_model **model);

/* An impossible link gives PROPCORE_ERROR_INPUT and NaN; the others are still computed. */
int propcore_evaluate(const propcore_model *model, const propcore_links *links);

/* One link. `inputs` holds a value for each input of the signature. */
int propcore_evaluate_link(const propcore_model *model, const double *inputs, double *result);

/* Models over terrain, such as "itm". Either function above opens one; it has no distance_m. */

enum { PROPCORE_ZONE_INLAND, PROPCORE_ZONE_COASTAL, PROPCORE_ZONE_SEA };

/* The points from the transmitter to the receiver. The arrays are read only during a call. */
typedef struct {
    uint32_t version, size;
    size_t count;              /* at least 2 */
    const double *elevation_m; /* of the ground, above sea level */
    double spacing_m;          /* between even points; 0 if distance_m is given */
    const double *distance_m;  /* rising from 0, or NULL */
    const double *clutter_m;   /* heights above the ground, or NULL */
    const uint8_t *zone;       /* PROPCORE_ZONE_ values, or NULL for inland */
} propcore_profile;
#define PROPCORE_PROFILE_INIT \
    {PROPCORE_API_VERSION, sizeof(propcore_profile), 0, NULL, 0, NULL, NULL, NULL}

/* As propcore_evaluate, with one profile for each link. It allocates for the length of the call.
 * One bad profile stops the whole call, and every result is then NaN. */
int propcore_evaluate_profiles(const propcore_model *model, const propcore_profile *profiles,
                               const propcore_links *links);

/* What an open model is. The strings last until it is closed. */
typedef struct {
    uint32_t version, size;
    const char *name;
    const char *warnings;  /* failed plugins and unused parameters, one a line; usually empty */
    int distance_is_slant; /* distance_m is from antenna to antenna, not along the ground */
    int has_sigma;
    int has_los_probability;
    int calls_python;      /* it is written in Python, so each call takes the GIL */
    int takes_profile;     /* call it with propcore_evaluate_profiles */
} propcore_info;
#define PROPCORE_INFO_INIT {PROPCORE_API_VERSION, sizeof(propcore_info), NULL, NULL, 0, 0, 0, 0, 0}

int propcore_describe(const propcore_model *model, propcore_info *info);

#ifdef __cplusplus
}
#endif

#endif
