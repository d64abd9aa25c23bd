# pyproject.toml names every library, and constraints.txt pins the versions. These are the main ones.
name: domeopt
channels:
  - conda-forge
dependencies:
  - python=3.12 # the only version for which Windows has OpenSeesPy
  - pip
  - pip:
      - "--only-binary :all:"
      - --constraint constraints.txt
      - numpy
      - scipy
      - matplotlib
      - pandas
      - jupyterlab
      - papermill
      - nbval
      - pyvista
      - --editable .[test]
