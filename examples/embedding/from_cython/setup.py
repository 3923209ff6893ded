"""Build with `python setup.py build_ext --inplace`, then run `python run.py`."""

from Cython.Build import cythonize
from setuptools import Extension, setup

import anyseries as ans

reservoir = Extension("reservoir", ["reservoir.pyx"], include_dirs=[ans.get_include()])
setup(ext_modules=cythonize(reservoir))
