channels: [conda-forge]
dependencies:
  - python=3.11
  - pip
  - pip:
      - sib-clustering==0.2.7
      - scikit-learn
