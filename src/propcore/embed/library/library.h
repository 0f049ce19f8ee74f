/* What the files of libpropcore share. Only the names of propcore.h are exported. */
#ifndef PROPCORE_LIBRARY_H
#define PROPCORE_LIBRARY_H

#define PY_SSIZE_T_CLEAN
#include <Python.h> /* for its types; every function is looked up at run time */
#include <limits.h>

#pragma GCC visibility push(default)
#include "../_handle.h"
#pragma GCC visibility pop

#define PYTHON_VERSION Py_STRINGIFY(PY_MAJOR_VERSION) "." Py_STRINGIFY(PY_MINOR_VERSION)
#define PYTHON_NAME "python" PYTHON_VERSION
#define LIBPYTHON_NAME "lib" PYTHON_NAME ".so.1.0"

/* api.c: set this thread's message, and return `status`. */
__attribute__((cold, format(printf, 2, 3))) int fail(int status, const char *format, ...);

/* locate.c: each takes buffers of PATH_MAX and returns a status. */
int find_package(char *folder);
int find_python(const char *package, char *executable);
int load_libpython(const char *executable, void **library);

/* profiles.c: set *handles to an input for the profiles, which the caller frees. */
int make_handles(const propcore_profile *profiles, size_t count, double **handles);

/* interpreter.c */
typedef struct {
    PyGILState_STATE gil;
    int holds_gate;
} python_visit;

int start_python(void);
int enter_python(python_visit *visit);
void leave_python(const python_visit *visit);
/* These two run between enter_python and leave_python. */
int open_in_python(const char *name, const char *json, const propcore_signature *signature,
                   propcore_model **model);
void close_in_python(propcore_model *model);

#endif
