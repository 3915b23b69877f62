"""The files of the published benchmarks: OR-Library, UflLib, TSPLIB and others."""
