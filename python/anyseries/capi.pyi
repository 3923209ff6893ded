# This module is for `cimport`: see capi.pxd. It has no Python names.
