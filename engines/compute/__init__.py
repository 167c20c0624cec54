"""The kernels' tools: compiling, threads, SIMD, hashing and random numbers."""
