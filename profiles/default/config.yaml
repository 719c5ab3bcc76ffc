# What makes tens of thousands of small jobs cheap; docs/architecture.md says why.
force-use-threads: true
scheduler: greedy
scheduler-subsample: 16
max-jobs-per-timespan: 100000/1s
keep-going: true
rerun-incomplete: true
