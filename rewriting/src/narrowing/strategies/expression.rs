//! Strategies that are written as text, such as `rightmost-innermost`.
//!
//! ```text
//! strategy ::= [ "normalising-" ] choice
//! choice   ::= union { "/" union }        the first that picks anything
//! union    ::= chain { "+" chain }        what any of them picks
//! chain    ::= part { "-" part }          each picks among those of the part after it
//! part     ::= word | "(" choice ")"
//! ```
//!
//! A choice picks among the calls that some rule narrows, and every rule is tried at each pick.

use std::collections::BTreeSet;
use std::str::FromStr;

use strum::{EnumString, VariantNames};

use super::basic::{self, Basic};
use super::{Lazy, normalising};
use crate::Position;
use crate::narrowing::{Goal, Rules, Step, Strategy};

/// The deepest nesting of parentheses.
const MAX_NESTING: usize = 32;

/// A strategy that was written as text.
///
/// ```
/// use phi_rewriting::narrowing::{Expression, Strategy};
///
/// let strategy: Expression = "rightmost-innermost".parse()?;
/// assert_eq!(strategy.name(), "rightmost-innermost");
/// # Ok::<(), phi_rewriting::narrowing::ExpressionError>(())
/// ```
#[derive(Clone, Debug)]
pub struct Expression {
    text: String,
    normalises: bool,
    has_basic: bool,
    choice: Choice,
}

/// Why some text is not an [`Expression`].
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("at column {column}, {cause}")]
pub struct ExpressionError {
    column: usize,
    cause: String,
}

#[derive(Clone, Debug)]
enum Choice {
    Word(Word),
    Chain(Vec<Choice>),
    Union(Vec<Choice>),
    First(Vec<Choice>),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, EnumString, VariantNames)]
#[strum(serialize_all = "lowercase")]
enum Word {
    Innermost,
    Outermost,
    Leftmost,
    Rightmost,
    #[strum(to_string = "every", serialize = "unrestricted")]
    Every,
    Basic,
    #[strum(to_string = "demanded", serialize = "lazy")]
    Demanded,
}

type Calls<'a> = BTreeSet<&'a Position>;

impl Strategy for Expression {
    fn name(&self) -> String {
        self.text.clone()
    }

    fn prepare(&self, mut goal: Goal, rules: &Rules) -> Goal {
        if self.normalises {
            goal = normalising::normalise(goal, rules);
        }
        if self.has_basic {
            goal = Basic.prepare(goal, rules);
        }
        goal
    }

    fn steps(&self, goal: &Goal, rules: &Rules) -> Vec<Step> {
        let calls = rules.calls(goal).into_iter();
        let all: Vec<_> = calls.flat_map(|at| rules.narrow_at(goal, &at)).collect();
        let calls = all.iter().map(|step| &step.position).collect();
        let picked = self.choice.pick(&calls, goal, rules);
        let taken = all.iter().filter(|step| picked.contains(&step.position));
        let note = |step| match self.has_basic {
            true => basic::with_skeleton(step, goal, rules),
            false => step,
        };
        taken.cloned().map(note).collect()
    }
}

impl Choice {
    fn pick<'a>(&self, calls: &Calls<'a>, goal: &Goal, rules: &Rules) -> Calls<'a> {
        let pick = |part: &Choice| part.pick(calls, goal, rules);
        match self {
            Choice::Word(word) => word.pick(calls, goal, rules),
            Choice::Chain(parts) => (parts.iter().rev())
                .fold(calls.clone(), |calls, part| part.pick(&calls, goal, rules)),
            Choice::Union(parts) => parts.iter().flat_map(pick).collect(),
            Choice::First(parts) => {
                let mut picks = parts.iter().map(pick);
                picks.find(|it| !it.is_empty()).unwrap_or_default()
            }
        }
    }
}

impl Word {
    fn pick<'a>(self, calls: &Calls<'a>, goal: &Goal, rules: &Rules) -> Calls<'a> {
        let mut demanded = Vec::new();
        if self == Word::Demanded {
            demanded.extend(Lazy.steps(goal, rules).into_iter().map(|it| it.position));
        }
        let is_inside = |a: &Position, b: &Position| a != b && a.starts_with(b);
        let is_left_of = |a: &Position, b: &Position| a < b && !b.starts_with(a);
        let is_picked = |call: &&Position| match self {
            Word::Innermost => !calls.iter().any(|other| is_inside(other, call)),
            Word::Outermost => !calls.iter().any(|other| is_inside(call, other)),
            Word::Leftmost => !calls.iter().any(|other| is_left_of(other, call)),
            Word::Rightmost => !calls.iter().any(|other| is_left_of(call, other)),
            Word::Every => true,
            Word::Basic => basic::is_basic(goal, call),
            Word::Demanded => demanded.contains(call),
        };
        calls.iter().copied().filter(is_picked).collect()
    }
}

impl FromStr for Expression {
    type Err = ExpressionError;

    fn from_str(text: &str) -> Result<Self, ExpressionError> {
        let mut parser = Parser {
            text,
            rest: text.trim_start(),
            has_basic: false,
        };
        let normalises = parser.takes("normalising");
        let choice = match normalises && !parser.takes("-") {
            true => Choice::Word(Word::Every),
            false => parser.choice(0)?,
        };
        if !parser.rest.is_empty() {
            return Err(parser.fault("expected `-`, `+`, `/` or the end".into()));
        }
        Ok(Expression {
            text: text.split_whitespace().collect(),
            normalises,
            has_basic: parser.has_basic,
            choice,
        })
    }
}

struct Parser<'a> {
    text: &'a str,
    rest: &'a str,
    has_basic: bool,
}

impl Parser<'_> {
    fn takes(&mut self, token: &str) -> bool {
        let rest = self.rest.strip_prefix(token);
        self.rest = rest.map_or(self.rest, str::trim_start);
        rest.is_some()
    }

    fn fault(&self, cause: String) -> ExpressionError {
        let read = &self.text[..self.text.len() - self.rest.len()];
        let column = read.chars().count() + 1;
        ExpressionError { column, cause }
    }

    fn list(
        &mut self,
        separator: &str,
        item: impl Fn(&mut Self) -> Result<Choice, ExpressionError>,
    ) -> Result<Vec<Choice>, ExpressionError> {
        let mut items = vec![item(self)?];
        while self.takes(separator) {
            items.push(item(self)?);
        }
        Ok(items)
    }

    fn choice(&mut self, nesting: usize) -> Result<Choice, ExpressionError> {
        let union = |this: &mut Self| this.list("+", |it| it.chain(nesting)).map(Choice::Union);
        self.list("/", union).map(Choice::First)
    }

    /// `innermost` and `outermost` mean the leftmost, unless the word before them says which.
    fn chain(&mut self, nesting: usize) -> Result<Choice, ExpressionError> {
        use Word::{Every, Innermost, Leftmost, Outermost, Rightmost};
        let mut parts = Vec::new();
        for part in self.list("-", |it| it.part(nesting))? {
            if matches!(part, Choice::Word(Innermost | Outermost))
                && !matches!(
                    parts.last(),
                    Some(Choice::Word(Leftmost | Rightmost | Every))
                )
            {
                parts.push(Choice::Word(Leftmost));
            }
            parts.push(part);
        }
        Ok(Choice::Chain(parts))
    }

    fn part(&mut self, nesting: usize) -> Result<Choice, ExpressionError> {
        if nesting > MAX_NESTING {
            return Err(self.fault("the parentheses are nested too deeply".into()));
        }
        if self.takes("(") {
            let inner = self.choice(nesting + 1)?;
            return match self.takes(")") {
                true => Ok(inner),
                false => Err(self.fault("expected `)`".into())),
            };
        }
        let mut words = self.rest.split(|it: char| !it.is_alphanumeric());
        let name = words.next().unwrap_or_default();
        let word = name.parse().map_err(|_| {
            self.fault(match name {
                "normalising" => "`normalising` can only come first".into(),
                "needed" | "outer" => {
                    format!("`{name}` chooses more than a call, so it stands alone")
                }
                _ => format!("expected one of {}", Word::VARIANTS.join(", ")),
            })
        })?;
        self.takes(name);
        self.has_basic |= word == Word::Basic;
        Ok(Choice::Word(word))
    }
}
