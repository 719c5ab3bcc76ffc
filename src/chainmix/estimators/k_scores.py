"""Say in words what the scores of the numbers of clusters show."""

from chainmix.core.model import Scores

_CLEAR = 2  # standard errors


def summary(scores: Scores, chosen: int) -> str:
    if not scores:
        return "The number of clusters was given."
    best = max(scores, key=lambda K: scores[K][0])
    level = [
        K for K, (gain, error) in scores.items() if scores[best][0] - gain <= _CLEAR * error + 1e-9
    ]
    least, most = min(scores), max(scores)
    tried = f"K = {least} to {most} were tried." if most > least else f"Only K = {least} was tried."
    if least > 1:
        tried = f"{least} groups share no state, and are kept apart. {tried}"
    if chosen < min(level):
        return (
            f"{tried} The score is still rising past {chosen}, up to K = {best}, but by little for "
            "each further cluster: finer groups exist, and the choice is partly one of taste."
        )
    if chosen == most > least:
        return f"{tried} The score is still rising at the last of them."
    if len(level) > 1:
        return f"{tried} The score is flat, within noise, from K = {min(level)} to {max(level)}."
    return f"{tried} The score peaks at K = {best}."
