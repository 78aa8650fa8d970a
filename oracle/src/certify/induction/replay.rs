//! The steps of a proof, one by one.

use std::cell::Cell;

use phi_semantics::{Deadline, Query};
use rustc_hash::{FxHashMap, FxHashSet};

use super::congruence::Facts;
use super::read::admit_type;
use super::theory::Case;
use super::{Lemma, Measure, Step, Symbol, Term, Theory, Variable, arithmetic};
use crate::certify::{Checked, invalid};
use crate::options::Stop;

/// The most work for one lemma, in visits to a term.
const BUDGET: usize = 200_000_000;

/// Confirms each lemma from those before it, and that the last says the claim has no violation.
pub(crate) fn replay(
    theory: &Theory,
    lemmas: &[Lemma],
    claim: Option<&Query>,
    deadline: &Deadline,
) -> Checked {
    if let Some(claim) = claim {
        let (variables, violation) = theory.claim(claim)?;
        if !lemmas
            .last()
            .is_some_and(|it| it.variables == variables && it.violation == violation)
        {
            return invalid("it is a proof of another claim");
        }
    }
    for (index, lemma) in lemmas.iter().enumerate() {
        let replay = Replay {
            theory,
            earlier: &lemmas[..index],
            lemma,
            deadline,
            spent: Cell::new(0),
        };
        replay
            .run()
            .map_err(|fault| fault.at(&format!("lemma {}", index + 1)))?;
    }
    Ok(())
}

struct Replay<'a> {
    theory: &'a Theory,
    earlier: &'a [Lemma],
    lemma: &'a Lemma,
    deadline: &'a Deadline,
    spent: Cell<usize>,
}

/// A case that is yet to be shown absurd.
#[derive(Clone)]
struct Branch {
    scope: Vec<Variable>,
    facts: Facts,
}

impl Replay<'_> {
    fn run(&self) -> Checked {
        let scope = self.lemma.variables.clone();
        scope
            .iter()
            .try_for_each(|it| admit_type(&self.theory.program, &it.ty))?;
        let mut root = Branch {
            scope,
            facts: Facts::new(),
        };
        for fact in &self.lemma.violation {
            self.assume(&mut root, fact)?;
        }
        let mut open = vec![root];
        for (step, number) in self.lemma.steps.iter().zip(1..) {
            let Some(branch) = open.pop() else {
                return invalid("there is a step after the last case");
            };
            let next = self
                .step(branch, step)
                .map_err(|fault| fault.at(&format!("step {number}")))?;
            open.extend(next.into_iter().rev());
        }
        match open.is_empty() {
            true => Ok(()),
            false => invalid("a case is left open"),
        }
    }

    /// The cases that a step leaves of this one.
    fn step(&self, mut branch: Branch, step: &Step) -> Checked<Vec<Branch>> {
        let spend = |work| self.spend(work);
        let (variables, values, impossible) = match step {
            Step::Absurd => {
                branch.facts.close(self.theory, &spend)?;
                return match branch.facts.is_absurd || arithmetic::is_absurd(&branch.facts, &spend)?
                {
                    true => Ok(Vec::new()),
                    false => invalid("the case is not absurd"),
                };
            }
            Step::Cases(term) => {
                return self.split(&branch, term, self.theory.cases(term, &branch.scope)?);
            }
            Step::Inversion(atom) => {
                return self.split(&branch, atom, self.theory.inversion(atom, &branch.scope)?);
            }
            Step::Lemma(index, values) => match self.earlier.get(*index) {
                Some(lemma) => (lemma.variables.clone(), values, lemma.violation.clone()),
                None => return invalid("it uses a lemma that is not proved before it"),
            },
            Step::Hypothesis(values) => (
                self.lemma.variables.clone(),
                values,
                self.lemma.violation.clone(),
            ),
            Step::Clause(symbol, index, values) => {
                self.theory.signature(symbol)?;
                let clauses = self.theory.clauses(symbol)?;
                let Some(clause) = clauses.get(*index) else {
                    return invalid("there is no such clause");
                };
                let denial = symbol.clone().of(clause.head.clone()).negated();
                (
                    clause.variables.clone(),
                    values,
                    [clause.premises.clone(), vec![denial]].concat(),
                )
            }
        };
        let types = values
            .iter()
            .map(|it| self.theory.type_of(it, &branch.scope));
        if !types
            .collect::<Checked<Vec<_>>>()?
            .iter()
            .eq(variables.iter().map(|it| &it.ty))
        {
            return invalid("the values do not have the types of the variables");
        }
        if matches!(step, Step::Hypothesis(_)) && !self.is_less(&mut branch, values)? {
            return invalid("the hypothesis is used of values that are not smaller");
        }
        let instance = Term::all(impossible).substitute(&|index| values[index].clone());
        self.assume(&mut branch, &instance.negated())?;
        Ok(vec![branch])
    }

    fn split(&self, branch: &Branch, subject: &Term, cases: Vec<Case>) -> Checked<Vec<Branch>> {
        let each = cases.into_iter().map(|case| {
            self.spend(20 * branch.facts.nodes.len())?;
            let mut branch = branch.clone();
            branch.scope.extend(case.variables);
            for fact in &case.facts {
                self.assume(&mut branch, fact)?;
            }
            for premise in &case.premises {
                let node = self.assume(&mut branch, premise)?;
                if let (Symbol::Predicate(..), Symbol::Predicate(..)) =
                    (&subject.symbol, &premise.symbol)
                {
                    let atom = branch.facts.add(subject, &[]);
                    branch.facts.descents.push((atom, node));
                }
            }
            Ok(branch)
        });
        each.collect()
    }

    fn assume(&self, branch: &mut Branch, formula: &Term) -> Checked<usize> {
        self.spend(formula.parts().count())?;
        match self.theory.type_of(formula, &branch.scope)? == Term::BOOL {
            true => Ok(branch.facts.assume(formula)),
            false => invalid("a fact is not a formula"),
        }
    }

    /// Whether the measure of these values is less than that of the lemma's variables.
    fn is_less(&self, branch: &mut Branch, values: &[Term]) -> Checked<bool> {
        let measured = match &self.lemma.measure {
            Measure::Sizes(variables) => variables.iter().copied().map(Term::variable).collect(),
            Measure::Rank(term) => vec![term.clone()],
        };
        let (facts, mut pairs) = (&mut branch.facts, Vec::new());
        for term in &measured {
            self.theory.type_of(term, &self.lemma.variables)?;
            let instance = term.substitute(&|index| values[index].clone());
            pairs.push((facts.add(&instance, &[]), facts.add(term, &[])));
        }
        facts.close(self.theory, &|work| self.spend(work))?;
        if facts.is_absurd {
            return Ok(true);
        }
        if let (Measure::Rank(_), [(after, before)]) = (&self.lemma.measure, &pairs[..]) {
            return self.descends(facts, *before, *after);
        }
        for (after, before) in pairs {
            let ((count, unknowns), (limit, allowed)) =
                (self.size(facts, after)?, self.size(facts, before)?);
            if count > limit
                || unknowns
                    .iter()
                    .any(|(class, times)| allowed.get(class) < Some(times))
            {
                break;
            } else if count < limit {
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// How many known and unknown parts a value has, and how often each unknown one occurs.
    fn size(&self, facts: &Facts, node: usize) -> Checked<(usize, FxHashMap<usize, usize>)> {
        let (mut count, mut unknowns, mut pending) = (0, FxHashMap::default(), vec![node]);
        while let Some(node) = pending.pop() {
            self.spend(1)?;
            count += 1;
            match facts.data(node) {
                Some((_, fields)) => pending.extend(fields),
                None => *unknowns.entry(facts.find(node)).or_default() += 1,
            }
        }
        Ok((count, unknowns))
    }

    /// Whether one or more descents lead from one atom or call to another.
    fn descends(&self, facts: &Facts, from: usize, to: usize) -> Checked<bool> {
        let key = |node: usize| facts.key(&facts.nodes[node]);
        let (mut below, mut pending) = (FxHashSet::default(), vec![key(from)]);
        while let Some(above) = pending.pop() {
            self.spend(facts.descents.len())?;
            let next = facts
                .descents
                .iter()
                .filter(|it| key(it.0) == above)
                .map(|it| key(it.1));
            pending.extend(next.filter(|it| below.insert(it.clone())));
        }
        Ok(below.contains(&key(to)))
    }

    fn spend(&self, work: usize) -> Checked {
        self.spent.set(self.spent.get().saturating_add(work));
        match (self.spent.get() > BUDGET, self.deadline.passed()) {
            (true, _) => Err(Stop::Budget.into()),
            (_, true) => Err(Stop::Time.into()),
            _ => Ok(()),
        }
    }
}
