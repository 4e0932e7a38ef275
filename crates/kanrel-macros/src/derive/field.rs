//! One field of a derived type.

use proc_macro2::{Ident, TokenStream};
use quote::{quote, quote_spanned};
use syn::spanned::Spanned;
use syn::{GenericArgument, Member, PathArguments, Type};

use super::settings::Settings;

pub struct Field<'a> {
    pub member: Member,
    pub ty: &'a Type,
    pub settings: Settings,
}

impl<'a> Field<'a> {
    pub fn parse(fields: &'a syn::Fields) -> syn::Result<Vec<Self>> {
        let parse = |(field, member): (&'a syn::Field, Member)| {
            let settings = Settings::parse(&field.attrs, "a field", &["opaque", "ignore"])?;
            Ok(Self {
                member,
                ty: &field.ty,
                settings,
            })
        };
        fields.iter().zip(fields.members()).map(parse).collect()
    }

    /// The type whose terms the field has.
    pub fn stored_type(&self) -> TokenStream {
        self.wrapped(self.ty)
    }

    /// The field's type inside a relation.
    pub fn term_type(&self) -> TokenStream {
        let mut ty = self.ty.clone();
        if !self.settings.opaque {
            strip_pointers(&mut ty);
        }
        self.wrapped(&ty)
    }

    fn wrapped(&self, ty: &Type) -> TokenStream {
        let (span, mut ty) = (ty.span(), quote!(#ty));
        if self.settings.opaque {
            ty = quote_spanned!(span=> ::kanrel::Opaque<#ty>);
        }
        if self.settings.ignore {
            ty = quote_spanned!(span=> ::kanrel::Ignored<#ty>);
        }
        ty
    }

    pub fn encode(&self, value: &Ident) -> TokenStream {
        let ty = self.ty;
        let ignored = self
            .settings
            .ignore
            .then(|| quote!(__encoder.structure(__k::ignored_constructor());));
        match self.settings.opaque {
            true => quote! {
                #ignored
                __k::Probe::<#ty>::TYPE.note_debug();
                __k::encode_opaque::<#ty>(#value, __encoder);
            },
            false => quote!(#ignored <#ty as __k::Part>::put(#value, __encoder);),
        }
    }

    /// The field's value, from the decoded parts.
    pub fn take(&self) -> TokenStream {
        let ty = self.stored_type();
        let wrappers = usize::from(self.settings.opaque) + usize::from(self.settings.ignore);
        let unwrap = std::iter::repeat_n(quote!(.0), wrappers);
        quote!(__parts.take::<#ty>() #(#unwrap)*)
    }
}

/// Leaves out `Box`, `Rc` and `Arc`, also inside the types whose instances share their terms.
fn strip_pointers(ty: &mut Type) {
    match ty {
        Type::Group(group) => strip_pointers(&mut group.elem),
        Type::Paren(paren) => strip_pointers(&mut paren.elem),
        Type::Tuple(tuple) => tuple.elems.iter_mut().for_each(strip_pointers),
        Type::Path(path) => {
            let Some(last) = path.path.segments.last_mut() else {
                return;
            };
            let name = last.ident.to_string();
            let is_pointer = matches!(name.as_str(), "Box" | "Rc" | "Arc");
            let PathArguments::AngleBracketed(arguments) = &mut last.arguments else {
                return;
            };
            if !is_pointer && !matches!(name.as_str(), "Option" | "Vec") {
                return;
            }
            if let Some(GenericArgument::Type(inner)) = arguments.args.first_mut() {
                strip_pointers(inner);
                if is_pointer && matches!(inner, Type::Path(inner) if inner.path.is_ident("str")) {
                    *ty = syn::parse_quote!(::std::string::String);
                } else if is_pointer {
                    *ty = inner.clone();
                }
            }
        }
        _ => {}
    }
}
