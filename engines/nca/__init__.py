"""Neural cellular automata (Niklasson et al., 2021): every cell runs one small network."""
