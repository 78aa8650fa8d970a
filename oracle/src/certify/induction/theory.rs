//! What a program lets a proof assume: its types, rules and clauses.

use std::cell::RefCell;
use std::sync::Arc;

use phi_semantics::{ConstructorId, FunctionId, Program, Query, Type, deep};
use rustc_hash::{FxHashMap, FxHashSet};

use super::read::{Reader, admit_type, clauses_of, is_positive};
use super::term::{Clause, Rule};
use super::termination::unbounded;
use super::{Operator, Symbol, Term, Variable};
use crate::certify::{Checked, doubt, invalid};
use crate::evaluation::types::instantiate;

/// Whether every sequence of rewriting ends, by the rules of a function and of all that it reaches.
pub(crate) type Terminates = Box<dyn Fn(FunctionId) -> bool + Send>;

pub(crate) struct Theory {
    pub(crate) program: Arc<Program>,
    terminates: Terminates,
    /// The functions and predicates that reach only total functions, each with `int` for its types.
    admitted: RefCell<FxHashSet<Symbol>>,
    rules: RefCell<FxHashMap<Symbol, Arc<[Rule]>>>,
    clauses: RefCell<FxHashMap<Symbol, Arc<[Clause]>>>,
}

/// One of some alternatives that leave nothing out. Its variables follow those in scope.
pub(crate) struct Case {
    pub(crate) variables: Vec<Variable>,
    pub(crate) facts: Vec<Term>,
    /// The facts that are at an earlier stage than the atom that was inverted.
    pub(crate) premises: Vec<Term>,
}

impl Theory {
    pub(crate) fn new(program: &Arc<Program>, terminates: Terminates) -> Self {
        Self {
            program: program.clone(),
            terminates,
            admitted: RefCell::default(),
            rules: RefCell::default(),
            clauses: RefCell::default(),
        }
    }

    /// The variables of a claim, and the facts that would violate it.
    pub(crate) fn claim(&self, violation: &Query) -> Checked<(Vec<Variable>, Vec<Term>)> {
        // What reading drops, such as `q(X)` from `q(X), fail`, may still loop or have no value.
        let reached = violation.reachable();
        let functions = reached
            .functions
            .iter()
            .map(|id| Symbol::Function(*id, Vec::new()));
        let predicates = reached
            .predicates
            .iter()
            .map(|id| Symbol::Predicate(*id, Vec::new()));
        functions
            .chain(predicates)
            .try_for_each(|symbol| self.admit(&symbol))?;
        Reader::new(&self.program, &violation.variables, &[])?.claim(&violation.goal)
    }

    /// The rules of a function, and of anything else none.
    pub(crate) fn rules(&self, symbol: &Symbol) -> Checked<Arc<[Rule]>> {
        let Symbol::Function(id, types) = symbol else {
            return Ok(Arc::default());
        };
        if let Some(rules) = self.rules.borrow().get(symbol) {
            return Ok(rules.clone());
        }
        let function = &self.program[*id];
        let read = function.rules.iter().map(|rule| {
            Reader::new(&self.program, &rule.variables, types)?.rule(
                rule,
                &function.parameters,
                &function.result,
            )
        });
        let rules: Arc<[Rule]> = read.collect::<Checked<_>>()?;
        self.rules
            .borrow_mut()
            .insert(symbol.clone(), rules.clone());
        Ok(rules)
    }

    /// The clauses of a predicate or of a "for some".
    pub(crate) fn clauses(&self, symbol: &Symbol) -> Checked<Arc<[Clause]>> {
        if let Some(clauses) = self.clauses.borrow().get(symbol) {
            return Ok(clauses.clone());
        }
        let clauses: Arc<[Clause]> = match symbol {
            Symbol::Predicate(id, types) => clauses_of(&self.program, *id, types)?.into(),
            Symbol::Exists(binder) => Arc::new([Clause {
                variables: binder.variables.clone(),
                head: (0..binder.captured).map(Term::variable).collect(),
                premises: binder.body.conjuncts(),
                number: 1,
            }]),
            _ => return invalid("only a predicate has clauses"),
        };
        self.clauses
            .borrow_mut()
            .insert(symbol.clone(), clauses.clone());
        Ok(clauses)
    }

    /// A file with no types gives `bool` no constructors, but formulas have that type all the same.
    pub(crate) fn constructors(&self, ty: &Type) -> &[ConstructorId] {
        match *ty == Term::BOOL {
            true => &[ConstructorId::TRUE, ConstructorId::FALSE],
            false => self.program.constructors_of(ty),
        }
    }

    /// A value is built by one of the constructors of its type.
    pub(crate) fn cases(&self, term: &Term, scope: &[Variable]) -> Checked<Vec<Case>> {
        let ty = self.type_of(term, scope)?;
        if self.program.has_integers(&ty) || self.constructors(&ty).is_empty() {
            return invalid("a term is split that constructors do not cover");
        }
        let cases = self.constructors(&ty).iter().map(|id| {
            let types = self.program.field_types(*id, &ty);
            types
                .iter()
                .try_for_each(|ty| admit_type(&self.program, ty))?;
            let fields = (scope.len()..).take(types.len()).map(Term::variable);
            let value = Symbol::Constructor(*id, ty.clone()).of(fields);
            let name = String::new;
            Ok(Case {
                variables: types
                    .into_iter()
                    .map(|ty| Variable { name: name(), ty })
                    .collect(),
                facts: vec![Operator::Equal.of([term.clone(), value])],
                premises: Vec::new(),
            })
        });
        cases.collect()
    }

    /// An atom follows by one of its clauses from premises of an earlier stage, or else is false.
    pub(crate) fn inversion(&self, atom: &Term, scope: &[Variable]) -> Checked<Vec<Case>> {
        self.type_of(atom, scope)?;
        let fresh = |term: &Term| term.substitute(&|index| Term::variable(scope.len() + index));
        let mut cases = Vec::new();
        for clause in self.clauses(&atom.symbol)?.iter() {
            let head = clause.head.iter().zip(&atom.arguments);
            let equations = head.map(|(it, value)| Operator::Equal.of([value.clone(), fresh(it)]));
            cases.push(Case {
                variables: clause.variables.clone(),
                facts: equations.chain([atom.clone()]).collect(),
                premises: clause.premises.iter().map(fresh).collect(),
            });
        }
        cases.push(Case {
            variables: Vec::new(),
            facts: vec![atom.clone().negated()],
            premises: Vec::new(),
        });
        Ok(cases)
    }

    /// The type of a term, which must be well formed and call only total functions.
    pub(crate) fn type_of(&self, term: &Term, scope: &[Variable]) -> Checked<Type> {
        let each = term
            .arguments
            .iter()
            .map(|it| deep(|| self.type_of(it, scope)));
        let given = each.collect::<Checked<Vec<_>>>()?;
        let (parameters, result) = match &term.symbol {
            Symbol::Variable(index) => match scope.get(*index) {
                Some(variable) => (Vec::new(), variable.ty.clone()),
                None => return invalid("a variable is out of scope"),
            },
            Symbol::Operator(operator) => self.operator(*operator, term, &given)?,
            symbol => self.signature(symbol)?,
        };
        admit_type(&self.program, &result)?;
        match given == parameters {
            true => Ok(result),
            false => invalid("a term is ill typed"),
        }
    }

    /// What a symbol takes and gives, if it is not a variable or an operator.
    pub(crate) fn signature(&self, symbol: &Symbol) -> Checked<(Vec<Type>, Type)> {
        let program = &*self.program;
        let instance = |types: &[Type], count| match types.len() == count {
            true => types
                .iter()
                .try_for_each(|ty| admit_type(program, ty))
                .and_then(|()| self.admit(symbol)),
            false => invalid("a name is given the wrong number of types"),
        };
        match symbol {
            Symbol::Integer(_) if program.signature().is_none() => Ok((Vec::new(), Type::Int)),
            Symbol::Integer(_) if program.has_integers(&Type::Any) => Ok((Vec::new(), Type::Any)),
            Symbol::Constructor(id, ty) if self.constructors(ty).contains(id) => {
                admit_type(program, ty)?;
                Ok((program.field_types(*id, ty), ty.clone()))
            }
            Symbol::Function(id, types) => {
                let function = &program[*id];
                instance(types, function.type_parameters)?;
                Ok((
                    instantiate(&function.parameters, types),
                    function.result.instantiate(types),
                ))
            }
            Symbol::Predicate(id, types) => {
                instance(types, program[*id].type_parameters)?;
                let parameters = instantiate(&program[*id].parameters, types);
                match parameters.iter().any(|ty| program.holds_function(ty)) {
                    true => doubt(format!(
                        "`{}` takes a function, which it can compare as text",
                        program[*id].indicator()
                    )),
                    false => Ok((parameters, Term::BOOL)),
                }
            }
            Symbol::Exists(binder) | Symbol::Lambda(binder)
                if binder.captured <= binder.variables.len() =>
            {
                let mut types = Vec::from_iter(binder.variables.iter().map(|it| it.ty.clone()));
                types.iter().try_for_each(|ty| admit_type(program, ty))?;
                let bound = types.split_off(binder.captured);
                match (symbol, self.type_of(&binder.body, &binder.variables)?) {
                    (Symbol::Lambda(_), body) => Ok((types, Type::Function(bound, Box::new(body)))),
                    (_, body) if body == Term::BOOL => Ok((types, body)),
                    _ => invalid("the body of a \"for some\" is not a formula"),
                }
            }
            _ => invalid("a symbol is not one of the program's"),
        }
    }

    fn operator(
        &self,
        operator: Operator,
        term: &Term,
        given: &[Type],
    ) -> Checked<(Vec<Type>, Type)> {
        let integers = vec![Type::Int; 2];
        Ok(match (operator, given) {
            (Operator::If, [_, ty, _]) => (vec![Term::BOOL, ty.clone(), ty.clone()], ty.clone()),
            (Operator::Equal, [ty, _]) => (vec![ty.clone(); 2], Term::BOOL),
            (Operator::Less, _) => (integers, Term::BOOL),
            (Operator::Add | Operator::Subtract | Operator::Multiply, _) => (integers, Type::Int),
            (Operator::Divide, [_, _]) if is_positive(&term.arguments[1]) => (integers, Type::Int),
            (Operator::Apply, [function @ Type::Function(parameters, result), ..]) => (
                [std::slice::from_ref(function), parameters].concat(),
                (**result).clone(),
            ),
            _ => return invalid("a built-in function is given the wrong arguments"),
        })
    }

    /// Confirms that each call that a function or predicate can reach has exactly one value.
    fn admit(&self, symbol: &Symbol) -> Checked {
        let reached = self.reach(symbol, &self.admitted.borrow())?;
        let mut open = reached.clone();
        open.retain(|it| matches!(it, Symbol::Function(..)));
        while let Some(symbol @ Symbol::Function(id, _)) = unbounded(self, &open)? {
            // A proof about rewriting knows nothing of the functions that a claim's variables stand for.
            let below = self.reach(&symbol, &FxHashSet::default())?;
            let is_first_order = below.iter().all(
                |it| matches!(it, Symbol::Function(id, _) if !self.program[*id].takes_function()),
            );
            if !(is_first_order && (self.terminates)(id)) {
                return doubt(format!(
                    "`{}` is not shown to terminate",
                    self.program[id].indicator()
                ));
            }
            open.retain(|it| !below.contains(it));
        }
        self.admitted.borrow_mut().extend(reached);
        Ok(())
    }

    /// What a symbol reaches, short of what is known. Each can be read, and has rules that cover all.
    fn reach(&self, symbol: &Symbol, known: &FxHashSet<Symbol>) -> Checked<Vec<Symbol>> {
        let (mut reached, mut pending) = (indexmap::IndexSet::new(), vec![symbol.clone()]);
        while let Some(symbol) = pending.pop() {
            let symbol = self.general(&symbol);
            if known.contains(&symbol) || reached.contains(&symbol) {
                continue;
            }
            let mut visit = |term: &Term| pending.extend(term.parts().map(|it| it.symbol.clone()));
            match &symbol {
                Symbol::Function(id, _) => {
                    self.program.broken_condition(*id).map_or(Ok(()), doubt)?;
                    self.rules(&symbol)?
                        .iter()
                        .for_each(|rule| visit(&rule.right));
                }
                Symbol::Predicate(..) => {
                    let clauses = self.clauses(&symbol)?;
                    clauses
                        .iter()
                        .flat_map(|it| it.head.iter().chain(&it.premises))
                        .for_each(visit);
                }
                Symbol::Exists(binder) | Symbol::Lambda(binder) => visit(&binder.body),
                _ => continue,
            }
            reached.insert(symbol);
        }
        Ok(reached.into_iter().collect())
    }

    /// One instance of a polymorphic name, which has the same rules and calls as any other.
    pub(super) fn general(&self, symbol: &Symbol) -> Symbol {
        match symbol {
            Symbol::Function(id, _) => {
                Symbol::Function(*id, vec![Type::Int; self.program[*id].type_parameters])
            }
            Symbol::Predicate(id, _) => {
                Symbol::Predicate(*id, vec![Type::Int; self.program[*id].type_parameters])
            }
            _ => symbol.clone(),
        }
    }
}
