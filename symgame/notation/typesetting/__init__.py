"""The parts of the LaTeX printer behind `latex`."""
