//! Types and patterns without their references.

use syn::{Error, GenericArgument, Pat, PathArguments, Type, parse_quote};

/// The type of the terms that stand for a type's values.
pub fn ty(written: &Type) -> syn::Result<Type> {
    let mut erased = written.clone();
    match &mut erased {
        Type::Reference(reference) if reference.mutability.is_none() => return ty(&reference.elem),
        Type::Paren(inner) => return ty(&inner.elem),
        Type::Group(inner) => return ty(&inner.elem),
        Type::Slice(slice) => {
            let item = ty(&slice.elem)?;
            return Ok(parse_quote!(::std::vec::Vec<#item>));
        }
        Type::Path(path) if path.path.is_ident("str") => {
            return Ok(parse_quote!(::std::string::String));
        }
        Type::Path(path) => {
            let last = path.path.segments.last_mut().expect("a path has a segment");
            let is_pointer = ["Box", "Rc", "Arc"].iter().any(|name| last.ident == name);
            if let PathArguments::AngleBracketed(arguments) = &mut last.arguments {
                for argument in &mut arguments.args {
                    match argument {
                        GenericArgument::Type(inner) if is_pointer => return ty(inner),
                        GenericArgument::Type(inner) => *inner = ty(inner)?,
                        _ => {}
                    }
                }
            }
        }
        Type::Tuple(tuple) => {
            for field in &mut tuple.elems {
                *field = ty(field)?;
            }
        }
        Type::Infer(_) => {}
        _ => {
            let message = "an invertible function works on `Logic` types, slices, `str` and shared references to them";
            return Err(Error::new_spanned(written, message));
        }
    }
    Ok(erased)
}

pub fn pattern(written: &mut Pat) -> syn::Result<()> {
    match written {
        Pat::Reference(reference) => {
            *written = (*reference.pat).clone();
            pattern(written)
        }
        Pat::Ident(binding) if binding.mutability.is_some() => Err(Error::new_spanned(
            binding,
            "this cannot be converted to a relation: a value never changes",
        )),
        Pat::Ident(binding) => {
            binding.by_ref = None;
            binding
                .subpat
                .iter_mut()
                .try_for_each(|(_, inner)| pattern(inner))
        }
        Pat::Type(typed) => {
            *typed.ty = ty(&typed.ty)?;
            pattern(&mut typed.pat)
        }
        Pat::Paren(inner) => pattern(&mut inner.pat),
        Pat::Or(or) => or.cases.iter_mut().try_for_each(pattern),
        Pat::Slice(slice) => slice.elems.iter_mut().try_for_each(pattern),
        Pat::Tuple(tuple) => tuple.elems.iter_mut().try_for_each(pattern),
        Pat::TupleStruct(variant) => variant.elems.iter_mut().try_for_each(pattern),
        Pat::Struct(record) => record
            .fields
            .iter_mut()
            .try_for_each(|field| pattern(&mut field.pat)),
        _ => Ok(()),
    }
}
