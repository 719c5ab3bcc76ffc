#let red = rgb("#b30000")
#set document(title: "[Re] Near-Optimal Clustering in Mixture of Markov Chains", date: none)
#set page(
  paper: "a4",
  margin: (left: 4.2cm, right: 1.8cm, y: 2cm),
  footer: context text(8pt, gray.darken(30%))[A replication by the chainmix developers #h(1fr) #counter(page).display()],
)
#set text(9.5pt, font: ("Libertinus Serif", "New Computer Modern Math", "DejaVu Sans Mono"), lang: "en", region: "gb")
#set par(justify: true, spacing: 0.9em)
#set heading(numbering: (..parts) => parts.pos().map(str).join("."))
#show heading: it => block(above: 1.3em, below: 0.7em, sticky: true, text(if it.level == 1 { 12pt } else { 10pt }, {
  if it.numbering != none { place(right, dx: -100% - 1em, text(red, counter(heading).display())) }
  it.body
}))
#show figure.caption: it => align(left, text(8pt)[*#it.supplement #context it.counter.display().* #it.body])
#show regex("\p{L}_(ps|max|W|π|p)"): it => {
  let (letter, below) = it.text.split("_")
  [#letter#sub(typographic: false, below)]
}
#let ruled(..cells) = {
  set text(8pt)
  set par(justify: false, leading: 0.45em)
  table(stroke: none, inset: (x: 4pt, y: 3.2pt), table.hline(stroke: 0.7pt), ..cells, table.hline(stroke: 0.7pt))
}

#place(dx: -3.4cm, dy: 3.2cm, block(width: 2.9cm, text(7pt, align(right, par(justify: false)[
  *Replicates* \ Lee, Jedra, Proutière and Yun, AISTATS 2026 \ \
  *Code* \ chainmix #"0.3.0"; \ MIT licence \ \
  *Commit* \ #"5be6382782"; \ \
  *Status* \ Not peer reviewed
]))))
#text(red, 10pt)[*Replication* / Machine learning]

#par(justify: false, text(15pt)[*\[Re\] Near-Optimal Clustering in Mixture of Markov Chains*])

The chainmix developers

#heading(numbering: none)[Summary]
We replicate #"Near-Optimal Clustering in Mixture of Markov Chains, by Junghyun Lee, Yassir Jedra, Alexandre Proutière and Se-Young Yun (AISTATS 2026, arXiv 2506.01324)";. The paper asks which of $K$ unknown Markov chains made each of $T$ trajectories, and answers with a spectral step and a step of likelihood refinement. We wrote both again, with the baseline, and ran #"5"; of its #"6"; figures with #"30"; repeats at each point. Our errors agree with the authors' raw results at #"2,593"; of #"2,599"; points. The table gives a verdict on each claim that the paper draws from its experiments. Section 4 turns to its theory.

#ruled(columns: (auto, 1fr, auto, auto), [], [*Claim*], [*As published*], [*As written*], table.hline(stroke: 0.4pt),
  [#"1";], [#"Stage I alone beats Kausik et al., whose result is sensitive to its threshold";], [#"holds";], [#"holds";],
  [#"2";], [#"Stage II improves on Stage I, especially at low H and high T, and approaches the oracle";], [#"holds";], [#"holds in part";],
  [#"3";], [#"More EM rounds help, most when H is small or T is large, and level off after 5 or 6";], [#"holds";], [#"holds";],
  [#"4";], [#"Error rises with S and falls with T; a quadratic in S and a line in T fit the time; the SVD dominates for large S, and refinement for large T";], [#"holds in part";], [#"holds in part";],
  [#"5";], [#"With K known the clustering is perfect; with K unknown, c1 matters far more than c2, and a small enough c1 succeeds once H is large";], [#"holds in part";], [#"holds in part";],
  [#"6";], [#"Error falls more slowly when γ_ps is small";], [#"holds";], [#"holds";],
  [#"7";], [#"On Last.fm both stages beat Kausik et al.";], [#"not run";], [#"not run";],
)
#"“As published” is what the authors’ code ran. “As written” follows their text, and gives the baseline shuffled data. Every verdict rests on our own runs, and the authors’ numbers appear only for comparison.";

= Scope
Each of $T$ trajectories has $H$ states, out of $S$, and comes from one of $K$ ergodic chains. A method sees only the trajectories. Its error is the share that it misplaces, under the best matching of its clusters to the true ones. The paper proves a lower bound on that error, which falls exponentially in $H$ at a rate set by the divergence $cal(D)_pi$ between the chains. It then gives a method in two stages, and proves that this nearly meets the bound once $H$ and $T$ are large enough.

We check three things. The first is whether an independent implementation gives the authors' numbers. The second is whether the sentences that the paper writes about those numbers hold, each in the paper's own terms and with its own qualifiers. The third is whether its numbered results survive computation, where their hypotheses can be met. We do not check its proofs line by line.

= Methods
*Stage I* embeds each trajectory by its transition counts, as $N(s, s') slash sqrt(H dot N(s))$, takes the leading singular vectors, and clusters them. With $K$ known it uses $k$-means. Otherwise it thresholds the singular values and grows neighbourhoods, with two constants, $c_1$ and $c_2$. *Stage II* estimates each cluster's kernel and moves every trajectory to the likeliest one. EM1 and EM10 are one and ten such rounds. The *oracle* knows the true chains. The *baseline* is the method of Kausik, Tan and Tewari (2023), with and without EM, at three thresholds.

The *cyclic bump* has one uniform chain, and others that each move a little probability from one successor of every state to the next. The *maze* has two chains that differ in two states, joined by a path whose speed sets the pseudo-spectral gap $gamma_"ps"$ and leaves $cal(D)_pi$ as it is.

We wrote our code from the paper's text, and used none of the authors' code. Where the two differ in a way that could change a number, the difference is a parameter, which Section 5 measures. All methods in a repeat see the same trajectories, and all randomness flows from one seed.

#"Two means are apart if they differ by more than 3 combined standard errors and more than 0.01. A figure agrees if at least 98% of its points do, and no curve’s mean difference exceeds 0.02. Timings are not compared."; #"A claim holds if all its checks pass, and holds in part if some do. Rows with no Yes or No only inform. Numbers are mean errors, or differences of them, over the figure’s grid. Their 95% intervals are over repeats: the percentile bootstrap from 30 repeats up, and Student’s t below that. Differences between methods are paired on the same trajectories.";

= Results
== Against the baseline and the oracle
#figure(image("cyclic_bump.png", width: 100%), caption: [#"The paper’s ";#"Figure 1: error against trajectory length on the cyclic bump, for each T. EM1 lies mostly under EM10, and from H = 200 both and Stage I meet the oracle at 0. Kausik’s two least thresholds overlap up to H = 300. Rounds 2 to 9 are in the table. Intervals are 95%, percentile bootstrap over 30 repeats.";])
#block(breakable: false, ruled(columns: 7, align: (left,) + (right,) * 6,
  [Mean error], [#"Oracle";], [#"Stage I + EM10";], [#"Stage I + EM1";], [#"Stage I";], [#"Kausik + EM";], [#"Kausik";],
  table.hline(stroke: 0.4pt),
  [The authors'], [#"0.060";], [#"0.163";], [#"0.194";], [#"0.221";], [#"0.399";], [#"0.448";],
  [Ours], [#"0.060";], [#"0.164";], [#"0.195";], [#"0.221";], [#"0.401";], [#"0.447";],
))
Of the #"840"; points that both ran, #"836"; agree. The figure *#"agrees";*.


#block(sticky: true)[*Claim #"1";, which #"holds";.* #"Stage I alone beats Kausik et al., whose result is sensitive to its threshold";.]
#ruled(columns: (1fr, 1.15fr, auto), [*Check*], [*As published*], [*As written*], table.hline(stroke: 0.4pt),
  [#"Stage I has less error than Kausik at its best threshold, and clearly more at no more than 10% of the points";], [*#"Yes.";* #"-0.182 [-0.186, -0.178] at 0.001; more at 6 of 84";], [#"Yes";],
  [#"Stage I has less error than Kausik + EM at its best threshold, and clearly more at no more than 10% of the points";], [*#"Yes.";* #"-0.110 [-0.115, -0.105] at 0.001; more at 0 of 84";], [#"Yes";],
  [#"Its worst threshold trails its best by over 0.01, with or without EM";], [*#"Yes.";* #"Kausik +0.081 [+0.078, +0.084]; Kausik + EM +0.119 [+0.114, +0.125]";], [#"Yes";],
)
#"";


#block(sticky: true)[*Claim #"2";, which #"holds";.* #"Stage II improves on Stage I, especially at low H and high T, and approaches the oracle";.]
#ruled(columns: (1fr, 1.15fr, auto), [*Check*], [*As published*], [*As written*], table.hline(stroke: 0.4pt),
  [#"EM1 and EM10 each have less error than Stage I";], [*#"Yes.";* #"EM1 -0.027 [-0.027, -0.026]; EM10 -0.057 [-0.060, -0.055]";], [#"Yes";],
  [#"EM10 gains more at low H and high T than at low T, or at high H";], [*#"Yes.";* #"0.099 [0.094, 0.105], against 0.060 [0.057, 0.064] at low T and 0.001 [0.001, 0.001] at high H";], [#"Yes";],
  [#"At the greatest T and low H, EM10 closes over half of Stage I’s gap to the oracle";], [*#"Yes.";* #"0.537 [0.510, 0.566] at T = 600";], [#"No";],
  [#"There, over H from above 50 to 100, it is within 0.01 of the oracle";], [*#"Yes.";* #"+0.005 [+0.005, +0.006] over 5 points, which closes 0.949 [0.941, 0.956] of the gap";], [#"Yes";],
  [#"The share of the gap that it closes at low H";], [#"8% at T = 100; 30% at T = 200; 39% at T = 300; 48% at T = 400; 48% at T = 500; 54% at T = 600";], [#"";],
)
#"The paper does not say where “low” and “high” begin, or how close “approaches” is. We take H up to 100, where its grid is fine, and the upper half of its values of T. Those choices and the two thresholds are ours, and were set with the curves in view.";


== #"Rounds of Stage II";
#figure(image("em_iterations.png", width: 100%), caption: [#"The paper’s ";#"Ablation 1: error after each round of Stage II. The later rounds overlap, so each inset magnifies the boxed point, where they differ most. Intervals are 95%, percentile bootstrap over 30 repeats.";])
#block(breakable: false, ruled(columns: 5, align: (left,) + (right,) * 4,
  [Mean error], [#"Oracle";], [#"Stage I + EM10";], [#"Stage I + EM1";], [#"Stage I";],
  table.hline(stroke: 0.4pt),
  [The authors'], [#"0.041";], [#"0.102";], [#"0.113";], [#"0.136";],
  [Ours], [#"0.042";], [#"0.101";], [#"0.113";], [#"0.136";],
))
Of the #"360"; points that both ran, #"360"; agree. The figure *#"agrees";*.


#block(sticky: true)[*Claim #"3";, which #"holds";.* #"More EM rounds help, most when H is small or T is large, and level off after 5 or 6";.]
#ruled(columns: (1fr, 1.15fr, auto), [*Check*], [*As published*], [*As written*], table.hline(stroke: 0.4pt),
  [#"EM1 has less error than Stage I, and EM10 less than EM1";], [*#"Yes.";* #"-0.023 [-0.024, -0.023], and then -0.012 [-0.012, -0.011]";], [#"Yes";],
  [#"The further rounds gain more at the least H than at the greatest, or more at the greatest T than at the least";], [*#"Yes.";* #"the gain changes by -0.042 [-0.046, -0.039] along H, and by +0.020 [+0.018, +0.023] along T";], [#"Yes";],
  [#"Rounds 7 to 10 add under a tenth of Stage II’s gain";], [*#"Yes.";* #"-0.001 [-0.002, -0.001] of -0.035 [-0.036, -0.034]";], [#"Yes";],
)
#"As published, this ablation ran on random chains. As written, it runs on the cyclic bump, which is much harder at these lengths.";


== #"States, trajectories and time";
#figure(image("scaling.png", width: 86%), caption: [#"The paper’s ";#"Ablation 2: error and CPU time against the numbers of states and of trajectories. Solid lines time the authors’ dense full SVD, over 15 repeats; dashed ones our truncated SVD. In the top row, Stage I lies mostly under EM10. Intervals are 95%, percentile bootstrap over 30 repeats, or percentile bootstrap over 15 repeats.";])
#block(breakable: false, ruled(columns: 3, align: (left,) + (right,) * 2,
  [Mean error], [#"Stage I + EM10";], [#"Stage I";],
  table.hline(stroke: 0.4pt),
  [The authors'], [#"0.246";], [#"0.251";],
  [Ours], [#"0.241";], [#"0.247";],
))
Of the #"22"; points that both ran, #"22"; agree. The figure *#"agrees";*.


#block(sticky: true)[*Claim #"4";, which #"holds in part";.* #"Error rises with S and falls with T; a quadratic in S and a line in T fit the time; the SVD dominates for large S, and refinement for large T";.]
#ruled(columns: (1fr, 1.15fr, auto), [*Check*], [*As published*], [*As written*], table.hline(stroke: 0.4pt),
  [#"EM10’s error rises from the least S to the greatest";], [*#"Yes.";* #"+0.400 [+0.390, +0.410]";], [#"Yes";],
  [#"It falls from the least T to the greatest";], [*#"Yes.";* #"-0.160 [-0.207, -0.115]";], [#"Yes";],
  [#"With the dense full SVD, a quadratic in S fits our times with an R² over 0.95";], [*#"Yes.";* #"R² 0.987 [0.982, 0.992]; log-log slope 3.093 [2.965, 3.220]";], [#"Yes";],
  [#"With the dense full SVD, a line in T fits our times with an R² over 0.95";], [*#"Yes.";* #"R² 0.964 [0.929, 0.999]; log-log slope 0.670 [0.538, 0.802]";], [#"Yes";],
  [#"At the greatest S, its largest part is: SVD";], [*#"Yes.";* #"shares of 2.51 s at S = 60: SVD 0.916 [0.912, 0.919], Refinement 0.074 [0.071, 0.077]";], [#"Yes";],
  [#"At the greatest T, its largest part is: Refinement";], [*#"No.";* #"shares of 0.731 s at T = 600: SVD 0.622 [0.611, 0.633], Refinement 0.350 [0.337, 0.362]";], [#"No";],
  [#"The authors’ own times, along S";], [#"R² 0.960 [0.946, 0.970]; slope 2.729 [2.670, 2.783]; shares of 4.24 s at S = 60: SVD 0.895 [0.892, 0.898], Refinement 0.098 [0.095, 0.100]";], [#"";],
  [#"The authors’ own times, along T";], [#"R² 0.985 [0.969, 0.990]; slope 0.610 [0.542, 0.677]; shares of 1 s at T = 600: Refinement 0.601 [0.594, 0.607], SVD 0.369 [0.364, 0.375]";], [#"";],
  [#"Our times with a truncated SVD, along S";], [#"R² 0.960 [0.929, 0.980]; slope 0.118 [-0.019, 0.257]; shares of 0.0384 s at S = 60: SVD 0.673 [0.661, 0.684], Embedding 0.189 [0.183, 0.195]";], [#"";],
  [#"Our times with a truncated SVD, along T";], [#"R² 0.995 [0.980, 0.999]; slope 1.102 [0.992, 1.211]; shares of 0.059 s at T = 600: SVD 0.544 [0.529, 0.559], Embedding 0.271 [0.260, 0.282]";], [#"";],
)
#"The paper fits each curve with an intercept, and reports R² of 0.9583 in S and 0.9957 in T. We apply that test to our mean times, and ask for the 0.95 that the paper accepts. A fixed cost lowers a log-log slope, and over so short a range a quadratic also fits a higher power, so the slopes only inform. Times belong to an implementation and a machine. Our dense version follows the pseudocode, with the full SVD that the authors ran and a NumPy call for each trajectory. How large a share refinement takes depends on how that loop is written, and the authors’ own times bear them out. Both columns time the same code, so they show how far another run can move a time.";


== #"An unknown number of chains";
#figure(image("unknown_k.png", width: 100%), caption: [#"The paper’s ";#"Ablation 3: error when K is not given, for each pair of Stage I’s constants. The curves for different c2 mostly hide one another, since c2 hardly matters, and the two stages meet where there is one cluster or no error. The oracle and K given are in the table. Intervals are 95%, percentile bootstrap over 30 repeats.";])
#block(breakable: false, ruled(columns: 6, align: (left,) + (right,) * 5,
  [Mean error], [#"Oracle";], [#"Stage I + EM10";], [#"Stage I";], [#"Stage I + EM10, no K";], [#"Stage I, no K";],
  table.hline(stroke: 0.4pt),
  [The authors'], [#"0.000";], [#"0.005";], [#"0.008";], [#"0.345";], [#"0.370";],
  [Ours], [#"0.000";], [#"0.006";], [#"0.008";], [#"0.346";], [#"0.371";],
))
Of the #"957"; points that both ran, #"957"; agree. The figure *#"agrees";*.


#block(sticky: true)[*Claim #"5";, which #"holds in part";.* #"With K known the clustering is perfect; with K unknown, c1 matters far more than c2, and a small enough c1 succeeds once H is large";.]
#ruled(columns: (1fr, 1.15fr, auto), [*Check*], [*As published*], [*As written*], table.hline(stroke: 0.4pt),
  [#"With K known, EM10’s error is below 0.01 at every H";], [*#"No.";* #"0.145 [0.097, 0.197] at H = 100; the authors’ data give 0.136 [0.096, 0.177]";], [#"No";],
  [#"The greatest H at which it is 0.01 or more";], [#"200";], [#"";],
  [#"With K unknown, c1 moves EM10’s error over 3 times as far as c2 does";], [*#"Yes.";* #"c1 0.596 [0.594, 0.598]; c2 0.005 [0.004, 0.006]";], [#"Yes";],
  [#"At the greatest H, each c1 but the greatest has an error under 0.05 for every c2";], [*#"Yes.";* #"at worst 0.000 [0.000, 0.000] at c1 = 0.001; at worst 0.000 [0.000, 0.000] at c1 = 0.01; at worst 0.613 [0.603, 0.623] at c1 = 0.1";], [#"Yes";],
  [#"Share of runs with K̂ = K, over all H and c2";], [#"0.768 [0.754, 0.780] at c1 = 0.001; 0.342 [0.335, 0.348] at c1 = 0.01; 0.000 [0.000, 0.000] at c1 = 0.1";], [#"";],
  [#"The theorem’s own c1 = 64 and c2 = 32";], [#"at most 1 cluster(s) up to H = 20000; error 0.618 [0.615, 0.621]";], [#"";],
)
#"The paper gives perfect clustering only as its reason to leave that curve out. The theorem’s c2 = 32 gives one cluster on any data with TH below 3.9·10¹², by arithmetic: the size at which the algorithm stops, c2·R̂·T / log(TH/δ), is then at least T. The paper says itself that these constants need tuning in practice.";


== #"Slow mixing";
#figure(image("spectral_gap.png", width: 50%), caption: [#"The paper’s ";#"Ablation 4: error against trajectory length on the maze, for each mixing speed. The faster mazes overlap. The oracle and Stage I, which is near chance throughout, are in the table. Intervals are 95%, percentile bootstrap over 30 repeats.";])
#block(breakable: false, ruled(columns: 4, align: (left,) + (right,) * 3,
  [Mean error], [#"Oracle";], [#"Stage I + EM10";], [#"Stage I";],
  table.hline(stroke: 0.4pt),
  [The authors'], [#"0.122";], [#"0.164";], [#"0.468";],
  [Ours], [#"0.122";], [#"0.163";], [#"0.467";],
))
Of the #"420"; points that both ran, #"418"; agree. The figure *#"agrees";*.


#block(sticky: true)[*Claim #"6";, which #"holds";.* #"Error falls more slowly when γ_ps is small";.]
#ruled(columns: (1fr, 1.15fr, auto), [*Check*], [*As published*], [*As written*], table.hline(stroke: 0.4pt),
  [#"EM10’s log error falls by less, over 1,000 steps, at the least γ_ps than at the greatest";], [*#"Yes.";* #"1.210 against 1.673: -0.463 [-0.516, -0.411]";], [#"Yes";],
  [#"The same for the oracle, as a control";], [#"1.069 against 1.479: -0.410 [-0.468, -0.356]";], [#"";],
  [#"EM10’s slowing less the oracle’s";], [#"-0.053 [-0.102, -0.001]";], [#"";],
  [#"Stage I alone, where chance is a little under 0.5";], [#"0.467 over the whole grid, above 0.4 at 100% of its points; the authors’ data give 0.468";], [#"";],
  [#"EM10’s error less the oracle’s, over all H";], [#"+0.044 [+0.039, +0.050] at the least γ_ps; +0.042 [+0.037, +0.046] at the greatest";], [#"";],
)
#"This statistic was chosen after we had seen the results; the first choice was the drop in error from the shortest H to the longest. The oracle estimates nothing, so its slowing belongs to the instance and not to the method. The paper claims the effect only for its own design, and does not say that the oracle is free of it.";


== Last.fm
*This figure is missing.* It needs the Last.fm 1K archive, which has not been run for this article. So the paper's last claim, "#"On Last.fm both stages beat Kausik et al.";", has no verdict.

= The theory
#"A run can refute a theorem but not prove it, so “holds” means that the grid meets its hypotheses and that no check failed. “Consistent, but not tested” means that its hypotheses are out of reach, and that nothing we see goes against it."; This is every numbered result of the paper.

#ruled(columns: (auto, 1fr, auto), [*Result*], [*What it says*], [*Verdict*], table.hline(stroke: 0.4pt),
  [#"Theorem 3.1";], [#"A lower bound on the error";], [*#"holds";*],
  [#"Proposition 4.1";], [#"The L-embedding determines the kernel";], [#"not checked";],
  [#"Theorem 4.1";], [#"The error of Stage I";], [*#"consistent, but not tested";*],
  [#"Theorem 4.2";], [#"The error after Stage II";], [*#"consistent, but not tested";*],
  [#"Theorem 5.1";], [#"The guarantee of Kausik et al., quoted";], [#"not checked";],
  [#"Proposition 5.1";], [#"Inequalities between the three separations";], [*#"holds";*],
  [#"Proposition 5.2";], [#"They can differ by factors of S";], [*#"holds";*],
  [#"Proposition A.1";], [#"The error is a metric on partitions";], [#"not checked";],
  [#"Lemma A.1";], [#"A count of well separated partitions";], [#"not checked";],
  [#"Lemma A.2";], [#"The data-processing inequality, quoted";], [#"not checked";],
  [#"Lemma B.1";], [#"The concentration of Ŵ";], [*#"holds";*],
  [#"Lemma B.2";], [#"A misplaced trajectory lies far from its row of W";], [#"not checked";],
  [#"Lemma B.3";], [#"The concentration of an empirical law, quoted";], [#"not checked";],
  [#"Lemma B.4";], [#"Bernstein’s inequality for chains, quoted";], [#"not checked";],
  [#"Lemma B.5";], [#"The cost of a start that is not stationary, quoted";], [#"not checked";],
  [#"Claim B.1";], [#"Stage I finds K";], [#"not checked";],
  [#"Proposition C.1";], [#"Few trajectories are atypical";], [#"not checked";],
  [#"Proposition C.2";], [#"Typical trajectories are placed rightly";], [#"not checked";],
  [#"Lemma C.1";], [#"Pairs of states keep the chain’s gap";], [*#"does not hold";*],
  [#"Lemma C.2";], [#"The error of the estimated kernels";], [#"not checked";],
  [#"Lemma D.1";], [#"Bounds on KL by the squared distance";], [#"not checked";],
  [#"Proposition D.1";], [#"The full form of Proposition 5.1 (b)";], [*#"holds";*],
  [#"Claim E.1";], [#"The bump is ergodic, with a uniform stationary law";], [#"not checked";],
  [#"Claim E.2";], [#"Which of the bump’s two divergences is less";], [#"not checked";],
  [#"Lemma I.1";], [#"A small sample covers every cluster";], [#"not checked";],
)

#block(sticky: true)[*#"Theorem 3.1, the lower bound";: #"holds";.* #"The bound is on a quantile of the error, and is silent once εT < 1. It is for algorithms that do as well on nearby cluster sizes, which we assume of these and do not test. It is loose here, so only a gross fault could fail it.";]
#ruled(columns: (1fr, 1.3fr),
  [#"Hypotheses: ergodic chains, and an εT of 1 or more";], [*#"Yes.";* #"met in 132 of 132 rows; the rest are left out";],
  [#"Wherever the bound says anything, no method’s quantile is below it";], [*#"Yes.";* #"the errors are 89 to 2252 times the bound";],
)

#block(sticky: true)[*#"Lemma B.1, the concentration of Ŵ";: #"holds";.* #"The lemma’s constants are explicit, so its bound is tested as stated.";]
#ruled(columns: (1fr, 1.3fr),
  [#"Hypotheses: H meets the lemma’s conditions, with their constants";], [*#"Yes.";* #"met at 18 of 25 points; the rest are left out of the next check";],
  [#"Where H meets the conditions, the largest row norm passes its bound in at most 5% of draws";], [*#"Yes.";* #"0 of 360 draws; the norm is 0.029 to 0.051 of the bound";],
  [#"It falls at least as fast as H^-0.5, within 0.1, for every S and γ_ps";], [*#"Yes.";* #"slopes from -0.52 to -0.50";],
)

#block(sticky: true)[*#"Theorem 4.1, the error of Stage I";: #"consistent, but not tested";.* #"The appendix gives the constants: 2⁸ on the length that H must have, and 2¹³ on the bound. No grid on which Stage I errs comes near that length, and there the bound is far above 1, so any labels would meet it. The theorem is also stated for the Stage I that is not given K, whose own constants return one cluster; we run the version with K given. What remains is a comparison of slopes.";]
#ruled(columns: (1fr, 1.3fr),
  [#"Hypotheses: H is as long as the theorem asks, even with a constant of 1";], [*#"No.";* #"it asks for 115 to 6,559 times our H: 6.8e+03 steps or more";],
  [#"As H grows, the error falls at least as fast as the rate: the log-log slope is 1 or more";], [*#"Yes.";* #"3.510 [3.391, 3.634] at S = 5; 3.099 [2.998, 3.203] at S = 10; 2.741 [2.665, 2.819] at S = 20";],
  [#"The bound on the share misplaced, with the appendix’s constant of 2¹³";], [#"383,585 at least; 47 with 1 for it";],
)

#block(sticky: true)[*#"Theorem 4.2, the error after Stage II";: #"consistent, but not tested";.* #"The lengths that the theorem asks for are out of reach: the error is 0 long before them. The exponent in its proof, γ_ps·D_π / (256·(4η_p² + 5·log η_p)), is so small that Stage I alone exceeds it, so meeting it says nothing of Stage II, and it is not a check.";]
#ruled(columns: (1fr, 1.3fr),
  [#"Hypotheses: H is as long as the theorem asks, even with a constant of 1";], [*#"No.";* #"it asks for 42,150 to 134,467 times our H: 2.7e+07 steps or more";],
  [#"One round of Stage II lowers Stage I’s error";], [*#"Yes.";* #"by 0.007 [0.007, 0.008]";],
  [#"The fall of log error over 100 steps";], [#"0.798 [0.767, 0.836] after one round, 0.768 [0.747, 0.793] for Stage I alone and 0.782 [0.756, 0.814] for the oracle. The proof gives 0.00024 or more, and Theorem 3.1 allows 10.5";],
)

#block(sticky: true)[*#"Lemma C.1, the gap of the chain of pairs";: #"does not hold";.* #"The proof takes the kernel of the pairs (s, s′) for a direct sum of copies of P. But a pair’s successor depends on s′ alone, and its first half is s′ itself, so m steps of the pairs mix exactly as far as m − 1 steps of the chain. Write g(m) for the gap of (P∗)ᵐPᵐ. Then γ_ps is the greatest g(m) / m, and the pairs’ gap is the greatest g(m) / (m + 1): less than γ_ps, and at least half of it. For independent draws g(1) = 1, which gives 1/2 against 1. The proof of Theorem 4.2 uses the lemma to put γ_ps into Bernstein’s inequality, and γ_ps / 2 serves there. That at most halves the proof’s exponent and doubles the H that this step needs. The theorem is stated up to constants, so as far as we can see it is unchanged.";]
#ruled(columns: (1fr, 1.3fr),
  [#"The chain of pairs has the same pseudo-spectral gap as the chain";], [*#"No.";* #"0.500 against 1.000 for independent draws; 0.495 against 0.990 for the bump of Theorem 4.2’s figure; 0.100 against 0.157 for a lazy bump";],
)

#block(sticky: true)[*#"Proposition 5.1, the three separations";: #"holds";.* #"Its hypothesis is ergodic chains, which all of these are. The constants are those of the proof, whose Proposition D.1 is (b) in both forms. H² is the usual squared Hellinger distance, which the proof uses; the appendix’s definition prints a square root around it.";]
#ruled(columns: (1fr, 1.3fr),
  [#"(a) log(e/2)·αΔ² / p_max ≤ D_π";], [*#"Yes.";* #"0 counterexamples in 6,400 sets of chains; the ratio of the sides reaches 0.534";],
  [#"(b) Δ_W² ≤ 2·p_max·D_π / log(e/2) + 4H²(π, π′)";], [*#"Yes.";* #"0 counterexamples in 6,400 sets of chains; the ratio of the sides reaches 0.524";],
  [#"(b) in its relaxed form, with Dobrushin’s coefficient as ρ";], [*#"Yes.";* #"0 counterexamples in 6,400 sets of chains; the ratio of the sides reaches 0.057";],
  [#"(c) αΔ²/2 − (√η_π − 1)² ≤ Δ_W²";], [*#"Yes.";* #"0 counterexamples in 6,400 sets of chains; the ratio of the sides reaches 0.522; it says nothing in 70% of them";],
)

#block(sticky: true)[*#"Proposition 5.2, separations that differ by factors of S";: #"holds";.* #"The proposition says that such an instance exists, and its proof builds the cyclic bump. The three separations are computed exactly on that instance, so there is no sampling noise.";]
#ruled(columns: (1fr, 1.3fr),
  [#"D_π grows as S·Δ_W² does: the log-log slope of their ratio is within 0.1 of 0";], [*#"Yes.";* #"the slope is 0.00, and the ratio from 0.523 to 0.523, for S from 5 to 200";],
  [#"D_π grows as S²·αΔ² does: the log-log slope of their ratio is within 0.1 of 0";], [*#"Yes.";* #"the slope is 0.00, and the ratio from 0.523 to 0.523, for S from 5 to 200";],
)

#block(sticky: true)[*#"Appendix G, the choice of embedding";: #"holds";.* #"The appendix argues from what can be proved, and claims no measured advantage. So this asks only whether the choice costs anything. The symmetrised form is D^½·P·D^½, as printed there.";]
#ruled(columns: (1fr, 1.3fr),
  [#"On no instance does the L-embedding clearly err over 0.01 more than the doublet one";], [*#"Yes.";* #"+0.000 [-0.002, +0.002] at skew 0, tilt 0.3; -0.043 [-0.048, -0.038] at skew 1.5, tilt 0; -0.015 [-0.020, -0.010] at skew 1.5, tilt 0.3";],
  [#"On no instance does the L-embedding clearly err over 0.01 more than the symmetrised one";], [*#"Yes.";* #"-0.009 [-0.011, -0.006] at skew 0, tilt 0.3; -0.089 [-0.094, -0.083] at skew 1.5, tilt 0; -0.060 [-0.067, -0.053] at skew 1.5, tilt 0.3";],
  [#"On no instance does the L-embedding clearly err over 0.01 more than the kernel one";], [*#"Yes.";* #"-0.034 [-0.038, -0.030] at skew 0, tilt 0.3; -0.165 [-0.173, -0.157] at skew 1.5, tilt 0; -0.248 [-0.257, -0.239] at skew 1.5, tilt 0.3";],
)

= Where the code departs from the text
The published figures came from code that differs from the paper's text in the ways below. We could find them only because the authors released their code and their raw results. #"A curve moves if its mean error changes by at least 0.01 and the interval excludes 0. Each change is tried alone, on a smaller grid.";

#ruled(columns: (1fr, auto, auto), [*Change, towards the text*], [*Curves that move*], [*The largest change in error*], table.hline(stroke: 0.4pt),
  [#"The first bump has shift 1, not 0";], [#"2"; of #"10";], [#"+0.016 [-0.012, +0.044]";, #"Kausik + EM, threshold = 0.001";],
  [#"Ablation 1 uses the cyclic bump, not random chains";], [#"4"; of #"4";], [#"+0.267 [+0.258, +0.275]";, #"Stage I";],
  [#"The first state is kept, not discarded";], [#"1"; of #"4";], [#"-0.015 [-0.017, -0.012]";, #"Oracle";],
  [#"Trajectories are shuffled, not sorted by cluster";], [#"5"; of #"10";], [#"+0.142 [+0.136, +0.149]";, #"Kausik, threshold = 0.0001";],
  [#"N(s) counts all H states";], [#"0"; of #"10";], [#"-0.003 [-0.008, +0.003]";, #"Stage I + EM10";],
  [#"k-means gets ten starts, not one";], [#"0"; of #"10";], [#"-0.005 [-0.010, +0.001]";, #"Stage I";],
  [#"Kausik gets no made-up last step";], [#"0"; of #"10";], [#"+0.009 [-0.009, +0.025]";, #"Kausik + EM, threshold = 0.001";],
  [#"Kausik’s EM stops after 10 rounds, not 51";], [#"0"; of #"10";], [#"+0.005 [+0.002, +0.010]";, #"Kausik + EM, threshold = 0.001";],
  [#"Kausik’s eigensolver is set as in scikit-learn 1.9, not 1.7";], [#"0"; of #"10";], [#"+0.012 [-0.016, +0.038]";, #"Kausik + EM, threshold = 1e-05";],
)
#"Two things shape the baseline’s numbers. Trajectories sorted by cluster make it learn its subspace from about one cluster and be scored on about two, which lowers its chance error. And at small thresholds its graph falls into many pieces, so that its clusters depend on the eigensolver’s settings.";

= What we add
== Is the need for $H gt.tilde 1 slash Delta_W^2$ fundamental?
The paper's last appendix leaves this open. On the cyclic bump, $1 slash cal(D)_pi$ grows as $S$ and $1 slash Delta_W^2$ as $S^2$, so the least $H$ that a method needs can be set beside each. Our own estimator, `MarkovMixture`, samples the posterior of the whole mixture, and does not depend on the embedding alone.

#figure(image("thresholds.png", width: 100%), caption: [#"The least H at which each method misplaces 5% of the cyclic bump, against the number of states. An arrow marks a threshold that lies beyond the grid. The grey lines are 1/D_π and 1/Δ_W², and only their slopes are comparable. Intervals are 95%, Student’s t over 5 repeats.";])
#ruled(columns: 3, [*Slope of log $H$ on log $S$*], [*#"T = 400";*], [*#"T = 40·S";*], table.hline(stroke: 0.4pt),
  [#"Oracle";], [#"1.00 [0.94, 1.05]";], [#"1.02 [0.98, 1.06]";],
  [#"Stage I";], [#"1.69 [1.62, 1.76]";], [#"1.21 [1.13, 1.29]";],
  [#"Stage I + EM10";], [#"1.94 [1.81, 2.06]";], [#"1.39 [1.31, 1.47]";],
  [#"MarkovMixture (ours)";], [#"1.30 [1.22, 1.37]";], [#"1.03 [0.98, 1.08]";],
  [#"1/D_π";], [#"1.00";], [#"1.00";],
  [#"1/Δ_W²";], [#"2.00";], [#"2.00";],
)
A method whose slope is below that of $1 slash Delta_W^2$ needs less than that separation suggests, over this range. Where one method does and another does not, that is a reason to look for the requirement in the method and not in the problem. Where a slope falls once $T$ grows with $S$, part of the need for long trajectories was a need for more data. *It proves nothing*: it is one family of instances, a few values of $S$ and one level of error, and any slope may change beyond them.

== Real sequences
We also ran the paper's method beside #"7"; others, on #"13"; public labelled sets that Dong et al. collected, with $K$ given. The last column tests each method against the paper's, by Wilcoxon's test over the sets, with Holm's correction over all pairs. These sets helped to shape our own estimator, so its figures are not held out.

#block(breakable: false, ruled(columns: 4, align: (left, right, right, right), [*Method*], [*Mean error*], [*Mean rank*], [*p, against EM10*], table.hline(stroke: 0.4pt),
  [#"Linear SVM (supervised)";], [#"0.167";], [#"";], [#"";], 
  [#"MarkovMixture (ours)";], [#"0.311";], [#"3.8";], [#"1";], 
  [#"LSA";], [#"0.352";], [#"2.7";], [#"0.066";], 
  [#"tf-idf, k-means";], [#"0.394";], [#"4.2";], [#"1";], 
  [#"Neighbour graph";], [#"0.400";], [#"4.1";], [#"1";], 
  [#"Edit distance";], [#"0.432";], [#"5.2";], [#"1";], 
  [#"Stage I + EM10";], [#"0.451";], [#"4.6";], [#"";], 
  [#"Stage I";], [#"0.455";], [#"5.5";], [#"0.15";], 
  [#"Soft EM";], [#"0.487";], [#"5.9";], [#"1";], 
))
#figure(image("real.png", width: 88%), caption: [#"Each method on 13 public labelled sets, with K given. A repeat is a shuffled 90% of the sequences. Marks overlap where methods tie. Intervals are 95%, Student’s t over 10 repeats.";])

= Limits
- The paper's one experiment on real data is not replicated here.
- The main theorems ask for trajectories far longer than any on which the methods err, so no simulation can test them.
- Where the paper's words are vague, the thresholds of our checks are ours, and we set them after seeing the curves.
- Times are of our implementation, on one machine. The baseline's clusters depend on its eigensolver, and so can move with the CPU.
- Agreement with the authors' numbers shows that we ran the same thing. It says nothing of other instances.

*Rechecking.* Every number of ours in this article is computed from tables of single repeats, which the repository holds. `snakemake recheck` rebuilds the tables and this text from those, and fails if a number differs. `snakemake article` runs everything again. #"Made by commit 5be638278283b05915f07be9892025bfb5890183, with python 3.11.7, chainmix 0.3.0, snakemake 9.27.2, numpy 2.4.6, scipy 1.17.1, scikit-learn 1.9.1, pandas 3.1.2, seaborn 0.13.2; on AMD EPYC, Linux-7.3.0-fc-v793-x86_64-with-glibc2.36, with openblas 0.3.30 Haswell and openblas 0.3.31.188.0 Haswell.";

#heading(numbering: none)[References]
#set text(8.5pt)
+ J. Lee, Y. Jedra, A. Proutière and S.-Y. Yun. Near-optimal clustering in mixture of Markov chains. _AISTATS_, 2026. arXiv 2506.01324.
+ C. Kausik, K. Tan and A. Tewari. Learning mixtures of Markov chains and MDPs. _ICML_, 2023.
+ Dong, Yang, Jiang, Hu and He. Interpretable sequence clustering. arXiv 2309.01140.