name: Full run

on:
  workflow_dispatch:
  # GitHub turns a schedule off after 60 days without activity in the repository.
  schedule:
    - cron: "17 3 1 * *"

permissions:
  contents: read

jobs:
  figures:
    runs-on: ubuntu-latest
    timeout-minutes: 240
    steps:
      - uses: actions/checkout@v6
      - uses: actions/setup-python@v6
        with:
          python-version: "3.11"
          cache: pip
          cache-dependency-path: requirements.lock
      - name: Regenerate the synthetic figures, and compare them with figures/reference
        if: github.event_name == 'schedule'
        run: ./run snakemake drift --cores all
      - name: See that each download still answers
        if: ${{ !cancelled() && github.event_name == 'schedule' }}
        run: ./run snakemake addresses --cores 1

      - id: downloads
        if: github.event_name == 'workflow_dispatch'
        uses: actions/cache/restore@v5
        with:
          path: data/downloads
          key: downloads-
          restore-keys: downloads-
      - name: Build the whole paper, and the comparison on real data
        if: github.event_name == 'workflow_dispatch'
        run: ./run snakemake all real --cores all
      # A run of its own, since the verdicts take in Last.fm only once its figure exists.
      - name: Judge the paper
        if: ${{ !cancelled() && github.event_name == 'workflow_dispatch' }}
        run: |
          ./run snakemake verdicts article --cores all
          cat figures/verdicts.md >>"$GITHUB_STEP_SUMMARY"
      - name: Keep the downloads, even those of a run that failed
        # The key follows their content, so a run that fetched nothing new saves nothing.
        if: >-
          !cancelled() && github.event_name == 'workflow_dispatch' &&
          steps.downloads.outputs.cache-matched-key != format('downloads-{0}', hashFiles('data/downloads/*'))
        uses: actions/cache/save@v5
        with:
          path: data/downloads
          key: downloads-${{ hashFiles('data/downloads/*') }}

      - uses: actions/upload-artifact@v6
        if: ${{ !cancelled() }}
        with:
          name: figures-and-verdicts
          path: |
            figures/
            !figures/reference/
