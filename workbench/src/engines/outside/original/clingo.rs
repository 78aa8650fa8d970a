//! A clingo file, run by clingo as it was written. Only the goal is translated, so a fault in
//! phi's reading of the file shows as a disagreement.

use std::path::Path;

use phi_semantics::{
    Answer, ConstructorId, Diagnostics, Expr, Head, Program, TermId, Terms, deep, read_text,
};
use rustc_hash::FxHashMap;

use crate::engines::Ending;
use crate::engines::outside::clingo;
use crate::engines::outside::reply::Message;
use crate::engines::outside::translation::Translation;

const ANSWER: &str = "phi_answer";
/// The name that the front end gives a tuple.
const TUPLE: &str = "()";

/// The rows of the program's tables as facts, unless clingo has no way to write one.
pub(super) fn rows(program: &Program) -> Option<String> {
    let cell = |cell: &Expr| match cell {
        Expr::Construct(id, _) => spelling(program, *id),
        Expr::Integer(value) => i32::try_from(value).ok().map(|it| it.to_string()),
        _ => None,
    };
    let facts = program.table_rows().map(|(id, cells)| {
        let cells: Vec<_> = cells.iter().map(cell).collect::<Option<_>>()?;
        Some(format!("{}({}).\n", program[id].name, cells.join(", ")))
    });
    facts.collect()
}

pub(super) fn text(job: &Translation) -> Result<String, Diagnostics> {
    let (program, span) = (job.program, job.query.span());
    let question = clingo::translate(&Translation {
        predicates: Vec::new(),
        functions: Vec::new(),
        ..Translation::new(job.target, job.query, job.names)
    })?;
    let predicates: FxHashMap<_, _> = program
        .predicates()
        .map(|id| (job.names.predicate(id), id))
        .collect();
    let is_break = |c: char| !c.is_ascii_alphanumeric() && c != '_';
    let mut goal = rows(program).unwrap_or_default();
    for piece in question.split_inclusive(is_break) {
        let word = piece.trim_end_matches(is_break);
        goal += &match (predicates.get(word), job.names.meaning(word)) {
            (Some(id), _) if job.written.contains(id) => program[*id].name.clone(),
            // That a constraint is violated. clingo sees to those itself.
            (Some(id), _) if program[*id].parameters.is_empty() => "#false".into(),
            (Some(_), _) => return Err(job.refuse(span, "a goal that calls Prolog's library")),
            (_, Some(id)) => spelling(program, id).ok_or_else(|| job.refuse(span, "this term"))?,
            _ if word == "answer" => ANSWER.into(),
            _ => word.into(),
        };
        goal += &piece[word.len()..];
    }
    // From its own folder, a file finds what it includes.
    let (name, text) = program.source();
    let path = Path::new(name).canonicalize().ok().filter(|path| {
        text.contains("#include") && path.is_file() && read_text(path).is_ok_and(|it| it == text)
    });
    Ok(match path {
        Some(path) => format!("#include {}.\n{goal}", quoted(&path.to_string_lossy())),
        None => format!("{text}\n{goal}"),
    })
}

fn quoted(text: &str) -> String {
    let escaped = text.replace('\\', r"\\").replace('"', "\\\"");
    format!("\"{}\"", escaped.replace('\n', r"\n"))
}

/// What clingo writes before a constructor's arguments, if it can.
fn spelling(program: &Program, id: ConstructorId) -> Option<String> {
    let name = program[id].name.as_str();
    let is_word = name
        .trim_start_matches('_')
        .starts_with(|c: char| c.is_ascii_lowercase())
        && name
            .chars()
            .all(|c| c.is_ascii_alphanumeric() || c == '_' || c == '\'');
    match (name, program[id].fields.len()) {
        (TUPLE, 2..) => Some(String::new()),
        (TUPLE | "#inf" | "#sup", 0) => Some(name.into()),
        _ if is_word && name != "not" => Some(name.into()),
        (_, 0) => Some(quoted(name.strip_prefix('"')?.strip_suffix('"')?)),
        _ => None,
    }
}

pub(super) fn read(line: &str, program: &Program) -> Message {
    if matches!(line, "SATISFIABLE" | "UNSATISFIABLE" | "OPTIMUM FOUND") {
        return Message::End(Ending::Exhausted);
    }
    let Some(rest) = line
        .strip_prefix(ANSWER)
        .filter(|it| it.is_empty() || it.starts_with('('))
    else {
        return Message::Remark;
    };
    let mut reader = Reader {
        rest,
        program,
        terms: Terms::default(),
    };
    match reader.arguments() {
        Some(values) if reader.rest.is_empty() => {
            Message::Answer(Box::new(Answer::new(reader.terms, values)))
        }
        _ => Message::Unreadable("those are not terms of the program".into()),
    }
}

struct Reader<'a> {
    rest: &'a str,
    program: &'a Program,
    terms: Terms,
}

impl Reader<'_> {
    fn eat(&mut self, symbol: char) -> bool {
        self.rest
            .strip_prefix(symbol)
            .map(|rest| self.rest = rest)
            .is_some()
    }

    fn arguments(&mut self) -> Option<Vec<TermId>> {
        let mut arguments = Vec::new();
        if self.eat('(') {
            while !self.eat(')') {
                arguments.push(deep(|| self.term())?);
                self.eat(',');
            }
        }
        Some(arguments)
    }

    fn term(&mut self) -> Option<TermId> {
        let name = if self.eat('"') {
            self.string()?
        } else {
            let name;
            (name, self.rest) = self.rest.split_at(self.rest.find(['(', ')', ','])?);
            if let Ok(value) = name.parse() {
                return Some(self.terms.add(Head::Integer(value), &[]));
            }
            match name {
                "" => self.rest.starts_with('(').then_some(TUPLE)?.to_owned(),
                _ => name.to_owned(),
            }
        };
        let (fields, program) = (self.arguments()?, self.program);
        let is_it = |&id: &ConstructorId| {
            program[id].name == name && program[id].fields.len() == fields.len()
        };
        let id = program.constructors().find(is_it)?;
        Some(self.terms.add(Head::Constructor(id), &fields))
    }

    /// The name of the string whose first quote has been read.
    fn string(&mut self) -> Option<String> {
        let (mut name, mut characters) = (String::from('"'), self.rest.chars());
        loop {
            match characters.next()? {
                '"' => break,
                '\\' => name.push(characters.next().map(|c| if c == 'n' { '\n' } else { c })?),
                c => name.push(c),
            }
        }
        self.rest = characters.as_str();
        Some(name + "\"")
    }
}
