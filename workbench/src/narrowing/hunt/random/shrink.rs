//! Making a counterexample smaller.

use itertools::Itertools;
use phi_rewriting::{Substitution, Term};

use super::specimen::Specimen;

/// Takes steps that leave it `is_kept` until none makes it smaller.
pub(super) fn shrink(mut specimen: Specimen, is_kept: impl Fn(&Specimen) -> bool) -> Specimen {
    loop {
        let tidy = steps(&specimen).into_iter().filter_map(Specimen::tidy);
        let smaller = tidy.filter(|it| it.size() < specimen.size()).unique();
        match smaller.sorted_by_key(Specimen::size).find(&is_kept) {
            Some(next) => specimen = next,
            None => return specimen,
        }
    }
}

fn steps(old: &Specimen) -> Vec<Specimen> {
    let (mut steps, symbols, places) = (Vec::new(), old.symbols(), old.places());
    let constants = symbols.iter().filter(|it| it.1 == 0).map(|it| it.0);
    let fresh = phi_rewriting::Symbol(symbols.len() as u32);
    let constants = constants.chain([fresh]).map(|it| Term::app(it, []));
    let constants = constants.collect_vec();
    // A rule is dropped, perhaps after it has been applied wherever it can be.
    for index in 0..old.rules.len() {
        let mut rest = old.clone();
        let rule = rest.rules.remove(index);
        let rules = std::slice::from_ref(&rule);
        steps.push(rest.map(&|term| {
            let mut all = phi_rewriting::reducts(rules, &term).into_iter();
            let here = all.find(|it| it.0.position.is_empty() && it.1.fits(old.size()));
            here.map_or(term, |it| it.1)
        }));
        steps.push(rest);
    }
    // A term becomes a part of itself, a variable or a constant: in one place, or in all.
    for (place, term) in &places {
        let others = constants.iter().cloned().chain(old.variables(place.0));
        for new in term.subterms().skip(1).cloned().chain(others) {
            steps.push(old.map(&|it| if it == **term { new.clone() } else { it }));
            steps.push(old.with(place, new));
        }
    }
    // A symbol loses an argument, or gives way to one.
    for (symbol, index) in symbols
        .iter()
        .flat_map(|&(f, n)| (0..n).map(move |i| (f, i)))
    {
        let change = |new: &dyn Fn(&[Term]) -> Term| {
            old.map(&|it| match it.root() == Some(symbol) {
                true => new(it.arguments()),
                false => it,
            })
        };
        steps.push(change(&|all| all[index].clone()));
        steps.push(change(&|all| {
            Term::app(symbol, [&all[..index], &all[index + 1..]].concat())
        }));
    }
    // A variable of a rule leaves its right side, together with the pattern around it.
    for (index, rule) in old.rules.iter().enumerate() {
        for (position, pattern) in rule.left.positions().skip(1) {
            let whole = Term::var(rule.variable_bound());
            let parts = pattern.variables().into_iter();
            let merged: Substitution = parts.map(|it| (it, whole.clone())).collect();
            let changed = old.with(&(2 * index, position), whole);
            steps.push(changed.with(&(2 * index + 1, Vec::new()), merged.apply(&rule.right)));
        }
    }
    steps
}
