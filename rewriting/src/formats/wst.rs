//! The WST format.
//!
//! ```text
//! file ::= [(VAR NAME*)] [(SIG (NAME ARITY)*)] (RULES rule*) [(COMMENT text)]
//! rule ::= term -> term | term ->= term
//! term ::= NAME | NAME() | NAME(term, ..)
//! ```

use phi_semantics::deep;
use rustc_hash::FxHashSet;

use super::reader::{Outcome, Reader, Token};
use crate::{Rule, Term};

/// The sections that bear on what the rules mean, so that no comment may swallow them.
const SECTIONS: [&str; 10] = [
    "VAR",
    "SIG",
    "RULES",
    "STRATEGY",
    "STARTTERM",
    "THEORY",
    "EQUATIONS",
    "CONDITIONTYPE",
    "REPLACEMENT-MAP",
    "FUN",
];

type IsVariable<'a> = &'a dyn Fn(&str) -> bool;

pub(super) fn file(reader: &mut Reader) -> Outcome<()> {
    let mut variables = FxHashSet::default();
    let (mut has_rules, mut comment_may_end_file) = (false, true);
    loop {
        let open = next(reader);
        match open.text {
            "" if has_rules => return Ok(()),
            "" => return Err(open.expected("`(RULES`")),
            "(" => {}
            _ => return Err(open.expected("a section, such as `(VAR` or `(RULES`")),
        }
        let keyword = next(reader);
        match keyword.text {
            "VAR" => declare_variables(reader, &mut variables)?,
            "SIG" => declare_symbols(reader, &variables)?,
            "RULES" => {
                has_rules = true;
                rules(reader, &|name| variables.contains(name), ")")?;
            }
            "COMMENT" | "from" => {
                let may_end_file = has_rules && std::mem::take(&mut comment_may_end_file);
                comment(reader, open, may_end_file)?;
            }
            "STRATEGY" | "STARTTERM" => match next(reader) {
                kind if kind.text == "FULL" => expect(reader, ")")?,
                kind if (keyword.text, kind.text) == ("STRATEGY", "INNERMOST")
                    && reader.innermost.is_some() =>
                {
                    reader.innermost = Some(true);
                    expect(reader, ")")?;
                }
                kind => return Err(kind.unsupported("strategies and start terms")),
            },
            "THEORY" | "EQUATIONS" => return Err(keyword.unsupported("theories")),
            "CONDITIONTYPE" => return Err(keyword.unsupported("conditional rules")),
            "REPLACEMENT-MAP" => return Err(keyword.unsupported("context-sensitive strategies")),
            "FUN" => return Err(keyword.unsupported("higher-order systems")),
            "format" => {
                let note = "this looks like the ARI format, whose files end in .ari";
                return Err(keyword.expected("`VAR` or `RULES`").note(note));
            }
            _ => return Err(keyword.expected("`VAR`, `SIG`, `RULES` or `COMMENT`")),
        }
    }
}

/// Rules alone, whose variables are told by their names.
pub(super) fn bare_rules(reader: &mut Reader) -> Outcome<()> {
    let is_variable = |name: &str| {
        let stem = name.trim_end_matches(|c: char| c.is_ascii_digit() || c == '\'');
        matches!(stem.as_bytes(), [b'u'..=b'z'])
    };
    rules(reader, &is_variable, "")
}

fn declare_variables<'a>(reader: &mut Reader<'a>, all: &mut FxHashSet<&'a str>) -> Outcome<()> {
    while !accept(reader, ")") {
        let token = name(reader, "a variable or `)`")?;
        if reader.symbol(token.text).is_some() {
            let message = format!("{} is already a function symbol", token.quoted());
            return Err(token.error(message).note("put `VAR` before `RULES`"));
        }
        if token.text == ":" {
            return Err(token.unsupported("sorts"));
        }
        all.insert(token.text);
    }
    Ok(())
}

fn declare_symbols(reader: &mut Reader, variables: &FxHashSet<&str>) -> Outcome<()> {
    while !accept(reader, ")") {
        expect(reader, "(")?;
        let (token, arity) = (name(reader, "a function symbol")?, next(reader));
        if variables.contains(token.text) {
            return Err(token.error(format!("{} is already a variable", token.quoted())));
        }
        if arity.text == "->" || (is_name(arity) && !accept(reader, ")")) {
            return Err(arity.unsupported("sorts"));
        }
        reader.declare(token, token.text, arity.number("an arity")?)?;
    }
    Ok(())
}

fn rules(reader: &mut Reader, is_variable: IsVariable, end: &str) -> Outcome<()> {
    while !accept(reader, end) {
        match reader.rest().chars().next() {
            Some('|') => return Err(next(reader).unsupported("conditional rules")),
            None => return Err(next(reader).expected("a rule or `)`")),
            Some(_) => {}
        }
        let left = term(reader, is_variable, 1)?;
        let arrow = next(reader);
        if !matches!(arrow.text, "->" | "->=") {
            return Err(arrow.expected("`->`"));
        }
        let rule = Rule::new(left, term(reader, is_variable, 1)?);
        reader.add(rule, (arrow.text == "->=").then_some(arrow))?;
    }
    Ok(())
}

fn term(reader: &mut Reader, is_variable: IsVariable, depth: usize) -> Outcome<Term> {
    let head = name(reader, "a term")?;
    head.within_limit(depth)?;
    let mut arguments = Vec::new();
    if accept(reader, "(") && !accept(reader, ")") {
        loop {
            arguments.push(deep(|| term(reader, is_variable, depth + 1))?);
            match next(reader) {
                token if token.text == ")" => break,
                token if token.text == "," => {}
                token => return Err(token.expected("`,` or `)`")),
            }
        }
    }
    if is_variable(head.text) {
        return match arguments.is_empty() {
            true => Ok(reader.variable(head.text)),
            false => Err(head.unsupported("variables with arguments")),
        };
    }
    let symbol = match reader.symbol(head.text) {
        Some(symbol) => symbol,
        None => reader.declare(head, head.text, arguments.len())?,
    };
    reader.apply(head, symbol, arguments)
}

/// The brackets in a comment must balance, unless it is the first after the rules and ends the file.
fn comment(reader: &mut Reader, open: Token, may_end_file: bool) -> Outcome<()> {
    let rest = reader.rest();
    let opens_section = |text: &str| {
        let text = text.trim_start();
        SECTIONS.iter().any(|section| text.starts_with(section))
    };
    if may_end_file && rest.trim_end().ends_with(')') && !rest.split('(').skip(1).any(opens_section)
    {
        reader.take(rest.len());
        return Ok(());
    }
    let mut depth = 1_isize;
    let end = rest.find(|c| {
        depth += isize::from(c == '(') - isize::from(c == ')');
        depth == 0
    });
    reader.take(1 + end.ok_or_else(|| open.error("this `(` is never closed"))?);
    Ok(())
}

fn name<'a>(reader: &mut Reader<'a>, what: &str) -> Outcome<Token<'a>> {
    match next(reader) {
        token if is_name(token) => token.printable(),
        token => Err(token.expected(what)),
    }
}

fn is_name(token: Token) -> bool {
    !matches!(token.text, "" | "(" | ")" | "," | "|" | "\"" | "->" | "->=")
}

fn expect(reader: &mut Reader, text: &str) -> Outcome<()> {
    match next(reader) {
        token if token.text == text => Ok(()),
        token => Err(token.expected(&format!("`{text}`"))),
    }
}

/// Consumes the next token if it is `text`.
fn accept(reader: &mut Reader, text: &str) -> bool {
    let rest = reader.rest();
    let found = &rest[..token_length(rest)] == text;
    if found {
        reader.take(text.len());
    }
    found
}

fn next<'a>(reader: &mut Reader<'a>) -> Token<'a> {
    let length = token_length(reader.rest());
    reader.take(length)
}

fn token_length(text: &str) -> usize {
    if let Some(arrow) = ["->=", "->"].iter().find(|arrow| text.starts_with(**arrow)) {
        return arrow.len();
    }
    let ends_name = |at: usize, c: char| {
        c.is_whitespace() || "(),|\"".contains(c) || text[at..].starts_with("->")
    };
    let end = text.char_indices().find(|&(at, c)| ends_name(at, c));
    end.map_or(text.len(), |(at, _)| at.max(1))
}
