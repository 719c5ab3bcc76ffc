# yaml-language-server: $schema=../config.schema.json
# Every figure on a small grid, with no network. Last.fm is replaced by generated data.
output: figures/quick
repeats: 3
windows: 12
lastfm: {stand_in: true}

methods:
  dense: {repeats: 1}

figures:
  cyclic_bump:
    grid: {T: [100, 200], H: [10, 50, 100, 300]}
  em_iterations:
    grid: {T: [100, 200], H: [10, 20, 50]}
  scaling:
    grid:
      - {T: 400, H: 500, S: [10, 20, 30, 40]}
      - {T: [100, 200, 400], H: 500, S: 40}
  unknown_k:
    grid: {T: 100, H: [100, 1000, 4000]}
  spectral_gap:
    grid: {T: 200, q: [0.01, 0.05, 0.2], H: [100, 500, 1000]}
  lastfm:
    grid: {H: [10, 50, 100]}
  gaps:
    grid: {S: [5, 10, 20]}
  bound:
    grid: {T: 1000, H: [5, 15, 30]}
  parameter_free:
    grid: {T: 100, H: [100, 1000]}
  concentration:
    repeats: 2
    grid: {T: 5, S: 5, speed: 1, H: [3000, 12000]}
  stage_one_rate:
    grid: {T: 200, S: [5, 10], H: [40, 80]}
  stage_two_rate:
    grid: {T: 500, H: [200, 400]}
  inequalities:
    repeats: 5
  embeddings:
    grid: {T: 100, skew: 1.5, tilt: 0.3, H: [50, 200]}
  thresholds:
    repeats: 2
    grid:
      - {T: 100, S: 5, H: [15, 40, 100]}
      - {T: [100, 200], S: 10, H: [30, 80, 200]}
  real: &few_sets {datasets: [activity, auslan2, context], repeats: 2}
  real_auto: *few_sets
  real_embeddings: *few_sets
  real_calibration: *few_sets
  real_uneven: *few_sets
  rivals: {datasets: [activity, auslan2], repeats: 2}
  real_known: {datasets: [activity, context], repeats: 2, grid: {labels: [15, 30]}}
  mdp:
    repeats: 2
    grid: {T: 200, H: [21, 61]}
  streaming:
    repeats: 2
    grid: {T: 600}
  beyond_bump:
    repeats: 3
    grid: {T: 100, H: [50, 100]}
  beyond_scaling:
    grid: {T: 400, H: 500, S: [10, 20]}
  beyond_maze:
    repeats: 3
    grid: {T: 200, q: [0.2], H: [500, 1000]}
  beyond_families:
    grid: {T: 100, H: [60, 200]}
  calibration:
    repeats: 3
    grid: {T: 100, H: [50, 100]}
  choosing_k:
    repeats: 3
    grid: {T: 100, H: 200, K: [1, 3]}

departure_grids:
  cyclic_bump: {T: 100, H: [100]}
  em_iterations: {T: 100, H: [10]}
