//! Rankings as text.

use std::collections::BTreeMap;

use itertools::Itertools;

use super::Page;
use super::orders::parameter;
use crate::Term;
use crate::termination::check::Pairs;
use crate::termination::proof::{Linear, Name, Ranking};

impl Page<'_> {
    pub(super) fn ranking(&mut self, problem: &Pairs, by: &Ranking) {
        let rules = problem.pairs.iter().chain(&problem.rules.all);
        let terms = rules
            .flat_map(|it| [&it.left, &it.right])
            .flat_map(Term::subterms);
        let arities: BTreeMap<_, _> =
            (terms.filter_map(|it| Some((Name(it.root()?), it.arguments().len())))).collect();
        let (mut measures, mut relations, mut ranks) = (Vec::new(), Vec::new(), Vec::new());
        for (name, arity) in arities {
            let head = self.call(name.0, (0..arity).map(parameter));
            let show = |it: &Linear, sign| sum(it, sign, arity);
            let measure = by.sizes.measure.get(&name).map(|it| show(it, 1));
            measures.extend(
                measure
                    .filter(|it| it != "0")
                    .map(|it| format!("|{head}| = {it}")),
            );
            ranks.extend(
                by.ranks
                    .get(&name)
                    .map(|it| match show(it, -1).replace(" + ", " - ") {
                        less if less == "0" => format!("[{head}] = {}", show(it, 1)),
                        less => format!("[{head}] = {} - {less}", show(it, 1)),
                    }),
            );
            let cases = by.sizes.relations.get(&name).map_or(&[][..], |it| it);
            for (case, facts) in cases.iter().enumerate().filter(|it| !it.1.is_empty()) {
                let is = if case + 1 < cases.len() { "=" } else { ">=" };
                let mut facts = facts
                    .iter()
                    .map(|it| format!("{} >= {}", show(it, 1), show(it, -1)));
                relations.push(format!(
                    "if {head} gives r {is} {case}, then {}",
                    facts.join(", ")
                ));
            }
        }
        self.heading("A ranking. Normal forms have these sizes, and others have size 0:");
        measures.iter().for_each(|line| self.item(line));
        if !relations.is_empty() {
            self.remark("By induction on innermost steps, the sizes in a call are so related:");
            relations.iter().for_each(|line| self.item(line));
        }
        self.remark("No pair raises this rank:");
        ranks.iter().for_each(|line| self.item(line));
        let sets = match by.decreasing == by.bounded {
            true => vec![(
                "These lower it, where it has a lower bound, and are removed:",
                &by.bounded,
            )],
            false => vec![
                (
                    "A chain comes to do without these, which lower it:",
                    &by.decreasing,
                ),
                ("or without these, where it has a lower bound:", &by.bounded),
            ],
        };
        for (remark, set) in sets {
            self.remark(remark);
            self.rules(set.iter().map(|&it| &problem.pairs[it]), "->");
        }
    }
}

/// The parts of `linear` that have this sign, without it. The unknown after the arguments is `r`.
fn sum(linear: &Linear, sign: i64, arity: usize) -> String {
    let order = (1..linear.0.len()).chain([0]);
    let parts = order
        .filter(|&it| linear.coefficient(it).signum() == sign)
        .map(|index| {
            let size = linear.coefficient(index).unsigned_abs();
            let name = match index {
                0 => return size.to_string(),
                _ if index > arity => "r".to_owned(),
                _ => parameter(index - 1),
            };
            if size == 1 {
                name
            } else {
                format!("{size}*{name}")
            }
        });
    Some({ parts }.join(" + "))
        .filter(|it| !it.is_empty())
        .unwrap_or_else(|| "0".into())
}
