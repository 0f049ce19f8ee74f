/* Loss by distance alone, then with a height and a LOS state for each link. */
#include <propcore.h>
#include <stdio.h>
#include <stdlib.h>

static void require(int status) {
    if (status >= 0) return;
    fprintf(stderr, "%s\n", propcore_last_error());
    exit(EXIT_FAILURE);
}

static void by_distance(void) {
    const double distance_m[] = {1000, 5000, 20000};
    double loss_db[3];
    propcore_model *hata;
    require(propcore_open("okumura_hata",
                          "{\"frequency_hz\": 900e6, \"tx_height_m\": 50, \"rx_height_m\": 1.5}",
                          &hata));
    require(propcore_loss_db(hata, 3, distance_m, loss_db));
    for (int i = 0; i < 3; i++) printf("Hata %6.0f m  %.2f dB\n", distance_m[i], loss_db[i]);
    propcore_close(hata);
}

static void by_link(void) {
    const char *names[] = {"distance_m", "rx_height_m", "los"};
    propcore_signature signature = PROPCORE_SIGNATURE_INIT;
    signature.input_count = 3;
    signature.inputs = names;
    propcore_model *uma;
    require(propcore_open_with("tr38901", "{\"environment\": \"uma\", \"frequency_hz\": 3.5e9}",
                               &signature, &uma));

    const double distance_m[] = {100, 400, 8000}, rx_height_m[] = {1.5, 10, 1.5}, los[] = {1, 0, 0};
    const double *inputs[] = {distance_m, rx_height_m, los};
    double loss_db[3];
    uint8_t flags[3];
    propcore_links links = PROPCORE_LINKS_INIT;
    links.count = 3;
    links.inputs = inputs;
    links.results = loss_db;
    links.flags = flags;
    require(propcore_evaluate(uma, &links));
    for (int i = 0; i < 3; i++)
        printf("UMa  %6.0f m  %.2f dB%s\n", distance_m[i], loss_db[i],
               flags[i] & PROPCORE_LINK_OUTSIDE ? "  outside the valid range" : "");
    propcore_close(uma);
}

int main(void) {
    by_distance();
    by_link();
    return 0;
}
