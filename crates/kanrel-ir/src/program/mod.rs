//! Programs: relations, whose goals call each other, and the names that their terms use.

mod body;
mod callback;
mod dialect;
mod goal;
mod placement;
mod probe;
mod relation;
mod remark;
mod table;

use std::any::Any;
use std::fmt;
use std::ops::Index;
use std::sync::{Arc, Mutex, MutexGuard, OnceLock, PoisonError};

pub use body::{Body, BodyBuilder, VarInfo};
pub use callback::{Callback, Excerpt, Purity, Reply, Values};
pub use dialect::Dialect;
pub use goal::{Commit, Goal, GoalId, IfStuck, Trigger};
pub use placement::{Guide, Hint, Placement, Role};
pub use probe::{Event, Probe, ProbeAction, Reason, RecordId};
pub use relation::{Callee, Relation, RelationId, Relations, Signature};
pub use remark::{Piece, Remark};

use crate::error::Error;
use crate::term::{Constructor, Shape, Spelling, Type, TypeInfo, Variant};
use crate::theory::{self, Predicate, PredicateInfo, TheoryId, TheoryInfo};

/// Owns relations, constructors, types and theories, each by a dense id and a stable name.
/// Clones share it, and it goes with the last of them and of its [`Relation`]s.
///
/// Constructors, types and theories stay as long as it does, and are read by indexing:
/// `program[ty].shape`. A relation stays while a handle holds it or one of its callers.
#[derive(Clone)]
pub struct Program(Arc<Tables>);

struct Tables {
    relations: Mutex<table::Table>,
    constructors: boxcar::Vec<ConstructorInfo>,
    types: boxcar::Vec<TypeSlot>,
    theories: boxcar::Vec<&'static TheoryInfo>,
    side_tables: boxcar::Vec<Box<dyn SideTable>>,
    dialect: &'static dyn Dialect,
}

struct TypeSlot {
    name: Box<str>,
    describe: Option<fn() -> TypeInfo>,
    info: OnceLock<TypeInfo>,
}

/// What a later layer works out about a program, such as its code. It goes when the program does.
pub trait SideTable: Any + Send + Sync {
    /// Drops what it knows of a relation that has gone. Another may then take the id.
    fn forget(&self, _relation: RelationId) {}
}

/// What a [`Constructor`] is called and how it behaves.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct ConstructorInfo {
    /// Its name as printed: `Leaf`. Empty for a tuple.
    pub name: String,
    /// Its stable name: `my_crate::Tree::Leaf`.
    pub path: String,
    /// The number of its fields.
    pub arity: usize,
    /// How its fields are printed.
    pub spelling: Spelling,
    /// When two of its terms are equal.
    pub equality: Equality,
}

/// When two terms of one constructor are equal.
#[derive(Clone, Debug)]
pub enum Equality {
    /// When their fields are.
    Structural,
    /// Always: the fields are carried along and never compared.
    Always,
    /// When a relation says so. Both are [kept](Relation::keep), and get two lists: the fields of
    /// each term.
    Custom {
        /// Holds when the two are equal.
        equal: Callee,
        /// Holds exactly when `equal` does not.
        differ: Callee,
    },
}

impl ConstructorInfo {
    /// A positional constructor with structural equality, whose path is its name.
    pub fn new(name: impl Into<String>, arity: usize) -> Self {
        let name = name.into();
        Self {
            path: name.clone(),
            name,
            arity,
            spelling: Spelling::Positional,
            equality: Equality::Structural,
        }
    }
}

impl Default for Program {
    fn default() -> Self {
        Self::written_in(&dialect::Rust)
    }
}

impl Program {
    /// A new program, whose messages use this dialect.
    pub fn written_in(dialect: &'static dyn Dialect) -> Self {
        let built_in = Constructor::BUILT_IN.into_iter();
        let constructors = built_in.map(|(name, it)| ConstructorInfo::new(name, it.arity()));
        Self(Arc::new(Tables {
            relations: Mutex::default(),
            constructors: constructors.collect(),
            types: boxcar::Vec::new(),
            theories: theory::STANDARD.iter().collect(),
            side_tables: boxcar::Vec::new(),
            dialect,
        }))
    }

    /// How messages write its terms and goals.
    pub fn dialect(&self) -> &'static dyn Dialect {
        self.0.dialect
    }

    /// A program with the built-in constructors, the standard theories, and nothing else.
    pub fn new() -> Self {
        Self::default()
    }

    /// Adds a constructor, which differs from every other.
    pub fn add_constructor(&self, info: ConstructorInfo) -> Result<Constructor, Error> {
        let (name, arity, most) = (&info.name, info.arity, Constructor::MAX_ARITY);
        if arity > most {
            let message = format!("`{name}` has more than {most} fields");
            return Err(Error::program(message));
        }
        let is_structural = matches!(info.equality, Equality::Structural);
        Constructor::new(self.0.constructors.push(info), arity, is_structural)
            .ok_or_else(|| Error::program("more than 2^18 constructors are in use"))
    }

    /// Adds a type that others, and itself, can mention before it is [defined](Self::define_type).
    /// Until then it is opaque. `name` is its stable name, parameters included.
    pub fn declare_type(&self, name: &str) -> Type {
        self.add_type(name, None)
    }

    /// Describes a declared type. One that is described stays as it is, and a pointer that
    /// leads only back to itself stays opaque.
    pub fn define_type(&self, ty: Type, mut info: TypeInfo) {
        let mut shape = Some(&info.shape);
        while let Some(&Shape::Pointer(_, target)) = shape {
            if target == ty {
                info.shape = Shape::Opaque;
                break;
            }
            shape = self.0.types[target.index()].info.get().map(|it| &it.shape);
        }
        _ = self.0.types[ty.index()].info.set(info);
    }

    /// Adds a type that is described when first looked at, since a generic one can have no end
    /// of instances among its parts.
    pub fn lazy_type(&self, name: &str, describe: fn() -> TypeInfo) -> Type {
        self.add_type(name, Some(describe))
    }

    fn add_type(&self, name: &str, describe: Option<fn() -> TypeInfo>) -> Type {
        let (name, info) = (name.into(), OnceLock::new());
        let index = self.0.types.push(TypeSlot {
            name,
            describe,
            info,
        });
        Type(u32::try_from(index).expect("fewer than 2^32 types"))
    }

    /// Adds a theory after the standard ones. The engine must have it under the same number.
    pub fn add_theory(&self, info: &'static TheoryInfo) -> Result<TheoryId, Error> {
        let id = u8::try_from(self.0.theories.push(info)).map(TheoryId);
        id.map_err(|_| Error::program("more than 256 theories are in use"))
    }

    /// The oldest constructor with this [path](ConstructorInfo::path).
    pub fn constructor_named(&self, path: &str) -> Option<Constructor> {
        let (index, info) = (self.0.constructors.iter()).find(|(_, info)| info.path == path)?;
        let is_structural = matches!(info.equality, Equality::Structural);
        Constructor::new(index, info.arity, is_structural)
    }

    /// The oldest type with this stable name.
    pub fn type_named(&self, name: &str) -> Option<Type> {
        let (index, _) = (self.0.types.iter()).find(|(_, slot)| *slot.name == *name)?;
        Some(Type(index as u32))
    }

    /// The oldest theory with this name.
    pub fn theory_named(&self, name: &str) -> Option<TheoryId> {
        let (index, _) = (self.0.theories.iter()).find(|(_, info)| info.name == name)?;
        u8::try_from(index).ok().map(TheoryId)
    }

    /// The type whose terms a type has: itself, or what it points to.
    pub fn pointee(&self, mut ty: Type) -> Type {
        while let Shape::Pointer(_, target) = self[ty].shape {
            ty = target;
        }
        ty
    }

    /// The shape of a type's terms, which is never a pointer.
    pub fn shape(&self, ty: Type) -> &Shape {
        &self[self.pointee(ty)].shape
    }

    /// The variants of an enum, the one of a struct, and none of anything else.
    pub fn variants(&self, ty: Type) -> &[Variant] {
        self.shape(ty).variants()
    }

    /// Whether unification never looks at a constructor's fields.
    pub fn ignores_fields(&self, constructor: Constructor) -> bool {
        !constructor.is_structural() && matches!(self[constructor].equality, Equality::Always)
    }

    /// Its one side table of this type, which starts out as the default.
    pub fn side_table<T: SideTable + Default>(&self) -> &T {
        loop {
            // If two threads add one at once, both go on with the first.
            let mut tables = (0..).map_while(|index| self.0.side_tables.get(index));
            match tables.find_map(|table| (&**table as &dyn Any).downcast_ref()) {
                Some(table) => return table,
                None => _ = self.0.side_tables.push(Box::new(T::default())),
            }
        }
    }

    /// No user code runs while it is locked.
    fn relations(&self) -> MutexGuard<'_, table::Table> {
        (self.0.relations.lock()).unwrap_or_else(PoisonError::into_inner)
    }
}

impl Index<Constructor> for Program {
    type Output = ConstructorInfo;

    fn index(&self, constructor: Constructor) -> &ConstructorInfo {
        &self.0.constructors[constructor.index()]
    }
}

impl Index<Type> for Program {
    type Output = TypeInfo;

    fn index(&self, ty: Type) -> &TypeInfo {
        static UNDEFINED: TypeInfo = TypeInfo {
            rust_equality: crate::term::RustEquality::ByParts,
            path: String::new(),
            parameters: Vec::new(),
            shape: Shape::Opaque,
        };
        let slot = &self.0.types[ty.index()];
        if let (None, Some(describe)) = (slot.info.get(), slot.describe) {
            // Describing adds other types, so nothing is locked meanwhile.
            self.define_type(ty, describe());
        }
        slot.info.get().unwrap_or(&UNDEFINED)
    }
}

impl Index<Predicate> for Program {
    type Output = PredicateInfo;

    fn index(&self, predicate: Predicate) -> &PredicateInfo {
        &self.0.theories[usize::from(predicate.theory.0)].predicates[usize::from(predicate.number)]
    }
}

impl PartialEq for Program {
    fn eq(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.0, &other.0)
    }
}

impl fmt::Debug for Program {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Program({} relations)", self.relation_count())
    }
}
