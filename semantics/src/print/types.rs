//! Types as they are written in declarations, and the indicators of predicates and functions.

use crate::read::{atom, indicator, letter};
use crate::{Function, Predicate, Program, Type, deep};

impl Program {
    /// A type as a declaration would have it. Its parameters are `A`, `B` and so on, and the type
    /// of a typeless program is `_`.
    pub fn print_type(&self, ty: &Type) -> String {
        self.print_type_over(ty, &[])
    }

    /// A type whose parameters have these names.
    pub(crate) fn print_type_over(&self, ty: &Type, names: &[String]) -> String {
        let one = |ty| self.print_type_over(ty, names);
        let each = |types: &[Type]| {
            let types = types.iter().map(|ty| self.print_type_over(ty, names));
            types.collect::<Vec<_>>().join(",")
        };
        deep(|| match ty {
            Type::Parameter(at) => names.get(*at).cloned().unwrap_or_else(|| letter(*at)),
            Type::Int => "int".into(),
            Type::Any => "_".into(),
            Type::Data(id, types) if types.is_empty() => atom(&self[*id].name),
            Type::Data(id, types) if self[*id].name == "," && types.len() == 2 => {
                format!("({})", each(types))
            }
            Type::Data(id, types) => format!("{}({})", atom(&self[*id].name), each(types)),
            Type::Function(types, result) => format!("[{}] =>> {}", each(types), one(result)),
        })
    }
}

impl Predicate {
    /// `name/arity`.
    pub fn indicator(&self) -> String {
        indicator(&self.name, self.parameters.len())
    }
}

impl Function {
    /// `name/arity`.
    pub fn indicator(&self) -> String {
        indicator(&self.name, self.parameters.len())
    }
}
