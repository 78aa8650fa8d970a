//! Random specimens, and random changes to them.

use fastrand::Rng;
use itertools::Itertools;
use phi_rewriting::{Peak, Rule, Substitution, Symbol, Term};

use super::judge::Appraisal;
use super::specimen::{Specimen, map};

/// The highest arity of a new symbol, whatever is asked for.
const MAX_ARITY: usize = 8;

pub(super) struct Breeder {
    rng: Rng,
    most_arguments: usize,
    /// With their arities. Those of the specimen at hand come first, and then new ones.
    symbols: Vec<(Symbol, usize)>,
    functions: Vec<Symbol>,
}

impl Breeder {
    pub(super) fn new(seed: u64, case: u64, most_arguments: usize) -> Self {
        Self {
            rng: Rng::with_seed(Rng::with_seed(seed).u64(..) ^ Rng::with_seed(!case).u64(..)),
            most_arguments: most_arguments.min(MAX_ARITY),
            symbols: Vec::new(),
            functions: Vec::new(),
        }
    }

    /// The same on machines of any word size.
    pub(super) fn below(&mut self, bound: usize) -> usize {
        self.rng.u64(..bound as u64) as usize
    }

    fn one_in(&mut self, count: usize) -> bool {
        self.below(count) == 0
    }

    fn pick<T: Clone>(&mut self, all: &[T]) -> Option<T> {
        all.get(self.below(all.len().max(1))).cloned()
    }

    fn study(&mut self, specimen: &Specimen) {
        self.symbols = specimen.symbols();
        let roots = specimen.rules.iter().filter_map(|rule| rule.left.root());
        self.functions = roots.collect();
    }

    /// One of the symbols that are `wanted`, or sometimes a new one.
    fn symbol(&mut self, wanted: impl Fn(bool, usize) -> bool) -> (Symbol, usize) {
        let mut known = self.symbols.clone();
        known.retain(|(symbol, arity)| wanted(self.functions.contains(symbol), *arity));
        if !self.one_in(1 + 2 * known.len())
            && let Some(old) = self.pick(&known)
        {
            return old;
        }
        let arities = (0..=self.most_arguments).filter(|&it| wanted(false, it) || wanted(true, it));
        let arity = self.pick(&arities.collect_vec()).unwrap_or(0);
        let new = (Symbol(self.symbols.len() as u32), arity);
        self.symbols.push(new);
        new
    }

    /// A pattern seldom has a call in it.
    fn term(&mut self, depth: usize, variables: &[Term], is_pattern: bool) -> Term {
        if self.one_in(2 + depth)
            && let Some(variable) = self.pick(variables)
        {
            return variable;
        }
        let has_calls = !is_pattern || self.one_in(5);
        let (symbol, arity) = self
            .symbol(|is_function, arity| (has_calls || !is_function) && (depth > 0 || arity == 0));
        let arguments = (0..arity).map(|_| self.term(depth - 1, variables, is_pattern));
        Term::app(symbol, arguments.collect_vec())
    }

    fn right_side(&mut self, left: &Term) -> Term {
        let variables = left.variables().into_iter().map(Term::Var).collect_vec();
        let depth = self.pick(&[0, 0, 1, 1, 2]).unwrap_or(0);
        self.term(depth, &variables, false)
    }

    fn rule(&mut self) -> Rule {
        let is_any = self.one_in(2);
        let (symbol, arity) = self.symbol(|is_function, _| is_function || is_any);
        self.functions.push(symbol);
        let patterns = (0..arity as u32).map(|index| match self.below(12) {
            0 => Term::var(0),
            1..6 => Term::var(index),
            _ => self.term(1, &[Term::var(index)], true),
        });
        let left = Term::app(symbol, patterns.collect_vec());
        let right = self.right_side(&left);
        Rule::new(left, right)
    }

    fn goal(&mut self) -> Option<[Term; 2]> {
        let function = self.pick(&self.functions.clone())?;
        let arity = self.symbols.iter().find(|it| it.0 == function)?.1;
        let variables = [0, 1].map(Term::var);
        let arguments = (0..arity).map(|_| self.term(1, &variables, false));
        let call = Term::app(function, arguments.collect_vec());
        match self.one_in(3) {
            true => Some([call, self.term(1, &variables, true)]),
            false => Some([call, Term::var(2)]),
        }
    }

    /// `from` with a goal, or a few rules with one.
    pub(super) fn start(&mut self, from: Option<&Specimen>) -> Option<Specimen> {
        let (rules, goal) = (Vec::new(), None);
        let mut specimen = from.cloned().unwrap_or(Specimen { rules, goal });
        self.study(&specimen);
        if from.is_none() {
            specimen.rules = (0..2 + self.below(3)).map(|_| self.rule()).collect();
        }
        specimen.goal = specimen.goal.or_else(|| self.goal());
        specimen.tidy()
    }

    /// A tidy specimen near `old`, unless the change that was drawn does not apply.
    pub(super) fn change(&mut self, old: &Specimen, appraisal: &Appraisal) -> Option<Specimen> {
        self.study(old);
        let mut new = old.clone();
        let rule = self.below(old.rules.len());
        match self.below(16) {
            0 => new.rules.push(self.rule()),
            1 => drop(new.rules.remove(rule)),
            2 => new.goal = self.goal(),
            3 => new.rules.swap(0, rule),
            4 => drop(new.rules.splice(rule..=rule, self.cases(&old.rules[rule])?)),
            5 => new = self.delay(old)?,
            6..9 => new.rules.push(self.reward(&appraisal.pruned)?),
            9..11 => new.rules.push(self.join(&appraisal.unjoined, old)?),
            _ => new = self.edit(old)?,
        }
        new.tidy()
    }

    /// A rule that applies to a term which the strategy prunes.
    fn reward(&mut self, pruned: &[Term]) -> Option<Rule> {
        let mut left = self.pick(pruned)?;
        if self.one_in(2) {
            let below = left.positions().skip(1).map(|it| it.0).collect_vec();
            left = left.replace(&self.pick(&below)?, Term::var(left.variable_bound()));
        }
        let right = self.right_side(&left);
        Some(Rule::new(left, right))
    }

    /// A rule that joins a critical pair, undoes a step of it, or leads from it back to the goal.
    fn join(&mut self, unjoined: &[Peak], old: &Specimen) -> Option<Rule> {
        let peak = self.pick(unjoined)?;
        Some(match self.below(4) {
            0 => Rule::new(peak.left, peak.right),
            1 => Rule::new(peak.right, peak.left),
            2 => old.rules[peak.inner].reversed(),
            _ => Rule::new(peak.left, old.goal.as_ref()?[0].clone()),
        })
    }

    /// Puts a call of a new function for a term, with a rule that gives the term back.
    fn delay(&mut self, old: &Specimen) -> Option<Specimen> {
        let mut places = old.places();
        places.retain(|(place, _)| place.0 % 2 == 1 || place.0 / 2 == old.rules.len());
        let (place, term) = self.pick(&places)?;
        let variables = term.variables().into_iter().map(Term::Var).collect_vec();
        (variables.len() <= self.most_arguments).then_some(())?;
        let call = Term::app(Symbol(self.symbols.len() as u32), variables);
        let mut new = old.with(&place, call.clone());
        new.rules.push(Rule::new(call, term.clone()));
        Some(new)
    }

    /// The rule with one of its variables split by the constructors.
    fn cases(&mut self, rule: &Rule) -> Option<Vec<Rule>> {
        let (variable, fresh) = (self.pick(&rule.left.variables())?, rule.variable_bound());
        let constructors = self.symbols.iter();
        let constructors = constructors.filter(|it| !self.functions.contains(&it.0));
        let cases = constructors.map(|&(symbol, arity)| {
            let pattern = Term::app(symbol, (fresh..).take(arity).map(Term::var));
            let case = Substitution::from_iter([(variable, pattern)]);
            Rule::new(case.apply(&rule.left), case.apply(&rule.right))
        });
        Some(cases.collect())
    }

    /// Replaces a subterm by a new one, by one from elsewhere, or by one that holds it.
    fn edit(&mut self, old: &Specimen) -> Option<Specimen> {
        let places = old.places();
        let (place, term) = self.pick(&places)?;
        let variables = old.variables(place.0);
        let is_pattern = place.0 % 2 == 0 && place.0 / 2 < old.rules.len();
        let depth = self.below(2);
        let new = match self.below(6) {
            0 => self.pick(&variables)?,
            1 => {
                let variable = self.pick(&variables)?;
                map(self.pick(&places)?.1, &|it| match it {
                    Term::Var(_) if !variables.contains(&it) => variable.clone(),
                    other => other,
                })
            }
            2 => self.term(1, std::slice::from_ref(term), is_pattern),
            3 => {
                let (symbol, arity) = self.symbol(|_, arity| arity > 1);
                Term::app(symbol, vec![term.clone(); arity])
            }
            _ => self.term(depth, &variables, is_pattern),
        };
        Some(old.with(&place, new))
    }
}
