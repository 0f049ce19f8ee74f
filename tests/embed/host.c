/* A C program with no Python of its own. Each scene exits with zero and prints nothing if the
 * library behaves; `open NAME JSON DISTANCE` prints what it is told. */
#define _GNU_SOURCE
#include <dlfcn.h>
#include <locale.h>
#include <malloc.h>
#include <math.h>
#include <propcore.h>
#include <pthread.h>
#include <signal.h>
#include <stdatomic.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/wait.h>
#include <unistd.h>

#define CHECK(condition)                                                                     \
    do {                                                                                     \
        if (condition) break;                                                                \
        fprintf(stderr, "line %d: %s; %s\n", __LINE__, #condition, propcore_last_error());   \
        _exit(1);                                                                            \
    } while (0)

static const char *const HATA =
    "{\"frequency_hz\": 900e6, \"tx_height_m\": 50, \"rx_height_m\": 1.5}";

static _Thread_local long allocations;
void *__libc_malloc(size_t), *__libc_calloc(size_t, size_t);
void *malloc(size_t size) { return allocations++, __libc_malloc(size); }
void *calloc(size_t count, size_t size) { return allocations++, __libc_calloc(count, size); }

static propcore_model *open_model(const char *name) {
    propcore_model *model;
    CHECK(propcore_open(name, HATA, &model) == PROPCORE_OK);
    return model;
}

static void check_loss(const propcore_model *model, double expected_db) {
    double distance_m[40], loss_db[40];
    for (int i = 0; i < 40; i++) distance_m[i] = 1000;
    CHECK(propcore_loss_db(model, 1, distance_m, loss_db) == 0);
    CHECK(fabs(*loss_db - expected_db) < 0.01);
    CHECK(propcore_loss_db(model, 40, distance_m, loss_db) == 0);
    CHECK(fabs(loss_db[39] - expected_db) < 0.01);
}

static void *use_both_kinds(void *unused) {
    propcore_model *compiled = open_model("okumura_hata"), *scripted = open_model("scripted");
    check_loss(compiled, 123.34);
    check_loss(scripted, 130);
    double distance_m = 13, loss_db;
    CHECK(propcore_loss_db(scripted, 1, &distance_m, &loss_db) == PROPCORE_ERROR_PLUGIN);
    CHECK(strstr(propcore_last_error(), "unlucky"));
    propcore_close(compiled);
    propcore_close(scripted);
    return unused;
}

static size_t stack_bytes;

static void in_threads(int count, void *(*work)(void *), void *argument) {
    pthread_t threads[8];
    pthread_attr_t attributes;
    pthread_attr_init(&attributes);
    if (stack_bytes) pthread_attr_setstacksize(&attributes, stack_bytes);
    for (int i = 0; i < count; i++)
        CHECK(!pthread_create(&threads[i], &attributes, work, argument));
    for (int i = 0; i < count; i++) pthread_join(threads[i], NULL);
}

/* Eight race to start Python. The one that wins has gone by the second round. */
static void threads(void) {
    for (int round = 0; round < 5; round++) in_threads(8, use_both_kinds, NULL);
}

static void on_signal(int number) { (void)number; }

static void process_state(void) {
    struct sigaction before[NSIG] = {0}, after;
    sigset_t mask;
    signal(SIGTERM, on_signal);
    signal(SIGINT, SIG_DFL);
    signal(SIGPIPE, SIG_DFL);
    for (int number = 1; number < 32; number++) sigaction(number, NULL, &before[number]);
    use_both_kinds(NULL);
    pthread_sigmask(SIG_SETMASK, NULL, &mask);
    for (int number = 1; number < 32; number++) {
        sigaction(number, NULL, &after);
        CHECK(after.sa_handler == before[number].sa_handler && !sigismember(&mask, number));
    }
    CHECK(!strcmp(setlocale(LC_ALL, NULL), "C") && getenv("LC_CTYPE") == NULL);
}

static void *compute_in_every_way(void *model) {
    double values[3000], one;
    check_loss(model, 123.34);
    long before = allocations;
    for (int i = 0; i < 3000; i++) values[i] = 10 * i;
    CHECK(propcore_loss_db(model, 1, &values[0], &one) == PROPCORE_ERROR_INPUT);
    CHECK(propcore_loss_db(model, 1, &values[1], &one) == PROPCORE_OUTSIDE);
    CHECK(propcore_loss_db(model, 3000, values, values) == PROPCORE_ERROR_INPUT);
    check_loss(model, 123.34);
    CHECK(allocations == before);
    return NULL;
}

/* This thread holds the GIL, so another that wanted it would wait for the alarm. */
static void no_gil_or_allocation(void) {
    propcore_model *model = open_model("okumura_hata");
    CHECK(allocations > 0);
    ((int (*)(void))dlsym(RTLD_DEFAULT, "PyGILState_Ensure"))();
    stack_bytes = 100000 + 3000 * sizeof(double); /* what the guide asks for, and our array */
    in_threads(2, compute_in_every_way, model);
}

static void leaks(void) {
    size_t used = 0;
    propcore_model *none;
    for (int round = 0; round < 600; round++) {
        if (round == 300) used = mallinfo2().uordblks;
        use_both_kinds(NULL);
        CHECK(propcore_open("okumura_hata", "{", &none) == PROPCORE_ERROR_INPUT);
    }
    CHECK(mallinfo2().uordblks < used + 100000); /* one model that stayed open would be 11 kB */
}

static void *fork_and_use(void *inherited) {
    int status;
    pid_t child = fork();
    if (child == 0) {
        alarm(60);
        if (inherited) check_loss(inherited, 130);
        use_both_kinds(NULL);
        in_threads(2, use_both_kinds, NULL);
        _exit(0);
    }
    CHECK(waitpid(child, &status, 0) == child && status == 0);
    return NULL;
}

static atomic_int stop;

static void *keep_busy(void *unused) {
    while (!stop) use_both_kinds(NULL);
    return unused;
}

/* The first fork comes while Python starts, the next while a plugin is imported, and so on. */
static void forks(void) {
    pthread_t busy[2];
    for (int i = 0; i < 2; i++) pthread_create(&busy[i], NULL, keep_busy, NULL);
    usleep(20000);
    for (int round = 0; round < 4; round++) fork_and_use(NULL);
    propcore_model *inherited = open_model("scripted");
    for (int round = 0; round < 8; round++) in_threads(1, fork_and_use, inherited);
    stop = 1;
    for (int i = 0; i < 2; i++) pthread_join(busy[i], NULL);
}

static void report(const char *name, const char *json, double distance_m) {
    propcore_model *model;
    propcore_info info = PROPCORE_INFO_INIT;
    double loss_db = NAN;
    int status = propcore_open(name, json, &model);
    if (status == 0) status = propcore_loss_db(model, 1, &distance_m, &loss_db);
    printf("%d\n%.17g\n%s\n", status, loss_db, propcore_last_error());
    if (model && !propcore_describe(model, &info)) puts(info.warnings);
}

int main(int count, char **arguments) {
    alarm(120);
    const char *scene = count > 1 ? arguments[1] : "";
    if (!strcmp(scene, "threads")) threads();
    else if (!strcmp(scene, "process_state")) process_state();
    else if (!strcmp(scene, "no_gil_or_allocation")) no_gil_or_allocation();
    else if (!strcmp(scene, "leaks")) leaks();
    else if (!strcmp(scene, "forks")) forks();
    else if (count == 5) report(arguments[2], arguments[3], atof(arguments[4]));
    else return 2;
    return 0;
}
