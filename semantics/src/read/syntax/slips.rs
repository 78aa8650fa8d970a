//! What was probably meant, where text cannot be read.

use super::lexer::Token;
use crate::Span;

/// The words that start a declaration.
const KEYWORDS: [&str; 4] = ["constructors", "pred", "function", "include"];

/// Advice on an item whose tokens could be read only as far as `at`.
pub(super) fn in_item(tokens: &[(Token, Span)], at: usize, prolog: bool) -> Option<String> {
    let name = |at: usize| match tokens.get(at) {
        Some((Token::Name(name), _)) => &**name,
        _ => "",
    };
    let advice = match (name(0), name(at)) {
        ("#", _) if is_clingo(name(1)) && tokens[0].1.end == tokens[1].1.start => {
            "if this is a clingo program, name it `.lp` or give `--dialect clingo`"
        }
        ("#" | "//" | "--", _) => "a comment starts with `%`",
        (_, "!") if name(at + 1) == "=" => r"inequality is written `\=`",
        (_, ":") if name(at + 1) == "-" => "`:-` is written with no space in it",
        (_, ".") => "a full stop needs a space or a line end after it",
        (_, "->>" | "=>>") if prolog => "a Prolog file has no functions; a `.phi` file can",
        ("constructors" | "pred" | "function", _) if prolog && at == 1 => {
            "a Prolog file has no declarations; a `.phi` file can"
        }
        ("constructors", "") if tokens[at].0 == Token::Punctuation('|') => {
            "constructors are separated by commas"
        }
        (_, "") if prolog && matches!(tokens[0].0, Token::Variable(_)) && at == 1 => {
            "the name of a predicate starts in lower case, or is in single quotes"
        }
        _ if prolog
            && at > 0
            && is_negation(name(at - 1), tokens[at - 1].1, tokens[at].1)
            && name(at).starts_with(char::is_alphabetic) =>
        {
            r"negation is written `\+ Goal`"
        }
        (_, "") if matches!(tokens[0].0, Token::Variable(_)) && at == 1 => {
            "the name of a predicate or function starts in lower case"
        }
        (word, _) if at == 1 && !prolog && keyword(word).is_some() => {
            return keyword(word).map(|keyword| format!("did you mean `{keyword}`?"));
        }
        (_, found) => operator(found, prolog).or_else(|| curry(tokens, at).filter(|_| !prolog))?,
    };
    Some(advice.to_owned())
}

/// Advice on a habit from Curry or Haskell.
fn curry(tokens: &[(Token, Span)], at: usize) -> Option<&'static str> {
    const GUARDS: &str = "a rule has no guard: write `f(X) ->> if Test then A else B`, \
                          or `eta(Y, Goal)` for a value that a goal describes";
    let is = |token: &Token, word: &str| matches!(token, Token::Name(name) if &**name == word);
    let has = |word| tokens.iter().any(|(token, _)| is(token, word));
    let (found, before) = (&tokens.get(at)?.0, &tokens[at.checked_sub(1)?].0);
    let word = match found {
        Token::Name(word) => &**word,
        _ => "",
    };
    Some(match word {
        "where" if has("free") => {
            "a variable needs no declaration, and `eta(X, Goal)` describes one"
        }
        "where" => "there is no `where`: write `let X = Value in Body`",
        "::" => "a type is declared as `function f(int, int) =>> int.`, or can be left out",
        "if" | "when" | "otherwise" if has("->>") => GUARDS,
        ":-" | "->>" if has(":-") && has("->>") => GUARDS,
        _ if *found == Token::Punctuation('|') && (has("->>") || has("=")) && !has(":-") => GUARDS,
        _ if is(before, "case") => "there is no `case`: give a function a rule for each pattern",
        _ if is(before, "let") || word == "in" && has("let") => {
            "write `let X = Value in Body`, with a variable or a pattern before the `=`"
        }
        "->" if has("\\") => "a function is written `lambda([X], Body)`",
        _ if at == 1
            && matches!(before, Token::Name(_))
            && (has("->>") || has("="))
            && word.is_empty() =>
        {
            "arguments go in brackets, as in `f(X, Y) ->> Value.`"
        }
        _ => return None,
    })
}

/// Whether a word before another is meant as `not p` or `!p`. A cut has a space after it.
fn is_negation(word: &str, at: Span, next: Span) -> bool {
    word == "not" || word == "!" && at.end == next.start
}

fn is_clingo(directive: &str) -> bool {
    matches!(
        directive,
        "show" | "const" | "include" | "program" | "minimize" | "defined"
    )
}

fn keyword(word: &str) -> Option<&'static str> {
    if matches!(word, "type" | "data" | "datatype") {
        return Some("constructors");
    }
    KEYWORDS.into_iter().find(|keyword| {
        let is_near = keyword.starts_with(word)
            || word.starts_with(keyword)
            || strsim::osa_distance(word, keyword) <= keyword.len() / 4;
        (3..20).contains(&word.len()) && word != *keyword && is_near
    })
}

/// Advice on an operator of some other language.
fn operator(name: &str, prolog: bool) -> Option<&'static str> {
    Some(match name {
        "<=" | "≤" => "less or equal is written `=<`",
        "=>" | "≥" => "greater or equal is written `>=`",
        "<>" | "/=" | "=/=" | "~=" | "≠" => r"inequality is written `\=`",
        "<-" | "<--" | "←" | "⇐" => "a clause is written `Head :- Body.`",
        ":=" | "==>" | "->>>" | "-->>" | "→" | "↠" | "⇒" if !prolog => {
            "a rule is written `f(X) ->> Value.`"
        }
        "&" | "&&" | "∧" if prolog => "goals are joined by `,`",
        "&" | "&&" | "∧" => "goals are joined by `,`, and boolean values by `and`",
        "∨" => "alternatives are joined by `;`",
        "×" => "multiplication is written `*`",
        "÷" => "division is written `div`",
        _ => return None,
    })
}
