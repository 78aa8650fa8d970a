//! Loops and recurrences as text.

use itertools::Itertools;

use crate::termination::proof::{By, COUNTERS, Count, Loop, Recurrence, Tower};
use crate::{Rule, Signature, Term};

const COUNTER_NAMES: [&str; COUNTERS] = ["n", "m", "k", "j"];

impl Loop {
    /// The loop in words, each line ended. It must have been checked.
    pub(in crate::termination) fn explain(&self, signature: &Signature, rules: &[Rule]) -> String {
        let mut text = format!("There is a loop:\n     {}\n", signature.show(&self.start));
        for (step, term) in &self.steps {
            let rule = signature.show_rule(&rules[step.rule]);
            text += &format!("  -> {}\n         by {rule}\n", signature.show(term));
        }
        let last = self.terms().last().unwrap_or(&self.start);
        let relation = match last.at(&self.position) {
            _ if *last == self.start => "is the first".to_owned(),
            Some(part) if part == &self.start => "holds the first".to_owned(),
            Some(part) if part != last => {
                format!("holds {}, an instance of the first", signature.show(part))
            }
            _ => "is an instance of the first".to_owned(),
        };
        text + &format!("The last term {relation}, so these steps can be repeated for ever.\n")
    }
}

impl Recurrence {
    /// The recurrence in words, each line ended. `terms` are those that its check gave.
    pub(in crate::termination) fn explain(
        &self,
        signature: &Signature,
        rules: &[Rule],
        terms: &[Term],
    ) -> String {
        let show = |term| self.show(signature, term);
        let mut text =
            String::from("There is an endless sequence. C^n[t] is t inside n copies of C");
        let towers = self.terms().flat_map(Term::subterms).filter_map(Tower::of);
        for index in towers.map(|it| it.0.context).sorted().dedup() {
            let (number, context) = (index + 1, &self.contexts[index]);
            if !is_letter(context) {
                let hole = signature.show(&Term::var(0)).to_string();
                text += &format!(",\nand C{number}[{hole}] is {}", signature.show(context));
            }
        }
        text += ".\n";
        for (number, lemma) in (1..).zip(&self.lemmas) {
            let (left, right) = (show(&lemma.claim.left), show(&lemma.claim.right));
            text += &format!("Lemma {number}, by induction on n:\n     {left} ->* {right}\n");
        }
        text += &format!("Whatever the counts are:\n     {}\n", show(&terms[0]));
        for (step, term) in self.moves.iter().zip(&terms[1..]) {
            let (arrow, by) = match step.by {
                By::Rule(index) => ("  ->", signature.show_rule(&rules[index]).to_string()),
                By::Lemma(index) => (" ->*", format!("lemma {}", index + 1)),
            };
            text += &format!("{arrow} {}\n         by {by}\n", show(term));
        }
        let counts = COUNTER_NAMES.iter().zip(&self.again.counts);
        let counts = counts.map(|(name, count)| format!(", with {} for {name}", sum(count)));
        let relation = if self.position.is_empty() {
            "is"
        } else {
            "holds"
        };
        text + &format!(
            "The last term {relation} an instance of the first{}, so this never ends.\n",
            counts.format("")
        )
    }

    fn show(&self, signature: &Signature, term: &Term) -> String {
        if let Some((Tower { context, counter }, inner)) = Tower::of(term) {
            let name = match &self.contexts[context] {
                it @ Term::App(symbol, _) if is_letter(it) => signature.name(*symbol).to_owned(),
                _ => format!("C{}", context + 1),
            };
            return format!(
                "{name}^{}[{}]",
                COUNTER_NAMES[counter],
                self.show(signature, inner)
            );
        }
        match term {
            Term::App(symbol, arguments) if !arguments.is_empty() => {
                let arguments = arguments.iter().map(|it| self.show(signature, it));
                format!("{}({})", signature.name(*symbol), arguments.format(", "))
            }
            _ => signature.show(term).to_string(),
        }
    }
}

/// Whether a context is one unary symbol.
fn is_letter(context: &Term) -> bool {
    context.size() == 2
}

fn sum(count: &Count) -> String {
    let counters = count
        .counters
        .iter()
        .filter_map(|&it| COUNTER_NAMES.get(it));
    let counters = counters
        .dedup_with_count()
        .map(|(copies, name)| match copies {
            1 => name.to_string(),
            _ => format!("{copies}{name}"),
        });
    let constant = (count.constant > 0 || count.counters.is_empty()).then_some(count.constant);
    counters
        .chain(constant.map(|it| it.to_string()))
        .join(" + ")
}
