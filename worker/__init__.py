"""Runs engines in a child process, which keeps numba, its memory and its crashes out of Blender.

Blender sends one line of JSON a job to the child's standard input. Pixels go through files in the
job's folder, and the child answers by adding lines to a file there, which Blender can poll without
a thread on every system.
"""
