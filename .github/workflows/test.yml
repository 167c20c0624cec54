name: Test

on:
  push:
    branches: [main]
  pull_request:
  workflow_call:
    inputs:
      task:
        description: The task of tools/dev.py
        type: string
        default: test

permissions:
  contents: read

env:
  # An index with torch's CPU build. Without it, Linux downloads several GB for CUDA.
  PIP_EXTRA_INDEX_URL: ${{ vars.TORCH_CPU_INDEX }}

jobs:
  test:
    strategy:
      fail-fast: false
      matrix:
        os: [ubuntu-latest, windows-latest, macos-latest]
    runs-on: ${{ matrix.os }}
    timeout-minutes: 45
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-python@v5
        with:
          python-version: |
            3.13
            3.11
      - name: Install what Blender links to
        if: runner.os == 'Linux'
        run: >-
          sudo apt-get update -q && sudo apt-get install -qy libegl1 libgl1 libgomp1 libsm6
          libx11-6 libxfixes3 libxi6 libxkbcommon0 libxrender1 libxxf86vm1
      - run: python tools/dev.py ${{ inputs.task || 'test' }}
