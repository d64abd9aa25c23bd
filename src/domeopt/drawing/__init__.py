"""Tables, LaTeX, pictures of trusses, and exports."""

from matplotlib import ft2font

# Each `from matplotlib.ft2font import ...` asks for this attribute. On Python 3.14, minionpy turns
# the harmless AttributeError into a RuntimeError, and then matplotlib cannot write its first PDF.
vars(ft2font).setdefault("__path__", [])
