name: CI

on:
  push:
    branches: [main]
  pull_request:

permissions:
  contents: read

jobs:
  checks:
    runs-on: ubuntu-latest
    # A Debian image, where `.ci/run` can install Chromium; Ubuntu has it only as a snap.
    container: python:${{ matrix.python }}-bookworm
    timeout-minutes: 30
    strategy:
      fail-fast: false
      matrix:
        python: ["3.11", "3.13"] # The oldest and the newest in pyproject.toml.
    steps:
      - uses: actions/checkout@v4
      - run: .ci/run

  oldest:
    runs-on: ubuntu-latest
    container: python:3.11-bookworm
    timeout-minutes: 30
    steps:
      - uses: actions/checkout@v4
      # For the tests of the report, which try the oldest plotly.
      - run: apt-get update -qq && apt-get install -qq --no-install-recommends chromium
      - run: .ci/oldest -n 2
