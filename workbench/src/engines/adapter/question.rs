//! A program, as the line of JSON that an adapter is sent.

use std::time::Duration;

use itertools::Itertools;
use phi_corpus::control::Control;
use phi_corpus::deep::{self, Argument, Atom, Clause, Datalog, Feature, Literal};
use serde_json::{Value, json};

use super::Language;

/// A program that defines `answer`.
#[derive(Clone, Copy)]
pub(crate) enum Question<'a> {
    Datalog(&'a Datalog),
    Control(&'a Control),
    /// Its text, and the arity of `answer`.
    Prolog(&'a str, usize),
}

impl Question<'_> {
    pub(crate) fn language(self) -> Language {
        match self {
            Self::Datalog(_) => Language::Datalog,
            Self::Control(_) => Language::Control,
            Self::Prolog(..) => Language::Prolog,
        }
    }

    pub(crate) fn arity(self) -> usize {
        match self {
            Self::Datalog(program) => program.relations[program.answer].len(),
            Self::Control(program) => program.arity(),
            Self::Prolog(_, arity) => arity,
        }
    }

    pub(crate) fn text(self) -> String {
        match self {
            Self::Datalog(program) => program.text(),
            Self::Control(program) => program.text(),
            Self::Prolog(text, _) => text.to_owned(),
        }
    }

    /// `answer(X,Y)`.
    pub(crate) fn goal(self) -> String {
        match self.arity() {
            0 => "answer".into(),
            arity => format!("answer({})", (0..arity).map(deep::variable_name).join(",")),
        }
    }

    /// A clause that prints the answers, for a reader.
    pub(super) fn main(self) -> String {
        let goal = self.goal();
        format!(
            "main :- catch(({goal}, writeq({goal}), nl, fail ; true), Ball, (writeq(raised(Ball)), nl)).\n"
        )
    }

    pub(super) fn request(
        self,
        ask: &str,
        options: &[String],
        time: Duration,
        with_tree: bool,
    ) -> String {
        let mut request = json!({
            "ask": ask,
            "language": self.language(),
            "options": options,
            "seconds": time.as_secs_f64(),
            "arity": self.arity(),
            "text": self.text(),
            "main": self.main(),
            "features": [],
            "stratified": true,
            "relations": [],
        });
        match self {
            Self::Datalog(program) => describe(program, with_tree, &mut request),
            Self::Control(program) => {
                let relation = |(name, arity)| json!({"name": name, "arity": arity, "derived": true, "recursive": false});
                request["relations"] = program.predicates().into_iter().map(relation).collect();
            }
            Self::Prolog(..) => {}
        }
        request.to_string()
    }
}

fn describe(program: &Datalog, with_tree: bool, request: &mut Value) {
    let (features, recursive) = (program.features(), program.recursive());
    let relation = |(number, types): (usize, &Vec<deep::Type>)| {
        json!({
            "name": program.name(number),
            "arity": types.len(),
            "types": types.iter().map(<&str>::from).collect_vec(),
            "derived": program.rules().any(|rule| rule.head.relation == number),
            "recursive": recursive[number],
        })
    };
    let names = |stratum: Vec<usize>| stratum.into_iter().map(|it| program.name(it)).collect_vec();
    request["features"] = features.iter().map(Feature::to_string).collect();
    request["stratified"] = (!features.contains(&Feature::Unstratified)).into();
    request["relations"] = program.relations.iter().enumerate().map(relation).collect();
    request["strata"] = program.strata().into_iter().map(names).collect();
    if with_tree {
        request["clauses"] = program.clauses.iter().map(|it| tree(program, it)).collect();
    }
}

fn tree(program: &Datalog, clause: &Clause) -> Value {
    let variable = |number| json!({"variable": deep::variable_name(number)});
    let arguments = |arguments: &[Argument], is_denied: bool| -> Value {
        let argument = |argument: &Argument| match *argument {
            Argument::Variable(number) if is_denied && clause.occurrences(number) == 1 => {
                json!({"variable": "_"})
            }
            Argument::Variable(number) => variable(number),
            Argument::Constant(deep::Value::Integer(value)) => value.into(),
            Argument::Constant(deep::Value::Symbol(symbol)) => {
                program.symbols[symbol].as_str().into()
            }
        };
        arguments.iter().map(argument).collect()
    };
    let name = |atom: &Atom| program.name(atom.relation);
    let premise = |literal: &Literal| {
        let mut premise = match literal {
            Literal::Atom(atom) => json!({"kind": "atom", "relation": name(atom)}),
            Literal::Not(atom) => json!({"kind": "not", "relation": name(atom)}),
            Literal::Compare(comparison, _) => {
                json!({"kind": "compare", "operator": comparison.to_string()})
            }
            Literal::Compute(result, operation, _) => {
                json!({"kind": "compute", "operator": operation.to_string(), "result": variable(*result)})
            }
        };
        premise["arguments"] = arguments(literal.arguments(), matches!(literal, Literal::Not(_)));
        premise
    };
    let mut tree = json!({"head": {"relation": name(&clause.head)}});
    tree["head"]["arguments"] = arguments(&clause.head.arguments, false);
    tree["body"] = clause.body.iter().map(premise).collect();
    if let Some(aggregate) = clause.aggregate {
        tree["aggregate"] = aggregate.to_string().into();
    }
    tree
}
