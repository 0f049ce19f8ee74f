/* Acts out glibc 2.28 to 2.35, where fork holds the lock of pthread_atfork while its handlers run.
 * The fork comes just as NumPy's BLAS, which the first open imports, registers a handler. */
#define _GNU_SOURCE
#include <dlfcn.h>
#include <errno.h>
#include <propcore.h>
#include <pthread.h>
#include <semaphore.h>
#include <stdatomic.h>
#include <stdio.h>
#include <sys/wait.h>
#include <unistd.h>

typedef void handler(void);
static pthread_mutex_t atfork_lock = PTHREAD_MUTEX_INITIALIZER;
static sem_t registering, forking;
static atomic_int is_armed;

const char *gnu_get_libc_version(void) { return "2.31"; }

/* Spares the test the wait. */
int pthread_rwlock_timedwrlock(pthread_rwlock_t *lock, const struct timespec *deadline) {
    return pthread_rwlock_trywrlock(lock) ? ETIMEDOUT : 0;
}

int __register_atfork(handler *prepare, handler *parent, handler *child, void *library) {
    if (atomic_exchange(&is_armed, 0)) {
        sem_post(&registering);
        sem_wait(&forking);
    }
    pthread_mutex_lock(&atfork_lock);
    pthread_mutex_unlock(&atfork_lock);
    __typeof__(__register_atfork) *real = dlsym(RTLD_NEXT, "__register_atfork");
    return real(prepare, parent, child, library);
}

static void lock(void) {
    pthread_mutex_lock(&atfork_lock);
    sem_post(&forking);
}

static void unlock(void) { pthread_mutex_unlock(&atfork_lock); }

static void *open_as(void *who) {
    propcore_model *model;
    int status = propcore_open("free_space", "{\"frequency_hz\": 1e9}", &model);
    printf("%s: %d%s%s\n", (char *)who, status, status ? " " : "", propcore_last_error());
    fflush(stdout);
    return NULL;
}

static void open_in_child(char *who) {
    if (fork() == 0) {
        alarm(60);
        open_as(who);
        _exit(0);
    }
    wait(NULL);
}

int main(void) {
    pthread_t opener;
    alarm(60);
    sem_init(&registering, 0, 0);
    sem_init(&forking, 0, 0);
    pthread_atfork(lock, unlock, unlock);
    is_armed = 1;
    pthread_create(&opener, NULL, open_as, "parent");
    sem_wait(&registering);
    open_in_child("child");
    pthread_join(opener, NULL);
    open_in_child("later child");
    return 0;
}
