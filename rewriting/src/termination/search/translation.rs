//! Recognising rules that are better judged in another form.

use itertools::Itertools;

use crate::budget::Budget;
use crate::termination::check::Relative;
use crate::termination::proof::{Encoding, Frozen, Inference, Name};
use crate::{Rule, Term};

/// The first translation that applies, with what it gives.
pub(super) fn find(problem: &Relative, budget: &Budget) -> Option<(Inference, Relative)> {
    let guesses = [encoding, uncurrying, merging].into_iter();
    let mut guesses = guesses.filter_map(|guess| guess(problem));
    guesses.find_map(|it| problem.infer(&it, budget).ok().map(|rest| (it, rest)))
}

/// `f`, `g` and `h`, if the rule is `f(g(x)) -> f(h(x))`.
fn exchange(Rule { left, right }: &Rule) -> Option<[Name; 3]> {
    let ((f, g), (same, h)) = left
        .symbols()
        .collect_tuple()
        .zip(right.symbols().collect_tuple())?;
    (f == same && left.size() == 3 && right.size() == 3).then_some([f, g, h].map(Name))
}

fn encoding(problem: &Relative) -> Option<Inference> {
    let rules = &problem.rules;
    let has_rule = |left: Name, right: Name| {
        (rules.iter()).any(|it| it.left.root() == Some(left.0) && it.right.root() == Some(right.0))
    };
    let mut pairs = rules.iter().filter_map(exchange).take(8).permutations(2);
    let pair = pairs.find(|it| {
        it[0][0] == it[1][0] && has_rule(it[1][2], it[0][1]) && has_rule(it[0][2], it[1][1])
    })?;
    let ([top, mark, proper], [_, ok, active]) = (pair[0], pair[1]);
    let own = [top, mark, proper, ok, active];
    let calls = problem
        .terms()
        .filter_map(|it| Some((Name(it.root()?), it.arguments().len())));
    let calls = calls
        .unique_by(|it| it.0.0)
        .filter(|it| !own.contains(&it.0));
    let mut frozen = Frozen(
        calls
            .flat_map(|(f, n)| (0..n).map(move |i| (f, i)))
            .collect(),
    );
    for Rule { left, .. } in rules {
        let marked = left
            .arguments()
            .iter()
            .positions(|it| it.root() == Some(mark.0));
        for (root, index) in left.root().into_iter().cartesian_product(marked) {
            frozen.0.remove(&(Name(root), index));
        }
    }
    Some(Inference::ContextSensitive(Encoding {
        active,
        mark,
        proper,
        ok,
        top,
        frozen,
    }))
}

/// The binary symbol that nearly all left sides begin with.
fn uncurrying(problem: &Relative) -> Option<Inference> {
    let lefts = problem.rules.iter().map(|it| &it.left);
    let binary = lefts
        .filter(|it| it.arguments().len() == 2)
        .filter_map(Term::root);
    let (count, apply) = binary.sorted().dedup_with_count().max()?;
    (5 * count > 4 * problem.rules.len()).then_some(Inference::Uncurrying(Name(apply)))
}

/// Two constants that one left side rewrites to, which keep the rules from being confluent.
fn merging(problem: &Relative) -> Option<Inference> {
    let constants = problem
        .rules
        .iter()
        .filter(|it| it.right.size() == 1 && !it.right.is_var());
    let mut pairs = constants.sorted().tuple_windows();
    let (a, b) = pairs.find(|(a, b)| a.left == b.left && a.right != b.right)?;
    Some(Inference::Merging([
        Name(a.right.root()?),
        Name(b.right.root()?),
    ]))
}
