"""Usage: python _perform.py LIBRARY PARENT_ID < JOB

Does one run of a sweep for a worker, and prints the reason if that fails. The library forks, which
is safe only without the worker's threads. To start quickly, this imports nothing of the package.
"""

import ctypes
import os
import sys

PR_SET_PDEATHSIG, SIGKILL = 1, 9


class Bytes(ctypes.Structure):
    _fields_ = (("data", ctypes.c_char_p), ("size", ctypes.c_size_t))


class Error(ctypes.Structure):
    _fields_ = (("status", ctypes.c_int), ("message", ctypes.c_char * 2044))


def main(library: str, parent_id: str) -> int:
    ctypes.CDLL(None).prctl(PR_SET_PDEATHSIG, ctypes.c_ulong(SIGKILL))
    job, error = sys.stdin.buffer.read(), Error()
    if os.getppid() != int(parent_id):
        return 1
    perform = ctypes.CDLL(library).costep_sweep_perform
    status: int = perform(Bytes(job, len(job)), None, ctypes.byref(error))
    sys.stdout.buffer.write(error.message)
    return status


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]))
