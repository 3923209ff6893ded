"""Build with `python setup.py build_ext --inplace`, then run `python run.py`."""

from setuptools import Extension, setup

import anyseries as ans

sources = ["module.c", "lindley.c"]
setup(ext_modules=[Extension("lindley", sources, include_dirs=[ans.get_include()])])
