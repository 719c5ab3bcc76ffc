# The paper as published. docs/config.md describes every key.
output: figures
results: results
data: data
mirror: null

seed: 0
repeats: 30
windows: 75
bootstrap: {resamples: 5000, level: 0.95}
sampling: {discard_first: true, shuffle: false}

targets:
  paper: [cyclic_bump, em_iterations, scaling, unknown_k, spectral_gap, lastfm]
  theory: [gaps, bound, parameter_free]
  beyond: [beyond_bump, beyond_scaling, beyond_maze, beyond_families, calibration, choosing_k]

# Your own labelled logs, as in  clicks: {path: clicks.csv, group: user, state: page, time: when}
datasets: {}

lastfm: {users: 10, genres: 100, stand_in: false}

instances:
  bump: {function: cyclic_bump, params: {S: 10, K: 3, first_shift: 0}}
  random: {function: random_chains, params: {S: 10, K: 3}}
  maze: {function: maze}
  half_bump: {function: scaled_bump, params: {K: 3, height: 0.5}}
  unequal: {function: cyclic_bump, shares: [70, 20, 10]}
  ten_clusters: {function: cyclic_bump, params: {K: 10}}
  sparse: {function: sparse_chains, params: {S: 50, K: 3, successors: 5}}
  ragged: {function: cyclic_bump, shortest: 5}
  bursty: {function: cyclic_bump, concentration: 10}

methods:
  oracle: {function: oracle, given: [chains]}
  two_stage:
    function: two_stage
    params: {rounds: 10, smoothing: 0, count_last_state: false, kmeans_starts: 1, kmeans_seed: 0}
  two_stage_smoothed:
    function: two_stage
    params: {rounds: 10, smoothing: 0.1, count_last_state: false, kmeans_starts: 1, kmeans_seed: 0}
  two_stage_timed:
    function: timed_two_stage
    params: {rounds: 10, count_last_state: false, kmeans_starts: 1, kmeans_seed: 0}
    cost: 4
  unknown_k:
    function: unknown_k
    given: [gamma_ps]
    params: {count_last_state: false}
    sweep: {c1: [0.001, 0.01, 0.1], c2: [0.001, 0.005, 0.01, 0.05, 0.1]}
  best_constants:
    function: unknown_k
    given: [gamma_ps]
    sweep: {c1: [0.001], c2: [0.05]}
  theorem_constants:
    function: unknown_k
    given: [gamma_ps]
    sweep: {c1: [64], c2: [32]}
  parameter_free: {function: parameter_free, cost: 10}
  kausik:
    function: kausik
    params: {last_pair: self, max_rounds: 51}
    sweep: {threshold: [1.0e-5, 1.0e-4, 1.0e-3]}
    cost: 3
  kausik_lastfm:
    function: kausik
    params: {max_rounds: 51}
    sweep: {threshold: [1.0e-6, 5.0e-6, 1.0e-5]}
    cost: 10
  soft_em: {function: soft_em, params: {starts: 10}, cost: 3}
  mixture: {function: mixture, cost: 100}
  mixture_auto: {function: mixture, params: {choose_k: true}, cost: 100}

figures:
  cyclic_bump:
    caption: "Figure 1: error against trajectory length on the cyclic bump, for each T."
    plot: cyclic_bump
    instance: bump
    methods: [oracle, two_stage, kausik]
    grid:
      T: &sizes [100, 200, 300, 400, 500, 600]
      H: [10, 20, 30, 40, 50, 60, 70, 80, 90, 100, 200, 300, 400, 500]
  em_iterations:
    caption: "Ablation 1: error after each round of Stage II."
    plot: em_iterations
    instance: random
    methods: [oracle, two_stage]
    grid: {T: *sizes, H: [10, 20, 30, 40, 50]}
  scaling:
    caption: "Ablation 2: error and CPU time against the numbers of states and of trajectories."
    plot: scaling
    instance: bump
    methods: [two_stage_timed]
    metrics: [error, embedding_time, svd_time, kmeans_time, refinement_time, total_time]
    grid:
      - {T: 400, H: 500, S: [10, 20, 30, 40, 50, 60]}
      - {T: *sizes, H: 500, S: 40}
  unknown_k:
    caption: "Ablation 3: error when K is not given, for each pair of Stage I's constants."
    plot: unknown_k
    instance: bump
    methods: [oracle, two_stage, unknown_k]
    metrics: [error, clusters_found, found_k]
    grid:
      T: 100
      H: [100, 200, 300, 400, 500, 600, 700, 800, 900, 1000, 2000, 3000, 4000, 5000, 6000, 7000,
          8000, 9000, 10000, 11000, 12000, 13000, 14000, 15000, 16000, 17000, 18000, 19000, 20000]
  spectral_gap:
    caption: "Ablation 4: error against trajectory length on the maze, for each mixing speed."
    plot: spectral_gap
    instance: maze
    methods: [oracle, two_stage]
    quantities: [gamma_ps]
    grid: &maze_grid
      T: 200
      q: [0.01, 0.03, 0.05, 0.07, 0.09, 0.1, 0.2]
      H: [100, 200, 300, 400, 500, 600, 700, 800, 900, 1000, 1100, 1200, 1300, 1400, 1500, 1600,
          1700, 1800, 1900, 2000]
  lastfm:
    caption: "Telling ten listeners apart from windows of the genres that they played."
    plot: lastfm
    dataset: lastfm
    methods: [two_stage_smoothed, kausik_lastfm]
    grid:
      H: &short [10, 20, 30, 40, 50, 60, 70, 80, 90, 100]

  gaps:
    caption: "The three measures of separation against the number of states."
    plot: gaps
    instance: half_bump
    table: quantities
    quantities: [D_pi, Delta_W2, alpha_Delta2]
    grid: {S: [5, 10, 20, 50, 100, 200]}
  bound:
    caption: "The 1 - δ quantile of the error beside the lower bound of Theorem 3.1."
    plot: bound
    instance: half_bump
    methods: [oracle, two_stage]
    table: quantile
    quantities: [lower_bound]
    delta: 0.1
    grid: {T: 5000, H: [2, 5, 10, 15, 20, 25, 30, 35, 40, 45, 50]}
  parameter_free:
    caption: "Stage I with neither K nor the pseudo-spectral gap given."
    plot: parameter_free
    instance: bump
    methods: [best_constants, theorem_constants, parameter_free]
    metrics: [error, clusters_found, found_k, gap_estimate]
    quantities: [gamma_ps]
    grid: {T: 100, H: [100, 200, 300, 400, 500, 700, 1000, 2000, 5000, 10000, 20000]}

  beyond_bump:
    caption: "Our estimator beside the paper's on the cyclic bump."
    plot: cyclic_bump
    instance: bump
    methods: &rivals [oracle, two_stage, soft_em, mixture]
    grid: &weak_signal {T: *sizes, H: *short}
  beyond_scaling:
    caption: "Our estimator beside the paper's as the number of states grows."
    plot: one_axis
    instance: bump
    methods: *rivals
    grid: {T: 400, H: 500, S: [10, 20, 30, 40, 50, 60]}
  beyond_maze:
    caption: "Our estimator beside the paper's on the maze."
    plot: families
    instance: maze
    methods: *rivals
    grid: *maze_grid
  beyond_families:
    caption: "Our estimator beside the paper's on five families that the paper does not try."
    plot: families
    methods: *rivals
    grid:
      instance: [unequal, ten_clusters, sparse, ragged, bursty]
      T: 300
      H: [30, 60, 100, 200]
  calibration:
    caption: "The share of sequences placed rightly against the probability stated, on the bump."
    plot: calibration
    instance: bump
    methods: [soft_em, mixture]
    table: calibration
    grid: *weak_signal
  choosing_k:
    caption: "How often our estimator finds the number of chains."
    plot: choosing_k
    instance: bump
    methods: [mixture_auto]
    metrics: [error, clusters_found, found_k]
    grid: {T: 300, H: 200, K: [1, 2, 3, 4, 5]}

# Where the authors' code departs from their text. `as_written` applies them together, and
# `verdicts` also tries each alone.
departures:
  first_bump:
    description: The first bump has shift 1, not 0
    figure: cyclic_bump
    changes: {instances: {bump: {params: {first_shift: 1}}}}
  ablation_instance:
    description: Ablation 1 uses the cyclic bump, not random chains
    figure: em_iterations
    changes: {figures: {em_iterations: {instance: bump}}}
  first_state:
    description: The first state is kept, not discarded
    figure: em_iterations
    changes: {sampling: {discard_first: false}}
  order:
    description: Trajectories are shuffled, not sorted by cluster
    figure: cyclic_bump
    changes: {sampling: {shuffle: true}}
  last_state:
    description: N(s) counts all H states
    figure: cyclic_bump
    changes:
      methods:
        two_stage: &all_states {params: {count_last_state: true}}
        two_stage_smoothed: *all_states
        two_stage_timed: *all_states
        unknown_k: *all_states
  kmeans:
    description: k-means gets ten starts, not one
    figure: cyclic_bump
    changes:
      methods:
        two_stage: &ten_starts {params: {kmeans_starts: 10, kmeans_seed: null}}
        two_stage_smoothed: *ten_starts
        two_stage_timed: *ten_starts
  last_pair:
    description: Kausik gets no made-up last step
    figure: cyclic_bump
    changes: {methods: {kausik: {params: {last_pair: omitted}}}}
  em_limit:
    description: Kausik's EM stops after 10 rounds, not 51
    figure: cyclic_bump
    changes:
      methods: {kausik: {params: {max_rounds: 10}}, kausik_lastfm: {params: {max_rounds: 10}}}
  lastfm_thresholds:
    description: Last.fm's thresholds include 5e-5, not 5e-6
    changes: {methods: {kausik_lastfm: {sweep: {threshold: [1.0e-6, 5.0e-5, 1.0e-5]}}}}
  eigensolver:
    description: Kausik's eigensolver is set as in scikit-learn 1.7, not 1.9
    figure: cyclic_bump
    as_written: false
    changes: {methods: {kausik: {params: {eigen_shift: 1}}}}

departure_grids:
  cyclic_bump: {T: [200, 600], H: [10, 50, 100, 300]}
  em_iterations: {T: [100, 600], H: [10, 30, 50]}

network: {attempts: 3, timeout: 30, pause: 1}

downloads:
  lastfm-dataset-1K.tar.gz:
    checksum: md5:a79a6808f54f73354789a9fb02cb1e41
    urls:
      - https://zenodo.org/records/6090214/files/{file}?download=1
      - https://mtg.upf.edu/static/datasets/last.fm/{file}
  Lastfm-ArtistTags2007.tar.gz:
    checksum: sha256:b2b78000279c00c49ad6c0e764203dfbe4deb18a8012c1f43b7fb64933741c4f
    urls:
      - https://web.archive.org/web/20110827230919/http://static.echonest.com/{file}
  tags.txt:
    checksum: sha256:8e44c91e043052f48aead8ab3d45e7bdabe47b8507a9ac0b7763618aa1020d67
    urls: &authors_data
      - https://raw.githubusercontent.com/nick-jhlee/optimal-mixture-markov/ae4d798fa8e48521978d22d51d7c8925813a0d68/data/{file}
  ArtistTags.dat:
    checksum: git-blob:a185032f7c05b7aed883e5a1b4c01c7e6a3e0a2d
    urls: *authors_data
  ablation1_results_raw.csv:
    checksum: sha256:09cfca644fb4de1e020221d04b3454154841f32bf3c6b91effdc7288c79e00e7
    urls: &authors_results
      - https://raw.githubusercontent.com/nick-jhlee/optimal-mixture-markov/ae4d798fa8e48521978d22d51d7c8925813a0d68/results/{file}
  ablation2_runtime_vs_S_raw.csv:
    checksum: sha256:d94f67b2850d3947fb2cc39dd985d1b444b5a289fb571a5fe7076645f81362e1
    urls: *authors_results
  ablation2_runtime_vs_T_raw.csv:
    checksum: sha256:fac4dc7f3259e15c4a8a1dea4740a97810b89e6127b4931ffab5554c31b89a00
    urls: *authors_results
  ablation3_results_unknownK_raw.csv:
    checksum: sha256:cf91795d8d44d172364a0862fd00d5e925e868396542af83aa5980a3a1f0b644
    urls: *authors_results
  ablation4_error_vs_H_raw.csv:
    checksum: sha256:f4a2c5c85843f6d27d8f00d514a1cf96ad6673453b9085d335b21ca9252329e1
    urls: *authors_results
  main_lastfm1k_results_raw.csv:
    checksum: sha256:7c4864d0e918696c40b2e9eca34c5e98210f91e3840fbcc7d79c96c241560190
    urls: *authors_results
  main_synthetic_results_raw.csv:
    checksum: sha256:199e46643497fe90f095329ee5150734cf10d4ec05ea8eecae6c08cb40dc8618
    urls: *authors_results
