//! `derive(Logic)`.

mod field;
mod settings;
mod written;

use proc_macro2::{Ident, TokenStream, TokenTree};
use quote::{ToTokens, format_ident, quote};
use syn::{Data, DeriveInput, Error, Generics, Member, Type, parse_quote};

use self::field::Field;
use self::settings::Settings;
use crate::{key, member_key, name_of};

/// The most fields that a constructor can have.
const MAX_FIELDS: usize = 1023;

/// Where a type is defined, which decides how generated code names it.
#[derive(Clone, Copy)]
pub enum Origin {
    Local,
    Prelude,
}

struct Variant<'a> {
    name: &'a Ident,
    /// `Self` or `Self::Name`.
    path: TokenStream,
    fields: Vec<Field<'a>>,
}

struct Derived<'a> {
    name: &'a Ident,
    settings: Settings,
    is_enum: bool,
    variants: Vec<Variant<'a>>,
    /// The type parameters that must be `Logic`.
    parameters: Vec<&'a Ident>,
    generics: Generics,
}

pub fn expand(input: &DeriveInput, origin: Origin) -> syn::Result<TokenStream> {
    if let Some(lifetime) = input.generics.lifetimes().next() {
        let message = "a `Logic` type cannot borrow: use owned fields, such as `String` and `Vec`";
        return Err(Error::new_spanned(lifetime, message));
    }
    let settings = Settings::parse(
        &input.attrs,
        "a type",
        &["opaque", "unify", "display", "eq_agrees"],
    )?;
    let items = if settings.opaque {
        opaque(input, settings)?
    } else {
        Derived::parse(input, settings)?.expand(origin)
    };
    Ok(quote! {
        const _: () = {
            use ::kanrel::__private as __k;
            #[allow(unused_imports)]
            use __k::NoDebug as _;
            #items
        };
    })
}

fn opaque(input: &DeriveInput, settings: Settings) -> syn::Result<TokenStream> {
    let name = &input.ident;
    if settings.unify || settings.display {
        return Err(Error::new_spanned(
            name,
            "an opaque type takes no other `logic` attribute",
        ));
    }
    let mut generics = input.generics.clone();
    if !generics.params.is_empty() {
        generics
            .make_where_clause()
            .predicates
            .push(parse_quote!(Self: __k::Atomic));
    }
    let (implementation, arguments, bounds) = generics.split_for_impl();
    Ok(quote! {
        #[automatically_derived]
        impl #implementation ::kanrel::Logic for #name #arguments #bounds {
            type Caveat = ();

            fn describe() -> __k::TypeInfo {
                __k::describe_opaque::<Self>()
            }

            fn encode<'__a>(&'__a self, __encoder: &mut __k::Encoder<'__a>) {
                __k::Probe::<Self>::TYPE.note_debug();
                __k::encode_opaque::<#name #arguments>(self, __encoder);
            }

            fn decode(__decoder: &mut __k::Decoder<'_>, __term: __k::TermId) -> __k::Decoded {
                __k::decode_opaque::<#name #arguments>(__decoder, __term)
            }
        }
    })
}

impl<'a> Derived<'a> {
    fn parse(input: &'a DeriveInput, settings: Settings) -> syn::Result<Self> {
        let name = &input.ident;
        let variants = match &input.data {
            Data::Struct(data) => vec![Variant {
                name,
                path: quote!(Self),
                fields: Field::parse(&data.fields)?,
            }],
            Data::Enum(data) => {
                let parse = |variant: &'a syn::Variant| {
                    Settings::parse(&variant.attrs, "a variant", &[])?;
                    let name = &variant.ident;
                    Ok(Variant {
                        name,
                        path: quote!(Self::#name),
                        fields: Field::parse(&variant.fields)?,
                    })
                };
                data.variants
                    .iter()
                    .map(parse)
                    .collect::<syn::Result<_>>()?
            }
            Data::Union(_) => {
                return Err(Error::new_spanned(
                    name,
                    "a union cannot be `Logic`: use an enum",
                ));
            }
        };
        if let Some(variant) = variants
            .iter()
            .find(|variant| variant.fields.len() > MAX_FIELDS)
        {
            return Err(Error::new_spanned(
                variant.name,
                format!("this has over {MAX_FIELDS} fields"),
            ));
        }
        let is_enum = matches!(input.data, Data::Enum(_));
        if settings.unify && (is_enum || variants[0].fields.len() != 1) {
            return Err(Error::new_spanned(
                name,
                "a type with `#[logic(unify)]` must be a struct of one field",
            ));
        }
        let generics = input.generics.clone();
        let mut derived = Self {
            name,
            settings,
            is_enum,
            variants,
            parameters: vec![],
            generics,
        };
        derived.add_bounds(&input.generics);
        Ok(derived)
    }

    fn add_bounds(&mut self, declared: &'a Generics) {
        let fields: Vec<&Field> = self
            .variants
            .iter()
            .flat_map(|variant| &variant.fields)
            .collect();
        let bounds = &mut self.generics.make_where_clause().predicates;
        for name in declared.type_params().map(|parameter| &parameter.ident) {
            let mut is_part = false;
            for Field { ty, settings, .. } in fields
                .iter()
                .filter(|field| mentions(field.ty.to_token_stream(), name))
            {
                if settings.opaque {
                    bounds.push(parse_quote!(#ty: __k::Atomic));
                } else if is_associated(ty, name) {
                    bounds.push(parse_quote!(#ty: ::kanrel::Logic));
                } else {
                    is_part = true;
                }
            }
            self.parameters.extend(is_part.then_some(name));
            bounds.push(if is_part {
                parse_quote!(#name: ::kanrel::Logic)
            } else {
                parse_quote!(#name: 'static)
            });
        }
        if self.settings.display && !declared.params.is_empty() {
            bounds.push(parse_quote!(Self: ::core::fmt::Display));
        }
    }

    fn expand(&self, origin: Origin) -> TokenStream {
        let name = self.name;
        let (implementation, arguments, bounds) = self.generics.split_for_impl();
        let declarations = self.variants.iter().map(|variant| {
            let (name, arity) = (name_of(variant.name), variant.fields.len());
            let names = variant
                .fields
                .iter()
                .filter_map(|field| match &field.member {
                    Member::Named(name) => Some(name_of(name)),
                    Member::Unnamed(_) => None,
                });
            quote!((#name, #arity, &[#(#names),*]))
        });
        let path = match (origin, name_of(name)) {
            (Origin::Local, name) => quote!(::core::concat!(::core::module_path!(), "::", #name)),
            (Origin::Prelude, name) => quote!(#name),
        };
        let (describe, encode, decode) = (self.describe(&path), self.encode(), self.decode());
        let fields = self.variants.iter().map(|variant| self.fields(variant));
        let (equality, caveat) = self.rust_equality();
        quote! {
            static __CONSTRUCTORS: __k::Constructors = __k::Constructors::new(#path, &[#(#declarations),*]);

            #[automatically_derived]
            impl #implementation ::kanrel::Logic for #name #arguments #bounds {
                type Caveat = #caveat;

                fn describe() -> __k::TypeInfo {
                    let mut __info = #describe;
                    __info.rust_equality = __k::RustEquality::#equality;
                    __info
                }

                fn encode<'__a>(&'__a self, __encoder: &mut __k::Encoder<'__a>) {
                    #encode
                }

                fn decode(__decoder: &mut __k::Decoder<'_>, __term: __k::TermId) -> __k::Decoded {
                    #decode
                }
            }

            #(#fields)*
        }
    }

    /// What is known of its `PartialEq`, and the type that warns if that may not be unification.
    fn rust_equality(&self) -> (TokenStream, TokenStream) {
        let (is_derived, parameters) = (
            written::derives_partial_eq().unwrap_or(true),
            &self.parameters,
        );
        let mut fields = self.variants.iter().flat_map(|variant| &variant.fields);
        let Settings {
            unify, eq_agrees, ..
        } = self.settings;
        let inherited = quote!((#(<#parameters as ::kanrel::Logic>::Caveat,)*));
        let warning = quote!(__k::MayDifferFromItsFunction);
        if eq_agrees || unify && !is_derived {
            (quote!(Unification), inherited)
        } else if !is_derived {
            (quote!(Unknown), warning)
        } else if unify || fields.any(|field| field.settings.ignore) {
            (quote!(ByParts), warning)
        } else {
            (quote!(ByParts), inherited)
        }
    }

    fn constructors(&self) -> TokenStream {
        let Settings { unify, display, .. } = self.settings;
        if !unify && !display {
            return quote!(__CONSTRUCTORS.shared());
        }
        let optional = |is_set, value| match is_set {
            true => quote!(::core::option::Option::Some(#value)),
            false => quote!(::core::option::Option::None),
        };
        let field = self
            .variants
            .iter()
            .flat_map(|variant| &variant.fields)
            .next()
            .map(Field::term_type);
        let spelling = optional(display, quote!(__k::displayed::<Self>()));
        let equality = optional(unify, quote!(__k::equality_of::<Self, #field>));
        quote!(__CONSTRUCTORS.of::<Self>(#spelling, #equality))
    }

    fn describe(&self, path: &TokenStream) -> TokenStream {
        let (parameters, constructors) = (&self.parameters, self.constructors());
        let parameters = quote!(&[#(<#parameters as __k::Part>::ty()),*]);
        let fields = self.variants.iter().map(|variant| {
            let types = variant.fields.iter().map(Field::stored_type);
            quote!(&[#(<#types as __k::Part>::ty()),*])
        });
        match self.is_enum {
            true => quote!(__k::describe_enum(#path, #parameters, #constructors, &[#(#fields),*])),
            false => {
                quote!(__k::describe_struct(#path, #parameters, #constructors[0], #(#fields)*))
            }
        }
    }

    fn encode(&self) -> TokenStream {
        let constructors = self.constructors();
        let arms =
            self.variants
                .iter()
                .enumerate()
                .map(|(position, Variant { path, fields, .. })| {
                    let members = fields.iter().map(|field| &field.member);
                    let values: Vec<_> = (0..fields.len())
                        .map(|index| format_ident!("__field{index}"))
                        .collect();
                    let parts = fields
                        .iter()
                        .zip(&values)
                        .map(|(field, value)| field.encode(value));
                    quote!(#path { #(#members: ref #values),* } => {
                        __encoder.structure(#constructors[#position]);
                        #(#parts)*
                    })
                });
        quote!(match *self { #(#arms)* })
    }

    fn decode(&self) -> TokenStream {
        let constructors = self.constructors();
        let arms =
            self.variants
                .iter()
                .enumerate()
                .map(|(position, Variant { path, fields, .. })| {
                    let (members, values) = (
                        fields.iter().map(|field| &field.member),
                        fields.iter().map(Field::take),
                    );
                    quote!(#position => __k::boxed(#path { #(#members: #values),* }),)
                });
        let readers = self.variants.iter().map(|variant| {
            let types = variant.fields.iter().map(Field::stored_type);
            quote!(&[#(<#types as __k::Part>::reader),*])
        });
        quote!(__decoder.derived(__term, #constructors, &[#(#readers),*], |__parts, __position| match __position {
            #(#arms)*
            _ => __k::never(),
        }))
    }

    fn fields(&self, variant: &Variant) -> TokenStream {
        let (name, mut generics) = (self.name, self.generics.clone());
        let variant_key = if self.is_enum {
            key(variant.name).into_token_stream()
        } else {
            generics.params.push(parse_quote!(const __VARIANT: u64));
            quote!(__VARIANT)
        };
        let (implementation, _, bounds) = generics.split_for_impl();
        let (_, arguments, _) = self.generics.split_for_impl();
        let implement = |(position, field): (usize, &Field)| {
            let (member, ty) = (member_key(&field.member), field.term_type());
            quote! {
                #[automatically_derived]
                impl #implementation __k::Field<#variant_key, #member, #ty> for #name #arguments #bounds {
                    const POSITION: usize = #position;
                }
            }
        };
        variant.fields.iter().enumerate().map(implement).collect()
    }
}

fn mentions(tokens: TokenStream, name: &Ident) -> bool {
    tokens.into_iter().any(|token| match token {
        TokenTree::Ident(ident) => ident == *name,
        TokenTree::Group(group) => mentions(group.stream(), name),
        _ => false,
    })
}

/// Whether the type is `T::Name` or `<T as Trait>::Name`.
fn is_associated(ty: &Type, parameter: &Ident) -> bool {
    let Type::Path(ty) = ty else { return false };
    ty.qself.is_some() || ty.path.segments.len() > 1 && ty.path.segments[0].ident == *parameter
}
