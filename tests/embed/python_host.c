/* A C program that starts and finalizes a Python of its own. Its argument is that Python. */
#include <Python.h>
#include <assert.h>
#include <propcore.h>

int main(int count, char **arguments) {
    PyConfig config;
    PyConfig_InitPythonConfig(&config);
    PyConfig_SetBytesString(&config, &config.program_name, arguments[count - 1]);
    assert(!PyStatus_Exception(Py_InitializeFromConfig(&config)));
    assert(!PyRun_SimpleString("import propcore as pc\n"
                               "own = pc.define(lambda distance_m: distance_m, name='own')\n"
                               "pc.register(own)"));

    /* This thread holds the GIL throughout. */
    propcore_model *own, *compiled, *late;
    double distance_m = 100, loss_db;
    assert(propcore_open("own", NULL, &own) == 0);
    assert(propcore_open("free_space", "{\"frequency_hz\": 2.4e9}", &compiled) == 0);
    assert(propcore_loss_db(own, 1, &distance_m, &loss_db) == 0 && loss_db == 100);
    assert(!PyRun_SimpleString("print('the host still prints')"));

    assert(Py_FinalizeEx() == 0);
    assert(propcore_loss_db(own, 1, &distance_m, &loss_db) == PROPCORE_ERROR_PYTHON);
    assert(propcore_open("free_space", NULL, &late) == PROPCORE_ERROR_PYTHON);
    puts(propcore_last_error());
    propcore_close(own);
    propcore_close(compiled);
    return 0;
}
