/* Time `batch COUNT ROUNDS`, and print the best nanoseconds per link. */
#include <math.h>
#include <propcore.h>
#include <stdio.h>
#include <stdlib.h>
#include <time.h>

static double now_ns(void) {
    struct timespec time;
    clock_gettime(CLOCK_MONOTONIC, &time);
    return 1e9 * time.tv_sec + time.tv_nsec;
}

int main(int argument_count, char **arguments) {
    if (argument_count != 3) return 2;
    size_t count = atol(arguments[1]);
    double *distance_m = malloc(count * sizeof(double)), *loss_db = malloc(count * sizeof(double));
    for (size_t i = 0; i < count; i++) distance_m[i] = 1e3 + 19e3 * i / count;
    propcore_model *model;
    const char *json = "{\"frequency_hz\": 900e6, \"tx_height_m\": 50, \"rx_height_m\": 1.5}";
    int status = propcore_open("okumura_hata", json, &model);
    double best_ns = INFINITY;
    for (int round = atoi(arguments[2]); round > 0 && status == 0; round--) {
        double start_ns = now_ns();
        status = propcore_loss_db(model, count, distance_m, loss_db);
        best_ns = fmin(best_ns, now_ns() - start_ns);
    }
    if (status != 0) fprintf(stderr, "%s\n", propcore_last_error());
    else printf("%g\n", best_ns / count);
    return status != 0;
}
