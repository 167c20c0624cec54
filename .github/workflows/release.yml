name: Release

on:
  push:
    tags: ["v*"]

permissions:
  contents: read

jobs:
  test:
    uses: ./.github/workflows/test.yml

  release:
    needs: test
    runs-on: ubuntu-latest
    timeout-minutes: 45
    permissions:
      contents: write
    env:
      PIP_EXTRA_INDEX_URL: ${{ vars.TORCH_CPU_INDEX }}
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-python@v5
        with:
          python-version: |
            3.13
            3.11
      - name: Install what Blender links to
        run: >-
          sudo apt-get update -q && sudo apt-get install -qy libegl1 libgl1 libgomp1 libsm6
          libx11-6 libxfixes3 libxi6 libxkbcommon0 libxrender1 libxxf86vm1
      - name: Check that the tag is the manifest's version
        run: grep -Fx "version = \"${GITHUB_REF_NAME#v}\"" blender_manifest.toml
      - run: python tools/dev.py build --all
      - run: python tools/dev.py build --torch --platform windows-x64 --platform macos-arm64
      - if: vars.TORCH_CPU_INDEX != ''
        run: python tools/dev.py build --torch --platform linux-x64
      - run: gh release create "$GITHUB_REF_NAME" dist/*.zip dist/index.json --generate-notes
        env:
          GH_TOKEN: ${{ github.token }}
