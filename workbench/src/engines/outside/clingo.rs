//! Rules for clingo. A stratified program has one answer set, which is its model.
//!
//! A disjunction is multiplied out into several rules, and a negation of more than one literal
//! says that its solutions number zero. Every variable must be safe: bound by a positive atom or
//! an equation, or else of a type that can be listed.

use phi_semantics::{Builtin, Diagnostics, Type, deep};
use rustc_hash::FxHashSet;

use super::flat::{self, Flat, Literal, symbol};
use super::names::variables_in;
use super::translation::{Translation, construct_of};

/// The most rules that one clause may become.
const MOST_RULES: usize = 4096;

type Bound<'a> = FxHashSet<&'a str>;

pub(super) fn translate(job: &Translation) -> Result<String, Diagnostics> {
    let question = job.has_goal.then(|| flat::question(job)).transpose()?;
    let mut text = String::new();
    for &id in job
        .predicates
        .iter()
        .filter(|&&id| construct_of(job.program, id).is_none())
    {
        for flat in flat::clauses(job, id)? {
            text += &Writer { job, flat: &flat }.rules()?;
        }
        text.push('\n');
    }
    // A library's function is translated, or refused, where it is called.
    for &id in job.functions.iter().filter(|_| !job.program.is_prolog()) {
        flat::rules(job, id)?;
    }
    if let Some(flat) = &question {
        text += &Writer { job, flat }.rules()?;
        text += &format!("#show answer/{}.\n", job.query.shown.len());
    }
    Ok(text)
}

struct Writer<'a> {
    job: &'a Translation<'a>,
    flat: &'a Flat<'a>,
}

impl<'a> Writer<'a> {
    fn rules(&self) -> Result<String, Diagnostics> {
        let head = &self.flat.head;
        let rule = |literals: Vec<_>| {
            let body = self.body(&literals, head, Bound::default(), false)?;
            Ok(match body.is_empty() {
                true => format!("{head}.\n"),
                false => format!("{head} :- {}.\n", body.join(", ")),
            })
        };
        self.alternatives(&self.flat.body)?
            .into_iter()
            .map(rule)
            .collect()
    }

    /// Conjunctions with no disjunction, of which one holds exactly when `literals` all do.
    fn alternatives(&self, literals: &'a [Literal]) -> Result<Vec<Vec<&'a Literal>>, Diagnostics> {
        let mut all = vec![Vec::new()];
        for literal in literals {
            let Literal::Or(branches) = literal else {
                all.iter_mut().for_each(|start| start.push(literal));
                continue;
            };
            let mut ends = Vec::new();
            for branch in branches {
                ends.extend(deep(|| self.alternatives(branch))?);
            }
            if all.len() * ends.len() > MOST_RULES {
                return Err(
                    self.refuse(&format!("more than {MOST_RULES} alternatives in a clause"))
                );
            }
            let joined =
                |start: &Vec<_>| ends.iter().map(|end| [&start[..], end].concat()).collect();
            all = all.iter().flat_map::<Vec<_>, _>(joined).collect();
        }
        Ok(all)
    }

    /// The literals as text, with what it takes to make them and `head` safe.
    fn body(
        &self,
        literals: &[&'a Literal],
        head: &'a str,
        mut bound: Bound<'a>,
        is_denied: bool,
    ) -> Result<Vec<String>, Diagnostics> {
        let terms = literals.iter().flat_map(|it| terms_of(it)).chain([head]);
        let needed: Vec<_> = terms.flat_map(variables_in).collect();
        let mut body = Vec::new();
        loop {
            bind(literals, &mut bound);
            let mut unbound = needed.iter().filter(|name| !bound.contains(*name));
            let Some(first) = unbound.clone().find(|name| self.position(name).is_some()) else {
                break;
            };
            let listed = unbound.find_map(|name| Some((name, self.values(name)?)));
            let (name, values) = listed.ok_or_else(|| self.refuse_unsafe(first))?;
            body.push(format!("{name} = ({})", values.join("; ")));
            bound.insert(name);
        }
        for literal in literals {
            body.push(self.literal(literal, &bound, is_denied)?);
        }
        Ok(body)
    }

    fn literal(
        &self,
        literal: &'a Literal,
        bound: &Bound<'a>,
        is_denied: bool,
    ) -> Result<String, Diagnostics> {
        Ok(match literal {
            Literal::Atom(atom) => atom.clone(),
            Literal::Equal(left, right) => format!("{left} = {right}"),
            // clingo orders all terms, but only an integer has an absolute value.
            Literal::Integer(term) => format!("|{term}| >= 0"),
            Literal::Compare(ordering, left, right) => {
                format!("{left} {} {right}", symbol(*ordering).replace("=<", "<="))
            }
            Literal::Compute(..) | Literal::Formula(..) if self.job.promised_only => {
                return Err(self.refuse("arithmetic that may overflow"));
            }
            Literal::Compute(value, operation, operands) => {
                format!("{value} = {}", arithmetic(*operation, operands))
            }
            Literal::Formula(value, formula) => format!("{value} = {formula}"),
            Literal::Aggregate(..) if is_denied => {
                return Err(self.refuse("an aggregate inside another, or inside a negation"));
            }
            Literal::Aggregate(value, fold, _, elements) => {
                let mut all = Vec::new();
                for (tuple, literals) in elements {
                    all.extend(self.elements(&tuple.join(", "), literals, bound)?);
                }
                format!("{value} = #{fold} {{ {} }}", all.join("; "))
            }
            Literal::Not(_, denied) => match &denied[..] {
                [Literal::Atom(atom)] if is_bound(atom, bound) => format!("not {atom}"),
                [Literal::Equal(left, right)]
                    if is_bound(left, bound) && is_bound(right, bound) =>
                {
                    format!("{left} != {right}")
                }
                _ if is_denied => {
                    return Err(
                        self.refuse("a compound negation inside another, or inside an aggregate")
                    );
                }
                _ => format!(
                    "#count {{ {} }} = 0",
                    self.elements("0", denied, bound)?.join("; ")
                ),
            },
            Literal::Or(_) | Literal::Ground(_) | Literal::Set(..) => {
                return Err(self.refuse("this goal"));
            }
        })
    }

    /// The elements of an aggregate that give it `tuple` wherever the literals hold.
    fn elements(
        &self,
        tuple: &str,
        literals: &'a [Literal],
        bound: &Bound<'a>,
    ) -> Result<Vec<String>, Diagnostics> {
        let element = |literals: Vec<_>| {
            let body = self.body(&literals, "", bound.clone(), true)?;
            Ok(format!("{tuple} : {}", body.join(", ")))
        };
        self.alternatives(literals)?
            .into_iter()
            .map(element)
            .collect()
    }

    /// Which of the source's variables this is, unless it holds the value of a call.
    fn position(&self, name: &str) -> Option<usize> {
        self.flat.names.iter().position(|other| other == name)
    }

    /// All the values of a variable's type, if they are constants.
    fn values(&self, name: &str) -> Option<Vec<&'a str>> {
        let program = self.job.program;
        let ty = &self.flat.variables[self.position(name)?].ty;
        if program.has_integers(ty) || !matches!(ty, Type::Data(..) | Type::Any) {
            return None;
        }
        let constant = |&id| {
            let name = self.job.names.constructor(id);
            program[id].fields.is_empty().then_some(name)
        };
        program.constructors_of(ty).iter().map(constant).collect()
    }

    fn refuse_unsafe(&self, name: &str) -> Diagnostics {
        let position = self.position(name);
        let name = position.map_or(name, |position| &self.flat.variables[position].name);
        self.refuse(&format!(
            "the variable `{name}`, which no positive atom binds,"
        ))
    }

    fn refuse(&self, construct: &str) -> Diagnostics {
        self.job.refuse(self.flat.span, construct)
    }
}

/// The terms whose variables must be bound where the literal stands.
fn terms_of(literal: &Literal) -> Vec<&str> {
    match literal {
        Literal::Atom(term) | Literal::Integer(term) => vec![term],
        Literal::Equal(left, right)
        | Literal::Compare(_, left, right)
        | Literal::Formula(left, right) => vec![left, right],
        Literal::Compute(_, _, terms)
        | Literal::Not(terms, _)
        | Literal::Aggregate(_, _, terms, _) => terms.iter().map(String::as_str).collect(),
        Literal::Or(_) | Literal::Ground(_) | Literal::Set(..) => Vec::new(),
    }
}

fn is_bound(term: &str, bound: &Bound) -> bool {
    variables_in(term).all(|name| bound.contains(name))
}

/// Adds all the variables that the literals bind.
fn bind<'a>(literals: &[&'a Literal], bound: &mut Bound<'a>) {
    loop {
        let before = bound.len();
        for literal in literals {
            let term = match literal {
                Literal::Atom(atom) => atom,
                Literal::Equal(left, right) if is_bound(left, bound) => right,
                Literal::Equal(left, right) if is_bound(right, bound) => left,
                Literal::Formula(value, formula) if is_bound(formula, bound) => value,
                Literal::Compute(value, _, terms) | Literal::Aggregate(value, _, terms, _)
                    if terms.iter().all(|it| is_bound(it, bound)) =>
                {
                    value
                }
                _ => continue,
            };
            bound.extend(variables_in(term));
        }
        if bound.len() == before {
            return;
        }
    }
}

/// clingo's `/` and `\` round towards zero, where `div` and `mod` round down.
fn arithmetic(operation: Builtin, operands: &[String]) -> String {
    let [left, right] = operands else {
        return format!("|{}|", operands.concat());
    };
    // 1 if the remainder is not 0 and its sign is not the divisor's. Sign bits tell, as a sum or a
    // product could overflow.
    let (rest, sign) = (format!("({left} \\ {right})"), "(-2147483647 - 1)");
    let is_off = format!("((({rest} ^ {right}) & ({rest} ? -{rest}) & {sign}) / {sign})");
    match operation {
        Builtin::Modulo => format!("{rest} + {right} * {is_off}"),
        Builtin::Divide => format!("{left} / {right} - {is_off}"),
        _ => format!("{left} {} {right}", symbol(operation)),
    }
}
