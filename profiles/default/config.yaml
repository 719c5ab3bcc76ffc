# What makes tens of thousands of small jobs cheap; docs/architecture.md says why.
force-use-threads: true
scheduler: greedy
scheduler-subsample: 100
max-jobs-per-timespan: 100000/1s
keep-going: true
# A path says all that its file depends on, and every file is written whole or not at all.
drop-metadata: true
ignore-incomplete: true
