"""Neural cellular automata: growing, steering and training."""
