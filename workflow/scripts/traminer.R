# Optimal matching by TraMineR, and then Ward's clustering or PAM on its distances.
# Usage: Rscript traminer.R SEQUENCES LABELS K ward|pam CONSTANT|TRATE
suppressPackageStartupMessages(library(TraMineR))

arguments <- commandArgs(trailingOnly = TRUE)
rows <- strsplit(readLines(arguments[1]), " ", fixed = TRUE)
k <- as.integer(arguments[3])
clustering <- arguments[4]
costs <- arguments[5]

# TraMineR takes a table with a column a step, and drops the blanks at the end of a row.
longest <- max(lengths(rows))
wide <- t(vapply(rows, function(row) row[seq_len(longest)], character(longest)))
states <- sort(unique(unlist(rows)))
sequences <- seqdef(wide, alphabet = states, cpal = rep("grey", length(states)))

# These are the costs of TraMineR's sm = "TRATE", whose own loop over pairs of states takes minutes.
costs_from_rates <- function() {
  from <- factor(unlist(lapply(rows, head, -1)), states)
  to <- factor(unlist(lapply(rows, tail, -1)), states)
  counts <- unclass(table(from, to))
  rates <- counts / pmax(rowSums(counts), 1)
  substitution <- 2 - rates - t(rates)
  diag(substitution) <- 0
  substitution
}

# Distances are divided by the longer length, or long sequences would be far from all others.
distances <- if (costs == "CONSTANT") {
  # This is optimal matching with indels of 1 and substitutions of 2, with no table of costs.
  seqdist(sequences, method = "LCS", norm = "maxlength", full.matrix = FALSE)
} else {
  seqdist(sequences, method = "OM", sm = costs_from_rates(), norm = "maxlength", full.matrix = FALSE)
}

labels <- switch(clustering,
  ward = cutree(as.hclust(cluster::agnes(distances, method = "ward")), k),
  pam = cluster::pam(distances, k, cluster.only = TRUE)
)
writeLines(as.character(labels), arguments[2])
