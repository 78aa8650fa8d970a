//! Terms to core: resolves names, infers types and gives variables their scopes.
//!
//! After an error it carries on with a placeholder, so that the rest is checked too. What it builds
//! is then good only for further checks.

mod bindings;
mod claims;
mod declarations;
mod declared_types;
mod definitions;
mod elaborator;
mod expressions;
mod function_names;
mod goals;
mod higher_order;
mod inference;
mod inhabited;
mod item;
mod prelude;
mod quantifiers;
mod scope;
mod sets;
mod signature;
mod typing;
mod undeclared;

pub(crate) use claims::{Direction, Sequent};
pub(crate) use definitions::CoreGoal;
pub(crate) use elaborator::Elaborator;
pub(crate) use expressions::Callable;
pub(crate) use goals::negation;
pub use inference::{Ty, TypeUnifier};
pub(crate) use item::Item;
pub(crate) use scope::{Free, Scoper};
