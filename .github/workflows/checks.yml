name: Checks

# A pull request's branch is checked as the pull request, and not again as a push.
on:
  push:
    branches: [main]
  pull_request:

permissions:
  contents: read

jobs:
  checks:
    runs-on: ubuntu-latest
    timeout-minutes: 45
    steps:
      - uses: actions/checkout@v6
      - uses: actions/setup-python@v6
        with:
          python-version: "3.11"
          cache: pip
          cache-dependency-path: requirements.lock
      - uses: actions/cache@v5
        with:
          path: data/downloads
          key: public-data-${{ hashFiles('config.yaml') }}
      - name: Fetch the authors' results and the public labelled sets, for the tests that use them
        run: |
          ./run snakemake downloads --cores 2
          mkdir -p "$RUNNER_TEMP/data/labelled"
          cp -r data/downloads "$RUNNER_TEMP/data/published"
          cp -r data/downloads "$RUNNER_TEMP/data/labelled/benchmark"
          echo "CHAINMIX_DATA=$RUNNER_TEMP/data" >>"$GITHUB_ENV"
      - run: .ci/run
      - uses: actions/upload-artifact@v6
        with:
          name: manual
          path: site/
      - uses: actions/upload-artifact@v6
        if: ${{ !cancelled() }}
        with:
          name: quick-figures
          path: figures/quick/
