# Dependencies come from pyproject.toml and their versions from constraints.txt; none is listed here.
name: domeopt
channels:
  - conda-forge
dependencies:
  - python=3.11
  - pip
  - pip:
      - --constraint constraints.txt
      - --editable .[test]
