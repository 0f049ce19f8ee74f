/* Use the host's Python, or start one that leaves the host's process as it was. */
#include "library.h"

#include <dlfcn.h>
#include <pthread.h>
#include <signal.h>
#include <stdatomic.h>
#include <time.h>
#ifdef __GLIBC__
#include <gnu/libc-version.h>
#endif

#define PYTHON_FUNCTIONS(X)                                                                       \
    X(Py_AtExit) X(Py_DecRef) X(Py_GetVersion) X(Py_InitializeFromConfig) X(Py_IsInitialized)     \
    X(Py_PreInitialize) X(Py_BuildValue) X(PyArg_ParseTuple) X(PyBytes_FromString)                \
    X(PyConfig_Clear) X(PyConfig_InitIsolatedConfig) X(PyConfig_SetBytesString)                   \
    X(PyDict_GetItemString) X(PyErr_Clear) X(PyEval_SaveThread) X(PyGILState_Check)               \
    X(PyGILState_Ensure) X(PyGILState_Release) X(PyList_New) X(PyList_SetItem)                    \
    X(PyObject_CallObject) X(PyOS_AfterFork_Child) X(PyOS_AfterFork_Parent) X(PyOS_BeforeFork)    \
    X(PyPreConfig_InitIsolatedConfig) X(PyRun_StringFlags) X(PyStatus_Exception) X(Py_IncRef)
#define DECLARE(name) __typeof__(name) *name;
#define LOOK_UP(name) found &= (python.name = dlsym(library, Py_STRINGIFY(name))) != NULL;

static struct {
    PYTHON_FUNCTIONS(DECLARE)
} python;

/* OURS: we started the interpreter, so forks are ours to handle. HOSTS: they are the host's.
 * STRANDED: this process is the child of a fork that came while a thread was in it. */
static _Atomic enum { UNKNOWN, OURS, HOSTS, ENDED, STRANDED } owner;
static char package[PATH_MAX];
static PyObject *open_function; /* from _start.py; the GIL guards it */

/* Threads hold the gate shared while they are in our interpreter. A fork holds it alone, so the
 * child inherits no half-done import and no lock of a thread that it does not have. */
#ifdef PTHREAD_RWLOCK_WRITER_NONRECURSIVE_INITIALIZER_NP
#define OPEN_GATE PTHREAD_RWLOCK_WRITER_NONRECURSIVE_INITIALIZER_NP /* or a fork may starve */
#else
#define OPEN_GATE PTHREAD_RWLOCK_INITIALIZER
#endif
static pthread_rwlock_t gate = OPEN_GATE;
static _Thread_local int holds_gate;
static _Thread_local python_visit fork_visit;
static _Thread_local int fork_gave_up;

/* A thread that has the GIL must not wait for threads that need it. */
static int may_take_gate(void) {
    return !holds_gate && !(owner == OURS && python.PyGILState_Check());
}

/* glibc 2.28 to 2.35 run fork handlers under the lock that pthread_atfork and dlclose take (its
 * bugs 24595 and 27054), and importing NumPy calls the first. musl holds such a lock too. */
static int fork_may_block_imports(void) {
#ifdef __GLIBC__
    return strverscmp(gnu_get_libc_version(), "2.36") < 0;
#else
    return 1;
#endif
}

/* Where the thread that we wait for may be waiting for us, give up in the end. */
static int take_gate_for_fork(void) {
    if (!fork_may_block_imports()) return pthread_rwlock_wrlock(&gate) == 0;
    struct timespec deadline = {.tv_sec = time(NULL) + 10};
    return pthread_rwlock_timedwrlock(&gate, &deadline) == 0;
}

static void before_fork(void) {
    int is_wanted = may_take_gate();
    fork_visit.holds_gate = is_wanted && take_gate_for_fork();
    fork_gave_up = is_wanted && !fork_visit.holds_gate;
    if (!fork_visit.holds_gate || owner != OURS) return;
    fork_visit.gil = python.PyGILState_Ensure();
    python.PyOS_BeforeFork();
}

static void after_fork_in_parent(void) {
    if (!fork_visit.holds_gate) return;
    if (owner == OURS) {
        python.PyOS_AfterFork_Parent();
        python.PyGILState_Release(fork_visit.gil);
    }
    pthread_rwlock_unlock(&gate);
}

static void after_fork_in_child(void) {
    gate = (pthread_rwlock_t)OPEN_GATE;
    if (holds_gate) pthread_rwlock_rdlock(&gate);
    if (fork_gave_up) owner = STRANDED;
    if (!fork_visit.holds_gate || owner != OURS) return;
    python.PyOS_AfterFork_Child();
    /* PyGILState_Release would delete the last thread state, which Python does not survive. */
    python.PyEval_SaveThread();
}

__attribute__((constructor)) static void watch_forks(void) {
    pthread_atfork(before_fork, after_fork_in_parent, after_fork_in_child);
}

static void mark_ended(void) { owner = ENDED; }

static int fail_in_python(void) {
    python.PyErr_Clear();
    return fail(PROPCORE_ERROR_PYTHON, "Python could not run %s/_start.py", package);
}

static int run_start_script(int is_ours) {
    PyObject *names = python.Py_BuildValue("{sssysi}", "__name__", "propcore.embed._start",
                                           "folder", package, "is_ours", is_ours);
    if (names == NULL) return fail_in_python();
    PyObject *done = python.PyRun_StringFlags(
        "with open(folder + b'/_start.py', 'rb') as file: exec(file.read())\n"
        "prepare(folder, is_ours)\n",
        Py_file_input, names, names, NULL);
    if (done == NULL) {
        python.Py_DecRef(names);
        return fail_in_python();
    }
    python.Py_DecRef(done);
    /* `names` is never released, which keeps the function alive. */
    if (open_function == NULL) {
        open_function = python.PyDict_GetItemString(names, "open_model");
        python.Py_AtExit(mark_ended);
    }
    return PROPCORE_OK;
}

/* Isolated: it sets no locale, reads no PYTHONHOME and leaves the C streams alone. */
static int initialize(const char *executable) {
    PyPreConfig first;
    python.PyPreConfig_InitIsolatedConfig(&first);
    first.utf8_mode = 1;
    PyStatus status = python.Py_PreInitialize(&first);
    if (!python.PyStatus_Exception(status)) {
        PyConfig config;
        python.PyConfig_InitIsolatedConfig(&config);
        config.isolated = 0;
        config.user_site_directory = 1;
        config.site_import = 0; /* _start.py imports it once nothing can print */
        status = python.PyConfig_SetBytesString(&config, &config.program_name, executable);
        if (!python.PyStatus_Exception(status)) status = python.Py_InitializeFromConfig(&config);
        python.PyConfig_Clear(&config);
    }
    if (!python.PyStatus_Exception(status)) return PROPCORE_OK;
    return fail(PROPCORE_ERROR_PYTHON, "%s did not start: %s", executable,
                status.err_msg ? status.err_msg : "it asked to exit");
}

static int start_our_own(const char *executable) {
    /* Importing `signal` takes over SIGINT whatever the configuration says. And NumPy starts
     * threads, which inherit this mask and so never receive the host's signals. */
    struct sigaction interrupt;
    sigset_t all, mask;
    sigfillset(&all);
    pthread_sigmask(SIG_SETMASK, &all, &mask);
    sigaction(SIGINT, NULL, &interrupt);
    int status = initialize(executable);
    if (status == PROPCORE_OK) {
        status = run_start_script(1);
        python.PyEval_SaveThread();
    }
    sigaction(SIGINT, &interrupt, NULL);
    pthread_sigmask(SIG_SETMASK, &mask, NULL);
    owner = status == PROPCORE_OK ? OURS : ENDED;
    return status;
}

static int look_up_functions(void *library) {
    int found = 1;
    PYTHON_FUNCTIONS(LOOK_UP)
    const char *version = python.Py_GetVersion ? python.Py_GetVersion() : "of another kind";
    if (found && !strncmp(version, PYTHON_VERSION ".", sizeof PYTHON_VERSION)) return PROPCORE_OK;
    return fail(PROPCORE_ERROR_PYTHON,
                "this process has Python %.*s, but this propcore is for Python " PYTHON_VERSION
                "; install propcore into the Python that the host uses",
                (int)strcspn(version, " "), version);
}

static int find_interpreter(void) {
    char executable[PATH_MAX];
    void *library = RTLD_DEFAULT;
    int status = find_package(package);
    if (status < 0) return status;
    /* The host may have loaded its Python privately. */
    int is_loaded = dlsym(library, "Py_IsInitialized") ||
                    (library = dlopen(LIBPYTHON_NAME, RTLD_NOW | RTLD_GLOBAL | RTLD_NOLOAD));
    if (is_loaded && (status = look_up_functions(library)) < 0) return status;
    if (is_loaded && python.Py_IsInitialized()) {
        owner = HOSTS;
        return PROPCORE_OK;
    }
    if ((status = find_python(package, executable)) < 0) return status;
    if (!is_loaded && ((status = load_libpython(executable, &library)) < 0 ||
                       (status = look_up_functions(library)) < 0))
        return status;
    return start_our_own(executable);
}

int start_python(void) {
    if (owner != UNKNOWN) return PROPCORE_OK;
    if (holds_gate) return fail(PROPCORE_ERROR_PYTHON, "Python is still starting");
    pthread_rwlock_wrlock(&gate);
    holds_gate = 1;
    int status = owner == UNKNOWN ? find_interpreter() : PROPCORE_OK;
    holds_gate = 0;
    pthread_rwlock_unlock(&gate);
    return status;
}

int enter_python(python_visit *visit) {
    if (owner == STRANDED)
        return fail(PROPCORE_ERROR_PYTHON, "this process was forked while another thread was busy "
                                           "in Python; open the models before forking");
    if (owner == ENDED || !python.Py_IsInitialized())
        return fail(PROPCORE_ERROR_PYTHON,
                    "this process's Python has been finalized, or failed to start earlier");
    if ((visit->holds_gate = owner == OURS && may_take_gate())) {
        pthread_rwlock_rdlock(&gate);
        holds_gate = 1;
    }
    visit->gil = python.PyGILState_Ensure();
    return PROPCORE_OK;
}

void leave_python(const python_visit *visit) {
    python.PyGILState_Release(visit->gil);
    if (!visit->holds_gate) return;
    holds_gate = 0;
    pthread_rwlock_unlock(&gate);
}

static PyObject *input_names(const propcore_signature *signature) {
    if (signature == NULL) return python.Py_BuildValue("");
    PyObject *names = python.PyList_New(signature->input_count);
    for (size_t k = 0; names != NULL && k < signature->input_count; k++)
        python.PyList_SetItem(names, k, python.PyBytes_FromString(signature->inputs[k]));
    return names;
}

int open_in_python(const char *name, const char *json, const propcore_signature *signature,
                   propcore_model **model) {
    int status = open_function == NULL ? run_start_script(0) : PROPCORE_OK;
    if (status < 0) return status;
    const char *message, *quantity = signature ? signature->quantity : NULL;
    unsigned long long address;
    PyObject *arguments =
        python.Py_BuildValue("yyyN", name, json, quantity, input_names(signature));
    PyObject *answer = arguments ? python.PyObject_CallObject(open_function, arguments) : NULL;
    PyObject *evaluator;
    if (!answer ||
        !python.PyArg_ParseTuple(answer, "iyOK", &status, &message, &evaluator, &address))
        status = fail_in_python();
    else if (status < 0)
        fail(status, "%s", message);
    else if (((propcore_model *)(uintptr_t)address)->size != sizeof(propcore_model))
        status = fail(PROPCORE_ERROR_PYTHON, "Python imported another version of propcore than "
                                             "the one in %s", package);
    else {
        python.Py_IncRef(evaluator);
        *model = (propcore_model *)(uintptr_t)address;
    }
    python.Py_DecRef(arguments);
    python.Py_DecRef(answer);
    return status;
}

void close_in_python(propcore_model *model) { python.Py_DecRef(model->evaluator); }
