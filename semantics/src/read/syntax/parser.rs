//! Tokens to a term, by operator precedence.

use super::lexer::Token;
use super::{
    ARGUMENT, CONDITIONAL, CONS, FOREIGN, Kind, NIL, Name, Operator, Operators, TOP, Term,
};
use crate::read::Problem;
use crate::{Span, deep};

/// The deepest that terms may nest. Each level takes a kilobyte or two of stack in later passes.
const DEEPEST: usize = 1_000_000;

/// Boxed, to keep the frames of a deep recursion small.
pub(super) type Parsed<T> = Result<T, Box<Problem>>;

/// Reads from the tokens of one item, the last of which is a full stop or the end of the text.
pub(super) struct Parser<'a> {
    pub(super) tokens: &'a [(Token, Span)],
    pub(super) operators: &'a Operators,
    /// The position of the next token.
    pub(super) at: usize,
    /// How many terms have been begun and not ended.
    depth: usize,
    /// The position of a token that ends the term, even if it is an operator.
    pub(super) end: Option<usize>,
    /// How many conditionals still lack their `else`.
    open_conditionals: usize,
    /// Whether this is a binding of a `let`, which `in` ends even if it is an operator.
    pub(super) awaits_in: bool,
    /// The punctuation that ends the term, whatever its priority as an operator.
    separators: &'static [char],
}

impl<'a> Parser<'a> {
    pub(super) fn new(tokens: &'a [(Token, Span)], operators: &'a Operators) -> Self {
        Self {
            tokens,
            operators,
            at: 0,
            depth: 0,
            end: None,
            open_conditionals: 0,
            awaits_in: false,
            separators: &[],
        }
    }

    /// A term that may be a directive. The words of directives are operators only here, so that
    /// `table` stays an ordinary atom.
    pub(super) fn item(&mut self) -> Parsed<Term> {
        if let [(Token::Name(neck), start), (Token::Name(word), span), ..] = self.tokens
            && &**neck == ":-"
            && matches!(&**word, "table" | "dynamic" | "discontiguous")
            && self.operators.prefix(word).is_none()
        {
            self.at = 2;
            let operand = self.term(TOP)?;
            let directive = Term::compound(word.clone(), [operand], self.since(*span));
            return Ok(Term::compound(
                neck.clone(),
                [directive],
                self.since(*start),
            ));
        }
        self.claim().unwrap_or_else(|| self.term(TOP))
    }

    /// The longest term whose priority is at most `limit`.
    pub(super) fn term(&mut self, limit: u16) -> Parsed<Term> {
        if self.depth > DEEPEST {
            let message = format!("terms nest at most {DEEPEST} deep");
            return Err(Box::new(Problem::error(self.span(), message)));
        }
        self.depth += 1;
        deep(|| {
            let start = self.span();
            let (mut left, mut priority) = self.primary(limit)?;
            while let Some((name, operator)) = self.following().or_else(|| self.choice())
                && operator.priority <= limit
                && Some(priority) <= operator.left
            {
                self.at += 1;
                left = match operator.right {
                    Some(limit) => {
                        let right = self.term(limit)?;
                        Term::compound(name, [left, right], self.since(start))
                    }
                    None => Term::compound(name, [left], self.since(start)),
                };
                priority = operator.priority;
            }
            self.depth -= 1;
            Ok(left)
        })
    }

    /// The infix or postfix operator that comes next.
    fn following(&self) -> Option<(Name, Operator)> {
        let name = match self.token() {
            _ if self.end == Some(self.at) => return None,
            Token::Name(name) if self.awaits_in && &**name == "in" => return None,
            Token::Name(name) => name.clone(),
            Token::Quoted(name) if &**name != "," => name.clone(),
            Token::Punctuation(c) if self.separators.contains(c) => return None,
            Token::Punctuation(',') => ",".into(),
            Token::Punctuation('|') if self.operators.prolog => {
                return Some(("|".into(), Operator::BAR));
            }
            _ => return None,
        };
        let operator = self.operators.following(&name)?;
        Some((name, operator))
    }

    fn primary(&mut self, limit: u16) -> Parsed<(Term, u16)> {
        if !self.starts_term() {
            return Err(self.expected("a term"));
        }
        let (token, span) = (self.token(), self.span());
        self.at += 1;
        let leaf = |kind| Term { kind, span };
        let term = match token {
            Token::Name(name) => return self.named(name, true, span, limit),
            Token::Quoted(name) => return self.named(name, false, span, limit),
            Token::Variable(name) => self.dict(leaf(Kind::Variable(name.clone())))?,
            Token::QuasiQuotation => Term::atom(FOREIGN.into(), span),
            Token::Integer(value) => leaf(Kind::Integer(value.clone())),
            Token::Float => leaf(Kind::Float),
            Token::Text(text) => {
                let code = |c| leaf(Kind::Integer(u32::from(c).into()));
                let codes = text.chars().map(code).collect();
                list(codes, Term::atom(NIL.into(), span), span)
            }
            Token::Punctuation('[') if self.eat(']') => self.applied(NIL.into(), span)?,
            Token::Punctuation('{') if self.eat('}') => self.applied("{}".into(), span)?,
            Token::Punctuation('[') => self.list(span)?,
            Token::Punctuation('{') => {
                let inside = self.enclosed(&[])?;
                self.close('}', "`}`")?;
                Term::compound("{}".into(), [inside], self.since(span))
            }
            _ => {
                let inside = self.enclosed(&[])?;
                self.close(')', "`)`")?;
                inside
            }
        };
        Ok((term, 0))
    }

    /// A term inside brackets of some kind.
    fn enclosed(&mut self, separators: &'static [char]) -> Parsed<Term> {
        let outside = std::mem::replace(&mut self.separators, separators);
        let term = self.bracketed(TOP);
        self.separators = outside;
        term
    }

    fn bracketed(&mut self, limit: u16) -> Parsed<Term> {
        let outside = std::mem::take(&mut self.awaits_in);
        let term = self.term(limit);
        self.awaits_in = outside;
        term
    }

    /// Prolog systems take `f(a :- b)`, though ISO asks for more brackets.
    fn argument(&mut self, separators: &'static [char]) -> Parsed<Term> {
        if self.operators.prolog {
            self.enclosed(separators)
        } else {
            self.bracketed(ARGUMENT)
        }
    }

    /// SWI-Prolog's `Tag{..}` and `Dict.key`, if they follow a term.
    fn dict(&mut self, mut term: Term) -> Parsed<Term> {
        while self.operators.prolog && self.touches(self.at) {
            match self.token() {
                Token::Punctuation('{') => {}
                Token::Name(dot) if &**dot == "." && term.as_atom().is_none() => self.at += 1,
                _ => break,
            }
            let (part, _) = deep(|| self.primary(0))?;
            let span = self.since(term.span);
            term = Term::compound(FOREIGN.into(), [term, part], span);
        }
        Ok(term)
    }

    /// A term that starts with a name, which is `bare` unless it is quoted.
    fn named(&mut self, name: &Name, bare: bool, start: Span, limit: u16) -> Parsed<(Term, u16)> {
        if let ("-", Token::Integer(value)) = (&**name, self.token())
            && bare
            && self.touches(self.at)
        {
            self.at += 1;
            let (kind, span) = (Kind::Integer(-value), self.since(start));
            return Ok((Term { kind, span }, 0));
        }
        if bare && &**name == "let" && self.starts_binding() {
            return self.bindings(start, limit);
        }
        let keyword = bare && &**name == "if" && !self.operators.prolog;
        if self.opens_arguments(self.at) {
            let term = self.applied(name.clone(), start)?;
            return match term.functor() {
                Some((_, [condition])) if keyword && self.is_word("then") => {
                    self.conditional(Some(condition.clone()), start, limit)
                }
                _ => Ok((term, 0)),
            };
        }
        if keyword && self.starts_operand() {
            return self.conditional(None, start, limit);
        }
        // In Prolog `'-'-x` is a pair: before an infix operator, a quoted atom is an operand.
        let is_operand = self.operators.prolog
            && !bare
            && matches!(self.token(), Token::Name(_))
            && self.following().is_some();
        match self.operators.prefix(name) {
            Some(operator) if !is_operand && self.starts_operand() => {
                if operator.priority > limit && !self.operators.prolog {
                    return Err(needs_brackets(name, start));
                }
                let operand = self.term(operator.right.unwrap_or_default().min(limit))?;
                let term = Term::compound(name.clone(), [operand], self.since(start));
                Ok((term, operator.priority.min(limit)))
            }
            _ => Ok((self.dict(Term::atom(name.clone(), start))?, 0)),
        }
    }

    /// A name with the arguments, if any, that follow it.
    fn applied(&mut self, name: Name, start: Span) -> Parsed<Term> {
        if !self.opens_arguments(self.at) {
            return Ok(Term::atom(name, self.since(start)));
        }
        self.at += 1;
        if self.operators.prolog && self.eat(')') {
            return Ok(Term::atom(name, self.since(start)));
        }
        let arguments = self.arguments(&[','])?;
        self.close(')', "`,` or `)`")?;
        Ok(Term::compound(name, arguments, self.since(start)))
    }

    fn arguments(&mut self, separators: &'static [char]) -> Parsed<Vec<Term>> {
        let mut arguments = vec![self.argument(separators)?];
        while self.eat(',') {
            arguments.push(self.argument(separators)?);
        }
        Ok(arguments)
    }

    fn list(&mut self, start: Span) -> Parsed<Term> {
        let elements = self.arguments(&[',', '|'])?;
        let (tail, wanted) = if self.eat('|') {
            (self.argument(&[',', '|'])?, "`]`")
        } else {
            (Term::atom(NIL.into(), self.span()), "`,`, `|` or `]`")
        };
        self.close(']', wanted)?;
        Ok(list(elements, tail, self.since(start)))
    }

    /// The rest of `if C then A else B`, whose condition may have been read.
    fn conditional(&mut self, read: Option<Term>, start: Span, limit: u16) -> Parsed<(Term, u16)> {
        if CONDITIONAL > limit {
            return Err(needs_brackets("if", start));
        }
        self.open_conditionals += 1;
        let condition = read.map_or_else(|| self.term(ARGUMENT), Ok)?;
        self.word("then")?;
        let consequent = self.term(ARGUMENT)?;
        self.word("else")?;
        self.open_conditionals -= 1;
        let parts = [condition, consequent, self.term(CONDITIONAL)?];
        let term = Term::compound("if".into(), parts, self.since(start));
        Ok((term, CONDITIONAL))
    }

    fn starts_term(&self) -> bool {
        match self.token() {
            _ if self.end == Some(self.at) => false,
            Token::Punctuation(c) => matches!(c, '(' | '[' | '{'),
            token => !matches!(token, Token::FullStop | Token::EndOfText),
        }
    }

    /// Whether the prefix operator just read has an operand. If not, it is an atom, as in `- = X`.
    pub(super) fn starts_operand(&self) -> bool {
        if self.open_conditionals > 0 && (self.is_word("then") || self.is_word("else")) {
            return false;
        }
        // In `dynamic likes/2`, `likes` is an operand even if it is an infix operator.
        let is_operand = match &self.tokens[self.at..] {
            [_, (Token::Name(slash), _), (Token::Integer(_), _), ..]
                if matches!(&**slash, "/" | "//") =>
            {
                true
            }
            _ => matches!(self.token(), Token::Quoted(_)),
        };
        if self.operators.prolog && is_operand {
            return self.starts_term();
        }
        self.starts_term()
            && self.following().is_none_or(|(name, _)| {
                self.operators.prefix(&name).is_some() || self.opens_arguments(self.at + 1)
            })
    }

    pub(super) fn opens_arguments(&self, at: usize) -> bool {
        self.tokens[at].0 == Token::Punctuation('(') && self.touches(at)
    }

    /// Whether there is no layout before a token.
    fn touches(&self, at: usize) -> bool {
        self.tokens[at - 1].1.end == self.tokens[at].1.start
    }

    pub(super) fn token(&self) -> &'a Token {
        &self.tokens[self.at].0
    }

    pub(super) fn span(&self) -> Span {
        self.tokens[self.at].1
    }

    pub(super) fn since(&self, start: Span) -> Span {
        start.to(self.tokens[self.at - 1].1)
    }

    pub(super) fn eat(&mut self, punctuation: char) -> bool {
        let found = *self.token() == Token::Punctuation(punctuation);
        self.at += usize::from(found);
        found
    }

    fn close(&mut self, bracket: char, wanted: &str) -> Parsed<()> {
        if self.eat(bracket) {
            Ok(())
        } else {
            Err(self.unfinished(wanted))
        }
    }

    pub(super) fn is_word(&self, word: &str) -> bool {
        matches!(self.token(), Token::Name(name) if &**name == word)
    }

    pub(super) fn word(&mut self, word: &str) -> Parsed<()> {
        if !self.is_word(word) {
            return Err(self.unfinished(&format!("`{word}`")));
        }
        self.at += 1;
        Ok(())
    }

    /// The error for a term that is followed by neither `wanted` nor an operator that fits.
    pub(super) fn unfinished(&self, wanted: &str) -> Box<Problem> {
        let previous = &self.tokens[self.at - 1].0;
        match (self.following(), previous) {
            (Some((name, _)), _) if &*name != "," => needs_brackets(&name, self.span()),
            (_, Token::Variable(_)) if self.opens_arguments(self.at) => {
                let note = if self.operators.prolog {
                    "a variable takes no arguments"
                } else {
                    "a variable takes no arguments; `apply(F,[..])` calls a function value"
                };
                Box::new(self.expected(wanted).note(note))
            }
            (_, Token::Name(_)) if *self.token() == Token::Punctuation('(') => {
                let note = "no space may come between a name and its arguments";
                Box::new(self.expected(wanted).note(note))
            }
            _ => self.expected(wanted),
        }
    }

    fn expected(&self, wanted: &str) -> Box<Problem> {
        let found = match self.token() {
            Token::Name(name) | Token::Variable(name) => format!("`{name}`"),
            Token::Punctuation(c) => format!("`{c}`"),
            Token::Quoted(_) => "a quoted atom".into(),
            Token::Integer(_) | Token::Float => "a number".into(),
            Token::Text(_) | Token::QuasiQuotation => "a string".into(),
            Token::FullStop => "a full stop".into(),
            Token::EndOfText => "the end of the text".into(),
        };
        let message = format!("expected {wanted}, found {found}");
        Box::new(Problem::error(self.span(), message))
    }
}

pub(super) fn needs_brackets(operator: &str, span: Span) -> Box<Problem> {
    let message = format!("the priority of `{operator}` does not allow it here without brackets");
    Box::new(Problem::error(span, message))
}

fn list(elements: Vec<Term>, tail: Term, whole: Span) -> Term {
    let cons = Name::from(CONS);
    let mut list = elements.into_iter().rfold(tail, |tail, head| {
        let span = head.span.to(whole);
        Term::compound(cons.clone(), [head, tail], span)
    });
    list.span = whole;
    list
}
