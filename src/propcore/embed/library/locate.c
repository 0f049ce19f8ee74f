/* Find the Python installation that this library lies in. A wheel moves, so the search starts
 * from the library's own path. */
#include "library.h"

#include <dlfcn.h>
#include <stdarg.h>

static char own_path[PATH_MAX];

/* At load, because the loader's name for us may be relative and the host may change directory. */
__attribute__((constructor)) static void remember_own_path(void) {
    Dl_info info;
    if (!dladdr(own_path, &info) || !realpath(info.dli_fname, own_path)) own_path[0] = '\0';
}

/* Write a path, and say whether it exists. */
__attribute__((format(printf, 2, 3))) static int exists(char *path, const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    int length = vsnprintf(path, PATH_MAX, format, arguments);
    va_end(arguments);
    return length < PATH_MAX && access(path, F_OK) == 0;
}

/* Cut off the last name. Returns 0 once only the root is left. */
static int go_up(char *path) {
    char *slash = strrchr(path, '/');
    if (slash != NULL) *slash = '\0';
    return slash != NULL && slash != path;
}

/* Copy what follows `start` on the first line of a file that begins with it. */
static int read_after(const char *path, const char *start, char *value) {
    char line[PATH_MAX];
    int found = 0;
    FILE *file = fopen(path, "re");
    if (file == NULL) return 0;
    while (!found && fgets(line, sizeof line, file)) found = !strncmp(line, start, strlen(start));
    fclose(file);
    if (!found) return 0;
    line[strcspn(line, "\r\n")] = '\0';
    strcpy(value, line + strlen(start));
    return 1;
}

/* The installer wrote the interpreter's path into the script of the propcore command. */
static int read_script(const char *path, char *executable) {
    char line[PATH_MAX];
    if (!read_after(path, "'''exec' ", line)) /* its form for a long path, or one with spaces */
        return read_after(path, "#!", line) && exists(executable, "%s", line);
    int quoted = line[0] == '"' || line[0] == '\'';
    char end[] = {quoted ? line[0] : ' ', '\0'};
    return exists(executable, "%.*s", (int)strcspn(line + quoted, end), line + quoted);
}

int find_package(char *folder) {
    char path[PATH_MAX];
    strcpy(folder, own_path);
    if (go_up(folder) && go_up(folder) && exists(path, "%s/_start.py", folder)) return PROPCORE_OK;
    return fail(PROPCORE_ERROR_PYTHON,
                "%s is not inside a Python installation of propcore; link to the library where "
                "pip put it (propcore config --libs), not to a copy", own_path);
}

int find_python(const char *package, char *executable) {
    char path[PATH_MAX], prefix[PATH_MAX];
    /* An editable install lies in a checkout, so its build leaves a note. No wheel has one. */
    if (exists(path, "%s/lib/python.txt", package) && read_after(path, "", prefix) &&
        exists(executable, "%s", prefix))
        return PROPCORE_OK;
    for (strcpy(prefix, package); go_up(prefix);) {
        if (exists(path, "%s/pyvenv.cfg", prefix)) {
            if (exists(executable, "%s/bin/python", prefix)) return PROPCORE_OK;
            return fail(PROPCORE_ERROR_PYTHON, "the Python of the environment %s is gone", prefix);
        }
        /* A user site has no interpreter of its own, but it has the script. */
        if ((exists(path, "%s/bin/propcore", prefix) && read_script(path, executable)) ||
            exists(executable, "%s/bin/" PYTHON_NAME, prefix))
            return PROPCORE_OK;
    }
    return fail(PROPCORE_ERROR_PYTHON,
                "found no Python " PYTHON_VERSION " above %s; the library needs the Python "
                "installation that propcore was installed into", package);
}

/* The prefix of the installation that has the standard library, through links and copies. */
static int find_base(const char *executable, char *base) {
    char path[PATH_MAX], home[PATH_MAX];
    if (!realpath(executable, base) || !go_up(base)) return 0;
    go_up(base);
    if (exists(path, "%s/pyvenv.cfg", base) && read_after(path, "home = ", home)) {
        if (!exists(path, "%s/" PYTHON_NAME, home) || !realpath(path, base)) return 0;
        go_up(base);
        go_up(base);
    }
    return exists(path, "%s/lib/" PYTHON_NAME "/os.py", base) ||
           exists(path, "%s/lib64/" PYTHON_NAME "/os.py", base);
}

int load_libpython(const char *executable, void **library) {
    /* Never by its bare name: the loader might find another build than the standard library's. */
    static const char *const folders[] = {("lib/" PROPCORE_MULTIARCH), "lib64", "lib"};
    char base[PATH_MAX], path[PATH_MAX];
    if (!find_base(executable, base))
        return fail(PROPCORE_ERROR_PYTHON,
                    "found no standard library of Python " PYTHON_VERSION " for %s", executable);
    for (size_t k = 0; k < sizeof folders / sizeof *folders; k++) {
        if (!exists(path, "%s/%s/" LIBPYTHON_NAME, base, folders[k])) continue;
        /* Global, because extension modules look for Python's functions there. */
        if ((*library = dlopen(path, RTLD_NOW | RTLD_GLOBAL))) return PROPCORE_OK;
        return fail(PROPCORE_ERROR_PYTHON, "cannot load Python's library: %s", dlerror());
    }
    return fail(PROPCORE_ERROR_PYTHON,
                "%s has no " LIBPYTHON_NAME " under %s/lib; install it (on Debian: apt install "
                "lib" PYTHON_NAME "), or use a Python built with --enable-shared",
                executable, base);
}
