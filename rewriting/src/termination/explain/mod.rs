//! Proofs as text.

mod endless;
mod orders;
mod sizes;

use std::fmt::Display;

use itertools::Itertools;
use phi_semantics::Deadline;

use self::orders::kind;
use super::Proof;
use super::check::reduction::{keep_usable, usable_rules};
use super::check::transformation::replacements;
use super::check::{Pairs, Problem, Relative};
use super::fault::Checked;
use super::proof::{Inference, Name, Transformation};
use crate::budget::Budget;
use crate::{Rule, Signature, Symbol, Term};

impl Proof {
    /// The proof in words, as numbered steps, each line ended. It should have been checked.
    pub fn explain(&self, signature: &Signature, strict: &[Rule], weak: &[Rule]) -> String {
        let budget = Budget::until(&Deadline::default());
        let explained = self.check_and_explain(signature, Relative::new(strict, weak), &budget);
        explained.unwrap_or_else(|fault| format!("The proof fails: {fault}.\n"))
    }

    pub(super) fn check_and_explain(
        &self,
        signature: &Signature,
        start: Relative,
        budget: &Budget,
    ) -> Checked<String> {
        let mut page = Page::new(signature);
        self.replay(start, budget, |problem, inference, open| {
            page.inference(problem, inference, open, budget)
        })?;
        if self.0.is_empty() {
            page.text += "There is no rule that must terminate.\n";
        }
        Ok(page.text)
    }
}

/// Rules or dependency pairs, one a line.
pub(super) fn list(signature: &Signature, rules: &[Rule]) -> String {
    let mut page = Page::new(signature);
    page.rules(rules, "->");
    page.text
}

struct Page<'a> {
    signature: &'a Signature,
    text: String,
    steps: usize,
}

impl<'a> Page<'a> {
    fn new(signature: &'a Signature) -> Self {
        Page {
            signature,
            text: String::new(),
            steps: 0,
        }
    }

    fn heading(&mut self, text: impl Display) {
        self.steps += 1;
        self.text += &format!("{}. {text}\n", self.steps);
    }

    fn remark(&mut self, text: impl Display) {
        self.text += &format!("   {text}\n");
    }

    fn item(&mut self, text: impl Display) {
        self.text += &format!("     {text}\n");
    }

    fn rules<'r>(&mut self, rules: impl IntoIterator<Item = &'r Rule>, arrow: &str) {
        for rule in rules {
            self.item(self.rule(rule, arrow));
        }
    }

    fn name(&self, symbol: Symbol) -> String {
        let name = Name(symbol);
        match name.origin() {
            _ if name == Name::THAW => "thaw#".into(),
            (plain, 0) => format!("{}{}", self.signature.name(plain), name.suffix()),
            (plain, count) => format!("{}_{count}{}", self.signature.name(plain), name.suffix()),
        }
    }

    fn term(&self, term: &Term) -> String {
        match term.root() {
            Some(root) if term.symbols().any(|it| Name(it).origin().1 > 0) => {
                self.call(root, term.arguments().iter().map(|it| self.term(it)))
            }
            _ => self.signature.show(term).to_string(),
        }
    }

    fn call(&self, symbol: Symbol, arguments: impl IntoIterator<Item = impl Display>) -> String {
        match arguments.into_iter().join(", ") {
            none if none.is_empty() => self.name(symbol),
            arguments => format!("{}({arguments})", self.name(symbol)),
        }
    }

    fn rule(&self, rule: &Rule, arrow: &str) -> String {
        let [left, right] = [&rule.left, &rule.right].map(|side| match side {
            Term::App(root, below) => self.call(*root, below.iter().map(|t| self.term(t))),
            Term::Var(_) => self.signature.show(side).to_string(),
        });
        format!("{left} {arrow} {right}")
    }

    fn inference(
        &mut self,
        problem: &Problem,
        inference: &Inference,
        open: &[Problem],
        budget: &Budget,
    ) -> Checked<()> {
        match (problem, inference) {
            (Problem::Pairs(problem), _) => self.on_pairs(problem, inference, budget)?,
            (Problem::Rules(problem), Inference::RuleRemoval { order, removed }) => {
                self.heading(format_args!("Rule removal, by {}:", kind(order)));
                self.order(order, &problem.rules);
                self.decreases(&problem.rules, removed, open.is_empty());
            }
            (Problem::Rules(problem), Inference::DependencyPairs) => match open {
                [Problem::Pairs(pairs)] => {
                    self.heading(match problem.innermost {
                        true => "Innermost rewriting for ever would make an endless innermost chain of these dependency pairs:",
                        false => "Rewriting for ever would make an endless chain of these dependency pairs:",
                    });
                    self.rules(&pairs.pairs, "->");
                }
                _ => self.heading("There are no dependency pairs, so rewriting ends."),
            },
            (Problem::Rules(problem), _) => self.translation(problem, inference, open),
        }
        Ok(())
    }

    fn translation(&mut self, problem: &Relative, inference: &Inference, open: &[Problem]) {
        match inference {
            Inference::Merging([kept, gone]) => {
                let (kept, gone) = (self.name(kept.0), self.name(gone.0));
                return self.heading(format_args!("Writing {kept} for {gone} loses no step."));
            }
            Inference::Uncurrying(_) => {
                self.heading(
                    "Uncurrying, where f_k is f applied to k arguments, gives these rules:",
                );
            }
            Inference::ContextSensitive(encoding) => {
                self.heading(
                    "The rules encode context-sensitive rewriting, which leaves each _ frozen:",
                );
                for term in problem.terms().unique_by(|it| it.root()) {
                    let Term::App(root, arguments) = term else {
                        continue;
                    };
                    let is_frozen = |index| encoding.frozen.has(*root, index);
                    if (0..arguments.len()).any(is_frozen) {
                        let name = |it| {
                            if is_frozen(it) {
                                "_".into()
                            } else {
                                orders::parameter(it)
                            }
                        };
                        self.item(self.call(*root, (0..arguments.len()).map(name)));
                    }
                }
                self.remark("They terminate if it does, with these rules:");
            }
            _ => {}
        }
        if let [Problem::Rules(rest)] = open {
            self.rules(&rest.rules, "->");
        }
    }

    fn on_pairs(&mut self, problem: &Pairs, inference: &Inference, budget: &Budget) -> Checked<()> {
        let pairs = &problem.pairs;
        match inference {
            Inference::Graph { components } if components.is_empty() => {
                self.heading("The dependency graph of these pairs has no cycle:");
                self.rules(pairs, "->");
            }
            Inference::Graph { components } => {
                self.heading("In the dependency graph, every cycle stays among these pairs:");
                for (index, component) in components.iter().enumerate() {
                    if index > 0 {
                        self.remark("or among these:");
                    }
                    self.rules(component.iter().map(|&pair| &pairs[pair]), "->");
                }
            }
            Inference::Subterm {
                projection,
                removed,
            } => {
                let roots = pairs.iter().filter_map(|pair| pair.left.root()).unique();
                let choices = roots.map(|root| {
                    format!(
                        "argument {} of {}",
                        projection[&Name(root)] + 1,
                        self.name(root)
                    )
                });
                let choices = choices.collect_vec().join(", ");
                self.heading(format_args!("The subterm criterion, on {choices}."));
                self.decreases(pairs, removed, removed.len() == pairs.len());
            }
            Inference::ReductionPair { order, removed } => {
                let usable = usable_rules(problem, order, budget)?;
                self.heading(format_args!("A reduction pair, by {}:", kind(order)));
                self.order(order, pairs.iter().chain(usable.iter().copied()));
                if !usable.is_empty() {
                    self.remark("No usable rule increases:");
                    self.rules(usable, ">=");
                }
                self.decreases(pairs, removed, removed.len() == pairs.len());
            }
            Inference::Innermost => {
                self.heading("The rules are locally confluent and overlap none of these pairs,");
                self.remark("so only innermost chains of them count:");
                self.rules(pairs, "->");
            }
            Inference::Transformation { pair, by } => {
                self.heading(match by {
                    Transformation::Narrowing => "Narrowing replaces",
                    Transformation::Instantiation => "Instantiation replaces",
                    Transformation::ForwardInstantiation => "Forward instantiation replaces",
                    Transformation::Rewriting(_) => "Rewriting replaces",
                });
                self.rules([&pairs[*pair]], "->");
                let new = replacements(problem, *pair, by, budget)?;
                self.remark(if new.is_empty() { "by nothing." } else { "by" });
                self.rules(&new, "->");
            }
            Inference::UsableRules { order } => {
                let usable = usable_rules(problem, order, budget)?;
                self.heading(format_args!(
                    "Only usable rules count. None increases in {}:",
                    kind(order)
                ));
                self.order(order, pairs.iter().chain(usable));
                let rest = keep_usable(problem, order, budget)?;
                self.remark("Nor does a pair. All decrease, and are removed, but these:");
                self.rules(rest.pairs.iter().chain(&rest.rules.all), ">=");
            }
            Inference::Ranking(ranking) => self.ranking(problem, ranking),
            Inference::RuleRemoval { .. }
            | Inference::DependencyPairs
            | Inference::Merging(_)
            | Inference::Uncurrying(_)
            | Inference::ContextSensitive(_) => {}
        }
        Ok(())
    }

    fn decreases(&mut self, rules: &[Rule], removed: &[usize], is_done: bool) {
        self.remark("These decrease, and are removed:");
        self.rules(removed.iter().map(|&index| &rules[index]), ">");
        let removed: rustc_hash::FxHashSet<_> = removed.iter().collect();
        if removed.len() < rules.len() {
            self.remark(match is_done {
                true => "The others, all relative, do not increase:",
                false => "The others do not increase, and remain:",
            });
            let kept = rules
                .iter()
                .enumerate()
                .filter(|it| !removed.contains(&it.0));
            self.rules(kept.map(|(_, rule)| rule), ">=");
        }
    }
}
