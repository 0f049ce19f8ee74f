"""The base of `Model`: it answers a plain scalar call without running any Python code."""

cimport cython
from cpython.float cimport PyFloat_AS_DOUBLE, PyFloat_Check

from propcore.native._program cimport Program
from propcore.native._runner cimport run_point


@cython.always_allow_keywords(True)
cdef class Entrance:
    cdef Program by_distance

    def _open_scalar_entrance(self, Program program):
        # Another thread may be running the first program, so it is never replaced.
        if self.by_distance is None:
            self.by_distance = program

    def loss_db(self, distance_m=None, *, out=None, workers=None, out_of_range=None, **parameters):
        """Return the median loss between isotropic antennas, in positive dB.

        Parameters
        ----------
        distance_m : float or array_like
            Along the ground or slant, as ``info.distance`` says.
        out : ndarray, optional
            Receives the result.
        workers : int, default 1
            Threads to use; -1 for every core.
        out_of_range : {"warn", "raise", "nan", "ignore"}, optional
            What to do with links outside the published range.
        **parameters
            Any of the model's parameters. They win over bound values, and numbers broadcast.

        Returns
        -------
        float or ndarray
            A float if every number is a scalar.
        """
        cdef double distance, loss
        if (
            self.by_distance is not None and not parameters
            and out is None and workers is None and out_of_range is None
        ):
            if PyFloat_Check(distance_m):
                distance = PyFloat_AS_DOUBLE(distance_m)
            elif type(distance_m) is int and -2**53 < distance_m < 2**53:
                distance = distance_m
            else:
                distance = 0.0  # Impossible, so the general path takes the call.
            if distance > 0.0 and run_point(&self.by_distance.code, &distance, &loss) == 0:
                return loss
        parameters["distance_m"] = distance_m
        return self._compute("loss_db", parameters, out_of_range, workers, out)[0]
