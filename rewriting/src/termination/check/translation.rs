//! Other rules, whose termination implies that of the given ones.
//!
//! **Merging.** If one constant is written for another throughout, each step stays a step.
//!
//! **Uncurrying** (Hirokawa, Middeldorp and Zankl, 2013; with other symbols than constants,
//! Sternagel and Thiemann, 2011). Let `@` be binary, and never have a variable for its first
//! argument in a left side. Add `l @ x -> r @ x` for each rule whose head is elsewhere applied to
//! more arguments, and write `f_k+1(.., y)` for `f_k(..) @ y`. The results, together with the rules
//! `f_k(..) @ y -> f_k+1(.., y)`, imitate every step. If all other symbols are constants, their
//! innermost termination also implies that of the given rules.

use std::collections::BTreeMap;

use phi_semantics::deep;

use super::Relative;
use super::frozen::general;
use crate::budget::Budget;
use crate::termination::fault::{Checked, Fault, require};
use crate::termination::proof::Name;
use crate::{Rule, Symbol, Term};

pub(super) fn merge(problem: &Relative, [kept, gone]: [Name; 2]) -> Checked<Relative> {
    fn rename(term: &Term, [kept, gone]: [&Term; 2]) -> Term {
        match term == gone {
            true => kept.clone(),
            false => term.map_arguments(|it| deep(|| rename(it, [kept, gone]))),
        }
    }
    let constants = [kept, gone].map(|it| Term::app(it.0, []));
    let occurs = |constant| problem.terms().any(|it| it == constant);
    require(
        constants.iter().all(occurs),
        "the rules have no such constant",
    )?;
    let image = |side| rename(side, constants.each_ref());
    let rules = problem.rules.iter();
    Ok(Relative {
        rules: rules
            .map(|it| Rule::new(image(&it.left), image(&it.right)))
            .collect(),
        strict: problem.strict,
        ..Relative::default()
    })
}

/// The head of `term`, and how many arguments it is applied to.
fn spine(mut term: &Term, apply: Symbol) -> (&Term, u32) {
    let mut count = 0;
    while term.root() == Some(apply)
        && let [function, _] = term.arguments()
    {
        (term, count) = (function, count + 1);
    }
    (term, count)
}

/// For each symbol, its own arity, and the most arguments that it is applied to.
type Heads = BTreeMap<Symbol, (usize, u32)>;

fn flatten(term: &Term, apply: Symbol, heads: &Heads) -> Term {
    let flat = term.map_arguments(|it| deep(|| flatten(it, apply, heads)));
    let (head, count) = spine(term, apply);
    let head = head.root().filter(|it| (1..=heads[it].1).contains(&count));
    match (
        head.and_then(|it| Name::applied(it, count)),
        flat.arguments(),
    ) {
        (Some(symbol), [function, last]) => {
            Term::app(symbol, function.arguments().iter().chain([last]).cloned())
        }
        _ => flat,
    }
}

pub(super) fn uncurry(problem: &Relative, Name(apply): Name, budget: &Budget) -> Checked<Relative> {
    let mut heads = Heads::new();
    for term in problem.terms() {
        let (head, count) = spine(term, apply);
        budget.spend(1 + count as usize)?;
        if let Some(symbol) = head.root() {
            require(symbol != apply, "the symbol is not binary")?;
            Name::applied(symbol, count).ok_or(Fault::TooLarge)?;
            let entry = heads.entry(symbol).or_insert((head.arguments().len(), 0));
            entry.1 = entry.1.max(count);
        }
    }
    let mut rules = Vec::new();
    for rule in &problem.rules {
        require(rule.is_proper(), "uncurrying needs proper rules")?;
        let mut applications = rule.left.subterms().filter(|it| it.root() == Some(apply));
        let has_heads = applications.all(|it| !spine(it, apply).0.is_var());
        require(has_heads, "a left side applies a variable")?;
        let (head, count) = spine(&rule.left, apply);
        let mut rule = rule.clone();
        for _ in count..=head.root().map_or(0, |it| heads[&it].1) {
            let [left, right] = [&rule.left, &rule.right].map(|it| flatten(it, apply, &heads));
            rules.push(Rule::new(left, right));
            let extra = Term::var(rule.variable_bound());
            let [left, right] =
                [rule.left, rule.right].map(|it| Term::app(apply, [it, extra.clone()]));
            rule = Rule::new(left, right);
        }
    }
    for (&head, &(arity, most)) in &heads {
        for count in 0..most {
            let [short, long] = [count, count + 1]
                .map(|k| Some(general(Name::applied(head, k)?, arity + k as usize)));
            let (short, long) = short.zip(long).ok_or(Fault::TooLarge)?;
            let last = Term::var(short.arguments().len() as u32);
            rules.push(Rule::new(Term::app(apply, [short, last]), long));
        }
    }
    Ok(Relative {
        innermost: problem.innermost && heads.values().all(|it| it.0 == 0),
        ..Relative::new(&rules, &[])
    })
}
