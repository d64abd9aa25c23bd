"""`domeopt check`. The function returns the exit status."""

from argparse import Namespace

import domeopt
from domeopt.commands import summaries
from domeopt.commands.common import chosen_problem, print_json
from domeopt.review.verdict import INFEASIBLE, ROUNDING


def check(args: Namespace) -> int:
    problem = chosen_problem(args)
    reviews = domeopt.check(problem, args.design, args.unit, not args.no_optimum, args.order)
    if args.json:
        facts = [summaries.review_facts(problem, review) for review in reviews]
        print_json(problem, {"designs": facts})
    else:
        print(f"read {reviews[0].reading}\n")
        print("\n\n".join("\n".join(summaries.review_lines(problem, r)) for r in reviews))
        if len(reviews) > 1:
            print("\nsummary", *(f"  {review.summary}" for review in reviews), sep="\n")
    verdicts = {review.verdict for review in reviews}
    return 1 if INFEASIBLE in verdicts else 3 if ROUNDING in verdicts else 0
