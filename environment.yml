name: chainmix
channels:
  - conda-forge
  - nodefaults
dependencies:
  - python=3.12
  - pip>=26.2
  - pip:
      - --requirement requirements.lock
      # The lock's hashes are still checked. A folder has none.
      - --no-require-hashes
      - --editable .
