"""Build with `python setup.py build_ext --inplace`, then run `python run.py`."""

import anyseries as ans
from Cython.Build import cythonize
from setuptools import Extension, setup

reservoir = Extension("reservoir", ["reservoir.pyx"], include_dirs=[ans.get_include()])
setup(ext_modules=cythonize(reservoir))
