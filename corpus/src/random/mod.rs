//! Random programs with goals. Each is well typed and stratified by construction.

mod choices;
mod clauses;
pub mod control;
mod datalog;
pub mod deep;
mod expressions;
mod generator;
mod minimise;
mod patterns;
mod profile;
mod prolog;
mod rules;
mod scope;
mod shrink;
mod term;
mod types;

pub use choices::Choices;
pub use profile::Profile;

use self::term::Term;

/// A random program and a goal for it.
///
/// ```
/// use phi_corpus::{Choices, Profile, Sample};
///
/// let draw = || Sample::generate(Profile::Datalog, &mut Choices::from_seed(7, 0));
/// assert_eq!(draw().program(), draw().program());
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Sample {
    items: Vec<Term>,
    goal: Term,
    is_prolog: bool,
}

impl Sample {
    /// The program that these choices lead to. A later version may map them to another.
    pub fn generate(profile: Profile, choices: &mut Choices) -> Self {
        match profile {
            Profile::Prolog => prolog::generate(choices),
            _ => generator::generate(profile, choices),
        }
    }

    /// The extension of a file that holds the program: `phi`, or `pl` for [`Profile::Prolog`].
    pub fn extension(&self) -> &'static str {
        if self.is_prolog { "pl" } else { "phi" }
    }

    /// The program, as the text of a file.
    pub fn program(&self) -> String {
        let line = |item: &Term| {
            let mut item = item.clone();
            if !item.is_declaration() {
                item.hide_singletons();
            }
            format!("{item}.\n")
        };
        self.items.iter().map(line).collect()
    }

    /// The goal, with no full stop.
    pub fn goal(&self) -> String {
        self.goal.to_string()
    }

    /// The same program with its clauses, and the goals within them, in another order. Rules keep
    /// theirs, since an earlier one wins an overlap.
    pub fn reordered(&self, choices: &mut Choices) -> Self {
        let is_clause =
            |item: &Term| !item.is_declaration() && !matches!(&*item.name, "->>" | "op" | ":- op");
        let (mut clauses, mut items): (Vec<_>, Vec<_>) =
            self.items.iter().cloned().partition(is_clause);
        choices.shuffle(&mut clauses);
        for clause in &mut clauses {
            clause.rewrite(&mut |term| {
                if matches!(&*term.name, "," | ";") {
                    choices.shuffle(&mut term.arguments);
                }
            });
        }
        items.extend(clauses);
        Self {
            items,
            ..self.clone()
        }
    }

    /// The same goal, as the alternative to a branch that never ends. It has the same answers, and
    /// only a fair search reaches them.
    pub fn stalled(&self) -> Self {
        let (spin, mut items) = (Term::leaf("spin"), self.items.clone());
        if self.is_prolog {
            let [endless, deeper] = ["spin(X)", "spin(s(X))"].map(Term::leaf);
            items.push(Term::clause(endless, vec![deeper]));
            let goal = Term::new(";", [Term::leaf("spin(s)"), self.goal.clone()]);
            return Self {
                items,
                goal,
                ..*self
            };
        }
        if items.iter().any(Term::is_declaration) {
            let signature = Term::new("=>>", [spin.clone(), Term::leaf("bool")]);
            items.push(Term::new("function", [signature]));
        }
        items.push(Term::new("->>", [spin.clone(), spin.clone()]));
        let endless = Term::new("=", [spin, Term::leaf("_")]);
        let goal = Term::new(";", [endless, self.goal.clone()]);
        Self {
            items,
            goal,
            ..*self
        }
    }

    /// The sample without the items that its goal cannot reach.
    fn pruned(mut self) -> Self {
        let subjects: Vec<_> = self.items.iter().map(Term::subjects).collect();
        let mut reached = vec![false; self.items.len()];
        let mut pending = vec![&self.goal];
        while let Some(term) = pending.pop() {
            for part in term.subterms().filter(|part| !part.is_variable()) {
                for (position, names) in subjects.iter().enumerate() {
                    if !reached[position] && names.contains(&&*part.name) {
                        reached[position] = true;
                        pending.push(&self.items[position]);
                    }
                }
            }
        }
        let mut reached = reached.into_iter();
        self.items.retain(|_| reached.next() == Some(true));
        self
    }
}
