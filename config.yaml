# yaml-language-server: $schema=workflow/config.schema.json
# The paper as published. docs/config.md describes every key.
output: figures
results: results
data: data
mirror: null
submit: point

seed: 0
repeats: 30
windows: 75
bootstrap: {resamples: 5000, level: 0.95}
sampling: {discard_first: true, shuffle: false}

targets:
  paper: [cyclic_bump, em_iterations, scaling, unknown_k, spectral_gap, lastfm]
  theory: [gaps, bound, parameter_free, concentration, stage_one_rate, stage_two_rate, inequalities,
           embeddings]
  beyond: [beyond_bump, beyond_scaling, beyond_maze, beyond_families, calibration, choosing_k]
  thresholds: [thresholds]
  real: [real]
  real_auto: [real_auto]
  real_checks: [real_embeddings, real_calibration]
  real_uneven: [real_uneven]
  real_known: [real_known]
  rivals: [rivals]
  mdp: [mdp]
  streaming: [streaming]

# Your own labelled data, as in  tags: {path: tags.csv, sequence: tags, label: language}
datasets: {}

lastfm: {users: 10, genres: 100, drop_first: true, stand_in: false}

instances:
  bump: {function: cyclic_bump, params: {S: 10, K: 3, first_shift: 0}}
  random: {function: random_chains, params: {S: 10, K: 3}}
  maze: {function: maze}
  half_bump: {function: scaled_bump, params: {K: 3, height: 0.5}}
  lazy: {function: lazy_bump}
  skewed: {function: skewed_bump}
  unequal: {function: cyclic_bump, shares: [70, 20, 10]}
  ten_clusters: {function: cyclic_bump, params: {K: 10}}
  sparse: {function: sparse_chains, params: {S: 50, K: 3, successors: 5}}
  ragged: {function: cyclic_bump, shortest: 5}
  bursty: {function: cyclic_bump, concentration: 10}
  gridworld: {function: gridworld}
  opposite_responses: {function: opposite_responses}
  dense_bump: {function: cyclic_bump}
  sparse_graph: {function: sparse_chains, params: {S: 200, K: 3, successors: 5}}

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
  dense: {function: dense_two_stage, repeats: 15, cost: 100}
  two_stage_as_written:
    function: two_stage
    params: {smoothing: 0.1, every_round: false}
  embedded: {function: embedded, sweep: {embedding: [L, doublet, symmetrised, kernel]}}
  concentration: {function: concentration, given: [chains, labels]}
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
    params: {last_pair: self, max_rounds: 51, eigen_shift: 1}
    sweep: {threshold: [1.0e-5, 1.0e-4, 1.0e-3]}
    cost: 3
  kausik_lastfm:
    function: kausik
    params: {max_rounds: 51, eigen_shift: 1}
    sweep: {threshold: [1.0e-6, 5.0e-6, 1.0e-5]}
    cost: 10
  soft_em: {function: soft_em, params: {starts: 10}, cost: 3}
  mixture: {function: mixture, cost: 100}
  mixture_auto: {function: mixture, params: {choose_k: true}, cost: 100}
  mixture_of_states: {function: mixture, params: {use_actions: false}, cost: 100}
  exact: {function: streamed, params: {keeping: exact}}
  on_a_sample:
    function: streamed
    params: {keeping: sample}
    sweep: &memories {memory: [0.02, 0.05, 0.1, 0.25, 0.5]}
  on_a_sketch: {function: streamed, params: {keeping: sketch}, sweep: *memories}
  partial_fit: {function: partial_fit, sweep: *memories, cost: 100}
  one_cluster: {function: one_cluster}
  tfidf_kmeans: {function: tfidf_kmeans, cost: 10}
  lsa: {function: lsa, cost: 3}
  knn_spectral: {function: knn_spectral, cost: 30}
  edit_distance: {function: edit_distance, packages: [rapidfuzz], cost: 100}
  supervised: {function: supervised, given: [labels], cost: 10}
  mixture_known: {function: mixture_known, given: [known], cost: 150}
  mixture_asking: {function: mixture_asking, given: [ask], cost: 400}
  known_svm: {function: known_svm, given: [known]}
  label_spreading: {function: label_spreading, given: [known], cost: 10}
  poisson: {function: poisson, given: [known], cost: 10}
  poisson_asking: {function: poisson_asking, given: [ask], cost: 30}
  traminer_ward:
    command: Rscript {workflow}/scripts/traminer.R {sequences} {labels} {clusters} ward {costs}
    <<: &traminer
      environment: "{workflow}/envs/traminer.yaml"
      sweep: {costs: [CONSTANT, TRATE]}
      tune: true
      time_limit: 120
      may_time_out: true
  traminer_pam:
    command: Rscript {workflow}/scripts/traminer.R {sequences} {labels} {clusters} pam {costs}
    <<: *traminer
  sib:
    command: python {workflow}/scripts/information_bottleneck.py {sequences} {labels} {clusters} {seed}
    environment: "{workflow}/envs/sib.yaml"
    time_limit: 120
    may_time_out: true

metrics:
  error: {function: "chainmix.metrics:permutation_error"}
  ari: {function: "chainmix.metrics:adjusted_rand_index", higher_is_better: true}
  nmi: {function: "chainmix.metrics:normalised_mutual_information", higher_is_better: true}

figures:
  cyclic_bump:
    caption: >-
      Figure 1: error against trajectory length on the cyclic bump, for each T. From H = 300, the
      oracle, Stage I, EM1 and EM10 hide one another at 0. The number after Kausik is its threshold.
      Without EM it learns from a third of the rows, and is scored on the rest.
    plot: cyclic_bump
    instance: bump
    methods: [oracle, two_stage, kausik]
    grid:
      T: &sizes [100, 200, 300, 400, 500, 600]
      H: [10, 20, 30, 40, 50, 60, 70, 80, 90, 100, 200, 300, 400, 500]
  em_iterations:
    caption: >-
      Ablation 1: error after each round of Stage II, for each T. Darker lines are later rounds, and
      the last few hide one another. Each inset has the rounds alone, between the two least H.
    plot: em_iterations
    instance: random
    methods: [oracle, two_stage]
    grid: {T: *sizes, H: [10, 20, 30, 40, 50]}
  scaling:
    caption: >-
      Ablation 2: error and CPU time against the numbers of states and of trajectories. The middle
      row splits the time of our version with the full SVD, which the authors used. The bottom row
      fits that version's total as the paper does, and adds the truncated SVD that we use elsewhere.
      In the top row, EM10 hides Stage I where they are equal.
    plot: scaling
    instance: bump
    methods: [two_stage_timed, dense]
    metrics: [error, embedding_time, svd_time, kmeans_time, refinement_time, total_time]
    grid:
      - {T: 400, H: 500, S: [10, 20, 30, 40, 50, 60]}
      - {T: *sizes, H: 500, S: 40}
  unknown_k:
    caption: >-
      Ablation 3: error when K is not given, for each pair of Stage I's constants, on short
      trajectories (above) and long ones (below). Most curves for different c2 hide one another, and
      so do the two stages where there is one cluster or no error.
    plot: unknown_k
    instance: bump
    methods: [oracle, two_stage, unknown_k]
    metrics: [error, clusters_found, found_k]
    grid:
      T: 100
      H: [100, 200, 300, 400, 500, 600, 700, 800, 900, 1000, 2000, 3000, 4000, 5000, 6000, 7000,
          8000, 9000, 10000, 11000, 12000, 13000, 14000, 15000, 16000, 17000, 18000, 19000, 20000]
  spectral_gap:
    caption: >-
      Ablation 4: EM10's error against trajectory length on the maze, for each mixing speed. The
      curves of the faster mazes overlap.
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
    caption: >-
      Telling ten listeners apart from windows of the genres that they played. Curves with equal
      errors hide one another. Kausik without EM learns from a third of the rows, and is scored on
      the rest.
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
    caption: >-
      The 1 - δ quantile of the error beside Theorem 3.1's bound. EM10 nearly hides Stage I.
    plot: bound
    instance: half_bump
    methods: [oracle, two_stage]
    table: quantile
    quantities: [lower_bound]
    delta: 0.1
    grid: {T: 5000, H: [2, 5, 10, 15, 20, 25, 30, 35, 40, 45, 50]}
  parameter_free:
    caption: >-
      Stage I with neither K nor the pseudo-spectral gap given. Curves overlap where each returns
      one cluster, and where each makes no error.
    plot: parameter_free
    instance: bump
    methods: [best_constants, theorem_constants, parameter_free]
    metrics: [error, clusters_found, found_k, gap_estimate]
    quantities: [gamma_ps]
    grid: {T: 100, H: [100, 200, 300, 400, 500, 700, 1000, 2000, 5000, 10000, 20000]}
  concentration:
    caption: >-
      The largest row norm of W − Ŵ over 20 trajectories, and the concentration lemma's bound on it
      at δ = 0.05. Open marks are lengths too short for the lemma's conditions.
    plot: concentration
    instance: lazy
    methods: [concentration]
    metrics: [row_norm, row_bound, least_length]
    quantities: [gamma_ps]
    repeats: 20
    grid:
      - {T: 20, S: [5, 10, 20], speed: 1, H: &long [6000, 12000, 25000, 50000, 100000]}
      - {T: 20, S: 5, speed: [0.3, 0.1], H: *long}
  stage_one_rate:
    caption: >-
      Stage I's error against the rate of Theorem 4.1, which falls as H grows. The dotted line has
      the theorem's slope, at an arbitrary height.
    plot: stage_one_rate
    instance: bump
    methods: [two_stage]
    quantities: [gamma_ps, Delta_W2, pi_min]
    grid:
      - {T: 1000, S: 5, H: [20, 30, 40, 60, 80]}
      - {T: 1000, S: 10, H: [40, 60, 80, 120, 160]}
      - {T: 1000, S: 20, H: [80, 120, 160, 240, 320]}
  stage_two_rate:
    caption: >-
      The fall of the error with H after one round of Stage II, beside the oracle's and the exponents
      of Theorems 4.2 and 3.1. EM1 nearly hides the oracle.
    plot: stage_two_rate
    instance: half_bump
    methods: [oracle, two_stage]
    quantities: [gamma_ps, D_pi, Delta_W2, eta_p, eta_pi, pi_min]
    grid: {T: 2000, S: 10, H: [200, 300, 400, 500, 600, 700]}
  inequalities:
    caption: >-
      Each inequality of Proposition 5.1, as its smaller side over its larger, on 200 random sets of
      chains for each family, S and K. A ratio above 1 would be a counterexample. The families
      overlap in the relaxed form, and at S = 10.
    plot: inequalities
    table: inequalities
    repeats: 200
    grid: {family: [dense, peaked, nearby, same_law], S: [2, 3, 5, 10], K: [2, 4]}
  embeddings:
    caption: >-
      Stage I on the L-embedding and three others, on variants of the bump. With skew, all chains
      visit some states more than others; with tilt, each chain has its own favourites. With no skew,
      all but the plain kernel overlap.
    plot: families
    instance: skewed
    methods: [oracle, embedded]
    grid:
      - {T: 300, skew: 1.5, tilt: [0, 0.3], H: &medium [25, 50, 100, 200, 400]}
      - {T: 300, skew: 0, tilt: 0.3, H: *medium}

  thresholds:
    caption: >-
      The least H at which each method misplaces 5% of the cyclic bump's trajectories, against the
      number of states, on log axes. The grey lines are 1/D_π and 1/Δ_W², and only their slopes are
      comparable with the rest.
    plot: thresholds
    instance: bump
    methods: [oracle, two_stage_as_written, mixture]
    table: thresholds
    quantities: [D_pi, Delta_W2]
    repeats: 5
    grid:
      - {T: 400, S: 10, H: [30, 40, 55, 75, 100, 140]}
      - {T: 400, S: 20, H: [60, 85, 120, 170, 240, 340, 480]}
      - {T: 400, S: 40, H: [120, 170, 240, 340, 480, 680, 960, 1360, 1920]}
      - {T: 400, S: 80, H: [240, 340, 480, 680, 960, 1360, 1920, 2720, 3840, 5440]}
      - {T: 800, S: 20, H: [60, 85, 120, 170, 240, 340]}
      - {T: 1600, S: 40, H: [120, 170, 240, 340, 480, 680, 960]}
      - {T: 3200, S: 80, H: [240, 340, 480, 680, 960, 1360, 1920]}

  beyond_bump:
    caption: "Our estimator beside the paper's on the cyclic bump."
    plot: cyclic_bump
    instance: bump
    methods: &rivals [oracle, two_stage, soft_em, mixture]
    repeats: 10
    grid: &weak_signal {T: *sizes, H: *short}
  beyond_scaling:
    caption: "Our estimator beside the paper's as the number of states grows."
    plot: one_axis
    instance: bump
    methods: *rivals
    grid: {T: 400, H: 500, S: [10, 20, 30, 40, 50, 60]}
  beyond_maze:
    caption: "Our estimator beside the paper's on the maze. Curves overlap at large H."
    plot: families
    instance: maze
    methods: *rivals
    repeats: 5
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
    repeats: 10
    grid: *weak_signal
  choosing_k:
    caption: >-
      How often our estimator finds the number of chains, and the error that follows.
    plot: choosing_k
    instance: bump
    methods: [mixture_auto]
    metrics: [error, clusters_found, found_k]
    repeats: 10
    grid: {T: 300, H: 200, K: [1, 2, 3, 4, 5]}

  real:
    caption: >-
      Above, each method's mean error on 13 public labelled sets, with K given. Below, its mean rank.
      A repeat is a shuffled 90% of the sequences. The supervised classifier sees labels, and is not
      ranked.
    plot: by_dataset
    datasets: &public [activity, aslbu, auslan2, context, epitope, gene, pioneer, question, reuters,
                       robot, skating, unix, webkb]
    repeats: 10
    methods: [two_stage_as_written, soft_em, mixture, tfidf_kmeans, lsa, knn_spectral, edit_distance,
              supervised]
    metrics: [error, ari, nmi, seconds]
  real_auto:
    caption: >-
      Our estimator on the 13 public sets when it must choose K, from 1 to 10. Intervals are cut to
      the values that are possible.
    plot: clusters_found
    datasets: *public
    repeats: 3
    methods: [mixture_auto]
    metrics: [ari, error, clusters_found, clusters_true, seconds]
    ranges: {clusters_found: [1, 10]}
  real_embeddings:
    caption: "Stage I on the L-embedding and three others, on the 13 public sets."
    plot: by_dataset
    datasets: *public
    repeats: 3
    methods: [embedded]
  real_calibration:
    caption: "The share placed rightly against the probability that our estimator states, by set."
    plot: calibration
    datasets: *public
    repeats: 10
    methods: [mixture]
    table: calibration
  real_uneven:
    caption: >-
      The 13 public sets, with their groups cut so that the largest is ten times the smallest. Error
      flatters a method that finds nothing, so read the adjusted Rand index beside it.
    plot: by_metric
    datasets: *public
    skew: 10
    repeats: 5
    methods: [two_stage_as_written, soft_em, mixture, tfidf_kmeans, lsa, knn_spectral, one_cluster]
    metrics: [error, ari]
  real_known:
    caption: >-
      Error against the number of known labels, on at most 1,000 rows of each public set, scored by
      name on the rows with no label. A set with K > 6 groups gets K/6 times as many labels, and
      none gets them for over a third of its rows. Dashed curves ask for theirs, in three rounds.
    plot: by_labels
    datasets: *public
    subsample: 1
    most_rows: 1000
    repeats: 5
    grid: {labels: [15, 30, 60]}
    methods: [mixture_known, mixture_asking, known_svm, label_spreading, poisson, poisson_asking]
  rivals:
    caption: >-
      TraMineR's optimal matching and the package sib-clustering (sIB) beside our estimator, LSA and
      the paper's method, on the same rows: at most 400 of each public set. These sets shaped our
      estimator. TraMineR's costs are chosen on the other sets. Its seconds and sIB's include
      starting R or Python.
    plot: ranked_by_metric
    datasets: *public
    most_rows: 400
    repeats: 3
    methods: [two_stage_as_written, mixture, lsa, sib, traminer_ward, traminer_pam]
    metrics: [error, ari, seconds]
    paired: [error, ari, seconds]

  mdp:
    caption: >-
      Mixtures of decision processes. The paper's two stages and soft EM count (state, action) pairs.
      On the gridworld, both of our curves lie close to the oracle's.
    plot: families
    methods: [oracle, two_stage_as_written, soft_em, mixture, mixture_of_states]
    grid:
      instance: [gridworld, opposite_responses]
      T: 1000
      H: [21, 41, 61, 81, 101]
  streaming:
    caption: >-
      Error against memory, in numbers held at once. Open marks are Stage I alone, and filled ones of
      the same shape add a pass of Stage II. partial_fit is our estimator in batches.
    plot: by_memory
    methods: [oracle, exact, on_a_sample, on_a_sketch, partial_fit]
    metrics: [error, numbers]
    repeats: 5
    grid: {instance: [dense_bump, sparse_graph], T: 5000, H: 60}

# Where the authors' code departs from their text, or settles what it leaves open. `as_written`
# applies the changes together, and `verdicts` also tries each alone.
departures:
  first_bump:
    description: The first bump starts at the next state, not at the state itself
    figure: cyclic_bump
    changes: {instances: {bump: {params: {first_shift: 1}}}}
  ablation_instance:
    description: Ablation 1 uses the cyclic bump, not random chains
    figure: em_iterations
    changes: {figures: {em_iterations: {instance: bump}}}
  first_state:
    description: The state drawn from the start law is kept, not discarded
    figure: em_iterations
    changes: {sampling: {discard_first: false}}
  order:
    description: Trajectories are shuffled, not sorted by cluster
    text_is_silent: true
    figure: cyclic_bump
    changes: {sampling: {shuffle: true}}
  last_state:
    description: The embedding's N(s) counts the last state too
    figure: cyclic_bump
    changes:
      methods:
        two_stage: &all_states {params: {count_last_state: true}}
        two_stage_smoothed: *all_states
        two_stage_timed: *all_states
        unknown_k: *all_states
  kmeans:
    description: k-means gets ten starts, not one
    text_is_silent: true
    figure: cyclic_bump
    changes:
      methods:
        two_stage: &ten_starts {params: {kmeans_starts: 10, kmeans_seed: null}}
        two_stage_smoothed: *ten_starts
        two_stage_timed: *ten_starts
  last_pair:
    description: Kausik gets no added step from the last state to itself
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
    description: Kausik's eigensolver is set as in scikit-learn 1.9, not 1.7
    text_is_silent: true
    figure: cyclic_bump
    as_written: false
    changes: {methods: {kausik: {params: {eigen_shift: 1.0e-5}}}}
  lastfm_first_state:
    description: Every Last.fm user keeps their first state
    figure: lastfm
    changes: {lastfm: {drop_first: false}}

departure_grids:
  cyclic_bump: {T: [200, 600], H: [10, 50, 100, 300]}
  em_iterations: {T: [100, 600], H: [10, 30, 50]}
  lastfm: {H: [10, 50, 100]}

network: {attempts: 9, timeout: 60, pause: 1}

downloads:
  lastfm-dataset-1K.tar.gz:
    checksum: md5:a79a6808f54f73354789a9fb02cb1e41
    urls:
      - https://zenodo.org/records/6090214/files/{file}?download=1
      - https://mtg.upf.edu/static/datasets/last.fm/{file}
  Lastfm-ArtistTags2007.tar.gz:
    checksum: sha256:b2b78000279c00c49ad6c0e764203dfbe4deb18a8012c1f43b7fb64933741c4f
    urls:
      - https://web.archive.org/web/20110827230919id_/http://static.echonest.com/{file}
      - https://web.archive.org/web/20110827230919/http://static.echonest.com/{file}
  tags.txt:
    checksum: sha256:8e44c91e043052f48aead8ab3d45e7bdabe47b8507a9ac0b7763618aa1020d67
    urls:
      - &authors_data https://raw.githubusercontent.com/nick-jhlee/optimal-mixture-markov/ae4d798fa8e48521978d22d51d7c8925813a0d68/data/{file}
      - https://raw.githubusercontent.com/hetankevin/mdpmix/5e583313868a4c2707d44c4178fa1d121cc9f45a/mcmix/Lastfm-ArtistTags2007/{file}
  ArtistTags.dat:
    checksum: git-blob:a185032f7c05b7aed883e5a1b4c01c7e6a3e0a2d
    urls: [*authors_data]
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
  activity.txt:
    checksum: sha256:60f86d0737c608d9af1fb299329a4453e66094617a5292134d5e68417e5821e2
    size: 1547
    urls: &labelled_sets
      - https://raw.githubusercontent.com/jd445/Interpretable-Sequence-Clustering-Tree/f069453c4a043157e0d35a87342155d7d04f9c91/dataset/{file}
  aslbu.txt:
    checksum: sha256:f2bddea8e77d786616b684059f269ecdd118a0c388120b17e42a98f5c0df1a61
    size: 18966
    urls: *labelled_sets
  auslan2.txt:
    checksum: sha256:4594f67acb5ff686f6cb84af1255635feecb8195a3dc48c49c6ae13d5d5aa123
    size: 2695
    urls: *labelled_sets
  context.txt:
    checksum: sha256:aafc4aec5162291ad7580f7aab0d976b538814cd249700756eb37bece1f46f12
    size: 61605
    urls: *labelled_sets
  epitope.txt:
    checksum: sha256:b8505f3613598e8a3c9d2c08934fbcf78940e08a0067f0ec26dd4d6b28ede209
    size: 93691
    urls: *labelled_sets
  gene.txt:
    checksum: sha256:51803ea5396557464bf4a12178e8488f6e4d63cacb75f3237c9215d05edd9e88
    size: 515031
    urls: *labelled_sets
  pioneer.txt:
    checksum: sha256:fe60298836e60df52d0741b118e42717c55c8c70960140072d6096935c640533
    size: 21914
    urls: *labelled_sets
  question.txt:
    checksum: sha256:896a67ef43e79a73f3c7c777a0077f64d89b518876f451b2f77af1a50174afa8
    size: 66372
    urls: *labelled_sets
  reuters.txt:
    checksum: sha256:c88d528c484c5f459ac1d02f5c4fe4e6dbb03fcb4333b22cdc257b3f22bd4cee
    size: 586665
    urls: *labelled_sets
  robot.txt:
    checksum: sha256:fea2ce9cbfa3d99d9a4307d0885b80aba75a7f3bbcf530e8835c37d2b3df582e
    size: 330344
    urls: *labelled_sets
  skating.txt:
    checksum: sha256:5206958c5478e767cb5dc566de04eaf545fc512192b276754e5342ff32b89aef
    size: 73594
    urls: *labelled_sets
  unix.txt:
    checksum: sha256:20a96087bb1fd0d3938453d982d2438501a7ba8992ca8651350ce1d2949b8fa1
    size: 509219
    urls: *labelled_sets
  webkb.txt:
    checksum: sha256:f179442277dd461cb509a436a72094f6de9fc0c2640aaf2a13d21618f76f6062
    size: 3253302
    urls: *labelled_sets
