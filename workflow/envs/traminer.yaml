channels: [conda-forge]
dependencies:
  - r-base=4.5
  - r-traminer=2.2_13
  - r-cluster=2.1.8
