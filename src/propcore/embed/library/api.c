/* The functions of propcore.h. They check pointers and leave the rest to the model's Evaluator. */
#include "library.h"

#include <math.h>
#include <stdarg.h>

static _Thread_local char message[PROPCORE_MESSAGE_SIZE];

int fail(int status, const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(message, sizeof message, format, arguments);
    va_end(arguments);
    return status;
}

const char *propcore_last_error(void) { return message; }

#define REQUIRE(pointer) \
    if ((pointer) == NULL) return fail(PROPCORE_ERROR_USAGE, "%s: " #pointer " is NULL", __func__)

#define REQUIRE_STRUCT(pointer, initializer)                                                    \
    REQUIRE(pointer);                                                                           \
    if ((pointer)->version != PROPCORE_API_VERSION || (pointer)->size != sizeof *(pointer))     \
    return fail(PROPCORE_ERROR_USAGE,                                                           \
                "%s: " #pointer " has version %u and size %u, not %d and %zu; initialize it "   \
                "with " #initializer " from the propcore.h of this library",                    \
                __func__, (pointer)->version, (pointer)->size, PROPCORE_API_VERSION,            \
                sizeof *(pointer))

#define REQUIRE_NO_PROFILE(model)                                                              \
    if ((model)->info.takes_profile)                                                           \
    return fail(PROPCORE_ERROR_USAGE, "%s: %s needs terrain; call propcore_evaluate_profiles", \
                __func__, (model)->info.name)

static int open_model(const char *name, const char *json, const propcore_signature *signature,
                      propcore_model **model) {
    python_visit visit;
    int status = start_python();
    if (status < 0 || (status = enter_python(&visit)) < 0) return status;
    status = open_in_python(name, json, signature, model);
    leave_python(&visit);
    return status;
}

int propcore_open(const char *name, const char *parameters_json, propcore_model **model) {
    REQUIRE(model);
    *model = NULL;
    REQUIRE(name);
    return open_model(name, parameters_json, NULL, model);
}

int propcore_open_with(const char *name, const char *parameters_json,
                       const propcore_signature *signature, propcore_model **model) {
    REQUIRE(model);
    *model = NULL;
    REQUIRE(name);
    REQUIRE_STRUCT(signature, PROPCORE_SIGNATURE_INIT);
    for (size_t k = 0; k < signature->input_count; k++) {
        REQUIRE(signature->inputs);
        if (signature->inputs[k] == NULL)
            return fail(PROPCORE_ERROR_USAGE, "%s: signature->inputs[%zu] is NULL", __func__, k);
    }
    return open_model(name, parameters_json, signature, model);
}

void propcore_close(propcore_model *model) {
    python_visit visit;
    /* A static destructor may come after the host's Py_Finalize; then the memory just stays. */
    if (model == NULL || enter_python(&visit) < 0) return;
    close_in_python(model);
    leave_python(&visit);
}

static int evaluate(const propcore_model *model, const propcore_links *links) {
    if (!model->info.calls_python) return model->links(model, links, message);
    python_visit visit;
    int status = enter_python(&visit);
    if (status < 0) return status;
    status = model->links(model, links, message);
    leave_python(&visit);
    return status;
}

static inline int evaluate_link(const propcore_model *model, const double *inputs, double *result) {
    if (!model->info.calls_python) return model->link(model, inputs, result, message);
    python_visit visit;
    int status = enter_python(&visit);
    if (status < 0) return status;
    status = model->link(model, inputs, result, message);
    leave_python(&visit);
    return status;
}

int propcore_loss_db(const propcore_model *model, size_t count, const double *distance_m,
                     double *loss_db) {
    REQUIRE(model);
    if (!model->is_loss_by_distance) {
        REQUIRE_NO_PROFILE(model);
        return fail(PROPCORE_ERROR_USAGE,
                    "propcore_loss_db: %s was opened with another signature than loss_db by "
                    "distance_m; call propcore_evaluate", model->info.name);
    }
    if (count == 0) return PROPCORE_OK;
    REQUIRE(distance_m);
    REQUIRE(loss_db);
    if (count == 1) return evaluate_link(model, distance_m, loss_db);
    propcore_links links = PROPCORE_LINKS_INIT;
    links.count = count;
    links.inputs = &distance_m;
    links.results = loss_db;
    return evaluate(model, &links);
}

int propcore_evaluate(const propcore_model *model, const propcore_links *links) {
    REQUIRE(model);
    REQUIRE_STRUCT(links, PROPCORE_LINKS_INIT);
    REQUIRE_NO_PROFILE(model);
    return evaluate(model, links);
}

int propcore_evaluate_profiles(const propcore_model *model, const propcore_profile *profiles,
                               const propcore_links *links) {
    REQUIRE(model);
    REQUIRE_STRUCT(links, PROPCORE_LINKS_INIT);
    if (!model->info.takes_profile)
        return fail(PROPCORE_ERROR_USAGE, "%s: %s takes no profile", __func__, model->info.name);
    if (links->count == 0) return PROPCORE_OK;
    REQUIRE(profiles);
    REQUIRE(links->results);
    const double *inputs[PROPCORE_MAX_INPUTS];
    size_t last = model->input_count - 1;
    for (size_t k = 0; k < last; k++) {
        REQUIRE(links->inputs);
        inputs[k] = links->inputs[k];
    }
    double *handles;
    int status = make_handles(profiles, links->count, &handles);
    if (status < 0) {
        for (size_t i = 0; i < links->count; i++) links->results[i] = NAN;
        if (links->flags != NULL) memset(links->flags, PROPCORE_LINK_IMPOSSIBLE, links->count);
        return status;
    }
    propcore_links over_terrain = *links;
    inputs[last] = handles;
    over_terrain.inputs = inputs;
    over_terrain.scalars &= ~((uint64_t)1 << last);
    status = evaluate(model, &over_terrain);
    free(handles);
    return status;
}

int propcore_evaluate_link(const propcore_model *model, const double *inputs, double *result) {
    REQUIRE(model);
    REQUIRE(result);
    REQUIRE_NO_PROFILE(model);
    if (model->input_count > 0) REQUIRE(inputs);
    return evaluate_link(model, inputs, result);
}

int propcore_describe(const propcore_model *model, propcore_info *info) {
    REQUIRE(model);
    REQUIRE_STRUCT(info, PROPCORE_INFO_INIT);
    *info = model->info;
    return PROPCORE_OK;
}
