#let red = rgb("#b30000")
#set document(title: "[Re] Near-Optimal Clustering in Mixture of Markov Chains", date: none)
#set page(
  paper: "a4",
  margin: (left: 4.2cm, right: 1.8cm, y: 2cm),
  footer: context text(8pt, gray.darken(30%))[A replication by the chainmix developers #h(1fr) #counter(page).display()],
)
#set text(9.5pt, font: ("Libertinus Serif", "New Computer Modern Math", "DejaVu Sans Mono"), lang: "en", region: "gb")
#set par(justify: true, spacing: 0.95em)
#set heading(numbering: (..parts) => parts.pos().map(str).join("."))
#show heading: it => block(above: 1.3em, below: 0.7em, sticky: true, text(if it.level == 1 { 12pt } else { 10pt }, {
  if it.numbering != none { place(right, dx: -100% - 1em, text(red, counter(heading).display())) }
  it.body
}))
#show figure.where(kind: table): set figure.caption(position: top)
#show figure: set block(spacing: 1.4em)
#show figure.caption: it => align(left, text(8.5pt)[*#it.supplement #context it.counter.display().* #it.body])
#show regex("\p{L}_(ps|max|W|π|p)"): it => {
  let (letter, below) = it.text.split("_")
  [#letter#sub(typographic: false, below)]
}
#show regex("\bc[12]\b"): it => [c#sub(typographic: false, it.text.last())]
// A figure is printed at the size that it was drawn for, so a wide one reaches into the margin.
#let wide(body) = context if measure(body).width > 15cm { pad(left: -2.6cm, body) } else { body }
#let ruled(..cells) = {
  set text(8.5pt)
  set par(justify: false, leading: 0.45em)
  table(stroke: none, inset: (x: 4pt, y: 3.2pt), table.hline(stroke: 0.7pt), ..cells, table.hline(stroke: 0.7pt))
}

#place(dx: -3.4cm, dy: 3.2cm, block(width: 2.9cm, text(7pt, align(right, par(justify: false)[
  *Replicates* \ Lee, Jedra, Proutière and Yun, AISTATS 2026 \ \
  *Code* \ chainmix \ MIT licence \ \
  *Status* \ Not peer reviewed, and not seen by the paper's authors
]))))
#text(red, 10pt)[*Replication* / Machine learning]

#par(justify: false, text(15pt)[*\[Re\] Near-Optimal Clustering in Mixture of Markov Chains*])

The chainmix developers

#heading(numbering: none)[Summary]
Lee, Jedra, Proutière and Yun [1] ask which of $K$ unknown Markov chains made each of $T$ trajectories, and answer with a spectral step followed by likelihood refinement. We wrote both steps and the baseline again, and ran #"5"; of the paper's #"6"; experiments. Our errors agree with the authors' raw results at #"1,143"; of the #"1,149"; points at which agreement is not trivial.
Each claim that the paper draws from its generated data holds for what the authors ran. Their code differs from their text in a few ways, and one of these matters to a claim: on the instance that the text names, further rounds of refinement help least on the shortest trajectories, and not most. The main theorems ask for far longer trajectories than any on which the method errs, so our runs are consistent with them but cannot test them. One lemma appears to be off by a factor of up to two, which would change only a constant.
We have not run the experiment on Last.fm.
@verdicts gives the verdicts.

#figure(ruled(columns: (auto, 1fr, auto, auto), align: left, [], [*Claim*], [*As published*], [*As written*], table.hline(stroke: 0.4pt),
  [#"1";], [#"Stage I alone beats Kausik et al., whose result depends on its threshold";], [#"holds";], [#"holds";],
  [#"2";], [#"Stage II improves on Stage I, especially at low H and high T, and approaches the oracle";], [#"holds";], [#"holds";],
  [#"3";], [#"More EM rounds help, most when H is small or T is large, and level off after 5 or 6";], [#"holds";], [#"holds in part";],
  [#"4";], [#"Error rises with S and falls with T, and the SVD takes the most time at large S";], [#"holds";], [#"holds";],
  [#"5";], [#"With K unknown, c1 matters more than c2, and once H is large a small c1 succeeds where the greatest fails";], [#"holds";], [#"holds";],
  [#"6";], [#"Error falls more slowly when γ_ps is small";], [#"holds";], [#"holds";],
  [#"7";], [#"On Last.fm both stages beat Kausik et al.";], [#"not run";], [#"not run";],
), caption: [The paper's claims about its experiments, in our words. #"“As published” is what the authors’ code ran. “As written” follows their text where the two differ. Where the text is silent, it shuffles the trajectories and gives k-means ten starts. Every verdict rests on our own runs, and the authors’ numbers appear only for comparison.";]) <verdicts>

= The problem
Each of $T$ trajectories has $H$ states, out of $S$, and comes from one of $K$ ergodic chains. A method sees only the trajectories. Its error is the share that it misplaces, under the best matching of its clusters to the true ones. The paper proves a lower bound on that error, which falls exponentially in $H$ at a rate set by $cal(D)_pi$, the least Kullback–Leibler divergence per step between two of the chains. It then gives a method in two stages, and proves that this nearly meets the bound once $H$ and $T$ are large enough.

We ask three questions. Does a second implementation give the authors' numbers? Do the sentences that the paper writes about those numbers hold? And do its numbered results survive computation, where their hypotheses can be met? We do not check its proofs line by line.

= What we ran
*Stage I* embeds each trajectory by its transition counts, as $N(s, s') slash sqrt(H dot N(s))$, takes the leading singular vectors, and clusters them. With $K$ known it uses $k$-means. Otherwise it thresholds the singular values and grows neighbourhoods, with two constants, $c_1$ and $c_2$. *Stage II* estimates each cluster's kernel and moves every trajectory to the likeliest one. EM1 and EM10 are one and ten such rounds. The *oracle* knows the true chains. The *baseline* is the method of Kausik, Tan and Tewari [3], with and without EM, at three values of its threshold.

Most experiments use the *cyclic bump*. One of its chains is uniform, and each of the others moves a probability of $zeta$ from one successor of every state to the next, with $zeta =$ #"0.9";$slash S$. The *maze* has two chains that differ in two states, joined by a path. The speed of that path sets the pseudo-spectral gap $gamma_"ps"$, a measure of how fast the chains mix, and leaves $cal(D)_pi$ as it is. @grids gives the sizes.

#figure(ruled(columns: 5, align: left, [*In the paper*], [*Chains, $K$*], [*States, $S$*], [*Trajectories, $T$*], [*Length, $H$*], table.hline(stroke: 0.4pt),
  [#"Figure 1";], [#"3";], [#"10";], [#"100 to 600 (6 values)";], [#"10 to 500 (14 values)";],
  [#"Ablation 1";], [#"3";], [#"10";], [#"100 to 600 (6 values)";], [#"10 to 50 (5 values)";],
  [#"Ablation 2";], [#"3";], [#"10 to 60 (6 values)";], [#"100 to 600 (6 values)";], [#"500";],
  [#"Ablation 3";], [#"3";], [#"10";], [#"100";], [#"100 to 20,000 (29 values)";],
  [#"Ablation 4";], [#"2";], [#"10";], [#"200";], [#"100 to 2,000 (20 values)";],
), caption: [The grids, with #"30"; repeats at each point. Ablation 2 varies $S$ and $T$ one at a time. Ablation 4 uses the maze. As published, Ablation 1 uses chains with random kernels.]) <grids>

We wrote every line of our code, but not from the paper alone. The text does not describe the baseline, and the published figures came from code that differs from it. So our defaults follow notes on the authors' public code [2], and agreement with their numbers is not independent of that code. We call this setting *as published*. We ran every experiment a second time *as written*, and @departures measures each difference. All methods in a repeat see the same trajectories, and all randomness flows from one seed.

We break each claim into checks. #"Signs, orderings and the paper’s own numbers decide each check. If its 95% interval spans the boundary, the check is undecided. A claim holds if all its checks pass, and holds in part if some pass and others fail. What turns on a vague word, on an aside or on the speed of an implementation is a remark, and has no say in the verdict."; #"Numbers are mean errors, or differences of them, over a figure’s grid. Their intervals are over repeats: the percentile bootstrap from 30 repeats up, and Student’s t below that. Differences between methods are paired on the same trajectories, and no interval is corrected for the number of checks."; Intervals stand in square brackets. The page `verdicts.md`, beside this article, has every check and remark.

= Results
== The numbers replicate#"";
The authors released the result of every repeat, so the two implementations can be compared point by point. #"Two means are apart if they differ by more than 3 combined standard errors and more than 0.01. A figure agrees if at least 98% of its points do, and no curve’s mean difference exceeds 0.02. Timings are not compared. Agreement is trivial where both errors are under 0.01, or where both are near chance: at least 90% of 1 − 1/K, for the K chains among the rows that are scored."; That is so at #"1,450"; of the #"2,599"; points, and almost any two implementations would agree there. Of the other #"1,149";, #"1,143"; agree (@agreement).

#figure(ruled(columns: 6, align: (left, right, right, right, right, left), [*In the paper*], [*Points*], [*Trivial*], [*Of the rest, agree*], [*Largest gap of a curve*], [*Verdict*], table.hline(stroke: 0.4pt),
  [#"Figure 1";], [#"840";], [#"337";], [#"499"; of #"503";], [#"0.004";], [#"agrees";],
  [#"Ablation 1";], [#"360";], [#"128";], [#"232"; of #"232";], [#"0.001";], [#"agrees";],
  [#"Ablation 2";], [#"22";], [#"4";], [#"18"; of #"18";], [#"0.005";], [#"agrees";],
  [#"Ablation 3";], [#"957";], [#"843";], [#"114"; of #"114";], [#"0.005";], [#"agrees";],
  [#"Ablation 4";], [#"420";], [#"138";], [#"280"; of #"282";], [#"0.001";], [#"agrees";],
), caption: [Our errors against the authors', as published. A curve's gap is the difference between our mean error over its points and theirs.]) <agreement>

== The method beats the baseline, and Stage II improves it
#figure(placement: auto, wide(image("cyclic_bump.png", width: 6.9in)), kind: image, caption: [#"The paper’s ";#"Figure 1: error against trajectory length on the cyclic bump, for each T. From H = 300, the oracle, Stage I, EM1 and EM10 hide one another at 0. The number after Kausik is its threshold. Without EM it learns from a third of the rows, and is scored on the rest. Intervals are 95%, percentile bootstrap over 30 repeats.";]) <cyclic_bump>

The paper's first claim is that Stage I alone beats the baseline, and it does (@cyclic_bump). We give the baseline its best threshold, chosen after the fact. Stage I still has less error by #"0.182 [0.178, 0.186]";, or by #"0.110 [0.105, 0.115]"; when the baseline adds EM. The baseline without EM is clearly ahead at #"6"; of #"84"; points. The published comparison is, if anything, kind to it: as written, that number is #"0";, and the two leads grow to #"0.310"; and #"0.149";. Its threshold matters, as the paper says. The worst one costs it #"0.082"; without EM, and #"0.118"; with it.

The second claim, about Stage II, holds too. One round lowers the error by #"0.027 [0.026, 0.027]";, and ten by #"0.057 [0.055, 0.060]";. The gain is greatest where the paper says. It is #"0.099"; at low $H$ and high $T$, against #"0.060"; at #"low T";#" and ";#"0.001"; at #"high H";. (The paper does not define these regions. We take $H$ up to #"100"; and the upper half of the values of $T$, and chose them with the curves in view.) At low $H$, EM10's gap to the oracle narrows from #"0.265"; at $T =$ #"100"; to #"0.089"; at $T =$ #"600";. From $H =$ #"60"; it is only #"0.005"; there, so the gap that remains is on the shortest trajectories.

At $T =$ #"600"; and low $H$, EM10 closes #"54%"; of Stage I's gap to the oracle as published, and #"48%"; as written. The difference is no weakness of Stage II. As written, Stage I starts with a gap of #"0.171"; in place of #"0.193";, and EM10 ends with #"0.088"; in place of #"0.089";.

== Where further rounds help depends on the instance
#figure(placement: auto, wide(image("em_iterations.png", width: 6.9in)), kind: image, caption: [#"The paper’s ";#"Ablation 1: error after each round of Stage II, for each T. Darker lines are later rounds, and the last few hide one another. Each inset has the rounds alone, between the two least H. Intervals are 95%, percentile bootstrap over 30 repeats.";]) <em_iterations>

The third claim is that more rounds help, most when $H$ is small or $T$ is large, and that the gain levels off. As published, all of it holds (@em_iterations). The nine rounds after the first gain #"0.042"; at $H =$ #"10"; and #"0.000"; at $H =$ #"50";. They gain #"0.003"; at $T =$ #"100"; and #"0.023"; at $T =$ #"600";. The last four rounds give only #"0.001"; of the whole gain of #"0.035";.

The text says that this ablation uses the cyclic bump, but the code uses random chains, which are much easier to tell apart. On the bump, the half about $T$ still holds, with gains of #"0.002"; and #"0.057";, and the rounds still level off. *The half about $H$ is reversed.* The further rounds gain #"0.006 [0.005, 0.008]"; at $H =$ #"10";, and #"0.071 [0.062, 0.082]"; at $H =$ #"50";. A likely reason is that refinement needs a start to refine: at $H =$ #"10";, Stage I's error is #"0.583"; on the bump, which is near chance, against #"0.461"; on random chains. So the sentence describes the authors' figure rightly, but does not carry over to the instance that the text names.

== States, trajectories and time
#figure(placement: auto, wide(image("scaling.png", width: 6.9in)), kind: image, caption: [#"The paper’s ";#"Ablation 2: error and CPU time against the numbers of states and of trajectories. The middle row splits the time of our version with the full SVD, which the authors used. The bottom row fits that version’s total as the paper does, and adds the truncated SVD that we use elsewhere. In the top row, EM10 hides Stage I where they are equal. Intervals are 95%, percentile bootstrap over 30 repeats, or Student’s t over 15 repeats.";]) <scaling>

The fourth claim holds in both settings (@scaling). EM10's error rises by #"0.400 [0.390, 0.410]"; from the least $S$ to the greatest, since the bump flattens as $S$ grows, and falls by #"0.160 [0.115, 0.207]"; along $T$. At the greatest $S$, the SVD takes #"94%"; of our time and #"90%"; of the authors'.

The paper's other statements about time describe its own implementation, so we only remark on them. It finds that refinement takes the most time at large $T$. The authors' times bear this out, with a share of #"60%";; in our loop the share is #"30%";. Its quadratic in $S$ and its line in $T$ fit our times with $R^2$ of #"0.975"; and #"0.980";, but six points say little about an exponent. Our log-log slope in $S$ is #"1.55"; over the whole sweep, and #"3.36"; over its upper half, where fixed costs matter less. The authors' times give #"1.01"; and #"2.73";. Most of this cost can be avoided. The method needs only $K$ singular vectors, and with a truncated SVD it takes #"0.035";~s at the greatest $S$, in place of #"2.1";~s.

== An unknown number of chains
#figure(placement: auto, wide(image("unknown_k.png", width: 6.9in)), kind: image, caption: [#"The paper’s ";#"Ablation 3: error when K is not given, for each pair of Stage I’s constants, on short trajectories (above) and long ones (below). Most curves for different c2 hide one another, and so do the two stages where there is one cluster or no error. Intervals are 95%, percentile bootstrap over 30 repeats.";]) <unknown_k>

The fifth claim holds as well (@unknown_k). Without $K$, the choice of $c_1$ moves EM10's mean error by #"0.596 [0.594, 0.598]";, and that of $c_2$ by only #"0.005 [0.004, 0.006]";. On the longest trajectories the error is at worst #"0.000"; with the smaller values of $c_1$, and still #"0.613"; with $c_1 =$ #"0.1";. The values that work are far below the theorem's own, 64 and 32. With those, the number of clusters that Stage I returns never exceeds #"1";, up to $H =$ #"20,000";. The paper says itself that the constants need tuning.

In passing, the paper calls the clustering with $K$ known perfect. Its error is under 0.01 beyond $H =$ #"200";, but at $H =$ #"100"; it is #"0.145 [0.097, 0.197]"; for us, and #"0.136 [0.096, 0.177]"; in the authors' data. Nothing in the paper rests on this.

== Slow mixing
#figure(placement: auto, wide(image("spectral_gap.png", width: 3.4in)), kind: image, caption: [#"The paper’s ";#"Ablation 4: EM10’s error against trajectory length on the maze, for each mixing speed. The curves of the faster mazes overlap. Intervals are 95%, percentile bootstrap over 30 repeats.";]) <spectral_gap>

The sixth claim is that the error falls more slowly when the chains mix slowly (@spectral_gap). Over 1,000 steps, EM10's log error falls by #"1.21"; in the slowest maze and by #"1.67"; in the fastest, a difference of #"0.463 [0.411, 0.516]";. We chose this statistic after seeing the curves. The claim holds, but most of the effect belongs to the instance and not to the method: the oracle, which estimates nothing, slows by #"0.410 [0.356, 0.468]";. The maze also shows how much Stage II can do. Stage I alone has an error of #"0.467"; over this grid, and #"0.468"; in the authors' data, where chance is a little under 0.5.

== Last.fm
The paper's last claim is that both stages beat the baseline on the Last.fm 1K listening log. Our pipeline has this experiment, but it has not been run on the real archive, so the claim has no verdict.

= The theory
We computed what we could of the paper's numbered results (@theory). #"A run can refute a theorem but not prove it, so “holds” means that the grid meets its hypotheses and that no check failed. “Consistent, but not tested” means that a hypothesis is out of reach or was not tested, and that nothing we see goes against the result.";

#figure(ruled(columns: 2, align: left, [*Result*], [*Verdict*], table.hline(stroke: 0.4pt),
  [#"Theorem 3.1, the lower bound";], [#"consistent, but not tested";],
  [#"Lemma B.1, the concentration of Ŵ";], [#"holds";],
  [#"Theorem 4.1, the error of Stage I";], [#"consistent, but not tested";],
  [#"Theorem 4.2, the error after Stage II";], [#"consistent, but not tested";],
  [#"Lemma C.1, the gap of the chain of pairs";], [#"does not hold";],
  [#"Proposition 5.1, the three separations";], [#"holds";],
  [#"Proposition 5.2, separations that differ by factors of S";], [#"holds";],
  [#"Appendix G, the choice of embedding";], [#"holds";],
), caption: [The results that we checked. Of the paper's #"25"; numbered results, #"17"; are not checked; most are steps in proofs, or are quoted from other work.]) <theory>

*The lower bound.*
No method falls below the bound of Theorem 3.1. But that bound is for algorithms that are stable when the clusters' sizes shift, which we do not test. It is also loose on our instance, where the errors are #"89"; to #"2,252"; times the bound, so only a gross fault could have shown.

*The upper bounds.*
Even with a constant of 1, Theorem 4.1 asks for trajectories at least #"115"; times as long as those on which Stage I errs. We can say only that the error falls faster than its rate.
Theorem 4.2 asks for at least #"42,150"; times our lengths. In the range that we can run, log error falls by #"0.798 [0.767, 0.836]"; in 100 steps after one round, and by #"0.782 [0.756, 0.814]"; for the oracle. That is in the spirit of the theorem, and is no test of it.
Lemma B.1, on which Stage I rests, has explicit constants and can be tested as it stands. In #"360"; draws, the norm that it bounds reaches at most #"5.1%"; of the bound.

*Lemma C.1.*
This lemma says that the chain of consecutive pairs of states has the same pseudo-spectral gap as the chain itself. We find that it is smaller. A pair's successor depends on its second state alone, and begins with that state, so $m$ steps of the pairs mix exactly as far as $m - 1$ steps of the chain. Write $g(m)$ for the spectral gap of $(P^*)^m P^m$. Then $gamma_"ps"$ is the greatest $g(m) slash m$, and the pairs' gap is the greatest $g(m) slash (m + 1)$, which is at least half of it. For independent draws the two are 1 and 1/2. The proof of Theorem 4.2 uses the lemma to put $gamma_"ps"$ into Bernstein's inequality, where $gamma_"ps" slash 2$ serves. The theorem is stated up to constants, so as far as we can see it is unchanged. *We have not asked the authors about this*, and they may have an answer.

*The separations.* The paper compares $cal(D)_pi$ with $Delta_W$, the least distance between two chains' embeddings, and with the baseline's measure, $alpha Delta^2$.
We found no counterexample to the inequalities of Proposition 5.1 in #"6,400"; random sets of chains.
On the bump, the three grow apart by factors of $S$, as Proposition 5.2 says. Here we made one correction. The paper has $alpha Delta^2 = 6 zeta^2 slash S$, from the most distant pair of chains, where the assumption that defines it needs the closest pair, and so $2 zeta^2 slash S$. This triples the ratio of $cal(D)_pi$ to $S^2 alpha Delta^2$ that we report, and leaves the proposition as it is.
The paper's embedding also has less error than three others, two of them from its Appendix G, on average over variants of the bump whose states are visited unevenly.

= The code and the text <departures>
We could find the differences between the authors' code and their text only because they released both the code and the raw results. @changes tries each one that concerns the generated data. Its lower part has matters on which the text is silent. Those are no departures, but a reader who wrote the method from the paper would have to settle them. #"Two things shape the baseline’s numbers. Trajectories sorted by cluster make it learn its subspace from about one cluster and be scored on about two, which lowers its chance error. And at small thresholds its graph falls into many pieces, so that its clusters depend on the eigensolver’s settings.";

#figure(ruled(columns: (1fr, auto, auto), align: (left, right, left), [*Change*], [*Curves that move*], [*Largest change in error*],
  table.hline(stroke: 0.4pt), table.cell(colspan: 3)[_#"Towards the text";_],
  [#"The first bump starts at the next state, not at the state itself";], [#"2"; of #"10";], [#"−0.014 [−0.022, −0.005]"; \ #"Stage I + EM1";],
  [#"Ablation 1 uses the cyclic bump, not random chains";], [#"4"; of #"4";], [#"+0.267 [+0.258, +0.275]"; \ #"Stage I";],
  [#"The state drawn from the start law is kept, not discarded";], [#"1"; of #"4";], [#"−0.015 [−0.017, −0.012]"; \ #"Oracle";],
  [#"The embedding’s N(s) counts the last state too";], [#"0"; of #"10";], [#"−0.003 [−0.008, +0.003]"; \ #"Stage I + EM10";],
  [#"Kausik gets no added step from the last state to itself";], [#"0"; of #"10";], [#"+0.020 [−0.002, +0.041]"; \ #"Kausik + EM, threshold = 1e-05";],
  [#"Kausik’s EM stops after 10 rounds, not 51";], [#"0"; of #"10";], [#"+0.005 [+0.002, +0.010]"; \ #"Kausik + EM, threshold = 0.001";],
  table.hline(stroke: 0.4pt), table.cell(colspan: 3)[_#"Where the text is silent";_],
  [#"Trajectories are shuffled, not sorted by cluster";], [#"5"; of #"10";], [#"+0.144 [+0.138, +0.150]"; \ #"Kausik, threshold = 0.0001";],
  [#"k-means gets ten starts, not one";], [#"0"; of #"10";], [#"−0.005 [−0.010, +0.001]"; \ #"Stage I";],
  [#"Kausik’s eigensolver is set as in scikit-learn 1.9, not 1.7";], [#"1"; of #"10";], [#"+0.034 [+0.018, +0.050]"; \ #"Kausik + EM, threshold = 0.0001";],
), caption: [What each change to the published setting does. #"A curve moves if its mean error changes by at least 0.01 and the interval excludes 0. Each change is tried alone, on a smaller grid."; The last column has the curve that moves most or, if none does, the one that changes most.]) <changes>

= Beyond the paper
We set the paper's method beside an estimator of our own, `MarkovMixture`, which fits the whole mixture and comes with no guarantee. Where the chains share their states and differ faintly, as on the bump, it runs several Gibbs samplers over the labels, with each cluster's kernel shrunk towards the pooled one, and averages them. Where the clusters use different states, as in most real data, it searches for the labels under which each trajectory is best predicted by the others, with kernels that fall back on how often each state is visited. A first spectral clustering decides which of the two runs. The bump and the real sets below both helped to shape it, so its errors on them are not held out.

== Is the need for $H gt.tilde 1 slash Delta_W^2$ fundamental?
#figure(placement: auto, wide(image("thresholds.png", width: 6.9in)), kind: image, caption: [#"The least H at which each method misplaces 5% of the cyclic bump’s trajectories, against the number of states, on log axes. The grey lines are 1/D_π and 1/Δ_W², and only their slopes are comparable with the rest. Intervals are 95%, Student’s t over 5 repeats.";]) <thresholds>

The lower bound asks only that $H$ be of the order of $1 slash cal(D)_pi$, but Stage I needs $1 slash Delta_W^2$. The paper leaves open whether every method must. On the bump the first grows as $S$ and the second as $S^2$. So we found the least $H$ at which each method misplaces 5% of the trajectories, and its log-log slope in $S$ (@thresholds).

With #"T = 400";, the slope is #"1.00 [0.94, 1.05]"; for the oracle, #"1.94 [1.81, 2.06]"; for the paper's method, and #"1.30 [1.22, 1.37]"; for ours. With #"T = 40·S";, so that the data grow with the kernels, the three are #"1.02 [0.98, 1.06]";, #"1.39 [1.31, 1.47]"; and #"1.03 [0.98, 1.08]";. *On this instance, then, the need for $1 slash Delta_W^2$ seems to belong to the method and to the amount of data, and not to the problem.* This is evidence and no proof. It is one family of chains and one level of error, with $S$ from #"10 to 80 (4 values)";, and any slope may change beyond them.

== Real sequences
#figure(placement: auto, wide(image("real.png", width: 6.9in)), kind: image, caption: [#"Above, each method’s mean error on 13 public labelled sets, with K given. Below, its mean rank. A repeat is a shuffled 90% of the sequences. The supervised classifier sees labels, and is not ranked. The CSV table’s intervals are 95%, Student’s t over 10 repeats.";]) <real>

We also ran #"8"; methods on #"13"; public labelled sets that Dong et al. [4] collected, with $K$ given (@real and @real_means). Nothing says that these come from Markov chains, so they test the method's reach and not the paper's claims.
The paper's method misplaces #"45.1%"; of the sequences on average, and ours #"31.1%";. Latent semantic analysis (LSA), which is $k$-means on the leading singular vectors of tf-idf counts, misplaces #"35.2%";. The least mean error is that of #"MarkovMixture (ours)";, and the best mean rank that of #"LSA";. So few sets settle little. Between ours and the paper's method, $p =$ #"0.18"; before correction for the many pairs, and #"1"; after it.

#figure(ruled(columns: 5, align: (left, right, right, right, right), [*Method*], [*Mean error*], [*Mean rank*], [*$p$, uncorrected*], [*$p$, corrected*], table.hline(stroke: 0.4pt),
  [#"Linear SVM (supervised)";], [#"0.167";], [], [], [], 
  [#"MarkovMixture (ours)";], [#"0.311";], [#"3.8";], [#"0.18";], [#"1";], 
  [#"LSA";], [#"0.352";], [#"2.7";], [#"0.0024";], [#"0.066";], 
  [#"tf-idf, k-means";], [#"0.394";], [#"4.2";], [#"0.092";], [#"1";], 
  [#"Neighbour graph";], [#"0.400";], [#"4.2";], [#"0.15";], [#"1";], 
  [#"Edit distance";], [#"0.432";], [#"5.2";], [#"0.74";], [#"1";], 
  [#"Stage I + EM10";], [#"0.451";], [#"4.6";], [], [], 
  [#"Stage I";], [#"0.455";], [#"5.5";], [#"0.0059";], [#"0.15";], 
  [#"Soft EM";], [#"0.487";], [#"5.9";], [#"0.15";], [#"1";], 
), caption: [Means over the real sets. Each $p$ is against Stage I + EM10, by Wilcoxon's test over the sets. The correction is Holm's, over all pairs of methods.]) <real_means>

= Conclusion
The paper's experiments on generated data replicate, and the conclusions that it draws from them are sound. Its method is clearly better than the baseline there. We would suggest three small changes to the text. Ablation 1 should name the random chains that it uses, since its finding about small $H$ does not hold on the bump. Lemma C.1 seems to need a factor of two. And the bump's $alpha Delta^2$ should come from the closest pair of chains. None of these touches the main results.

A practitioner should know two things. The version that is not given $K$ depends on a constant that must be tuned, far from its value in the theorem. And the guarantee applies only at lengths where the problem has long been easy, so it does not say which method to choose on short trajectories.

Our study has limits of its own. #"It leaves out the paper’s one experiment on real data. ";Agreement with the authors' numbers shows that we ran the same thing, and says nothing of other instances. We wrote our checks with the curves in view. Our times are from one machine, and the baseline's clusters depend on its eigensolver, so they can move with the CPU.

*Rechecking.* Every measured number of ours in this article is computed from tables that the repository holds. `snakemake recheck` rebuilds the text from them, and fails if a number differs. `snakemake article` runs everything again. #text(8.5pt)[#"The repeats behind the verdicts were made by commit 27fac6a7fd92ce1900678aee995837c4b03f32ba, with python 3.11.7, chainmix 0.4.0, snakemake 9.27.2, numpy 2.4.6, scipy 1.17.1, scikit-learn 1.9.1, pandas 3.1.2, seaborn 0.13.2, numba 0.68.1, llvmlite 0.50.0; on Intel(R) Xeon(R) Processor @ 2.60GHz, Linux-7.3.0-fc-v793-x86_64-with-glibc2.36, with openblas 0.3.30 SkylakeX and openblas 0.3.31.188.0 SkylakeX.";]

#heading(numbering: none)[References]
#set text(8.5pt)
#set enum(numbering: "[1]")
+ J. Lee, Y. Jedra, A. Proutière and S.-Y. Yun. Near-optimal clustering in mixture of Markov chains. _AISTATS_, 2026. arXiv 2506.01324.
+ The code and raw results of [1]. #link("https://github.com/nick-jhlee/optimal-mixture-markov").
+ C. Kausik, K. Tan and A. Tewari. Learning mixtures of Markov chains and MDPs. _ICML_, 2023.
+ Dong, Yang, Jiang, Hu and He. Interpretable sequence clustering. arXiv 2309.01140.