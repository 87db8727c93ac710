"""The user's introduction, and the terms in which all results are stated."""

from optlib.problem.tolerance import ABSOLUTE_TOLERANCE, RELATIVE_TOLERANCE
from optlib.report.document.model import Heading, Section, paragraph, users_paragraphs
from optlib.report.document.numbers import weight
from optlib.report.document.text import say
from optlib.report.findings import Findings
from optlib.verdict.status import FEASIBILITY_TOLERANCE

_RELEASES_WITHOUT_SIZES = ("0.1.0", "0.2.0")


def introduction(findings: Findings, release: str) -> Section:
    """`release` is that of the optlib which judged the runs."""
    is_certified = findings.study.certify is not None
    verdicts = say(
        "A *run* applies one method to one problem from one start{seed}. It is judged by the "
        "point it returns, whatever the method claims. Its *violation* is the largest amount by "
        "which it breaks a constraint or bound. The point is *feasible* if it breaks none by more "
        "than {tolerance}{share}. It is also *optimal* if the Karush–Kuhn–Tucker (KKT) "
        "conditions hold there and no feasible direction of negative curvature is found. "
        "This tests for a local optimum only{beside}. "
        "A run is *infeasible* if its point is not feasible, *unbounded* if the "
        "objective improves without limit at feasible points, and *failed* if it returns no point "
        "that can be evaluated.",
        seed=", with one seed if the method is random"
        * any(v.seeds for v in findings.study.variants),
        beside="; a bound is needed to show that the point is the global optimum" * is_certified,
        share=", or by that share of its size where the size is below 1"
        * (release not in _RELEASES_WITHOUT_SIZES),
        tolerance=weight(FEASIBILITY_TOLERANCE),
    )
    measures = say(
        "Statistics of the objective $f$ cover feasible runs only. A feasible run *reaches* a "
        "value if its $f$ is worse by at most {relative} of that value or by {absolute}, "
        "whichever is larger. (The second allowance is reduced for an objective whose size is "
        "below 1.) A run is a *success* if it reaches the best known value. Where none is given, "
        "or a run has beaten it, the best value found takes its place.{optimum}",
        optimum=" If none is given and a bound settles the global optimum, a run must reach that."
        * is_certified,
        relative=f"{RELATIVE_TOLERANCE:.2%}",
        absolute=weight(ABSOLUTE_TOLERANCE),
    )
    cost = say(
        "An *evaluation* gives the objective and all constraints at one point. The *cost* of a "
        "run in $n$ variables counts 1 for each evaluation, $n$ for each set of gradients and "
        "$n(n + 1)/2$ for each Hessian, which is what finite differences would need. Exact "
        "derivatives usually take less work than that, so methods are also timed."
        if findings.counts_derivatives
        else "The release of optlib that made these runs did not count derivatives. So the *cost* "
        "of a run is here its *evaluations*, the points that it visited, which favours methods "
        "that use derivatives; and its time includes set-up and verdict."
    )
    own = users_paragraphs(findings.study.introduction)
    own += [Heading("Terms")] if findings.study.presentation.text else []
    return Section(
        "Introduction", [*own, paragraph(verdicts), paragraph(measures), paragraph(cost)]
    )
