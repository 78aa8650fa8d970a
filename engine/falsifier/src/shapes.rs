//! The types of a goal, as the ways to build their values.

use phi_semantics::{ConstructorId, Program, Type};
use rustc_hash::FxHashMap;

/// A type that nests itself ever deeper has no end of instances. Those past this many are unknown.
const MOST_SHAPES: usize = 400;
/// So are types of more symbols than this.
const LARGEST_TYPE: usize = 64;
/// The size of the least value of a type that has none.
const NO_VALUE: u32 = u32::MAX;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct ShapeId(u32);

impl ShapeId {
    /// A type parameter, a function, or a type that is not known.
    pub(crate) const UNKNOWN: Self = Self(0);
    pub(crate) const INT: Self = Self(1);
}

#[derive(Debug, Default)]
pub(crate) struct Shape {
    pub(crate) has_integers: bool,
    /// Those that build a value, the smallest first.
    pub(crate) forms: Vec<Form>,
    /// The constructors in its least value.
    least: u32,
    /// Whether it has values of any size.
    is_endless: bool,
}

/// A constructor at one type.
#[derive(Debug)]
pub(crate) struct Form {
    pub(crate) constructor: ConstructorId,
    pub(crate) fields: Vec<ShapeId>,
    /// How much larger its least value is than the type's.
    pub(crate) cost: u32,
    /// How many of its fields have values of any size.
    pub(crate) branches: u32,
}

#[derive(Debug)]
pub(crate) struct Shapes {
    shapes: Vec<Shape>,
    ids: FxHashMap<Type, ShapeId>,
    /// The type that each constructor builds, with unknown arguments.
    built_by: Vec<ShapeId>,
}

impl std::ops::Index<ShapeId> for Shapes {
    type Output = Shape;

    fn index(&self, id: ShapeId) -> &Shape {
        &self.shapes[id.0 as usize]
    }
}

impl Shape {
    pub(crate) fn form(&self, constructor: ConstructorId) -> Option<&Form> {
        self.forms.iter().find(|it| it.constructor == constructor)
    }
}

impl Shapes {
    /// The shapes of these types, of every data type, and of all their parts.
    pub(crate) fn new<'a>(program: &Program, roots: impl Iterator<Item = &'a Type>) -> Self {
        let mut all = Self {
            shapes: Vec::new(),
            ids: FxHashMap::default(),
            built_by: Vec::new(),
        };
        let mut types = vec![Type::Parameter(0)];
        all.add(&Type::Int, &mut types);
        for ty in roots {
            all.add(ty, &mut types);
        }
        for id in program.constructors() {
            let ty = match program[id].data_type {
                Some(data) if program.signature().is_none() => Type::Data(
                    data,
                    vec![Type::Parameter(0); program[data].type_parameters],
                ),
                _ => Type::Any,
            };
            let shape = all.add(&ty, &mut types);
            all.built_by.push(shape);
        }
        while let Some(ty) = types.get(all.shapes.len()).cloned() {
            let forms = program.constructors_of(&ty).iter().map(|&constructor| {
                let fields = program.field_types(constructor, &ty);
                Form {
                    constructor,
                    fields: fields.iter().map(|it| all.add(it, &mut types)).collect(),
                    cost: 0,
                    branches: 0,
                }
            });
            let (forms, has_integers) = (forms.collect(), program.has_integers(&ty));
            let is_free = has_integers || all.shapes.is_empty();
            all.shapes.push(Shape {
                has_integers,
                forms,
                least: if is_free { 0 } else { NO_VALUE },
                is_endless: true,
            });
        }
        all.measure();
        all
    }

    fn add(&mut self, ty: &Type, types: &mut Vec<Type>) -> ShapeId {
        if let Some(&id) = self.ids.get(ty) {
            return id;
        }
        let is_data = matches!(ty, Type::Int | Type::Data(..) | Type::Any);
        if !is_data || types.len() >= MOST_SHAPES || ty.parts().nth(LARGEST_TYPE).is_some() {
            return ShapeId::UNKNOWN;
        }
        let id = ShapeId(types.len() as u32);
        types.push(ty.clone());
        self.ids.insert(ty.clone(), id);
        id
    }

    /// Finds the least sizes and the finite types, as one fixed point.
    fn measure(&mut self) {
        let mut is_changed = true;
        while std::mem::take(&mut is_changed) {
            for at in 0..self.shapes.len() {
                let shape = &self.shapes[at];
                let sizes = shape.forms.iter().map(|form| self.least(form));
                let least = sizes.fold(shape.least, u32::min);
                let is_endless = shape.forms.iter().any(|form| self.branches(form) > 0);
                is_changed |= (least, is_endless) != (shape.least, shape.is_endless);
                (self.shapes[at].least, self.shapes[at].is_endless) = (least, is_endless);
            }
        }
        for at in 0..self.shapes.len() {
            let mut forms = std::mem::take(&mut self.shapes[at].forms);
            forms.retain(|form| self.least(form) < NO_VALUE);
            for form in &mut forms {
                form.cost = self.least(form) - self.shapes[at].least;
                form.branches = self.branches(form);
            }
            forms.sort_by_key(|form| form.cost);
            self.shapes[at].forms = forms;
        }
    }

    fn least(&self, form: &Form) -> u32 {
        let fields = form.fields.iter().map(|&field| self[field].least);
        fields.fold(1, u32::saturating_add)
    }

    fn branches(&self, form: &Form) -> u32 {
        let fields = form.fields.iter();
        fields.filter(|&&field| self[field].is_endless).count() as u32
    }

    /// Whether a value of one of these types can hold an integer.
    pub(crate) fn hold_integers(&self, roots: &[ShapeId]) -> bool {
        let (mut pending, mut seen) = (roots.to_vec(), vec![false; self.shapes.len()]);
        while let Some(id) = pending.pop() {
            if self[id].has_integers {
                return true;
            }
            if !std::mem::replace(&mut seen[id.0 as usize], true) {
                pending.extend(self[id].forms.iter().flat_map(|it| &it.fields));
            }
        }
        false
    }

    pub(crate) fn of(&self, ty: &Type) -> ShapeId {
        self.ids.get(ty).copied().unwrap_or(ShapeId::UNKNOWN)
    }

    pub(crate) fn built_by(&self, constructor: ConstructorId) -> ShapeId {
        self.built_by[constructor.index()]
    }
}
