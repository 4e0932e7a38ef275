//! Values that unification does not compare.

use std::sync::LazyLock;

use kanrel_ir::term::{Constructor, Spelling, TermId, TypeInfo};
use kanrel_ir::{ConstructorInfo, Equality};

use super::constructors::{add_constructor, describe_struct};
use super::decode::{Decoded, Decoder};
use super::encode::Encoder;
use super::{Logic, type_of};

/// A value that answers keep but unification ignores, such as a source span.
///
/// Inside a relation, this is the type of a field marked `#[logic(ignore)]`. Any two `Ignored`
/// values unify, and none differs from another.
///
/// **Which value survives:** unification never changes a term that is known, so each side keeps
/// its own. A variable takes the value of the first term that it is unified with.
///
/// ```
/// use kanrel::prelude::*;
///
/// #[derive(Logic, Debug, PartialEq)]
/// struct Name {
///     text: String,
///     #[logic(ignore)]
///     line: u32,
/// }
///
/// let at = |line| Name { text: "x".into(), line };
/// let (defined, used) = (at(1), at(7));
/// assert_eq!(query!(|name| name == defined && name == used).first()?, Some(at(1)));
/// # Ok::<(), kanrel::Error>(())
/// ```
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Ignored<T>(pub T);

/// The constructor around an ignored value.
pub fn ignored_constructor() -> Constructor {
    static IGNORED: LazyLock<Constructor> = LazyLock::new(|| {
        let mut info = ConstructorInfo::new("Ignored", 1);
        info.path = "kanrel::Ignored".into();
        (info.spelling, info.equality) = (Spelling::Transparent, Equality::Always);
        add_constructor(info)
    });
    *IGNORED
}

impl<T: Logic> Logic for Ignored<T> {
    type Caveat = super::MayDifferFromItsFunction;

    fn describe() -> TypeInfo {
        let field = [type_of::<T>()];
        describe_struct("kanrel::Ignored", &field, ignored_constructor(), &field)
    }

    fn encode<'a>(&'a self, encoder: &mut Encoder<'a>) {
        encoder.structure(ignored_constructor());
        encoder.value(&self.0);
    }

    fn decode(decoder: &mut Decoder<'_>, term: TermId) -> Decoded {
        let (_, fields) = decoder.variant(term, &[ignored_constructor()])?;
        decoder.assemble(0, |parts, _| Box::new(Self(parts.take())));
        decoder.part::<T>(fields[0]);
        Ok(())
    }
}
