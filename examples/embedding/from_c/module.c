/* The binding: unwraps two capsules, and runs the simulation without the GIL. */
#include <Python.h>

#include "lindley.h"

/* A converter for "O&". The call's arguments hold the capsule, and the capsule holds the stream. */
static int to_stream(PyObject *capsule, void *result)
{
    ans_stream *stream = PyCapsule_GetPointer(capsule, ANS_STREAM_CAPSULE);
    if (!stream)
        return 0;
    if (stream->version < ANS_STREAM_VERSION) {
        PyErr_SetString(PyExc_RuntimeError, "this module was built for a later anyseries");
        return 0;
    }
    *(ans_stream **)result = stream;
    return 1;
}

static PyObject *call_mean_wait(PyObject *module, PyObject *arguments)
{
    ans_stream *gaps, *services;
    Py_ssize_t customers;
    double wait;

    if (!PyArg_ParseTuple(arguments, "O&O&n", to_stream, &gaps, to_stream, &services, &customers))
        return NULL;
    if (customers < 1)
        return PyErr_Format(PyExc_ValueError, "customers must be at least 1, not %zd", customers);
    Py_BEGIN_ALLOW_THREADS
    wait = mean_wait(gaps, services, (size_t)customers);
    Py_END_ALLOW_THREADS
    return PyFloat_FromDouble(wait);
}

static PyMethodDef methods[] = {
    {"mean_wait", call_mean_wait, METH_VARARGS, "mean_wait(gaps, services, customers)"},
    {NULL, NULL, 0, NULL},
};

static PyModuleDef definition = {PyModuleDef_HEAD_INIT, .m_name = "lindley", .m_methods = methods};

PyMODINIT_FUNC PyInit_lindley(void) { return PyModuleDef_Init(&definition); }
