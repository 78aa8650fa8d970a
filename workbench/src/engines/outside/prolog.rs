//! Clauses for SWI-Prolog and GNU Prolog, in the order written, with Prolog's own `=` and `\+`.
//!
//! To keep to what Prolog promises, unification has the occurs check instead, and the run is
//! abandoned at a negation that is not ground, an unbound operand, or an integer near overflow.

use phi_semantics::{Builtin, ConstructorId, Diagnostics, deep};
use rustc_hash::{FxHashMap, FxHashSet};

use super::flat::{self, Flat, Literal, symbol};
use super::names::{applied, rename, variables_in};
use super::target::Target;
use super::translation::Translation;

/// SWI-Prolog counts every call, built-ins too, and GNU Prolog is made to count rules.
pub(super) const INFERENCES_PER_STEP: u64 = 20;
pub(super) const RULES_PER_STEP: u64 = 4;
/// A bound that both can hold in a small integer.
pub(super) const MOST_STEPS: u64 = 1 << 40;

const STYLE: &str = ":- style_check(-singleton).\n:- style_check(-no_effect).\n\n";

/// The library predicates that both Prologs have, with the same meaning.
const NATIVE: [&str; 5] = ["length/2", "between/3", "succ/2", "nth0/3", "nth1/3"];

/// Each is written only if something calls it.
const HELPERS: [(&str, &str); 4] = [
    (
        "known(",
        "known(Terms) :- ( ground(Terms) -> true ; throw(error(instantiation_error, negation)) ).\n\n",
    ),
    (
        "an_integer(",
        "an_integer(X) :- var(X), throw(error(instantiation_error, arithmetic)).
an_integer(X) :- integer(X).\n\n",
    ),
    (
        "promised(",
        "promised(Test) :- ( call(Test) -> true ; throw(unpromised) ).\n\n",
    ),
    (
        "take_step",
        "take_step :- g_read(fuel, N), ( N > 0 -> M is N - 1, g_assign(fuel, M) ; throw(steps) ).\n\n",
    ),
];

/// Sorts the members of a set, by a `rank/2` for each constructor.
const IN_ORDER: &str = "\
in_order(Members, Set) :- known(Members), keyed(Members, Pairs), sort(Pairs, Sorted), keyed(Set, Sorted).
keyed([], []).
keyed([Term|Terms], [Key-Term|Pairs]) :- key(Term, Key), keyed(Terms, Pairs).
key(Term, 0-Term) :- integer(Term), !.
key(Term, Rank-Keys) :- rank(Term, Rank), !, Term =.. [_|Fields], keys(Fields, Keys).
keys([], []).
keys([Term|Terms], [Key|Keys]) :- key(Term, Key), keys(Terms, Keys).
";

/// A line is written by one call, since the limit on inferences can fall between any two.
const DRIVER: &str = "\
say(Term) :- format('~q~n', [Term]), flush_output.
show(Answer) :- ( acyclic_term(Answer) -> say(Answer) ; throw(cyclic) ).
stopped(error(resource_error(_), _)) :- !, say(memory).
stopped(error(Error, _)) :- !, functor(Error, Name, _), write('raised '), say(Name).
stopped(Reason) :- say(Reason).
main :- catch((search, say(exhausted)), Reason, stopped(Reason)), halt.
:- initialization(main).
";

pub(super) fn translate(job: &Translation) -> Result<String, Diagnostics> {
    let question = job.has_goal.then(|| flat::question(job)).transpose()?;
    let driver = question.map(|flat| driver(job, &flat.head));
    Ok(clauses(job)? + &driver.unwrap_or_default())
}

/// The program and the clause for `answer`, with nothing to run it.
pub(super) fn clauses(job: &Translation) -> Result<String, Diagnostics> {
    let is_swipl = job.target == Target::Swipl;
    let question = job.has_goal.then(|| flat::question(job)).transpose()?;
    let mut text = String::from(if is_swipl { STYLE } else { "" });
    for &id in &job.predicates {
        let (name, predicate) = (job.names.predicate(id), &job.program[id]);
        let arity = predicate.parameters.len();
        if job.is_library(id) && NATIVE.contains(&&*predicate.indicator()) {
            let arguments = &["A", "B", "C"][..arity];
            let (head, body) = (
                applied(name, arguments),
                applied(&predicate.name, arguments),
            );
            text += &format!("{head} :- {body}.\n\n");
            continue;
        }
        if predicate.clauses.is_empty() {
            text += &format!(":- dynamic({name}/{arity}).\n");
        } else if predicate.tabled && is_swipl {
            text += &format!(":- table {name}/{arity}.\n");
        }
        text.extend(flat::clauses(job, id)?.iter().map(|flat| clause(job, flat)));
        text.push('\n');
    }
    for &id in &job.functions {
        text.extend(flat::rules(job, id)?.iter().map(|flat| clause(job, flat)));
        text.push('\n');
    }
    text.extend(question.iter().map(|flat| clause(job, flat) + "\n"));
    if text.contains(" in_order(") {
        text += &in_order(job);
    }
    for (call, definition) in HELPERS {
        if text.contains(&format!(" {call}")) {
            text += definition;
        }
    }
    Ok(text)
}

/// Prolog's own order would go by the names that the constructors have here.
fn in_order(job: &Translation) -> String {
    let program = job.program;
    let mut ids = Vec::from_iter(program.constructors());
    ids.sort_by_key(|&id| {
        (
            id != ConstructorId::NIL,
            program[id].fields.len(),
            &program[id].name,
        )
    });
    let ranks = ids.into_iter().zip(1..).map(|(id, rank)| {
        let pattern = match id {
            ConstructorId::NIL => "[]".into(),
            ConstructorId::CONS => "[_|_]".into(),
            _ => applied(
                job.names.constructor(id),
                &vec!["_"; program[id].fields.len()],
            ),
        };
        format!("rank({pattern}, {rank}).\n")
    });
    format!("{IN_ORDER}{}\n", String::from_iter(ranks))
}

fn driver(job: &Translation, answer: &str) -> String {
    let all = format!("\\+ ( {answer}, show({answer}), fail )");
    let search = match (job.steps.map(|steps| steps.min(MOST_STEPS)), job.target) {
        (None, _) => all,
        (Some(steps), Target::Swipl) => format!(
            "call_with_inference_limit({all}, {}, R_), \
             ( R_ == inference_limit_exceeded -> throw(steps) ; true )",
            steps * INFERENCES_PER_STEP
        ),
        (Some(steps), _) => format!("g_assign(fuel, {}), {all}", steps * RULES_PER_STEP),
    };
    let unbound = match job.promised_only {
        true => "stopped(error(instantiation_error, _)) :- !, say(unpromised).\nstopped(",
        false => "stopped(",
    };
    let driver = DRIVER.replacen("\nstopped(", &format!("\n{unbound}"), 1);
    format!("search :- {search}.\n{driver}")
}

fn clause(job: &Translation, flat: &Flat) -> String {
    let mut goals = Vec::new();
    if job.target == Target::Gprolog && job.steps.is_some() && !flat.body.is_empty() {
        goals.push("take_step".to_owned());
    }
    // A head in which no variable occurs twice cannot make a cycle.
    let mut seen = FxHashSet::default();
    let head = rename(&flat.head, |name| {
        if !job.promised_only || seen.insert(name.to_owned()) {
            return name.to_owned();
        }
        let copy = format!("H_{}", goals.len());
        goals.push(equation(job, name, &copy));
        copy
    });
    goals.extend(flat.body.iter().map(|it| literal(job, it)));
    let text = match goals.is_empty() {
        true => format!("{head}.\n"),
        false => format!("{head} :- {}.\n", goals.join(", ")),
    };
    let mut counts = FxHashMap::<_, usize>::default();
    variables_in(&text).for_each(|name| *counts.entry(name).or_default() += 1);
    rename(&text, |name| {
        if counts[name] == 1 { "_" } else { name }.to_owned()
    })
}

fn equation(job: &Translation, left: &str, right: &str) -> String {
    match job.promised_only {
        true => applied("unify_with_occurs_check", &[left, right]),
        false => format!("{left} = {right}"),
    }
}

fn conjunction(job: &Translation, literals: &[Literal]) -> String {
    let goals: Vec<_> = deep(|| literals.iter().map(|it| literal(job, it)).collect());
    if goals.is_empty() {
        "true".into()
    } else {
        goals.join(", ")
    }
}

fn literal(job: &Translation, literal: &Literal) -> String {
    match literal {
        Literal::Atom(atom) => atom.clone(),
        Literal::Equal(left, right) => equation(job, left, right),
        Literal::Ground(terms) => format!("known([{}])", terms.join(", ")),
        Literal::Integer(term) => format!("an_integer({term})"),
        Literal::Compare(ordering, left, right) => format!("{left} {} {right}", symbol(*ordering)),
        Literal::Compute(value, operation, operands) => {
            let symbol = symbol(*operation);
            let goal = match (operation, &operands[..]) {
                (Builtin::Divide | Builtin::Modulo, [left, right]) => {
                    format!("{right} =\\= 0, {value} is {left} {symbol} {right}")
                }
                (_, [left, right]) => format!("{value} is {left} {symbol} {right}"),
                _ => format!("{value} is {}", applied(symbol, operands)),
            };
            match job.promised_only {
                true => format!("{goal}, promised(abs({value}) < 1 << 29)"),
                false => goal,
            }
        }
        Literal::Set(list, member, literals) => {
            let goal = conjunction(job, literals);
            format!("findall({member}, ( {goal} ), {list}_all), in_order({list}_all, {list})")
        }
        Literal::Aggregate(..) | Literal::Formula(..) => unreachable!("these are only for clingo"),
        Literal::Or(branches) if branches.is_empty() => "fail".into(),
        Literal::Or(branches) => {
            let branches: Vec<_> = branches.iter().map(|it| conjunction(job, it)).collect();
            format!("( {} )", branches.join(" ; "))
        }
        Literal::Not(shared, denied) => {
            let goal = format!("\\+ ( {} )", conjunction(job, denied));
            match job.promised_only {
                true => format!("promised(ground([{}])), {goal}", shared.join(", ")),
                false => goal,
            }
        }
    }
}
