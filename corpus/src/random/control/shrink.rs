//! The edits that make a program with control constructs smaller.

use super::{BUILT_IN, Control, goals};
use crate::random::minimise::{Edit, Reducible, minimise};
use crate::random::term::Term;

impl Control {
    /// A program that `keeps` accepts, and of which it accepts no smaller edit. Every goal that is
    /// written in it is defined. Shrinking stops early if `keeps` gives `None`.
    pub fn shrink(&self, keeps: impl FnMut(&Self) -> Option<bool>) -> Self {
        minimise(self, keeps)
    }

    /// The program without the predicates that `answer` does not mention.
    pub(super) fn pruned(mut self) -> Self {
        let mut names = vec!["answer".to_owned()];
        let mut next = 0;
        while let Some(name) = names.get(next).cloned() {
            let own = self.clauses.iter().filter(|[head, _]| head.name == name);
            for term in own.flatten().flat_map(Term::subterms) {
                names.extend((!names.contains(&term.name)).then(|| term.name.clone()));
            }
            next += 1;
        }
        self.clauses.retain(|[head, _]| names.contains(&head.name));
        self
    }

    fn rewrite(&mut self, mut change: impl FnMut(&mut Term)) {
        self.clauses
            .iter_mut()
            .flatten()
            .for_each(|it| it.rewrite(&mut change));
    }
}

/// The term with one of its parts replaced by something simpler.
fn simpler(term: &Term) -> Vec<Term> {
    let mut terms = term.arguments.clone();
    terms.extend(["true", "fail", "1"].map(Term::leaf));
    for (position, argument) in term.arguments.iter().enumerate() {
        if matches!(&*term.name, "," | ";") && term.arguments.len() > 2 {
            terms.push_mut(term.clone()).arguments.remove(position);
        }
        for new in simpler(argument) {
            terms.push_mut(term.clone()).arguments[position] = new;
        }
    }
    // What a construct does can often be done by a plainer one, which then takes the blame.
    let plainer = match (&*term.name, &term.arguments[..]) {
        ("->", _) => Some(Term::new(",", term.arguments.clone())),
        ("once" | "\\+", [goal]) | ("catch", [goal, ..]) | ("findall", [_, goal, _]) => {
            Some(Term::new("call", [goal.clone()]))
        }
        _ => None,
    };
    terms.extend(plainer);
    terms
}

impl Reducible for Control {
    fn edits(&self) -> Vec<Edit<Self>> {
        let mut edits = Vec::<Edit<Self>>::new();
        let predicates = self.predicates();
        for (name, _) in predicates.clone() {
            edits.push(Box::new(move |it| {
                it.clauses.retain(|[head, _]| head.name != "answer");
                it.rewrite(|term| {
                    if term.name == name {
                        term.name = "answer".into();
                    }
                });
            }));
        }
        for position in (0..self.clauses.len()).rev() {
            edits.push(Box::new(move |it| drop(it.clauses.remove(position))));
        }
        for (position, clause) in self.clauses.iter().enumerate().rev() {
            for side in [1, 0] {
                let is_same_head = |new: &Term| new.name == clause[0].name;
                for new in simpler(&clause[side])
                    .into_iter()
                    .filter(|it| side == 1 || is_same_head(it))
                {
                    edits.push(Box::new(move |it| it.clauses[position][side] = new.clone()));
                }
            }
        }
        for (name, arity) in predicates {
            for column in 0..arity {
                let name = name.clone();
                edits.push(Box::new(move |it| {
                    it.rewrite(|term| {
                        if term.name == name && column < term.arguments.len() {
                            term.arguments.remove(column);
                        }
                    });
                }));
            }
        }
        edits
    }

    fn tidied(self) -> Option<Self> {
        let program = self.pruned();
        let is_defined = |goal: &Term| {
            let (name, arity) = (&goal.name, goal.arguments.len());
            let mut heads = program.clauses.iter().map(|[head, _]| head);
            goal.is_variable()
                || BUILT_IN
                    .iter()
                    .any(|it| it.0 == name && (it.1..=it.2).contains(&arity))
                || heads.any(|head| head.name == *name && head.arguments.len() == arity)
        };
        let is_valid = program
            .clauses
            .iter()
            .all(|[_, body]| goals(body).into_iter().all(is_defined));
        (is_valid && !program.clauses.is_empty()).then_some(program)
    }

    fn size(&self) -> [usize; 4] {
        let terms = || self.clauses.iter().flatten().flat_map(Term::subterms);
        let is_plain = |it: &&Term| matches!(&*it.name, "true" | "fail" | "1" | "," | "call");
        let special = terms().filter(|it| !is_plain(it)).count();
        [
            terms().count(),
            special,
            terms().filter(|it| it.name == "fail").count(),
            0,
        ]
    }
}
